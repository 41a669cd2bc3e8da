"""`satcount sample`."""

from __future__ import annotations

import argparse

from satcount.cli.circuits import add_question, print_model, queries_of
from satcount.runtime.budget import Budget

HELP = "draw models exactly uniformly, or in proportion to their weights"


def declare(parser: argparse.ArgumentParser) -> None:
    add_question(parser)
    parser.add_argument("-n", "--samples", type=int, default=1, metavar="N", help="(default: 1)")
    parser.add_argument("--seed", type=int, default=1, metavar="S", help="(default: 1)")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    queries = queries_of(arguments, budget)
    for model in queries.samples(
        arguments.samples, arguments.assume, arguments.weights, arguments.seed
    ):
        print_model(model, budget, as_json=arguments.json)
    return 0
