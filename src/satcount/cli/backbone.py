"""`satcount backbone`."""

from __future__ import annotations

import argparse
import json

from satcount.calls.backbones import BackboneCall
from satcount.cli.arguments import add_assumptions, add_seed, add_threads, given_of, print_line
from satcount.cli.circuits import add_formula_or_circuit
from satcount.cli.running import settings_of, with_run
from satcount.cli.status import exit_status, report
from satcount.formats.output import printable
from satcount.runtime.budget import Budget

HELP = "the variables that have the same value in every model"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula_or_circuit(parser)
    add_assumptions(parser)
    add_threads(parser)
    add_seed(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        found = BackboneCall(settings, budget).run(given_of(arguments, budget))
    stopped = None if found is None else found.stopped
    if arguments.json:
        facts = {
            key: None if found is None else getattr(found, key) for key in ("by_name", "literals")
        }
        state = {"complete": stopped is None, "stopped": stopped}
        print_line(with_run(json.dumps(facts | state), arguments))
    elif found is None:
        print_line("no model")
    else:
        for name, value in found.items():
            shown = str(value).lower() if isinstance(value, bool) else str(value)
            print_line(f"{printable(str(name))}\t{printable(shown)}")
    if stopped:
        report(f"stopped ({stopped}): these values are forced, and others may be too")
    return exit_status(stopped)
