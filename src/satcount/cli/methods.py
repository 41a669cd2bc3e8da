"""`satcount methods`."""

from __future__ import annotations

import argparse
import json

from satcount.calls.registry import METHODS, find
from satcount.cli.arguments import print_line
from satcount.cli.settings import flag_of
from satcount.runtime.budget import Budget

HELP = "list the counting methods"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="only this one, with its flags")
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def run(arguments: argparse.Namespace, _budget: Budget) -> int:
    chosen = [find(arguments.name)] if arguments.name else list(METHODS.values())
    if arguments.json:
        fields = ("name", "guarantee", "accepts", "summary", "source")
        records = [
            {field: getattr(method, field) for field in fields}
            | {"options": {option.name: option.default for option in method.options}}
            for method in chosen
        ]
        print_line(json.dumps(records))
        return 0
    width = max(len(method.name) for method in chosen) + 2
    for method in chosen:
        print_line(f"{method.name:<{width}}{method.summary}")
        print_line(
            f"{'':<{width}}guarantee: {method.guarantee}; accepts: {', '.join(method.accepts)}"
        )
        print_line(f"{'':<{width}}source: {method.source}")
        for option in method.options if arguments.name else ():
            choices = f"{' | '.join(option.choices)}; " if option.choices else ""
            print_line(f"  {flag_of(option)}: {option.help} ({choices}default: {option.default})")
    return 0
