"""What the commands on circuits share."""

from __future__ import annotations

import argparse
from itertools import chain

from satcount.calls.compilation import to_circuit
from satcount.calls.distribution import Distribution
from satcount.circuit.queries import Queries
from satcount.cli.arguments import (
    add_conditions,
    add_formula,
    assumptions_of,
    print_pieces,
    weighting_of,
)
from satcount.core.polling import joined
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


def add_question(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_conditions(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def distribution_of(arguments: argparse.Namespace, budget: Budget) -> Distribution:
    given = arguments.project, assumptions_of(arguments, budget), weighting_of(arguments)
    return Distribution(arguments.file, *given, arguments.num_vars, Hints(arguments.dialect))


def queries_of(arguments: argparse.Namespace, budget: Budget) -> Queries:
    return Queries(stored_circuit(arguments, budget), budget)


def print_model(model: list[int], budget: Budget, *, as_json: bool, key: str = "") -> None:
    """The line is printed whole or not at all."""
    if not as_json:
        print_pieces(list(joined(chain(model, ["0\n"]), " ", budget.check)))
        return
    opening, closing = (f'{{"{key}": [', "]}\n") if key else ("[", "]\n")
    print_pieces([opening, *joined(model, ", ", budget.check), closing])
