"""BIF, the interchange format for Bayesian networks (Cozman's version 0.15).

Its grammar has names without spaces or signs. Tools write whatever their users typed, so a list of
names is split in the way that fits what the file declares.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.networks.network import Network
from satcount.encode.networks.tables import (
    INTERVAL_SEMICOLON,
    Builder,
    check_rows,
    entries_in,
    transposed,
)
from satcount.encode.text import File, Place, Scanner, errors_placed, quoted

_COMMENT = r"//.*+|/\*[\s\S]*?\*/"
_STRING = r'"[^"\n]*+"'
_RUN = rf'(?:[^{{}};"/]++|{_STRING}|{_COMMENT}|/(?!\*)|{INTERVAL_SEMICOLON})*+'
"""Anything up to the next brace or semicolon."""

_BLANK = re.compile(rf"(?:\s++|{_COMMENT})*+")
_COMMENT_OR_STRING = re.compile(rf"({_STRING})|{_COMMENT}")
_HEAD = re.compile(rf"(network|variable|probability)\b({_RUN})\{{")
_PROPERTY = re.compile(rf"property\b(?:[^{{}};\"]++|{_STRING}|\{{[^{{}};]*+\}}|\")*+;")
_TYPE = re.compile(rf"type\b({_RUN})\{{({_RUN})\}}")
_DISCRETE = re.compile(r"\s*discrete\s*\[\s*([0-9]{1,9})\s*\]\s*")
_STATEMENT = re.compile(rf"(?=[^}}])({_RUN})(?:;|(?=\}}))")
_ROW = re.compile(r"\(|(table|default)\b")
_SEMICOLON, _CLOSE = re.compile(";"), re.compile(r"\};?")
_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_ITEM = re.compile(r"(?:[\[(][^][()]*+[\])]|[^,])++")


class _Block(NamedTuple):
    offset: int
    head: str
    statements: list[tuple[int, str]]


def _bare(text: str) -> str:
    return _COMMENT_OR_STRING.sub(lambda match: match[1] or " ", text) if "/" in text else text


def _name(text: str) -> str:
    return " ".join(text.strip().strip('"').split())


def _splits(text: str) -> Iterator[list[str]]:
    """The ways to read a list of names, the most usual first."""
    if '"' not in text:
        yield [" ".join(name.split()) for name in text.split(",")]
        yield [_name(name) for name in _ITEM.findall(text) if not name.isspace()]
    yield [_name(in_quotes or bare) for in_quotes, bare in _WORD.findall(text)]
    yield [_name(name) for name in re.split(r",\s", text)]
    yield text.split()


def _states(kind: str, listed: str) -> list[str]:
    if (size := _DISCRETE.fullmatch(kind)) is None:
        raise InputError("only variables of 'type discrete [ N ] { STATES }' are supported")
    for states in _splits(listed):
        if len(states) == int(size[1]) and all(states):
            return states
    raise InputError(f"expected {size[1]} states, not {quoted(listed)}")


def _read_variable(scanner: Scanner, name: str, builder: Builder) -> None:
    is_declared = False
    while not scanner.take(_CLOSE):
        if not scanner.take(_PROPERTY) and not scanner.take(_SEMICOLON):
            found = scanner.expect(_TYPE, "'type', 'property' or '}'")
            builder.declare(name, _states(_bare(found[1]), _bare(found[2])))
            is_declared = True
    if not is_declared:
        raise InputError(f"{quoted(name)} needs 'type discrete [ N ] {{ STATES }}'")


def _statements(scanner: Scanner, place: Place) -> Iterator[tuple[int, str]]:
    while not scanner.take(_CLOSE):
        if (found := scanner.take(_PROPERTY)) is None:
            found = scanner.expect(_STATEMENT, "a statement that ends in ';', or '}'")
            if statement := _bare(found[1]):
                yield found.start(), statement
        elif "\n" in found[0] and '"' not in found[0]:
            place.warn("this property runs over several lines, and all of them are passed over")


def _scope(head: str, builder: Builder) -> list[int]:
    if not (head.startswith("(") and head.endswith(")")):
        raise InputError(f"expected '( VARIABLE | PARENTS )', not {quoted(head)}")
    inner = head[1:-1].strip()
    listed = inner.removesuffix("|").replace("|", ", ")
    child, _, parents = inner.partition("|")
    readings = [
        *([_name(child), *names] for names in _splits(parents) if parents),
        *_splits(listed),
        [_name(inner)],
    ]
    known = builder.numbers.keys()
    names = next((each for each in readings if each and known >= set(each)), readings[0] or [""])
    return builder.scope(names[0], names[1:])


def _row_number(label: str, parents: list[dict[str, int]]) -> int:
    unknown = None
    for names in [[_name(label)]] if len(parents) == 1 else _splits(label):
        if len(names) == len(parents):
            number = 0
            for name, states in zip(names, parents, strict=True):
                if name not in states:
                    unknown = unknown or name
                    break
                number = number * len(states) + states[name]
            else:
                return number
    if unknown is not None:
        raise InputError(f"a parent has no state {quoted(unknown)}")
    raise InputError(f"expected a state for each of {len(parents)} parents, not {quoted(label)}")


def _read_table(block: _Block, builder: Builder, place: Place, poll: Poll) -> None:
    scope = _scope(block.head, builder)
    *parents, own = (builder.states[var] for var in scope)
    length, size = len(own), builder.size(scope)
    rows: dict[int | str, array[float]] = {}
    for place.offset, statement in polled(block.statements, poll):
        if (kind := _ROW.match(statement)) is None:
            raise InputError(f"expected 'table', 'default' or '(STATES)', not {quoted(statement)}")
        label, _, numbers = (
            ("", "", statement[kind.end() :]) if kind[1] else statement[1:].rpartition(")")
        )
        key, row = kind[1] or _row_number(label, parents), entries_in(numbers, poll)
        if len(row) != (wanted := size if key == "table" else length):
            raise InputError(f"expected {wanted} probabilities, not {len(row)}")
        if key in rows:
            raise InputError("this row has been given before")
        # In a whole table, the variable's own state changes slowest.
        rows[key] = transposed(row, length, poll) if key == "table" else row
        check_rows(rows[key], length, poll)
    place.offset = block.offset
    default, entries = rows.pop("default", None), rows.pop("table", None)
    if entries is not None and rows:
        raise InputError("its rows are given twice: as a table, and one by one")
    if entries is None:
        if default is None and len(rows) < size // length:
            raise InputError(f"the table has {len(rows)} of its {size // length} rows")
        entries = (default or array("d", [0] * length)) * (size // length)
        for number, row in polled(rows.items(), poll):
            entries[int(number) * length : (int(number) + 1) * length] = row
    builder.define(scope, entries, place.current_line())


def read(file: File) -> Network:
    text, builder, blocks = file.text(), Builder(file.budget), list[_Block]()
    with errors_placed(file, text) as place:
        scanner = Scanner(text, _BLANK, place, file.budget)
        while not scanner.is_at_end:
            found = scanner.expect(_HEAD, "a network, variable or probability block")
            head = _bare(found[2]).strip()
            if found[1] == "variable":
                _read_variable(scanner, _name(head), builder)
            elif found[1] == "probability":
                blocks.append(_Block(found.start(), head, list(_statements(scanner, place))))
            else:
                for _, statement in _statements(scanner, place):
                    place.warn(f"{quoted(statement)} is no property, and is passed over")
        for block in polled(blocks, file.budget.check):
            place.offset = block.offset
            _read_table(block, builder, place, file.budget.check)
    return builder.network()
