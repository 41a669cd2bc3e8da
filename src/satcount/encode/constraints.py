"""A model whose linear constraints and small integers are kept as such.

It has two encodings. `encoded` is plain clauses, for any strategy. `direct` keeps the linear
constraints whole, for the strategies that count them as constraints.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from hashlib import sha256
from typing import Any

from satcount.core.guard import Guard, Lines
from satcount.core.legend import Field, Legend
from satcount.core.literals import concatenated
from satcount.core.model import Model
from satcount.core.packed import Packed, pack
from satcount.core.polling import Poll, no_poll, polled
from satcount.core.weights import Weight
from satcount.encode import threshold
from satcount.encode.direct import Direct, direct_encoding, has_small_words
from satcount.encode.gates import Gates, Sum, Word
from satcount.encode.statements import state_gates
from satcount.encode.tseitin import AND, CHOICE, TRUE, XOR

_MOST_GATES = 200_000
"""A model with more is a circuit rather than a list of constraints, and is encoded at once."""
_TICKS_A_GATE = 1500
_NOTHING = pack()


def _with_deferred_built(gates: Gates, poll: Poll) -> Gates:
    """Makes the same calls again, so the result is as if no gate had been deferred."""
    if not gates.deferred:
        return gates
    built, new = Gates(poll, gates.num_first), {TRUE: TRUE}
    built.defers, totals = False, {var: total for total, var in gates.deferred.items()}

    def renamed(literals: Iterable[int]) -> list[int]:
        return [new.get(abs(x), abs(x)) * (1 if x > 0 else -1) for x in literals]

    by_gates = Counter[int]()
    for var in polled(sorted([*gates.inputs, *gates.hidden, *gates.definitions, *totals]), poll):
        if var in totals:
            terms, bound = totals[var]
            literals = renamed(literal for _, literal in terms)
            own = [(weight, x) for (weight, _), x in zip(terms, literals, strict=True)]
            new[var] = threshold.built(built, own, bound)
        elif var in gates.definitions:
            kind, *inputs = gates.definitions[var]
            by_gates.update(map(abs, inputs))
            make = {XOR: built.differ, CHOICE: built.choice}.get(kind, built.majority)
            new[var] = built.all_of(renamed(inputs)) if kind == AND else make(*renamed(inputs))  # type: ignore[operator]
        else:
            new[var] = built.input(gates.names.get(var))
    built.required = [renamed(clause) for clause in polled(gates.required, poll)]
    for var, times in (gates.uses - by_gates).items():
        built.uses[abs(new.get(var, var))] += times
    built.names |= {var: name for var, name in gates.names.items() if var <= gates.num_first}
    built.statements, built.completion = gates.statements, gates.completion
    built.fields = [f._replace(variables=tuple(renamed(f.variables))) for f in gates.fields]
    return built


def _is_about_one(total: Sum) -> bool:
    """It says that at most one literal is false, or it denies that at most one is true."""
    terms, bound = total
    return terms[0][0] == terms[-1][0] and -(-bound // terms[0][0]) in (2, len(terms) - 1)


class Constraints:
    def __init__(self, gates: Gates, before: Packed, after: Packed) -> None:
        """The clauses and XORs of `before` and `after` are on the user's variables."""
        self._gates, self._before, self._after = gates, before, after
        self._encoded: Packed | None = None
        self._direct: list[Direct | None] = []
        gates.poll = no_poll  # It must not keep the budget of the call that read it.

    def __str__(self) -> str:
        gates = self._gates
        return f"{gates.num_first + len(gates.inputs)} variables, {len(gates.required)} constraints"

    def extended(self, clauses: memoryview, xors: memoryview) -> Constraints:
        return Constraints(self._gates, self._before, self._after.extended(0, clauses, xors))

    @property
    def size(self) -> int:
        return len(self._gates.required) + len(self._gates.definitions)

    @property
    def has_arithmetic(self) -> bool:
        """Otherwise its clauses say about as much as it does. They do for "at most one of these",
        which becomes a plain chain of gates."""
        return bool(self._gates.words) or not all(map(_is_about_one, self._gates.deferred))

    @property
    def encoding_ticks(self) -> int:
        if self._encoded is not None:
            return 0
        nodes = (min(len(terms) * bound, 100_000) for terms, bound in self._gates.deferred)
        return _TICKS_A_GATE * (len(self._gates.definitions) + sum(nodes))

    def _around(self, clauses: memoryview, xors: memoryview) -> dict[str, Any]:
        before, after = self._before, self._after
        return {
            "clauses": concatenated(concatenated(before.clauses, clauses), after.clauses),
            "xors": concatenated(concatenated(before.xors, xors), after.xors),
        }

    def encoded(self, poll: Poll) -> Packed:
        if self._encoded is None:
            own = _with_deferred_built(self._gates, poll).formula(poll=poll)
            own = own._replace(**self._around(own.clauses, own.xors))
            self._encoded = own._replace(
                name_lines=own.name_lines or self._before.name_lines,
                is_typed_complex=self._before.is_typed_complex,
            )
        return self._encoded

    def direct(self, poll: Poll) -> Direct | None:
        """None if some weights are too large for it."""
        if not self._direct:
            own = direct_encoding(self._gates, poll)
            self._direct.append(own and own._replace(**self._around(own.clauses, own.xors)))
        return self._direct[0]

    def _as_data(self) -> tuple[Any, ...]:
        gates, others = self._gates, (self._before, self._after)
        return (
            (gates.num_first, gates.inputs, gates.hidden, gates.names),
            (gates.definitions, dict(gates.uses), gates.required, gates.sums, gates.deferred),
            ([tuple(field) for field in gates.fields], [tuple(word) for word in gates.words]),
            [
                (x.clauses.tolist(), x.xors.tolist(), x.name_lines, x.is_typed_complex)
                for x in others
            ],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, self._as_data()

    def fingerprint(self) -> bytes:
        return sha256(repr(self._as_data()).encode()).digest()


def _unpickle(inputs: Any, circuit: Any, variables: Any, others: Any) -> Constraints:
    gates = Gates(no_poll, inputs[0])
    gates.inputs, gates.hidden, gates.names = inputs[1:]
    gates.definitions, uses, gates.required, gates.sums, gates.deferred = circuit
    gates.uses.update(uses)
    gates.fields, gates.words = [Field(*x) for x in variables[0]], [Word(*x) for x in variables[1]]
    before, after = (
        _NOTHING._replace(
            clauses=memoryview(array("i", clauses)),
            xors=memoryview(array("i", xors)),
            name_lines=name_lines,
            is_typed_complex=is_complex,
        )
        for clauses, xors, name_lines, is_complex in others
    )
    return Constraints(gates, before, after)


def model_of(
    gates: Gates,
    weights: Mapping[int, Weight] | None = None,
    shown: Iterable[int] | None = None,
    *,
    before: Packed = _NOTHING,
    after: Packed = _NOTHING,
    lines: Lines | None = None,
) -> Model:
    """The weights and the projection are on the gates' inputs, unless `before` has them. The lines
    are those of `before` or `after`."""
    poll, own = gates.poll, gates.num_first + len(gates.inputs)
    number = dict(zip(gates.inputs, range(gates.num_first + 1, own + 1), strict=True))

    def renamed(literal: int) -> int:
        return number.get(abs(literal), abs(literal)) * (1 if literal > 0 else -1)

    fields = (f._replace(variables=tuple(map(renamed, f.variables))) for f in gates.fields)
    base = before._replace(clauses=_NOTHING.clauses, xors=_NOTHING.xors)
    if before is _NOTHING:
        base = pack(
            num_vars=own,
            project=None if shown is None else map(renamed, shown),
            weights=weights and {renamed(literal): x for literal, x in weights.items()},
            names={renamed(var): name for var, name in gates.names.items()},
            poll=poll,
        )
    base = base._replace(legend=Legend(own, 0, tuple(polled(fields, poll))))
    statements = partial(_state, gates, before, after, lines)
    model = Model(base, Constraints(gates, before, after), statements)
    has_structure = bool(gates.sums) or has_small_words(gates)
    if has_structure and len(gates.definitions) <= _MOST_GATES and base.multiplier == 1:
        return model
    return Model(model.clausal(poll)._replace(multiplier=base.multiplier), None, statements)


def _state(gates: Gates, before: Packed, after: Packed, lines: Lines | None, guard: Guard) -> None:
    state_gates(_with_deferred_built(gates, guard.poll), guard)
    guard.add_rows(before, lines)
    guard.add_rows(after, lines)
