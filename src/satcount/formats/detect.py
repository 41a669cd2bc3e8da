"""Telling a file's format by its first lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

CIRCUIT, DIMACS = "a d-DNNF circuit", "DIMACS"

_FIRST_STATEMENT = re.compile(rb"[\r\n][ \t]*([^cC\s][^\r\n]*)[\r\n]")
_DIMACS_HEADER = re.compile(rb"p\s+[pw]*[cd]nf\s", re.IGNORECASE)
_IS_DIMACS = re.compile(rb"p\s|[-0-9\s]+$", re.IGNORECASE)
_HEAD, _LONGEST_PREAMBLE = 1 << 15, 1 << 22


class Format(NamedTuple):
    name: str
    statement: bytes = b""
    """A pattern for its first line that is no DIMACS comment."""
    anywhere: bytes = b""
    """One for the start of any of its first lines, where that line may be a comment of its own."""
    reader: str = ""
    """The module of encode/ that reads it."""
    advice: str = ""
    """For one that is not read."""


_FORMATS = (
    Format(CIRCUIT, rb"nnf\s|[oatf]\s+[0-9]+\s+0\b", advice="use 'satcount query' or Circuit.load"),
    Format("KNF or cnf+", rb"p\s+(knf\s|cnf\+)", reader="cardinality"),
    Format("AIGER", rb"a[ai]g\s+[0-9]", reader="aiger"),
    Format("UAI", rb"(BAYES|MARKOV)\b", rb"(BAYES|MARKOV)[ \t]*[\r\n]", reader="uai"),
    Format("an SDD", rb"p?sdd\s+[0-9]", advice="count the CNF that it was compiled from"),
    Format("a vtree", rb"vtree\s+[0-9]", advice="count the CNF that it belongs to"),
    Format(
        "FeatureIDE XML",
        anywhere=rb"(<\?.*?>)?[ \t]*<(extendedF|f)eatureModel\b",
        reader="featureide",
    ),
    Format(
        "XML", rb"<", advice="save a feature model in FeatureIDE's format, and a network as BIF"
    ),
    Format(
        "UVL",
        anywhere=rb"(namespace\s+\S.*|features|imports|include)[ \t]*(/[/*].*)?[\r\n]",
        reader="uvl",
    ),
    Format(
        "SMT-LIB",
        anywhere=rb"\(\s*(set-(logic|info|option)|declare-|define-|assert)",
        reader="smtlib",
    ),
    Format("BIF", anywhere=rb"(network|variable)(\s[^\r\n{]*+)?\s*+\{", reader="bif"),
    Format(
        "OPB",
        rb"\*\s*#variable",
        rb"((min|max):|[-+]?[0-9]*[ \t]+~?[a-bd-z_]\w*\s|[-+][0-9]+[ *]*~?[a-zA-Z_]).*;",
        reader="opb",
    ),
)
_ACE = Format("Ace's literal map", advice="count its CNF, with these weights as 'c p weight' lines")


def format_of(chunks: Iterator[bytes]) -> tuple[Format, Iterator[bytes]]:
    """With the chunks whole again."""
    seen, searched = bytearray(b"\n"), 0  # every line then follows a line break
    for chunk in chunks:
        seen += chunk
        # A text file object may come a line at a time, and a model may open with a licence.
        first = _FIRST_STATEMENT.search(seen, searched)
        searched = first.start() if first else max(seen.rfind(b"\n", searched), searched)
        if len(seen) > _LONGEST_PREAMBLE or (
            first and (_IS_DIMACS.match(first[1]) or len(seen) >= _HEAD)
        ):
            break
    return _by_content(bytes(seen) + b"\n", searched), chain([bytes(seen[1:])], chunks)


def _by_content(head: bytes, searched: int) -> Format:
    """No statement starts before `searched`."""
    first = _FIRST_STATEMENT.search(head, searched)
    if first is None:
        return _ACE if b"\ncc$" in head and len(head) <= _LONGEST_PREAMBLE else Format(DIMACS)
    if not _DIMACS_HEADER.match(first[1]):
        for format in _FORMATS:
            if (format.statement and re.match(format.statement, first[1], re.IGNORECASE)) or (
                format.anywhere and re.search(rb"[\r\n][ \t]*" + format.anywhere, head)
            ):
                return format
    return Format(DIMACS)
