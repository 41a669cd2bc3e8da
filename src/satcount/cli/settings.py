"""The flags that say how to count, which `count` and `batch` share."""

from __future__ import annotations

import argparse
from typing import Any

from satcount.calls.registry import METHODS
from satcount.cli.arguments import add_conditions, add_threads

_OPTIONS = {option.name: option for method in METHODS.values() for option in method.options}


def add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--method", default="auto", metavar="M", help="see `satcount methods` (default: auto)")
    add(
        "--epsilon",
        type=float,
        default=0.8,
        metavar="E",
        help="within a factor 1 + E (default: 0.8)",
    )
    add("--delta", type=float, default=0.2, metavar="D", help="except with chance D (default: 0.2)")
    add("--seed", type=int, default=1, metavar="S", help="for the random choices (default: 1)")
    add_threads(parser)
    add_conditions(parser)
    add("--cluster", metavar="ADDRESS", help="a Dask scheduler, or `local` to start one")

    group = parser.add_argument_group("options of single methods")
    for name, option in _OPTIONS.items():
        flag, text = f"--{name.replace('_', '-')}", f"{option.help} ({_uses(name)})"
        if isinstance(option.default, bool):
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            group.add_argument(flag, type=type(option.default), help=text)


def _uses(name: str) -> str:
    """The methods that have an option, with their choices and defaults, which may differ."""
    owners: dict[str, list[str]] = {}
    for method in METHODS.values():
        for option in (own for own in method.options if own.name == name):
            choices = f"{'|'.join(option.choices)}, " if option.choices else ""
            owners.setdefault(f"{choices}default {option.default}", []).append(method.name)
    return "; ".join(f"{', '.join(names)}: {terms}" for terms, names in owners.items())


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    common = {
        name: getattr(arguments, name) for name in ("method", "epsilon", "delta", "seed", "threads")
    }
    return common | {
        name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None
    }
