"""`satcount count`."""

from __future__ import annotations

import argparse
from contextlib import ExitStack

from satcount.budget import Budget, available_cores
from satcount.cli.arguments import add_formula
from satcount.cli.settings import add_settings, given_settings
from satcount.cli.status import exit_status
from satcount.cli.status_line import StatusLine
from satcount.formats.competition import competition_text
from satcount.formats.dimacs import problem_type
from satcount.numerals import in_full
from satcount.request import Request

HELP = "count the models of a formula"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    add_settings(parser)
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="say what is tried, on standard error"
    )
    output = parser.add_mutually_exclusive_group().add_argument
    output("--json", action="store_true", help="print one JSON object")
    output(
        "--competition", action="store_true", help="print the Model Counting Competition's lines"
    )


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    line = StatusLine()
    request = Request(**given_settings(arguments), progress=line.show if line.is_on else None)
    request.tell, request.is_verbose = line.report, arguments.verbose
    with ExitStack() as stack:
        if arguments.cluster:
            from satcount.workers.connect import connected

            request.executor = stack.enter_context(
                connected(arguments.cluster, arguments.threads or available_cores())
            )
        stack.callback(line.clear)
        result = request.run(arguments.file, arguments.project, arguments.assume, budget)
    kind = None if request.formula is None else problem_type(request.formula)
    if arguments.json:
        print(result.to_json())
    elif arguments.competition:
        print(competition_text(result, kind))
    else:
        print(result)
        if result.count is not None:
            # The count in full, on the line that scripts written for ApproxMC look for.
            print("s", "wmc" if kind and "w" in kind else "mc", in_full(result.count))
    return exit_status(result.stopped)
