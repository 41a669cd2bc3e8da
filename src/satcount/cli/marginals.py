"""`satcount marginals`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator, Sequence

from satcount.calls.marginals import DEFAULT_DELTA, DEFAULT_EPSILON, METHOD, SAMPLES, MarginalsCall
from satcount.cli.arguments import add_conditions, add_tables, given_of, print_pieces, variable_list
from satcount.cli.circuits import add_source
from satcount.cli.running import settings_of, with_run
from satcount.cli.status import exit_status, report
from satcount.core.numerals import confidence_in_words
from satcount.core.packed import Packed
from satcount.core.polling import Poll, joined
from satcount.core.samples import JointShares, Marginals
from satcount.formats.output import printable
from satcount.formats.table import csv_lines
from satcount.runtime.budget import Budget

HELP = "for each variable, the share of the models in which it is true"

_SECONDS_TO_PRINT = 0.4
_FACTS = ("by_name", "guarantee", "error", "confidence", "samples", "complete", "stopped")


def declare(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_conditions(parser)
    add_tables(parser)
    add = parser.add_argument
    add(
        "--method",
        choices=METHOD.choices,
        default="auto",
        help="auto estimates from samples where compiling does not end soon",
    )
    estimate = parser.add_argument_group("for an estimate").add_argument
    estimate(
        "--samples", type=int, default=SAMPLES.default, metavar="N", help="(default: %(default)s)"
    )
    estimate(
        "--epsilon",
        type=float,
        default=DEFAULT_EPSILON,
        metavar="E",
        help="how far almost uniform samples may be from uniform (default: %(default)s)",
    )
    estimate(
        "--delta",
        type=float,
        default=DEFAULT_DELTA,
        metavar="D",
        help="the chance that the stated error is exceeded (default: %(default)s)",
    )
    estimate("--seed", type=int, default=1, metavar="S", help="for the random choices (default: 1)")
    add(
        "--joint",
        type=variable_list,
        metavar="VARIABLES",
        help="the joint distribution of these instead, such as Load,Disk",
    )


def _json(shares: Marginals, names: dict[int, str], poll: Poll) -> list[str]:
    facts = {fact: getattr(shares, fact) for fact in _FACTS}
    if isinstance(shares, JointShares):
        rows = (json.dumps({"values": key, "share": share}) for key, share in shares.items())
        return ['{"joint": [', *joined(rows, ", ", poll), f"], {json.dumps(facts)[1:]}"]
    entries = (f'"{var}": {share!r}' for var, share in shares.by_variable.items())
    named = {var: names[var] for var in shares.by_variable if var in names} if names else {}
    rest = json.dumps({"names": named} | facts)
    return ['{"marginals": {', *joined(entries, ", ", poll), f"}}, {rest[1:]}\n"]


def _lines(shares: Marginals, formula: Packed, names: dict[int, str]) -> Iterator[str]:
    """A model with states or numbers is printed by name alone."""
    for values, share in shares.items() if isinstance(shares, JointShares) else ():
        yield "".join(f"{printable(str(value))}\t" for value in values) + f"{share:.12g}\n"
    labels = {var: f"\t{printable(name)}" for var, name in names.items()}
    is_for_people = formula.legend is not None and formula.legend.fields
    for var, share in () if is_for_people else shares.by_variable.items():
        yield f"{var}\t{share:.12g}{labels.get(var, '')}\n"
    for name, entry in shares.by_name.items() if is_for_people else ():
        for value, share in entry.items() if isinstance(entry, dict) else [(None, entry)]:
            yield f"{printable(name if value is None else f'{name}={value}')}\t{share:.12g}\n"


def _table(shares: Marginals, joint: list[str]) -> Iterator[Sequence[object]]:
    if isinstance(shares, JointShares):
        yield (*joint, "share")
        yield from ((*map(_cell, values), share) for values, share in shares.items())
        return
    yield "variable", "value", "share"
    for name, entry in shares.items():
        for value, share in entry.items() if isinstance(entry, dict) else [(True, entry)]:
            yield name, _cell(value), share


def _cell(value: object) -> object:
    return int(value) if isinstance(value, bool) else value


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    with settings_of(arguments) as settings:
        accuracy = arguments.samples, arguments.epsilon, arguments.delta
        call = MarginalsCall(arguments.method, *accuracy, settings, budget)
        joint = arguments.joint and list(arguments.joint)
        shares, names = call.run(given_of(arguments, budget), joint), call.formula.name_table()
    poll = budget.overtime(_SECONDS_TO_PRINT).check if shares.samples else budget.check
    if shares.samples:
        report(
            f"estimated from {shares.samples} samples: all are within {shares.error + 5e-5:.4f} "
            f"with confidence {confidence_in_words(shares.confidence)}"
        )
    if arguments.json:
        *pieces, end = _json(shares, names, poll)
        print_pieces([*pieces, with_run(end, arguments), "\n"])
    elif arguments.csv:
        names, columns = call.formula.name_table(), call.formula.names().columns(joint or ())
        heads = [names.get(x, str(x)) if isinstance(x, int) else x.name for x in columns]
        print_pieces(joined(csv_lines(_table(shares, heads)), "", poll))
    else:
        print_pieces(joined(_lines(shares, call.formula, names), "", poll))
    return exit_status(shares.stopped)
