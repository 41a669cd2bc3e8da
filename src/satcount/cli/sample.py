"""`satcount sample`."""

from __future__ import annotations

import argparse

from satcount.calls.sampling import METHOD, SampleCall
from satcount.cli.arguments import add_conditions, given_of
from satcount.cli.circuits import add_source
from satcount.cli.models import SECONDS_TO_PRINT, ModelPrinter, add_layouts
from satcount.cli.running import settings_of
from satcount.cli.status import exit_status, report
from satcount.cli.status_line import StatusLine
from satcount.core.samples import promise_of
from satcount.runtime.budget import Budget

HELP = "draw models uniformly, or in proportion to their weights"


def declare(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add_conditions(parser)
    add_layouts(parser)
    add = parser.add_argument
    add("-n", "--samples", type=int, default=1, metavar="N", help="how many (default: 1)")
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
        help="how far almost uniform samples may be from uniform (default: 0.8)",
    )
    add("--seed", type=int, default=1, metavar="S", help="for the random choices (default: 1)")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    line, printer = StatusLine(), None

    def show(batch: list[list[int]]) -> None:
        nonlocal printer
        line.clear()
        if printer is None:
            report(f"{': '.join(promise_of(call.epsilon))} (by {call.samplers})")
            printer = ModelPrinter(arguments, call.formula, budget)
        printer.print(batch)

    def allow_time_to_print() -> None:
        nonlocal budget
        arguments.watchdog.prolong(SECONDS_TO_PRINT)
        budget = budget.overtime(SECONDS_TO_PRINT)

    with settings_of(arguments, line) as settings:
        call = SampleCall(arguments.samples, arguments.method, arguments.epsilon, settings, budget)
        call.on_reserve = allow_time_to_print
        stopped = call.run(given_of(arguments, budget), show)
    if stopped and call.epsilon is None and arguments.method != "heuristic":
        report(f"stopped ({stopped}) before any sampler with a guarantee was ready")
    elif stopped:
        printed = printer.printed if printer else 0
        report(f"stopped ({stopped}) after {printed} of {arguments.samples} samples")
    return exit_status(stopped)
