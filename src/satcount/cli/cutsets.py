"""`satcount cutsets`."""

from __future__ import annotations

import argparse
import json

from satcount.calls.call import Call
from satcount.calls.reliability import CUT_SETS, cut_sets
from satcount.cli.arguments import (
    add_conditions,
    add_seed,
    add_tables,
    given_of,
    print_line,
    print_pieces,
)
from satcount.cli.circuits import add_source
from satcount.cli.running import run_of, settings_of
from satcount.cli.status import report
from satcount.core.numerals import in_full
from satcount.formats.table import aligned_lines, csv_lines
from satcount.runtime.budget import Budget

HELP = "the number of minimal cut sets, and the likeliest ones"


def declare(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_conditions(parser)
    add_tables(parser)
    add = parser.add_argument
    add("-n", type=int, default=CUT_SETS.default, help="how many to list (default: %(default)s)")
    add_seed(parser)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        found = cut_sets(given_of(arguments, budget), arguments.n, Call(settings, budget))
    total = in_full(found.total)
    if arguments.json:
        facts = {
            "total": total,
            "sets": [own._asdict() for own in found.sets],
            "notes": found.notes,
        }
        print_line(json.dumps(facts | {"run": run_of(arguments)}))
        return 0
    for note in found.notes:
        report(f"note: {note}")
    rows = [
        (own.probability, len(own.events), ", ".join(map(str, own.events))) for own in found.sets
    ]
    (report if arguments.csv else print_line)(f"{total} minimal cut set{'s' * (found.total != 1)}")
    print_pieces(
        (csv_lines if arguments.csv else aligned_lines)([("probability", "order", "events"), *rows])
    )
    return 0
