"""`satcount sample`."""

from __future__ import annotations

import argparse
import json
from functools import cache

from satcount.calls.sampling import METHOD, Drawing
from satcount.cli.arguments import add_threads, print_line, print_pieces
from satcount.cli.circuits import add_question, distribution_of, print_model
from satcount.cli.status import exit_status, report
from satcount.core.names import Decoder
from satcount.core.samples import promise_of
from satcount.runtime.budget import Budget

HELP = "draw models uniformly, or in proportion to their weights"


def declare(parser: argparse.ArgumentParser) -> None:
    add_question(parser)
    add = parser.add_argument
    add("-n", "--samples", type=int, default=1, metavar="N", help="how many (default: 1)")
    add("--names", action="store_true", help="print each as a JSON object of values by name")
    add(
        "--method",
        choices=METHOD.choices,
        default="auto",
        metavar="M",
        help=f"{', '.join(METHOD.choices)} (default: auto)",
    )
    add(
        "--epsilon",
        type=float,
        default=0.8,
        metavar="E",
        help="of almost uniform samples (default: 0.8)",
    )
    add("--seed", type=int, default=1, metavar="S", help="(default: 1)")
    add_threads(parser)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    settings = arguments.method, arguments.epsilon, arguments.seed, arguments.threads
    drawing, printed = Drawing(arguments.samples, *settings), 0

    @cache
    def decoder() -> Decoder:
        return drawing.formula.names().decoder(drawing.formula.visible)

    def show(model: list[int]) -> None:
        nonlocal printed
        if not printed:
            report(f"{': '.join(promise_of(drawing.epsilon))} (by {drawing.routes})")
        if arguments.names:
            print_line(json.dumps(decoder()(model)))
        else:
            print_model(model, budget, as_json=arguments.json)
        printed += 1

    drawing.after_batch = lambda: print_pieces((), flush=True)
    stopped = drawing.run(distribution_of(arguments, budget), budget, show)
    if stopped:
        report(f"stopped ({stopped}) after {printed} of {arguments.samples} samples")
    return exit_status(stopped)
