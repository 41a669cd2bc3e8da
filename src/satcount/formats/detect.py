"""Telling a file's format by its first statement, after any comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from satcount.formats.source import MAX_MODEL_BYTES

CIRCUIT, DIMACS, OPEN_PSA = "a d-DNNF circuit", "DIMACS", "Open-PSA"

_COMMENTS = re.compile(
    rb"""(?:\s++|\xc2\xa0|\xef\xbb\xbf|(?:[*;%#]|//|(?!class\s+\w+\s*\{|continuous\s+node\s)[cC])[^\r\n]*+[\r\n]
    |/\*(?:[^*]++|\*(?!/))*+\*/|<!--(?:[^-]++|-(?!->))*+-->|<\?[^>]*+>)*+""",
    re.VERBOSE,
)
"""Those of all the formats. Each reader then refuses the kinds that are not its own."""
_DIMACS_COMMENTS = re.compile(rb"(?:\s++|[cC][^\r\n]*+)*+")
_OPEN_COMMENT = re.compile(rb"[*;%#cC]|/[/*]|<!--|<\?")
_HEAD = 1 << 12
"""So many bytes of a first statement decide."""
_LONGEST_DIMACS_PREAMBLE = 1 << 24
"""DIMACS is read as it comes, and must not be held in memory until its header has been seen."""


class Format(NamedTuple):
    name: str
    start: bytes = b""
    """A pattern for its first statement."""
    reader: str = ""
    """The module of encode/ that reads it."""
    advice: str = ""
    """For one that is not read."""
    is_model: bool = True


def _xml(root: bytes) -> bytes:
    return rb"<(?:!DOCTYPE\s+|!DOCTYPE[\s\S]*?<)?(?:" + root + rb")\b"


_TERM = rb"[-+]?\s*+[0-9]*+[\s*]*+~?[a-z_\"\x80-\xff]"
_OPB = Format(
    "OPB",
    rb"(min|max|soft)\s*:|([-+]\s*[0-9]+[\s*]*|[0-9]+[ \t*]+)~?[a-bd-z_\"\x80-\xff]|"
    + _TERM
    + rb"[^\r\n]*([<>=]|\xe2\x89)",
    "linear.opb",
)
_FORMATS = (
    Format(DIMACS, rb"p\s+[pw]*[cd]nf\s|[-0-9 \t]*\b0[ \t]*+[\r\n]"),
    Format(CIRCUIT, rb"nnf\s|[oatf]\s+[0-9]+\s+0\b", advice="use 'satcount query' or Circuit.load"),
    Format("KNF or cnf+", rb"p\s+(knf\s|cnf\+)", "linear.cardinality"),
    Format("AIGER", rb"a[ai]g\s+[0-9]", "aiger"),
    Format("UAI", rb"(BAYES|MARKOV)\b", "networks.uai"),
    Format("an SDD", rb"p?sdd\s+[0-9]", advice="count the CNF that it was compiled from"),
    Format("a vtree", rb"vtree\s+[0-9]", advice="count the CNF that it belongs to"),
    Format("FeatureIDE XML", _xml(rb"(extended)?FeatureModel"), "features.featureide"),
    Format("XMLBIF", _xml(rb"BIF"), "networks.xmlbif"),
    Format(OPEN_PSA, _xml(rb"opsa-mef"), "reliability.open_psa"),
    Format(
        "XML",
        rb"<",
        advice="save a feature model in FeatureIDE's format, "
        "a network as XMLBIF, and a fault tree as Open-PSA",
        is_model=False,
    ),
    Format(
        "UVL", rb"namespace\s|(features|imports|include)[ \t]*+(/[/*]|[\r\n]|\Z)", "features.uvl"
    ),
    Format("SMT-LIB", rb"\(\s*+(;[^\r\n]*+\s++)*+[a-z]", "smt.smtlib"),
    Format("BIF", rb"(network|variable)\b[^{};<>=]*\{|probability\s*\(", "networks.bif"),
    Format(
        "Hugin's NET",
        rb"(net|(class|(discrete\s+|continuous\s+)?node)\s+[^\s{]+)\s*+(%.*+\s++)*+\{|potential\s*\(",
        "networks.hugin",
    ),
    _OPB,
)
_ACE = Format("Ace's literal map", advice="count its CNF, with these weights as 'c p weight' lines")
_UNKNOWN = Format(DIMACS, is_model=False)
"""The reader of DIMACS says what is wrong with it."""
_BY_COMMENT = {
    b"*": _OPB,
    b";": Format("SMT-LIB", reader="smt.smtlib", is_model=False),
    b"/": Format("UVL or BIF", reader="features.uvl", is_model=False),
}
"""For a file whose first statement is damaged or missing."""


def _end_of(pattern: re.Pattern[bytes], text: bytearray, start: int = 0) -> int:
    found = pattern.match(text, start)
    assert found is not None
    return found.end()


def format_of(chunks: Iterator[bytes]) -> tuple[Format, Iterator[bytes]]:
    """It gives back all the chunks, also those that it has read."""
    seen, start, next_look = bytearray(), 0, 0
    for chunk in chunks:
        seen += chunk
        if len(seen) < next_look:
            continue
        start = _end_of(_COMMENTS, seen, start)
        if len(seen) - start >= _HEAD and not _OPEN_COMMENT.match(seen, start):
            break
        # An unfinished comment is read again at each look, so the looks get rarer.
        next_look = len(seen) + (len(seen) - start)
        if len(seen) > MAX_MODEL_BYTES or (
            len(seen) > _LONGEST_DIMACS_PREAMBLE
            and seen[:_HEAD].lstrip().startswith((b"c", b"C"))
            and _end_of(_DIMACS_COMMENTS, seen) == len(seen)
        ):
            return _UNKNOWN, chain(_pieces(seen), chunks)
    seen += b"\n"
    format = _by_content(seen, _end_of(_COMMENTS, seen, start))
    del seen[-1]
    return format, chain(_pieces(seen), chunks)


def _pieces(seen: bytearray) -> Iterator[bytes]:
    return (bytes(seen[at : at + (1 << 20)]) for at in range(0, len(seen), 1 << 20))


def _by_content(seen: bytearray, start: int) -> Format:
    head = bytes(seen[start : start + _HEAD])
    for format in _FORMATS:
        if re.match(format.start, head, re.IGNORECASE):
            return format
    if not head and (seen.startswith(b"cc$") or b"\ncc$" in seen):
        return _ACE
    return _BY_COMMENT.get(bytes(seen[:_HEAD]).lstrip()[:1], _UNKNOWN)
