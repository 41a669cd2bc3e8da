"""Arguments that several commands share."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any, NoReturn

from satcount.calls.given import Given
from satcount.calls.inputs import read_evidence
from satcount.cli.status import report
from satcount.core.errors import InputError, UsageError
from satcount.core.literals import MAX_VARIABLES
from satcount.core.names import Typed
from satcount.core.packed import Packed
from satcount.core.weighting import Weighting
from satcount.core.weights import exact_weight
from satcount.formats.dimacs import DIALECT, MISSION_TIME, Hints
from satcount.formats.output import errors_naming, write_whole
from satcount.runtime.budget import Budget

STANDARD_OUTPUT = "standard output"
INPUT, LONG_RUNS = "weights and evidence", "long runs"


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str, **settings: Any) -> None:
        super().__init__(prog, max_help_position=26, **settings)


def section(parser: argparse.ArgumentParser, title: str) -> Callable[..., argparse.Action]:
    """Adds flags under this heading of the help. Those under none are the common ones, and lead."""
    sections = vars(parser).setdefault("sections", {})
    if title not in sections:
        sections[title] = parser.add_argument_group(title)
    add: Callable[..., argparse.Action] = sections[title].add_argument
    return add


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **settings)

    def error(self, message: str) -> NoReturn:
        if found := re.fullmatch(
            r"argument (--assume|--weights|--probabilities): expected one argument", message
        ):
            message += f"; a value that starts with a minus needs =, as in {found[1]}=-..."
        raise UsageError(f"{message} (see {self.prog} --help)")


class _Once(argparse.Action):
    """A flag that is repeated takes its last value, which is seldom what a list was meant for."""

    def __call__(
        self, _parser: object, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if getattr(namespace, self.dest) is not self.default:
            report(f"warning: only the last {flag} counts: give one, with commas between the items")
        setattr(namespace, self.dest, value)


class Variables:
    """Ranges, which are spelt out only under the limits."""

    def __init__(self, ranges: list[range]) -> None:
        self._ranges = ranges

    def __iter__(self) -> Iterator[int]:
        return map(Typed, chain.from_iterable(self._ranges))

    def spelled(self) -> list[int | str]:
        """As `project=` takes them, with a long range as its two ends."""
        return [
            item
            for span in self._ranges
            for item in (span if len(span) < 1000 else [f"{span[0]}-{span[-1]}"])
        ]


def items_of(text: str) -> list[str]:
    """Commas part them, except in quotes and brackets."""
    items = re.findall(r"""(?:"[^"]*"|[\[(][^][()]*[\])]|[^,])+""", text)
    return [item.strip() for item in items if item.strip()]


def _numbers(text: str, pattern: str) -> list[re.Match[str]] | None:
    """None if there are names among them."""
    matches = [re.fullmatch(pattern, item) for item in text.replace(",", " ").split()]
    return [match for match in matches if match] if all(matches) else None


def variable_list(text: str) -> Variables | list[str]:
    if (items := _numbers(text, r"([1-9][0-9]{0,17})(?:-([0-9]{1,18}))?")) is None:
        return items_of(text)
    ranges = [range(int(item[1]), int(item[2] or item[1]) + 1) for item in items]
    if not all(ranges):
        raise argparse.ArgumentTypeError(f"a range in {text!r} runs backwards")
    if any(span[-1] > MAX_VARIABLES for span in ranges):
        raise argparse.ArgumentTypeError(f"a variable is beyond the limit of {MAX_VARIABLES}")
    return Variables(ranges)


def literal_list(text: str) -> list[Typed] | list[str]:
    items = _numbers(text, r"[-+]?[1-9][0-9]{0,8}")
    return items_of(text) if items is None else [Typed(item[0]) for item in items]


def _weight_list(text: str) -> dict[int | str, str]:
    is_numbered = _numbers(text, r"[-+]?[0-9]{1,18}=[^=]*") is not None
    pairs = [
        item.rpartition("=")
        for item in (text.replace(",", " ").split() if is_numbered else items_of(text))
    ]
    try:
        for name, _, weight in pairs:
            exact_weight(weight if name else "")
    except InputError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 3=0.2,-3=0.8") from None
    return {Typed(name) if is_numbered and int(name) else name: weight for name, _, weight in pairs}


def add_formula(
    parser: argparse.ArgumentParser,
    kinds: str = "DIMACS, OPB, KNF, AIGER, UVL, FeatureIDE XML, BIF, XMLBIF, Hugin, UAI, "
    "SMT-LIB or Open-PSA, plain or compressed; - for standard input",
) -> None:
    parser.add_argument("file", metavar="FILE", help=kinds)
    parser.add_argument(
        "more", nargs="*", metavar="MORE", help="further files of an Open-PSA model"
    )
    add_limits(parser)


def add_variables(parser: argparse._ActionsContainer, flag: str, help: str) -> None:
    parser.add_argument(flag, action=_Once, type=variable_list, metavar="VARIABLES", help=help)


def add_limits(parser: argparse.ArgumentParser, prefix: str = "") -> None:
    """Under a prefix, the limits are not those of the command as a whole."""
    add = parser.add_argument
    section(parser, INPUT)("--dialect", choices=DIALECT.choices, default="auto", help=DIALECT.help)
    section(parser, INPUT)(
        "--mission-time", type=float, metavar="HOURS", help=f"{MISSION_TIME.help} (default: 8760)"
    )
    section(parser, INPUT)(
        "--concrete", action="store_true", help="leave out the abstract features of a feature model"
    )
    add_variables(parser, "--project", "count over these only, such as 1,2,5-9 or Motor,Rack")
    add(
        "--timeout",
        dest=f"{prefix}timeout",
        type=float,
        metavar="SECONDS",
        help="stop after this long",
    )
    add(
        "--memory",
        dest=f"{prefix}memory",
        metavar="SIZE",
        help="stay within this much, such as 500M or 4G",
    )


def add_conditions(parser: argparse.ArgumentParser) -> None:
    add_assumptions(parser)
    add_weights(parser)


def add_assumptions(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--assume",
        action=_Once,
        type=literal_list,
        default=[],
        metavar="LITERALS",
        help="only the models in which these hold, as in --assume=-4,7 or --assume=Motor,-Rack "
        "or --assume=Slow=yes",
    )
    section(parser, INPUT)(
        "--evidence", action=_Once, metavar="FILE", help="observed states of a UAI network"
    )


def add_weights(parser: argparse.ArgumentParser) -> None:
    add = section(parser, INPUT)
    add(
        "--weights",
        action=_Once,
        type=_weight_list,
        metavar="LIT=W,...",
        help="such as --weights=3=0.2,-3=0.8 or --weights=Motor=2",
    )
    add(
        "--probabilities",
        action=_Once,
        type=_weight_list,
        metavar="LIT=P,...",
        help="the weight P, and 1 - P for the opposite literal, as in --probabilities=Pump=0.01",
    )


def assumptions_of(arguments: argparse.Namespace, budget: Budget) -> list[Any]:
    observed = [] if arguments.evidence is None else read_evidence(arguments.evidence, budget)
    return [*arguments.assume, *observed]


def add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--threads", type=int, metavar="N", help="at most N (default: every available core)"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, default=1, metavar="S", help="for the random choices (default: 1)"
    )


def add_cluster(parser: argparse.ArgumentParser) -> None:
    section(parser, LONG_RUNS)(
        "--cluster", metavar="ADDRESS", help="a Dask scheduler, or `local` to start one"
    )


def add_checkpoint(parser: argparse.ArgumentParser) -> None:
    section(parser, LONG_RUNS)(
        "--checkpoint", metavar="FILE", help="keep the work done here, and go on from what is there"
    )


def add_long_runs(parser: argparse.ArgumentParser) -> None:
    add_threads(parser)
    add_cluster(parser)
    add_checkpoint(parser)


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="(default: standard output)")


def write_output(arguments: argparse.Namespace, pieces: list[str], budget: Budget) -> None:
    if arguments.output in (None, "-"):
        print_pieces(pieces)
    else:
        write_whole(arguments.output, pieces, budget, arguments.watchdog.would_remove)


def print_pieces(pieces: Iterable[str], *, flush: bool = False) -> None:
    """A long piece is cut up, since printing makes a copy of it."""
    with errors_naming(STANDARD_OUTPUT):
        for piece in pieces:
            for start in range(0, len(piece), 1 << 20):
                sys.stdout.write(piece[start : start + (1 << 20)])
        if flush:
            sys.stdout.flush()


def add_tables(parser: argparse.ArgumentParser) -> None:
    output = parser.add_mutually_exclusive_group().add_argument
    output("--json", action="store_true", help="print JSON")
    output("--csv", action="store_true", help="print a table for a spreadsheet")


def print_line(text: str) -> None:
    print_pieces([text, "\n"])


def given_of(arguments: argparse.Namespace, budget: Budget) -> Given:
    """From whichever of the flags the command has."""
    flags = vars(arguments)
    hints = Hints(
        arguments.dialect,
        flags.get("task", ""),
        digest=arguments.digest,
        is_concrete=arguments.concrete,
    )
    if arguments.mission_time is not None:
        hints = hints._replace(mission_time=arguments.mission_time)
    files = [arguments.file, *arguments.more] if arguments.more else arguments.file
    assume = assumptions_of(arguments, budget) if "assume" in flags else None
    weighting = Weighting(flags.get("weights"), flags.get("probabilities"))
    return Given(files, arguments.project, assume, weighting, hints, flags.get("num_vars"))


def formula_of(arguments: argparse.Namespace, budget: Budget) -> Packed:
    given = replace(given_of(arguments, budget), is_whole=True)
    instance = given.posed(given.model(budget), budget)
    if instance.visible is not None:
        raise UsageError("this command cannot project a network")
    return instance.clausal(budget.check)
