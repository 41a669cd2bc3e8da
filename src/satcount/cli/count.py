"""`satcount count`."""

from __future__ import annotations

import argparse
from contextlib import ExitStack
from functools import partial

from satcount.calls.request import Request
from satcount.cli.arguments import (
    LONG_COUNTS,
    add_formula,
    assumptions_of,
    print_pieces,
    section,
    weighting_of,
)
from satcount.cli.settings import add_settings, given_settings
from satcount.cli.stats import recording
from satcount.cli.status import exit_status
from satcount.cli.status_line import StatusLine
from satcount.core.errors import Reason
from satcount.core.result import abridged
from satcount.engine.checkpoint import Checkpoint
from satcount.formats.competition import competition_layout, heuristic_layout
from satcount.formats.dimacs import TASKS, Hints, problem_type
from satcount.formats.results import Layout, json_layout, laid_out, plain_layout
from satcount.runtime.budget import Budget, available_cores

HELP = "count the models of a formula"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "satcount [count] FILE [flags]"
    add_formula(parser)
    add_settings(parser)
    section(parser, LONG_COUNTS)(
        "--checkpoint", metavar="FILE", help="keep the work done here, and go on from what is there"
    )
    group = parser.add_argument_group("output")
    output = group.add_mutually_exclusive_group().add_argument
    output("--json", action="store_true", help="print one JSON object")
    output(
        "--competition", action="store_true", help="print the Model Counting Competition's lines"
    )
    output(
        "--competition-heuristic",
        action="store_true",
        help="the same, but a stopped run prints its estimate, marked as heuristic",
    )
    group.add_argument(
        "-v", "--verbose", action="store_true", help="say what is tried, on standard error"
    )
    group.add_argument(
        "--stats", metavar="FILE", help="write what each part of the run cost and achieved, as JSON"
    )
    harness = parser.add_argument_group("flags of the competition's harness").add_argument
    harness("--task", choices=TASKS, default="", help="the file's type; implies --competition")
    harness("--maxrss", dest="memory", type="{}G".format, metavar="GB", help="as --memory")
    harness("--tmpdir", metavar="FOLDER", help="ignored: a count writes no temporary files")
    harness("--maxtmp", metavar="GB", help="ignored")


def _layout(arguments: argparse.Namespace, request: Request) -> Layout:
    if arguments.json:
        return json_layout
    kind = None if request.formula is None else problem_type(request.formula)
    if arguments.competition_heuristic:
        return partial(heuristic_layout, kind)
    is_competition = arguments.competition or arguments.task
    return partial(competition_layout if is_competition else plain_layout, kind)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    line, watchdog = StatusLine(), arguments.watchdog
    request = Request(**given_settings(arguments), progress=line.show if line.is_on else None)
    request.record.tell = line.report
    request.hints = Hints(arguments.dialect, arguments.task)
    request.weighting = weighting_of(arguments)
    if arguments.checkpoint is not None:
        request.checkpoint = Checkpoint(arguments.checkpoint)

    def last_words(reason: Reason) -> str:
        return (
            laid_out(
                abridged(request.stopped(reason, budget)), _layout(arguments, request), budget
            )[1]
            + "\n"
        )

    budget.on_stop = partial(watchdog.would_print, last_words)
    budget.on_stop()
    with ExitStack() as stack:
        if arguments.verbose or arguments.stats:
            report = line.report if arguments.verbose else None
            request.record.listener = stack.enter_context(recording(arguments.stats, report))
        if arguments.cluster:
            from satcount.runtime.connect import connected

            request.executor = stack.enter_context(
                connected(arguments.cluster, arguments.threads or available_cores())
            )
        try:
            result = request.run(
                arguments.file, arguments.project, assumptions_of(arguments, budget), budget
            )
        finally:
            line.clear()
        result, text = laid_out(result, _layout(arguments, request), budget)
        watchdog.would_print(lambda _reason: "")
        print_pieces([text, "\n"], flush=True)
        watchdog.is_done(exit_status(result.stopped))
    return exit_status(result.stopped)
