"""`satcount cover`."""

from __future__ import annotations

import argparse
from functools import partial

from satcount.calls.covering import STRENGTH, CoverCall
from satcount.cli.arguments import add_assumptions, add_formula, add_seed, add_threads, given_of
from satcount.cli.models import SECONDS_TO_PRINT, ModelPrinter, add_layouts
from satcount.cli.running import settings_of
from satcount.cli.status import exit_status, report
from satcount.runtime.budget import Budget

HELP = "few models that between them have every possible pair of literals, or every t-tuple"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    help = f"{STRENGTH.help}: 1, 2 or 3 (default: %(default)s)"
    parser.add_argument("-t", type=int, default=STRENGTH.default, metavar="T", help=help)
    add_assumptions(parser)
    add_threads(parser)
    add_seed(parser)
    add_layouts(parser)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        call = CoverCall(arguments.t, settings, budget)
        call.on_sample = partial(arguments.watchdog.prolong, SECONDS_TO_PRINT)
        found = call.run(given_of(arguments, budget))
    ModelPrinter(arguments, call.formula, budget.overtime(SECONDS_TO_PRINT)).print(found.models)
    report(str(found))
    return exit_status(found.stopped)
