"""What the commands on circuits share."""

from __future__ import annotations

import argparse
from itertools import chain

from satcount.calls.compilation import to_circuit
from satcount.calls.distribution import Distribution
from satcount.circuit.queries import Queries
from satcount.cli.arguments import add_assume, add_formula, print_pieces
from satcount.core.complex import Exact
from satcount.core.errors import InputError
from satcount.core.polling import joined
from satcount.core.weights import exact_weight
from satcount.formats.dimacs import Hints
from satcount.formats.nnf import Stored
from satcount.runtime.budget import Budget


def add_source(parser: argparse.ArgumentParser) -> None:
    add_formula(parser, "a formula or a circuit, plain or compressed; - for standard input")
    parser.add_argument(
        "--num-vars", type=int, metavar="N", help="of a circuit by d4, which does not say"
    )


def stored_circuit(arguments: argparse.Namespace, budget: Budget, method: str = "exact") -> Stored:
    hints = Hints(arguments.dialect)
    return to_circuit(arguments.file, method, arguments.project, arguments.num_vars, hints, budget)


def _weight_list(text: str) -> dict[int, Exact]:
    try:
        pairs = [item.split("=") for item in text.replace(",", " ").split()]
        return {int(literal): exact_weight(weight) for literal, weight in pairs}
    except (ValueError, InputError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list such as 3=0.2,-3=0.8") from None


def add_question(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_assume(parser)
    parser.add_argument(
        "--weights", type=_weight_list, metavar="LIT=W,...", help="such as --weights=3=0.2,-3=0.8"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def distribution_of(arguments: argparse.Namespace) -> Distribution:
    given = (getattr(arguments, name) for name in ("project", "assume", "weights", "num_vars"))
    return Distribution(arguments.file, *given, hints=Hints(arguments.dialect))  # type: ignore[misc]


def queries_of(arguments: argparse.Namespace, budget: Budget) -> Queries:
    return Queries(stored_circuit(arguments, budget), budget)


def print_model(model: list[int], budget: Budget, *, as_json: bool, key: str = "") -> None:
    """The line is printed whole or not at all."""
    if not as_json:
        print_pieces(list(joined(chain(model, ["0\n"]), " ", budget.check)))
        return
    opening, closing = (f'{{"{key}": [', "]}\n") if key else ("[", "]\n")
    print_pieces([opening, *joined(model, ", ", budget.check), closing])
