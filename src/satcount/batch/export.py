"""A batch's records as a table, and as a plot."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence

from satcount.batch.records import Record
from satcount.core.errors import UsageError
from satcount.formats.table import csv_lines

_COLUMNS = (
    "count",
    "log2",
    "lower",
    "upper",
    "confidence",
    "guarantee",
    "complete",
    "satisfiable",
    "method",
    "seconds",
)
_SHORTEST_SECONDS = 0.01


def _as_text(file: str) -> str:
    """A spreadsheet would take `=1+1` for a formula and `1e5` for a number. With `./` in front it
    is text, and still the file's name."""
    is_safe = os.path.isabs(file) or (
        file[0].isalpha() and os.path.splitext(file)[1][1:2].isalpha()
    )
    return file if is_safe else os.path.join(os.curdir, file)


def csv_text(records: Iterable[Record]) -> str:
    """With a byte-order mark, without which Excel does not read UTF-8."""
    rows = (
        (_as_text(r["file"]), *map(r.get, _COLUMNS), r["error"] and f"error: {r['error']}")
        for r in records
    )
    return "".join(["\ufeff", *csv_lines([("file", *_COLUMNS, "error"), *rows])])


def require_plottable(path: str) -> None:
    try:
        from matplotlib.backend_bases import FigureCanvasBase
    except ImportError:
        raise UsageError("a plot needs Matplotlib: pip install 'satcount[plot]'") from None
    if os.path.splitext(path)[1][1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise UsageError(f"the plot's name must end in a format such as .svg, .png or .pdf: {path}")


def cactus_plot(
    seconds: Mapping[str, Sequence[float]],
    total: int,
    limit: float | None,
    path: str | os.PathLike[str],
) -> None:
    """For each series, how many files took at most each time."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, series in seconds.items():
        times = sorted(max(time, _SHORTEST_SECONDS) for time in series)
        end = max([*times, limit or _SHORTEST_SECONDS])
        axes.step([*times, end], [*range(1, len(times) + 1), len(times)], where="post", label=label)
    axes.set(xscale="log", xlabel="seconds a file", ylabel=f"files answered, of {total}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "satcount"}):
        figure.savefig(path)
