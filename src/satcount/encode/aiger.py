"""Combinational AIGER circuits, as text or binary. The count is of inputs that set an output."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import zip_longest

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Guard
from satcount.core.literals import concatenated, flatten
from satcount.core.model import Model
from satcount.core.polling import Poll, polled
from satcount.encode.fold import Fold
from satcount.encode.gates import FALSE, Gates
from satcount.encode.statements import state_output
from satcount.encode.text import (
    File,
    Place,
    decoded,
    errors_placed,
    quoted,
    require_within,
    whole_number,
)
from satcount.encode.tseitin import AND, definition

_SYMBOL = re.compile(r"([ilobcjf])([0-9]{1,9})[ \t]+(\S.*)")
_MOST_NAMED = 1_000_000


class _Reader:
    def __init__(self, content: bytes, place: Place) -> None:
        self.rest, self._place, self.largest = io.BytesIO(content), place, 0
        self.lines: list[int] = []
        """Those that `literals` has read."""

    def words(self) -> list[str]:
        for line in self.rest:
            self._place.line += 1
            if words := line.decode(errors="replace").split():
                return words
        raise InputError("the file ends early")

    def literals(self, how_many: int) -> list[int]:
        words = self.words()
        if len(words) != how_many or not all(map(str.isdigit, words)):
            raise InputError(
                f"expected {how_many} of AIGER's literals, not {quoted(' '.join(words))}"
            )
        literals = list(map(whole_number, words))
        self.lines.append(self._place.line)
        self.largest = max(self.largest, *literals)
        return literals

    def difference(self) -> int:
        value = 0
        for shift in range(0, 42, 7):
            if not (byte := self.rest.read(1)):
                break
            value |= (byte[0] & 127) << shift
            if byte[0] < 128:
                return value
        raise InputError("its binary gates are damaged or cut short")

    def symbols(self, poll: Poll) -> Iterator[tuple[str, int, str]]:
        for line in polled(map(str.strip, io.StringIO(decoded(self.rest.read()))), poll):
            self._place.line += bool(self._place.line)
            if symbol := _SYMBOL.fullmatch(line):
                yield symbol[1], int(symbol[2]), " ".join(symbol[3].split())
            elif line.startswith("c"):
                return
            elif line:
                raise InputError(f"there is more than the header declares: {quoted(line)}")


def _signals(
    gates: Gates, input_of: Callable[[int], int | None], ands: dict[int, list[int]]
) -> Fold[int]:
    entered = set[int]()

    def children(code: int) -> list[int]:
        if code in entered:
            raise InputError(f"gate {code} depends on itself")
        entered.add(code)
        if code & 1:
            return [code - 1]
        if code and code not in ands and not input_of(code):
            raise InputError(f"literal {code} is used, but is neither an input nor a gate")
        return ands.get(code, [])

    def combine(code: int, values: list[int]) -> int:
        if code & 1:
            return -values[0]
        return gates.all_of(values) if values else input_of(code) or FALSE

    return Fold(children, combine, gates.poll, int)


def _header(reader: _Reader) -> list[int]:
    header = [whole_number(word) for word in reader.words()[1:]]
    if not 5 <= len(header) <= 9 or min(header) < 0:
        raise InputError("the header needs five to nine numbers")
    header += [0] * (9 - len(header))
    if header[2] or any(header[7:]):
        raise InputError(
            "latches and liveness properties are not supported: unroll the circuit first"
        )
    require_within(sum(header[1:]), "inputs, outputs and gates")
    return header


def _binary_gates(reader: _Reader, codes: range, poll: Poll) -> dict[int, list[int]]:
    ands = {}
    for code in polled(codes, poll):
        first = code - reader.difference()
        ands[code] = [first, second := first - reader.difference()]
        if first == code or second < 0:
            raise InputError("its binary gates are damaged or cut short")
    return ands


def _name(
    gates: Gates, signals: dict[str, Sequence[int]], reader: _Reader, place: Place
) -> list[tuple[str, int]]:
    """Gives each signal its symbol as its name, or else one such as i0. Returns the other names."""
    labels = (
        (f"{kind}{at}", var)
        for kind, own in signals.items()
        for at, var in enumerate(own[:_MOST_NAMED] if kind != "c" else ())
    )
    numbered, others = dict(polled(labels, gates.poll)), list[tuple[str, int]]()
    symbols: dict[int, str] = {}
    for kind, index, name in reader.symbols(gates.poll):
        if index >= len(signals.get(kind, ())):
            place.warn(f"there is no {kind}{index}, so the symbol {quoted(name)} is passed over")
        elif kind != "c":
            if (var := signals[kind][index]) in symbols:
                others.append((symbols[var], var))
            symbols[var] = name
            # Yosys lists all the names of a signal.
            others += [(word, var) for word in name.split() if word != name]
    gates.names = {var: name for name, var in numbered.items()} | symbols
    return [(name, var) for name, var in numbered.items() if gates.names[var] != name] + others


def _state(
    input_of: Callable[[int], int | None],
    ands: dict[int, list[int]],
    roots: Sequence[int],
    outputs: Sequence[int],
    lines: Sequence[int],
    guard: Guard,
) -> None:
    """Each gate and each invariant is a constraint. The lines are those of the roots, and then
    of any gates that are text."""
    [false], variables = guard.new_vars(1), dict(zip(ands, guard.new_vars(len(ands)), strict=True))
    line_of = iter(lines)

    def literal(code: int) -> int:
        var = variables.get(code & ~1) or input_of(code & ~1) or false
        return -var if code & 1 else var

    guard.require(flatten([[-false]], "clause"))
    for output, code in zip_longest(outputs, roots):
        line, own = next(line_of), literal(code)
        if output is None:
            guard.add(partial(Cause, f"{code} (an invariant)", line), [[own]])
        else:
            guard.require(flatten([[output, -own], [-output, own]], "clause"))
    for code, inputs in polled(ands.items(), guard.poll):
        source = partial(Cause, " ".join(map(str, [code, *inputs])), next(line_of, None))
        guard.add(source, definition(variables[code], (AND, *map(literal, inputs))))
    state_output(guard, "the output is true")


def read(file: File) -> Model:
    content, poll = file.content().lstrip(), file.budget.check
    is_binary = content[:3].lower() == b"aig"
    with errors_placed(file) as place:
        reader = _Reader(content if is_binary else decoded(content).encode(), place)
        largest, num_inputs, _, num_outputs, num_ands, bad, constraints, *_ = _header(reader)
        listed = polled(range(1, 1 if is_binary else num_inputs + 1), poll)
        inputs = {reader.literals(1)[0]: var for var in listed}
        roots = [
            reader.literals(1)[0] for _ in polled(range(num_outputs + bad + constraints), poll)
        ]
        codes = range(2 * num_inputs + 2, 2 * (num_inputs + num_ands) + 2, 2)
        if is_binary:
            place.leave()
            ands = _binary_gates(reader, codes, poll)
        else:
            ands = {code: rest for code, *rest in (reader.literals(3) for _ in polled(codes, poll))}
        last_line = place.line
        place.leave()
        defined = inputs.keys() | ands.keys()
        if not is_binary and (
            len(defined) < num_inputs + num_ands or any(code & 1 or not code for code in defined)
        ):
            raise InputError("each input and gate needs an even literal of its own, from 2")
        if reader.largest // 2 > largest or (is_binary and largest != num_inputs + num_ands):
            place.warn(f"the header gives {largest} as the largest variable, which it is not")

        def input_of(code: int) -> int | None:
            return code // 2 if is_binary and code <= 2 * num_inputs else inputs.get(code)

        gates = Gates(poll, num_inputs)
        signals = list(map(_signals(gates, input_of, ands), polled(roots, poll)))
        outputs = list(map(gates.copy_of, signals[: num_outputs + bad]))
        for constraint in signals[len(outputs) :]:
            gates.require(constraint)
        by_kind: dict[str, Sequence[int]] = {
            "i": range(1, num_inputs + 1),
            "o": outputs[:num_outputs],
            "b": outputs[num_outputs:],
            "c": signals[len(outputs) :],
        }
        place.line = last_line
        aliases = _name(gates, by_kind, reader, place)
    formula = gates.formula(None, outputs, aliases)
    assert formula.legend is not None
    unit = flatten([formula.legend.outputs] if len(outputs) == 1 else [], "clause")
    statements = partial(
        _state, input_of, ands, roots, formula.legend.outputs, reader.lines[len(inputs) :]
    )
    return Model(formula._replace(clauses=concatenated(unit, formula.clauses)), None, statements)
