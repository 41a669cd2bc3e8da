"""BIF, the interchange format for Bayesian networks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import chain

from satcount.core.errors import InputError
from satcount.core.literals import MAX_VARIABLES
from satcount.encode.network import Network, Table, check_entries
from satcount.encode.text import File, Place, blanked, errors_placed, quoted
from satcount.encode.uai import floats

_REMARK = re.compile(
    r"""(?<=[{;])(?:\s|//.*+)*+property\b(?:"[^"\n]*"|[^;])*+;|(?<![^\s;{}])//.*|/\*[\s\S]*?\*/"""
)
_BLOCK = re.compile(r"\s*+(network|variable|probability)\b([^{}]*+)\{((?:[^{}]++|\{[^{}]*+\})*+)\}")
_TYPE = re.compile(r"\s*type\s+discrete\s*\[\s*([0-9]{1,9})\s*\]\s*\{([^{}]*)\}\s*;?\s*")
_WORD = re.compile(r'"([^"]*)"|([^\s,|]+)')


def _names(text: str) -> list[str]:
    """Commas part them, or else spaces."""
    if '"' in text or "," not in text:
        return [in_quotes or bare for in_quotes, bare in _WORD.findall(text)]
    return [" ".join(name.split()) for name in text.split(",")]


def _blocks(text: str, place: Place) -> Iterator[tuple[int, str, str, str]]:
    position, line, end = 0, 1, len(text.rstrip())
    while position < end:
        if (block := _BLOCK.match(text, position)) is None:
            rest = text[position:].lstrip()
            place.line = line + text.count("\n", position, len(text) - len(rest))
            raise InputError(
                f"expected a whole network, variable or probability block, not {quoted(rest)}"
            )
        yield (
            line + text.count("\n", position, block.start(1)),
            block[1],
            block[2].strip(),
            block[3],
        )
        line += text.count("\n", position, position := block.end())


def _entries(body: str, states: list[dict[str, int]], place: Place, file: File) -> list[float]:
    *parents, length = map(len, states)
    if (size := math.prod(parents)) * length > MAX_VARIABLES:
        raise InputError(f"the table has more entries than the limit of {MAX_VARIABLES}")
    file.budget.require(16 * size * length)
    rows: dict[int, list[float]] = {}
    default, line = None, place.line
    for piece in body.split(";"):
        statement = piece.lstrip()
        place.line = line + piece.count("\n", 0, len(piece) - len(statement))
        line += piece.count("\n")
        if not statement:
            continue
        label, _, numbers = (
            statement.rpartition(")")
            if statement[0] == "("
            else re.sub(r"\s", " ", statement).partition(" ")
        )
        row = floats(numbers.replace(",", " ").split())
        if len(row) != (wanted := size * length if label == "table" else length):
            raise InputError(f"expected {wanted} probabilities, not {len(row)}")
        if label == "table":  # in which the variable's own state changes slowest
            given = {at: row[at::size] for at in range(size)}
        elif label == "default":
            check_entries(default := row, length)
            continue
        else:
            given = {_row_number(label, states[:-1]): row}
        if not rows.keys().isdisjoint(given):
            raise InputError("this row has been given before")
        check_entries(list(chain.from_iterable(given.values())), length)
        rows |= given
        if not len(rows) & 1023:
            file.budget.check()
    if default is None and len(rows) < size:
        raise InputError(f"the table has {len(rows)} of its {size} rows")
    return [entry for at in range(size) for entry in rows.get(at) or default or ()]


def _row_number(label: str, parents: list[dict[str, int]]) -> int:
    names, number = [label[1:].strip()], 0
    if len(parents) != 1 or names[0] not in parents[0]:
        names = _names(label[1:])
    if not label.startswith("(") or len(names) != len(parents):
        raise InputError(
            f"expected a state for each of {len(parents)} parents, not {quoted(label)}"
        )
    for name, states in zip(names, parents, strict=True):
        if name not in states:
            raise InputError(f"a parent has no state {quoted(name)}")
        number = number * len(states) + states[name]
    return number


def read(file: File) -> Network:
    states, tables = dict[str, dict[str, int]](), dict[int, Table]()
    with errors_placed() as place:
        blocks = list(_blocks(_REMARK.sub(blanked, file.text()), place))
        for place.line, _, head, body in (block for block in blocks if block[1] == "variable"):
            if (found := _TYPE.fullmatch(body)) is None:
                raise InputError("only variables of 'type discrete [ N ] { STATES }' are supported")
            own = {state: at for at, state in enumerate(_names(found[2]))}
            if len(own) != int(found[1]) or not own or head.strip('"') in states:
                raise InputError(
                    f"{quoted(head)} must be declared once, with {found[1]} different states"
                )
            states[head.strip('"')] = own
        index = {name: var for var, name in enumerate(states)}
        for place.line, _, head, body in (block for block in blocks if block[1] == "probability"):
            names = _names(head.removeprefix("(").removesuffix(")").replace("|", ",")) or [""]
            if unknown := [name for name in names if name not in states]:
                raise InputError(f"no variable is named {quoted(unknown[0])}")
            if index[names[0]] in tables or len(set(names)) < len(names):
                raise InputError(f"{quoted(names[0])} must have one table, and each parent once")
            scope = [*names[1:], names[0]]
            entries = _entries(body, [states[name] for name in scope], place, file)
            tables[index[names[0]]] = Table([index[name] for name in scope], entries)
            file.budget.check()
    if missing := [name for name, var in index.items() if var not in tables]:
        raise InputError(f"{quoted(missing[0])} has no table of probabilities")
    return Network(
        list(states),
        [list(own) for own in states.values()],
        [tables[var] for var in index.values()],
        True,
    )
