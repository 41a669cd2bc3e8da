"""`satcount explain`."""

from __future__ import annotations

import argparse
import json

from satcount.calls.explaining import ExplainCall
from satcount.cli.arguments import (
    add_assumptions,
    add_formula,
    add_seed,
    add_threads,
    given_of,
    print_line,
)
from satcount.cli.running import settings_of, with_run
from satcount.cli.status import exit_status, report
from satcount.formats.output import printable
from satcount.runtime.budget import Budget

HELP = "why there is no model: a minimal list of assumptions and constraints that conflict"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    add_assumptions(parser)
    add_threads(parser)
    add_seed(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        found = ExplainCall(settings, budget).run(given_of(arguments, budget))
    stopped = None if found is None else found.stopped
    if arguments.json:
        causes = None if found is None else [cause._as_data() for cause in found]
        facts = {"satisfiable": found is None, "causes": causes}
        state = {"complete": stopped is None, "stopped": stopped}
        print_line(with_run(json.dumps(facts | state), arguments))
    elif found is None:
        print_line("there is a model, so nothing conflicts")
    else:
        print_line("\n".join(map(printable, str(found).split("\n"))))
    if stopped:
        report(f"stopped ({stopped}): these conflict, but fewer of them may too")
    return exit_status(stopped)
