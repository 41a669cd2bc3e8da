"""`satcount compile`."""

from __future__ import annotations

import argparse

from satcount.cli.arguments import add_output, add_weights, given_of, write_output
from satcount.cli.circuits import add_source, stored_circuit
from satcount.formats import nnf
from satcount.portfolio.queries.compile import COMPILERS
from satcount.runtime.budget import Budget

HELP = "compile a formula to a d-DNNF circuit, or convert a circuit"


def declare(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_output(parser)
    add_weights(parser)
    add = parser.add_argument
    add(
        "--method",
        choices=COMPILERS,
        default="exact",
        help="what leads the branching (default: exact)",
    )
    add("--format", choices=nnf.FORMATS, default="c2d", help="(default: c2d)")
    add("--smooth", action="store_true", help="mention the same variables in each child of an OR")
    add("--plain", action="store_true", help="leave out the projection, weights and names")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    stored = stored_circuit(arguments, given_of(arguments, budget), budget, arguments.method)
    pieces = nnf.lines(
        stored, arguments.format, budget, smooth=arguments.smooth, plain=arguments.plain
    )
    write_output(arguments, pieces, budget)
    return 0
