"""`satcount check`."""

from __future__ import annotations

import argparse
from functools import partial

from satcount.calls.checking import CheckCall
from satcount.cli.arguments import add_conditions, add_formula, add_seed, given_of, print_line
from satcount.cli.running import settings_of, with_run
from satcount.cli.status import exit_status
from satcount.formats.results import Layout, json_layout, laid_out, plain_layout
from satcount.runtime.budget import Budget

HELP = "check the proof of a count"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    parser.add_argument(
        "proof_file", metavar="PROOF", help="in the format SCPOG, plain or compressed"
    )
    add_conditions(parser)
    add_seed(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        result = CheckCall(settings, budget).run(given_of(arguments, budget), arguments.proof_file)
    layout: Layout = partial(plain_layout, "mc" if isinstance(result.count, int) else "wmc")
    result, text = laid_out(result, json_layout if arguments.json else layout, budget)
    print_line(with_run(text, arguments) if arguments.json else text)
    return exit_status(result.stopped)
