"""`satcount count`."""

from __future__ import annotations

import argparse

from satcount.budget import Budget
from satcount.cli.arguments import add_assume, add_formula
from satcount.cli.status import exit_status
from satcount.cli.status_line import StatusLine
from satcount.formats.competition import competition_text
from satcount.formats.dimacs import problem_type
from satcount.methods.registry import METHODS
from satcount.numerals import in_full
from satcount.request import Request

HELP = "count the models of a formula"

_OPTIONS = {option.name: option for method in METHODS.values() for option in method.options}


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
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
    add("--threads", type=int, metavar="N", help="at most N (default: every available core)")
    add_assume(parser)
    add("-v", "--verbose", action="store_true", help="say what is tried, on standard error")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--json", action="store_true", help="print one JSON object")
    output(
        "--competition", action="store_true", help="print the Model Counting Competition's lines"
    )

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


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    given = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    line = StatusLine()
    settings = arguments.epsilon, arguments.delta, arguments.seed, arguments.threads
    request = Request(arguments.method, *settings, line.show if line.is_on else None, **given)
    request.tell, request.is_verbose = line.report, arguments.verbose
    try:
        result = request.run(arguments.file, arguments.project, arguments.assume, budget)
    finally:
        line.clear()
    kind = None if request.formula is None else problem_type(request.formula)
    if arguments.json:
        print(result.to_json())
    elif arguments.competition:
        print(competition_text(result, kind))
    else:
        print(result)
        if result.count is not None:
            # The count in full, on the line that scripts written for ApproxMC look for.
            print("s", "wmc" if kind and "w" in kind else "mc", in_full(result.count))
    return exit_status(result.stopped)
