"""`satcount support`."""

from __future__ import annotations

import argparse
import json

from satcount.cli.arguments import add_formula, formula_of, print_pieces
from satcount.cli.running import run_of
from satcount.cli.status import exit_status, report
from satcount.core.errors import Reason
from satcount.core.polling import joined
from satcount.formats import dimacs
from satcount.prepare.support import SupportSearch
from satcount.runtime.budget import Budget, Stopped, reason_of

HELP = "find an independent support: variables that determine all the counted ones"

_SECONDS_TO_PRINT = 0.4


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    add = parser.add_argument
    add("--minimal", action="store_true", help="go on until no variable can be left out")
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    search = SupportSearch(formula_of(arguments, budget))
    stopped: Reason | None = None
    try:
        search.run(budget, minimal=arguments.minimal)
    except (Stopped, MemoryError) as error:
        stopped = reason_of(error)
    # Part of a support is no support, so nothing is printed until all of it can be.
    poll = budget.overtime(_SECONDS_TO_PRINT).check if stopped else budget.check
    if arguments.json:
        rest = json.dumps(
            {"minimal": search.is_minimal, "complete": not stopped, "run": run_of(arguments)}
        )
        pieces = ['{"support": [', *joined(search.variables, ", ", poll), f"], {rest[1:]}\n"]
    else:
        pieces = dimacs.variable_line("show", search.variables, poll)
    if stopped:
        report(f"stopped ({stopped}): this is a support, but a smaller one may exist")
    print_pieces(pieces)
    return exit_status(stopped)
