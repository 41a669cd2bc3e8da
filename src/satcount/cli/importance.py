"""`satcount importance`."""

from __future__ import annotations

import argparse
import json
import math

from satcount.calls.call import Call
from satcount.calls.reliability import importances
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
from satcount.core.reliability import Importance
from satcount.formats.table import aligned_lines, csv_lines
from satcount.runtime.budget import Budget

HELP = "how much each event matters to the chance of a failure"


def declare(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_conditions(parser)
    add_tables(parser)
    add_seed(parser)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        found = importances(given_of(arguments, budget), Call(settings, budget))
    if arguments.json:
        events = {
            name: {key: x if math.isfinite(x) else None for key, x in own._asdict().items()}
            for name, own in found.items()
        }
        facts = {"probability": found.probability, "events": events, "notes": found.notes}
        print_line(json.dumps(facts | {"run": run_of(arguments)}))
        return 0
    for note in found.notes:
        report(f"note: {note}")
    rows = [("event", *Importance._fields), *((name, *own) for name, own in found.items())]
    if not arguments.csv:
        print_line(f"probability {found.probability:.6g}")
    print_pieces((csv_lines if arguments.csv else aligned_lines)(rows))
    return 0
