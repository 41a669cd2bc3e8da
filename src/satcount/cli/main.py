"""The entry point: choosing the command, and turning signals and errors into exit statuses."""

from __future__ import annotations

import argparse
import errno
import io
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NoReturn

import satcount
from satcount.calls.limits import make_budget
from satcount.cli import (
    backbone,
    batch,
    check,
    compile,
    count,
    cover,
    cutsets,
    explain,
    importance,
    marginals,
    maximize,
    methods,
    query,
    sample,
    simplify,
    support,
)
from satcount.cli.arguments import STANDARD_OUTPUT, Parser, print_pieces
from satcount.cli.completion import SHELLS, PrintCompletion
from satcount.cli.outputs import check_outputs
from satcount.cli.status import BAD_INPUT, BAD_USAGE, exit_status, report, silence, stop_message
from satcount.cli.watchdog import Watchdog
from satcount.core.errors import InputError, InputWarning, Reason, UsageError
from satcount.formats.source import Digest
from satcount.runtime.budget import Budget, Stopped, reason_of

_COMMANDS = {
    "count": count,
    "check": check,
    "methods": methods,
    "support": support,
    "simplify": simplify,
    "compile": compile,
    "query": query,
    "marginals": marginals,
    "sample": sample,
    "maximize": maximize,
    "backbone": backbone,
    "explain": explain,
    "cover": cover,
    "importance": importance,
    "cutsets": cutsets,
    "batch": batch,
}
_OWN_FLAGS = ("-h", "--help", "--version", "--completion")
_REMEDIES = {
    errno.ENOENT: "check the path",
    errno.EACCES: "check its permissions",
    errno.ENOSPC: "free some space, or write elsewhere",
}


def _parser() -> Parser:
    parser = Parser(
        prog="satcount",
        description="Counts the models of a formula. `satcount FILE` is `satcount count FILE`.",
    )
    parser.add_argument("--version", action="version", version=f"satcount {satcount.__version__}")
    parser.add_argument(
        "--completion",
        action=PrintCompletion,
        choices=SHELLS,
        help='print a script for the shell, as in: eval "$(satcount --completion bash)"',
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        module.declare(commands.add_parser(name, help=module.HELP, description=module.HELP))
    return parser


@contextmanager
def _signals_stop(budget: Budget) -> Iterator[None]:
    """The first signal asks the run to stop and print what it has; a second Ctrl-C ends it at
    once."""
    reasons: dict[int, Reason] = {signal.SIGINT: "interrupt", signal.SIGTERM: "terminated"}

    def leave(number: int, _frame: object) -> NoReturn:
        os._exit(exit_status(reasons[number]))

    def stop(number: int, _frame: object) -> None:
        budget.stop(reasons[number])
        # `timeout` and batch queues send SIGTERM twice in a row, to the process and to its group.
        if number == signal.SIGINT:
            signal.signal(number, leave)

    before = {number: signal.signal(number, stop) for number in reasons}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _run(words: list[str], watchdog: Watchdog, *, owns_process: bool) -> int:
    if words and words[0].partition("=")[0] not in _OWN_FLAGS and words[0] not in _COMMANDS:
        words.insert(0, "count")
    arguments = _parser().parse_args(words, argparse.Namespace(watchdog=watchdog))
    arguments.digest = Digest() if getattr(arguments, "json", False) else None
    limits = getattr(arguments, "timeout", None), getattr(arguments, "memory", None)
    budget = make_budget(*limits, whole_process=True)
    with _signals_stop(budget), budget.enforced(), warnings.catch_warnings():
        if owns_process:
            watchdog.start(budget)
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_where, **_more: report(f"warning: {message}")
        check_outputs(arguments, budget)
        status: int = _COMMANDS[arguments.command].run(arguments, budget)
        print_pieces((), flush=True)
    return status


def _status_of(run: Callable[[], int]) -> int:
    try:
        return run()
    except (InputError, UsageError) as error:
        report(f"error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else BAD_USAGE
    except OSError as error:
        if error.filename == STANDARD_OUTPUT:
            silence(sys.stdout)
            if isinstance(error, BrokenPipeError):
                return 0  # the reader has gone, as `head` does
        where = f"{error.filename}: " if error.filename else ""
        remedy = f" ({_REMEDIES[error.errno]})" if error.errno in _REMEDIES else ""
        report(f"error: {where}{error.strerror or error}{remedy}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return exit_status("interrupt")
    except (Stopped, MemoryError) as error:
        report(stop_message(reason_of(error)))
        return exit_status(reason_of(error))


def _mend_streams() -> None:
    """A stream that was closed gets a stand-in, so that no other file takes its descriptor."""
    for name, flags in ("stdin", os.O_WRONLY), ("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, flags)
            setattr(sys, name, None if name == "stdin" else os.fdopen(descriptor, "w"))
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv` it is the whole program, and may end the process."""
    _mend_streams()
    words, watchdog = list(sys.argv[1:] if argv is None else argv), Watchdog()
    status = _status_of(partial(_run, words, watchdog, owns_process=argv is None))
    if status:
        try:
            sys.stdout.flush()
        except OSError:
            silence(sys.stdout)
    watchdog.is_done(status)
    return status
