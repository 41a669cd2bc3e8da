"""`satcount methods`."""

from __future__ import annotations

import argparse
import json

from satcount.calls.registry import METHODS
from satcount.cli.arguments import print_line
from satcount.runtime.budget import Budget

HELP = "list the counting methods"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def run(arguments: argparse.Namespace, _budget: Budget) -> int:
    if arguments.json:
        fields = ("name", "guarantee", "accepts", "summary", "source")
        records = [
            {field: getattr(method, field) for field in fields}
            | {"options": {option.name: option.default for option in method.options}}
            for method in METHODS.values()
        ]
        print_line(json.dumps(records))
        return 0
    width = max(map(len, METHODS)) + 2
    for method in METHODS.values():
        print_line(f"{method.name:<{width}}{method.summary}")
        print_line(
            f"{'':<{width}}guarantee: {method.guarantee}; accepts: {', '.join(method.accepts)}"
        )
        print_line(f"{'':<{width}}source: {method.source}")
    return 0
