"""CSV that a spreadsheet opens as it was meant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from satcount.formats.output import printable

_IS_PLAIN = re.compile(r"[\w./+-]*")


def _cell(value: object) -> str:
    """Text is quoted if it has any sign at which a spreadsheet of some locale starts a cell."""
    text = "" if value is None else printable(str(value))
    return text if _IS_PLAIN.fullmatch(text) else '"' + text.replace('"', '""') + '"'


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    return (",".join(map(_cell, row)) + "\r\n" for row in rows)
