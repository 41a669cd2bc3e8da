"""The flags that say how to count, which `count` and `batch` share."""

from __future__ import annotations

import argparse
from typing import Any

from satcount.calls.counting import DEFAULT_EPSILON
from satcount.calls.registry import METHODS
from satcount.cli.arguments import add_cluster, add_conditions, add_threads, section
from satcount.core.option import Option

_OPTIONS = {option.name: option for method in METHODS.values() for option in method.options}


def add_accuracy(parser: argparse.ArgumentParser, exact_by_default: str) -> None:
    add = section(parser, "estimates")
    add(
        "--epsilon",
        type=float,
        default=DEFAULT_EPSILON,
        metavar="E",
        help=f"within a factor 1 + E (default: 0.8, or 0 for {exact_by_default}); "
        "with 0, go on until the count is exact",
    )
    add("--delta", type=float, default=0.2, metavar="D", help="except with chance D (default: 0.2)")
    add("--seed", type=int, default=1, metavar="S", help="for the random choices (default: 1)")


def add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--method",
        default="auto",
        metavar="M",
        help="auto (the default), exact, approx, or another of `satcount methods`",
    )
    add_conditions(parser)
    add_threads(parser)
    add_accuracy(parser, "a fault tree")
    add_cluster(parser)

    for option in _OPTIONS.values():
        is_switch = isinstance(option.default, bool)
        kind: dict[str, Any] = (
            {"action": argparse.BooleanOptionalAction}
            if is_switch
            else {"type": type(option.default)}
        )
        parser.add_argument(flag_of(option), **kind).help = argparse.SUPPRESS
    parser.epilog = _flags_by_method()


def flag_of(option: Option) -> str:
    return f"--{option.name.replace('_', '-')}"


def _spellings(option: Option) -> str:
    flag = flag_of(option)
    return f"{flag} [--no-{flag[2:]}]" if isinstance(option.default, bool) else flag


def _flags_by_method() -> str:
    owners: dict[str, list[str]] = {}
    for method in METHODS.values():
        if method.options:
            owners.setdefault(" ".join(map(_spellings, method.options)), []).append(method.name)
    lines = (f"  {', '.join(names)}: {flags}" for flags, names in owners.items())
    return "\n".join(["flags of single methods (`satcount methods NAME` explains them):", *lines])


def given_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    common = {name: getattr(arguments, name) for name in ("method", "epsilon", "delta")}
    return common | {
        name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None
    }
