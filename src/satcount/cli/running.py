"""What every query's command does around its call: its settings, and the JSON key `run`."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import satcount
from satcount.calls.call import Settings
from satcount.calls.counting import DEFAULT_EPSILON
from satcount.cli.arguments import Variables
from satcount.cli.stats import recording
from satcount.cli.status_line import StatusLine
from satcount.runtime.budget import available_cores
from satcount.runtime.record import Record

_WITHOUT_EFFECT = (
    *("command", "file", "more", "watchdog", "digest", "json", "names", "csv", "verbose", "stats"),
    *("output", "threads", "cluster", "checkpoint", "tmpdir", "maxtmp", "proof_file"),
)
"""These do not change the answer, so they are not needed to repeat it."""


@contextmanager
def settings_of(
    arguments: argparse.Namespace, line: StatusLine | None = None
) -> Iterator[Settings]:
    flags, line = vars(arguments), line or StatusLine()
    record, executor = Record(tell=line.report), None
    with ExitStack() as stack:
        if flags.get("verbose") or flags.get("stats"):
            report = line.report if arguments.verbose else None
            record = Record(stack.enter_context(recording(arguments.stats, report)), line.report)
        if flags.get("cluster"):
            from satcount.runtime.connect import connected

            threads = arguments.threads or available_cores()
            executor = stack.enter_context(connected(arguments.cluster, threads))
        stack.callback(line.clear)
        progress = line.show if line.is_on else None
        seed, checkpoint = flags.get("seed", 1), flags.get("checkpoint")
        yield Settings(seed, flags.get("threads"), progress, executor, checkpoint, record)


def run_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """What it takes to repeat the run. The digest is None until the whole file has been read."""
    options = {
        name: value.spelled() if isinstance(value, Variables) else value
        for name, value in vars(arguments).items()
        if name not in _WITHOUT_EFFECT and value not in (None, "", [])
        if value is not DEFAULT_EPSILON  # A fault tree has another default.
        if value is not False or name not in ("competition", "competition_heuristic", "concrete")
    }
    return {"version": satcount.__version__, "sha256": arguments.digest.text, "options": options}


def with_run(text: str, arguments: argparse.Namespace) -> str:
    """Adds the key to the end of a JSON object, which is too long to be made twice."""
    return f'{text.rstrip()[:-1]}, "run": {json.dumps(run_of(arguments))}}}'
