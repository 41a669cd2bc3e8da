"""Tables: aligned for people, or as CSV that a spreadsheet opens as it was meant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from satcount.formats.output import printable

_IS_PLAIN = re.compile(r"[\w./+-]*")
_RUNS = re.compile(r"\s*[-=+@]")
_NUMBER = re.compile(r"[-+0-9][-+0-9./ei]*")


def _cell(value: object) -> str:
    """Text is quoted if it has any sign at which a spreadsheet of some locale starts a cell."""
    text = "" if value is None else printable(str(value))
    # A spreadsheet would run such a name as a formula, and shows it as text after an apostrophe.
    if isinstance(value, str) and _RUNS.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return text if _IS_PLAIN.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    return (",".join(map(_cell, row)) + "\r\n" for row in rows)


def aligned_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    texts = [
        [f"{x:.6g}" if isinstance(x, float) else printable(str(x)) for x in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in texts)
