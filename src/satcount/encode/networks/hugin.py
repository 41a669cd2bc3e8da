"""Hugin's NET language, for Bayesian networks of discrete chance nodes."""

from __future__ import annotations

import re
from array import array
from itertools import pairwise

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.networks.network import Network
from satcount.encode.networks.tables import INTERVAL_SEMICOLON, Builder, entries_in, odd_row_sum
from satcount.encode.text import File, Place, Scanner, errors_placed, quoted

_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_BLANK = re.compile(r"(?:\s++|%.*+)*+")
_COMMENT_OR_STRING = re.compile(rf"({_STRING})|%.*")
_KIND = re.compile(r"(?:(discrete|continuous)\s+)?(\w+)")
_NAME = re.compile(r'[^\s{}()|;"%]++')
_LINKS = re.compile(r"\(((?:[^(){}%]++|%.*+)*+)\)")
_ATTRIBUTE = re.compile(
    rf'([\w.]++)\s*+=((?:[^;{{}}"%=]++|{_STRING}|%.*+|[<>!=]=|{INTERVAL_SEMICOLON})*+);'
)
_ITEM = re.compile(rf'{_STRING}|[^\s(),"]++')
_OPEN, _CLOSE = re.compile(r"\{"), re.compile(r"\}")
_BRACKETS_AS_SPACES = str.maketrans("()", "  ")

_Attributes = dict[str, tuple[int, str]]
"""Each value with its offset. The language lets a file add attributes of its own."""


def _bare(text: str) -> str:
    return _COMMENT_OR_STRING.sub(lambda match: match[1] or " ", text) if "%" in text else text


def _attributes(scanner: Scanner) -> _Attributes:
    scanner.expect(_OPEN, "'{'")
    attributes: _Attributes = {}
    while not scanner.take(_CLOSE):
        found = scanner.expect(_ATTRIBUTE, "'NAME = VALUE;' or '}'")
        if found[1] in attributes and found[1] in ("states", "data"):
            raise InputError(f"{found[1]!r} has been given before")
        attributes[found[1]] = found.start(), _bare(found[2])
    return attributes


def _items(attributes: _Attributes, name: str) -> list[str]:
    items = _ITEM.findall(attributes.get(name, (0, ""))[1])
    return [" ".join(re.sub(r'\\(.)|"', r"\1", item).split()) for item in items]


def _states(attributes: _Attributes) -> list[str]:
    """Hugin may leave the labels of a numbered, interval or Boolean node empty."""
    labels, values = _items(attributes, "states"), _items(attributes, "state_values")
    if any(labels) or not labels:
        return [label or str(at) for at, label in enumerate(labels)]
    if _items(attributes, "subtype") == ["boolean"] and len(labels) == 2:
        return ["false", "true"]
    if len(values) == len(labels) + 1:
        return [f"{low}-{high}" for low, high in pairwise(values)]
    return values if len(values) == len(labels) else list(map(str, range(len(labels))))


def _read_table(
    links: str, attributes: _Attributes, builder: Builder, place: Place, poll: Poll
) -> None:
    children, _, parents = (part.replace(",", " ").split() for part in links.partition("|"))
    if len(children) != 1:
        raise InputError(f"expected '( NODE | PARENTS )', not {quoted(links)}")
    scope = builder.scope(children[0], parents)
    length = len(builder.states[scope[-1]])
    if "data" not in attributes:
        if "model_data" in attributes:
            raise InputError("a table that is given by expressions needs its 'data' too")
        place.warn(f"{quoted(children[0])} has no 'data', so its states are equally likely")
        builder.define(scope, array("d", [1]) * builder.size(scope), place.current_line())
        return
    place.offset, data = attributes["data"]
    if data.count("(") != data.count(")"):
        raise InputError("the brackets of this table do not match")
    builder.define(
        scope,
        entries := entries_in(data.translate(_BRACKETS_AS_SPACES), poll),
        place.current_line(),
    )
    if (total := odd_row_sum(entries, length, poll)) is not None:
        starts = polled(range(0, len(entries), length), poll)
        if not all(0 < sum(entries[start : start + length]) < 1e308 for start in starts):
            raise InputError("a row of probabilities adds up to 0, or to no number")
        place.warn(f"a row adds up to {total:.6g}: as in Hugin, each is divided by its sum")


def read(file: File) -> Network:
    text, builder = file.text(), Builder(file.budget)
    potentials: list[tuple[int, str, _Attributes]] = []
    with errors_placed(file, text) as place:
        scanner = Scanner(text, _BLANK, place, file.budget)
        while not scanner.is_at_end:
            kind = scanner.expect(_KIND, "'net', 'node' or 'potential'")
            if kind[1] == "continuous" or kind[2] not in ("net", "node", "potential"):
                raise InputError(
                    f"{quoted(kind[0])} is not supported: only 'net', discrete 'node' and "
                    "'potential' blocks are"
                )
            if kind[2] == "net":
                _attributes(scanner)
            elif kind[2] == "node":
                name, attributes = scanner.expect(_NAME, "a name")[0], _attributes(scanner)
                place.offset = kind.start()
                builder.declare(name, _states(attributes))
            else:
                links = _bare(scanner.expect(_LINKS, "'( NODE | PARENTS )'")[1])
                potentials.append((kind.start(), links, _attributes(scanner)))
        for place.offset, links, attributes in polled(potentials, file.budget.check):
            _read_table(links, attributes, builder, place, file.budget.check)
    return builder.network()
