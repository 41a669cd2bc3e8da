"""`satcount count`."""

from __future__ import annotations

import argparse
from functools import partial

from satcount.calls.call import Settings
from satcount.calls.counting import CountCall, Counting
from satcount.calls.proving import Proving
from satcount.cli.arguments import add_checkpoint, add_formula, given_of, print_pieces
from satcount.cli.running import settings_of, with_run
from satcount.cli.settings import add_settings, given_settings
from satcount.cli.status import exit_status
from satcount.cli.status_line import StatusLine
from satcount.core.errors import Reason
from satcount.core.result import abridged
from satcount.formats.competition import competition_layout, heuristic_layout
from satcount.formats.dimacs import TASKS, problem_type
from satcount.formats.results import Layout, json_layout, laid_out, plain_layout
from satcount.runtime.budget import Budget

HELP = "count the models of a formula"


def declare(parser: argparse.ArgumentParser) -> None:
    parser.usage = "satcount [count] FILE [flags]"
    add_formula(parser)
    add_settings(parser)
    add_checkpoint(parser)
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
    group.add_argument(
        "--proof",
        metavar="FILE",
        help="count exactly, and write a proof that `satcount check` checks",
    )
    harness = parser.add_argument_group("flags of the competition's harness").add_argument
    harness("--task", choices=TASKS, default="", help="the file's type; implies --competition")
    harness("--maxrss", dest="memory", type="{}G".format, metavar="GB", help="as --memory")
    harness("--tmpdir", metavar="FOLDER", help="ignored")
    harness("--maxtmp", metavar="GB", help="ignored")


def _layout(arguments: argparse.Namespace, call: CountCall) -> Layout:
    if arguments.json:
        return lambda result, spell: with_run(json_layout(result, spell), arguments)
    kind = None if call.formula is None else problem_type(call.formula)
    if arguments.competition_heuristic:
        return partial(heuristic_layout, kind)
    is_competition = arguments.competition or arguments.task
    return partial(competition_layout if is_competition else plain_layout, kind)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    how, watchdog = Counting(**given_settings(arguments)), arguments.watchdog
    proving = None if arguments.proof is None else Proving(arguments.proof, watchdog.would_remove)

    def would_say(call: CountCall) -> None:
        def last_words(reason: Reason) -> str:
            result = abridged(call.stopped(reason))
            return laid_out(result, _layout(arguments, call), budget)[1] + "\n"

        budget.on_stop = partial(watchdog.would_print, last_words)
        budget.on_stop()

    # Starting a cluster takes a while, and the time may run out meanwhile.
    would_say(CountCall(how, Settings(arguments.seed, arguments.threads), budget, proving))
    with settings_of(arguments, line := StatusLine()) as settings:
        would_say(call := CountCall(how, settings, budget, proving))
        result = call.run(given_of(arguments, budget))
        line.clear()
        result, text = laid_out(result, _layout(arguments, call), budget)
        watchdog.would_print(lambda _reason: "")
        print_pieces([text, "\n"], flush=True)
        watchdog.is_done(exit_status(result.stopped))
    return exit_status(result.stopped)
