"""Combinational AIGER circuits, as text or binary. The count is of inputs that set an output."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator

from satcount.core.errors import InputError
from satcount.core.literals import MAX_VARIABLES, concatenated, flatten
from satcount.core.packed import Packed
from satcount.core.polling import polled
from satcount.encode.gates import FALSE, Gates
from satcount.encode.text import File, Place, decoded, errors_placed, quoted, whole_number
from satcount.encode.walk import Walk

_SYMBOL = re.compile(r"([iobc])([0-9]{1,9})[ \t]+(\S.*)")
_MOST_NAMED = 1_000_000


class _Reader:
    def __init__(self, content: bytes, place: Place) -> None:
        self.rest, self._place = io.BytesIO(content), place

    def words(self) -> list[str]:
        for line in self.rest:
            self._place.line += 1
            if words := line.decode(errors="replace").split():
                return words
        raise InputError("the file ends early")

    def numbers(self, how_many: int) -> list[int]:
        words = self.words()
        if len(words) != how_many or not all(map(str.isdigit, words)):
            raise InputError(
                f"expected {how_many} of AIGER's literals, not {quoted(' '.join(words))}"
            )
        return list(map(whole_number, words))

    def difference(self) -> int:
        value = 0
        for shift in range(0, 42, 7):
            if not (byte := self.rest.read(1)):
                break
            value |= (byte[0] & 127) << shift
            if byte[0] < 128:
                return value
        raise InputError("its binary gates are damaged or cut short")

    def symbols(self) -> Iterator[tuple[str, int, str]]:
        for line in map(str.strip, decoded(self.rest.read()).split("\n")):
            if symbol := _SYMBOL.fullmatch(line):
                yield symbol[1], int(symbol[2]), symbol[3]
            elif line.startswith("c"):
                return
            elif line:
                raise InputError(f"there is more than the header declares: {quoted(line)}")


def _signals(gates: Gates, inputs: dict[int, int], ands: dict[int, list[int]]) -> Walk[int]:
    entered = set[int]()

    def children(code: int) -> list[int]:
        if code in entered:
            raise InputError(f"gate {code} depends on itself")
        entered.add(code)
        if code & 1:
            return [code - 1]
        if code and code not in inputs and code not in ands:
            raise InputError(f"literal {code} is used, but is neither an input nor a gate")
        return ands.get(code, [])

    def combine(code: int, values: list[int]) -> int:
        if code & 1:
            return -values[0]
        return gates.all_of(values) if values else inputs.get(code, FALSE)

    return Walk(children, combine, gates.poll, int)


def read(file: File) -> Packed:
    content, poll = file.content().lstrip(), file.budget.check
    is_binary = content[:3].lower() == b"aig"
    with errors_placed() as place:
        reader = _Reader(content if is_binary else decoded(content).encode(), place)
        header = [whole_number(word) for word in reader.words()[1:]]
        if not 5 <= len(header) <= 9 or not all(0 <= size <= MAX_VARIABLES for size in header):
            raise InputError(f"the header needs five to nine numbers, up to {MAX_VARIABLES}")
        _, num_inputs, latches, num_outputs, num_ands, bad, constraints, *liveness = (
            header + [0] * 2
        )
        if latches or any(liveness):
            raise InputError(
                "latches and liveness properties are not supported: unroll the circuit first"
            )
        file.budget.require(100 * num_inputs * is_binary)
        inputs = {
            2 * var if is_binary else reader.numbers(1)[0]: var
            for var in polled(range(1, num_inputs + 1), poll)
        }
        roots = [reader.numbers(1)[0] for _ in polled(range(num_outputs + bad + constraints), poll)]
        ands: dict[int, list[int]] = {}
        for code in polled(range(2 * num_inputs + 2, 2 * (num_inputs + num_ands) + 2, 2), poll):
            if is_binary:
                place.line, first = 0, code - reader.difference()
                ands[code] = [first, first - reader.difference()]
            else:
                code, *ands[code] = reader.numbers(3)
    defined = inputs.keys() | ands.keys()
    if len(defined) < num_inputs + num_ands or any(code & 1 or not code for code in defined):
        raise InputError("each input and gate needs an even literal of its own, from 2")
    gates = Gates(poll, num_inputs)
    signals = list(map(_signals(gates, inputs, ands), roots))
    outputs = list(map(gates.copy_of, signals[: num_outputs + bad]))
    for constraint in signals[len(outputs) :]:
        gates.require(constraint)
    by_kind = {
        "i": range(1, num_inputs + 1),
        "o": outputs[:num_outputs],
        "b": outputs[num_outputs:],
    }
    numbered = {
        f"{kind}{at}": var
        for kind, own in by_kind.items()
        for at, var in enumerate(own[:_MOST_NAMED])
    }
    gates.names = {var: name for name, var in numbered.items()}
    for kind, index, name in reader.symbols():
        if index < len(by_kind.get(kind, ())):
            gates.names[by_kind[kind][index]] = name
    formula = gates.formula(
        None, outputs, [(name, var) for name, var in numbered.items() if gates.names[var] != name]
    )
    assert formula.legend is not None
    unit = flatten([formula.legend.outputs] if len(outputs) == 1 else [], "clause")
    return formula._replace(clauses=concatenated(unit, formula.clauses))
