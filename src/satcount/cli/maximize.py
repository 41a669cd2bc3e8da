"""`satcount maximize`."""

from __future__ import annotations

import argparse
from functools import partial

from satcount.calls.inputs import read_query
from satcount.calls.maximizing import MaximizeCall
from satcount.cli.arguments import (
    add_conditions,
    add_formula,
    add_threads,
    add_variables,
    given_of,
    print_line,
)
from satcount.cli.running import settings_of, with_run
from satcount.cli.settings import add_accuracy
from satcount.cli.status import exit_status
from satcount.core.maximum import Maximum
from satcount.formats.output import printable
from satcount.runtime.budget import Budget

HELP = "find the values of some variables under which the count is largest"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    chosen = parser.add_mutually_exclusive_group()
    add_variables(
        chosen,
        "--over",
        "the variables to choose (default: the file's `c max` lines, or else all that are counted)",
    )
    chosen.add_argument(
        "--query", metavar="FILE", help="the same, from the query file of a UAI network"
    )
    add_conditions(parser)
    add_threads(parser)
    add_accuracy(parser, "a network")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="say what is tried, on standard error"
    )
    parser.set_defaults(stats=None)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    def text_of(best: Maximum) -> str:
        if arguments.json:
            return with_run(best.to_json(), arguments)
        return "\n".join(map(printable, str(best).split("\n")))

    with settings_of(arguments) as settings:
        call = MaximizeCall(arguments.epsilon, arguments.delta, settings, budget)
        budget.on_stop = partial(
            arguments.watchdog.would_print, lambda reason: text_of(call.stopped(reason)) + "\n"
        )
        over = arguments.over if arguments.query is None else read_query(arguments.query, budget)
        best = call.run(given_of(arguments, budget), over)
    arguments.watchdog.would_print(lambda _reason: "")
    print_line(text_of(best))
    return exit_status(best.stopped)
