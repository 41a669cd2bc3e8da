"""`satcount batch`."""

from __future__ import annotations

import argparse
from contextlib import ExitStack, closing
from typing import Any

from satcount.calls.call import Settings
from satcount.calls.counting import Counting
from satcount.calls.limits import make_budget
from satcount.cli.arguments import add_limits, assumptions_of, print_line
from satcount.cli.settings import add_settings, given_settings
from satcount.cli.status import BAD_INPUT, exit_status
from satcount.cli.status_line import StatusLine
from satcount.core.option import Option
from satcount.core.polling import polled
from satcount.formats.output import write_whole
from satcount.runtime.budget import Budget, available_cores

HELP = "count many files, and go on where an earlier run stopped"

_JOBS = Option("jobs", 1, "", least=1, most=4096)
_BAR = 30


def declare(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths",
        nargs="+",
        metavar="PATH",
        help="files, folders and patterns such as 'runs/**/*.cnf'",
    )
    add("--out", required=True, metavar="FILE", help="one JSON record a line; it is added to")
    add("--csv", metavar="FILE", help="also write a table")
    add("--plot", metavar="FILE", help="also draw a cactus plot; needs the extra 'plot'")
    add("--jobs", type=int, metavar="N", help="files at once (default: every available core)")
    add_limits(parser, "file_")
    add_settings(parser)


def _options(arguments: argparse.Namespace, budget: Budget) -> dict[str, Any]:
    """Checked before any file is counted."""
    settings = given_settings(arguments)
    Counting(**settings)
    Settings(arguments.seed, arguments.threads)
    make_budget(arguments.file_timeout, arguments.file_memory)
    more = {
        "seed": arguments.seed,
        "timeout": arguments.file_timeout,
        "memory": arguments.file_memory,
        "project": arguments.project and list(polled(arguments.project, budget.check)),
        "dialect": None if arguments.dialect == "auto" else arguments.dialect,
        "mission_time": arguments.mission_time,
        "concrete": arguments.concrete or None,
        "assume": assumptions_of(arguments, budget) or None,
        "weights": arguments.weights,
        "probabilities": arguments.probabilities,
    }
    return settings | {name: value for name, value in more.items() if value is not None}


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    # Process pools take longer to import than most formulas to count.
    from satcount.batch import export
    from satcount.batch.files import find_files
    from satcount.batch.pools import OnCluster, Pool, Processes
    from satcount.batch.records import Records
    from satcount.batch.run import run_batch
    from satcount.runtime.connect import connected

    options = _options(arguments, budget)
    jobs = _JOBS.checked(available_cores() if arguments.jobs is None else arguments.jobs)
    outputs = [path for path in (arguments.out, arguments.csv, arguments.plot) if path]
    if arguments.plot:
        export.require_plottable(arguments.plot)
    files, line, found = find_files(arguments.paths, outputs), StatusLine(), {}
    with ExitStack() as stack:
        records = stack.enter_context(Records(arguments.out))
        pool: Pool = Processes(jobs)
        if arguments.cluster:
            pool = OnCluster(stack.enter_context(connected(arguments.cluster, jobs)), budget)
        stack.enter_context(closing(pool))
        stack.callback(line.clear)
        for record in run_batch(files, options, arguments.threads or 1, records, pool, budget):
            found[record["file"]] = record
            if record["error"]:
                line.report(f"error: {record['file']}: {record['error']}")
            bar = "#" * (_BAR * len(found) // len(files))
            line.show(f"[{bar:.<{_BAR}}] {len(found)} of {len(files)}, {budget.seconds:.0f} s")

    if arguments.csv:
        write_whole(arguments.csv, [export.csv_text(map(found.__getitem__, files))], budget)
    times = [record["seconds"] for record in found.values() if record["complete"]]
    if arguments.plot:
        export.cactus_plot(
            {options["method"]: times}, len(files), arguments.file_timeout, arguments.plot
        )
    failed = sum(bool(record["error"]) for record in found.values())
    stopped = len(files) - len(times) - failed
    outcomes = f"{len(times)} answered, {stopped} stopped by a limit, {failed} failed"
    print_line(f"{len(files)} files: {outcomes}")
    return BAD_INPUT if failed else exit_status(None if len(times) == len(files) else "timeout")
