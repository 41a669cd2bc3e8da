"""`satcount support`."""

from __future__ import annotations

import argparse
import json

from satcount.budget import Budget, Reason, Stopped
from satcount.cli.arguments import add_formula
from satcount.cli.status import exit_status, report
from satcount.formats import dimacs
from satcount.prepare.support import SupportSearch
from satcount.request import projected

HELP = "find an independent support: variables that determine all the counted ones"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    add = parser.add_argument
    add("--minimal", action="store_true", help="go on until no variable can be left out")
    add("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    search = SupportSearch(projected(dimacs.read(arguments.file, budget), arguments.project))
    stopped: Reason | None = None
    try:
        search.run(budget, minimal=arguments.minimal)
    except Stopped as stop:
        stopped = stop.reason
        report(f"stopped ({stopped}): this is a support, but a smaller one may exist")
    variables = search.variables
    if arguments.json:
        print(
            json.dumps(
                {"support": variables, "minimal": search.is_minimal, "complete": not stopped}
            )
        )
    else:
        print(dimacs.variable_line("show", variables), end="")
    return exit_status(stopped)
