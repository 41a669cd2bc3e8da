"""Telling a file's format by its first lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

CIRCUIT, DIMACS = "a d-DNNF circuit", "DIMACS"

_FIRST_STATEMENT = re.compile(rb"(?:\A|[\r\n])[ \t]*([^cC\s][^\r\n]*)[\r\n]")
_DIMACS_HEADER = re.compile(rb"p\s+[pw]*[cd]nf\s", re.IGNORECASE)
_LONGEST_PREAMBLE = 1 << 22
_ENCODE = "encode it as DIMACS CNF, with a 'c p show' line for its own variables"


class _Format(NamedTuple):
    name: str
    statement: bytes = b""
    """A pattern for its first line that is no DIMACS comment."""
    anywhere: bytes = b""
    """One for the start of any of its first lines, where that line may be a comment of its own."""
    advice: str = _ENCODE


_FORMATS = (
    _Format(
        CIRCUIT, rb"nnf\s|[oatf]\s+[0-9]+\s+0\b", advice="use 'satcount query' or Circuit.load"
    ),
    _Format("KNF", rb"p\s+knf\s"),
    _Format("cnf+, with cardinality constraints", rb"p\s+cnf\+"),
    _Format("AIGER", rb"a[ai]g\s+[0-9]"),
    _Format("a UAI network", rb"(BAYES|MARKOV)\s*$"),
    _Format("an SDD", rb"p?sdd\s+[0-9]", advice="count the CNF that it was compiled from"),
    _Format("a vtree", rb"vtree\s+[0-9]", advice="count the CNF that it belongs to"),
    _Format("FeatureIDE XML", anywhere=rb"(<\?.*?>)?\s*<(extendedF|f)eatureModel\b"),
    _Format("XML", rb"<"),
    _Format("OPB", rb"\*\s*#variable", rb"(min:|[-+]?[0-9]+\s+~?[a-z_]\w*\s).*;"),
    _Format("SMT-LIB", anywhere=rb"\(\s*(set-(logic|info|option)|declare-|define-|assert)"),
    _Format("a BIF network", anywhere=rb"(network|variable)\s+\S[^\r\n]*\s*\{"),
    _Format("UVL", anywhere=rb"(namespace\s+\S+|features|imports|include)[ \t]*(//.*)?[\r\n]"),
)
_ACE = _Format(
    "Ace's literal map", advice="count its CNF, with these weights as 'c p weight' lines"
)


def format_of(chunks: Iterator[bytes]) -> tuple[str, str, Iterator[bytes]]:
    """Its name, what to do if it is not read, and the chunks whole again."""
    seen = b""
    for chunk in chunks:
        seen += chunk
        if _FIRST_STATEMENT.search(seen) or len(seen) > _LONGEST_PREAMBLE:
            break
    found = _by_content(seen + b"\n")
    return found.name, found.advice, chain([seen], chunks)


def _by_content(head: bytes) -> _Format:
    first = _FIRST_STATEMENT.search(head)
    if first is None:
        return (
            _ACE if b"\ncc$" in b"\n" + head and len(head) <= _LONGEST_PREAMBLE else _Format(DIMACS)
        )
    if not _DIMACS_HEADER.match(first[1]):
        for format in _FORMATS:
            if (format.statement and re.match(format.statement, first[1], re.IGNORECASE)) or (
                format.anywhere and re.search(rb"(?:\A|[\r\n])[ \t]*" + format.anywhere, head)
            ):
                return format
    return _Format(DIMACS)
