"""The entry point: choosing the command, and turning signals and errors into exit statuses."""

from __future__ import annotations

import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

import satcount
from satcount.budget import Budget, Reason, Stopped
from satcount.cli import batch, compile, count, marginals, methods, query, sample, simplify, support
from satcount.cli.arguments import Parser
from satcount.cli.status import BAD_INPUT, BAD_USAGE, exit_status, report
from satcount.errors import InputError, InputWarning, UsageError
from satcount.request import make_budget

_COMMANDS = {
    "count": count,
    "methods": methods,
    "support": support,
    "simplify": simplify,
    "compile": compile,
    "query": query,
    "marginals": marginals,
    "sample": sample,
    "batch": batch,
}


def _parser() -> Parser:
    parser = Parser(
        prog="satcount",
        description="Counts the models of a formula. `satcount FILE` is `satcount count FILE`.",
    )
    parser.add_argument("--version", action="version", version=f"satcount {satcount.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        module.declare(commands.add_parser(name, help=module.HELP, description=module.HELP))
    return parser


@contextmanager
def _signals_stop(budget: Budget) -> Iterator[None]:
    """The first signal asks the run to stop and print what it has; a second ends it at once."""
    reasons: dict[int, Reason] = {signal.SIGINT: "interrupt", signal.SIGTERM: "terminated"}

    def leave(number: int, _frame: object) -> NoReturn:
        os._exit(exit_status(reasons[number]))

    def stop(number: int, _frame: object) -> None:
        budget.stop(reasons[number])
        if number == signal.SIGINT:
            signal.signal(number, leave)

    before = {number: signal.signal(number, stop) for number in reasons}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _run(words: list[str]) -> int:
    if words and words[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        words.insert(0, "count")
    arguments = _parser().parse_args(words)
    limits = getattr(arguments, "timeout", None), getattr(arguments, "memory", None)
    budget = make_budget(*limits, whole_process=True)
    with _signals_stop(budget), warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_where, **_more: report(f"warning: {message}")
        status: int = _COMMANDS[arguments.command].run(arguments, budget)
        sys.stdout.flush()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except (InputError, UsageError) as error:
        report(f"error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else BAD_USAGE
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again while flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        report(f"error: {where}{error.strerror or error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return exit_status("interrupt")
    except (Stopped, MemoryError) as error:
        reason = error.reason if isinstance(error, Stopped) else "memory"
        report(f"stopped ({reason}) before the answer was complete")
        return exit_status(reason)
