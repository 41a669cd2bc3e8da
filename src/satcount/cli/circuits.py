"""What the commands on circuits share."""

from __future__ import annotations

import argparse
from itertools import chain

from satcount.calls.call import Call
from satcount.calls.compilation import compiled
from satcount.calls.given import Given
from satcount.cli.arguments import add_conditions, add_formula, add_long_runs, print_pieces
from satcount.cli.running import settings_of
from satcount.core.polling import joined
from satcount.formats.nnf import Stored
from satcount.runtime.budget import Budget


def add_formula_or_circuit(parser: argparse.ArgumentParser) -> None:
    add_formula(parser, "a formula or a circuit, plain or compressed; - for standard input")
    parser.add_argument(
        "--num-vars",
        type=int,
        metavar="N",
        help="the number of variables of a circuit in d4's format, which does not state it",
    )


def add_source(parser: argparse.ArgumentParser) -> None:
    add_formula_or_circuit(parser)
    add_long_runs(parser)


def stored_circuit(
    arguments: argparse.Namespace, given: Given, budget: Budget, method: str = "exact"
) -> Stored:
    with settings_of(arguments) as settings:
        return compiled(given, method, Call(settings, budget))


def add_question(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_conditions(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def print_model(model: list[int], budget: Budget, *, as_json: bool) -> None:
    """The line is printed whole or not at all."""
    if as_json:
        print_pieces(["[", *joined(model, ", ", budget.check), "]\n"])
    else:
        print_pieces(list(joined(chain(model, ["0\n"]), " ", budget.check)))
