"""`satcount sample`."""

from __future__ import annotations

import argparse
import json

from satcount.calls.sampling import METHOD, SampleCall
from satcount.cli.arguments import given_of, print_line, print_pieces
from satcount.cli.circuits import add_question, print_model
from satcount.cli.running import settings_of
from satcount.cli.status import exit_status, report
from satcount.cli.status_line import StatusLine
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


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    printed, line, decode = 0, StatusLine(), None

    def show(batch: list[list[int]]) -> None:
        nonlocal printed, decode
        line.clear()
        if not printed:
            report(f"{': '.join(promise_of(call.epsilon))} (by {call.samplers})")
        for model in batch:
            if arguments.names:
                decode = decode or call.formula.names().decoder(list(map(abs, model)))
                print_line(json.dumps(decode(model)))
            else:
                print_model(model, budget, as_json=arguments.json)
            printed += 1
        print_pieces((), flush=True)

    with settings_of(arguments, line) as settings:
        call = SampleCall(arguments.samples, arguments.method, arguments.epsilon, settings, budget)
        stopped = call.run(given_of(arguments, budget), show)
    if stopped:
        report(f"stopped ({stopped}) after {printed} of {arguments.samples} samples")
    return exit_status(stopped)
