"""Turns assertions into a formula over their constants."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from satcount.core.errors import InputError
from satcount.core.guard import Source
from satcount.core.legend import Field
from satcount.core.model import Model
from satcount.core.polling import Poll, polled
from satcount.core.weights import Weight
from satcount.encode import words
from satcount.encode.constraints import model_of
from satcount.encode.fold import Fold
from satcount.encode.gates import FALSE, TRUE, Gates, Word
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.smt import bounds
from satcount.encode.smt.arrays import Arrays
from satcount.encode.smt.completion import with_bounds
from satcount.encode.smt.operators import Operators
from satcount.encode.smt.sorts import BOOL, INT
from satcount.encode.smt.terms import CONSTANT, HIDDEN, VALUE, Term, Terms, parts_of
from satcount.encode.text import Place, quoted, require_within

Placed = tuple[int, Term]
"""A term with its offset in a file, or with -1."""


class Problem(NamedTuple):
    assertions: Sequence[Placed]
    sources: Sequence[Source]
    """One for each assertion."""
    declared: Sequence[Placed] = ()
    """Constants that count whether or not they are used. They are numbered first."""
    mentioned: Sequence[tuple[str, Term]] = ()
    """Terms that count too, each under a name. They are numbered last."""
    shown: Sequence[Term] | None = None
    """Declared constants to project on."""
    weights: Mapping[Term, tuple[Weight, Weight]] | None = None
    """Of declared Booleans, when true and when false."""


def _require_existential(assertions: Sequence[Placed], place: Place, poll: Poll) -> None:
    """A quantifier's variables can be hidden constants only if making it true never hurts."""
    parts = parts_of((term for _, term in assertions), poll)
    may_hurt, may_help = set[Term](), {term for _, term in assertions}
    offsets = {term: offset for offset, term in assertions}
    for term in polled(reversed(parts), poll):
        operator, last = term.operator, len(term.operands) - 1
        if operator == "exists" and term in may_hurt:
            place.offset = offsets[term]
            raise InputError(
                "quantifiers are supported only as an 'exists' that is not negated or compared"
            )
        for at, operand in enumerate(term.operands):
            offsets.setdefault(operand, offsets[term])
            keeps = operator in ("and", "or", "exists") or (operator == "=>" and at == last)
            flips = operator == "not" or (operator == "=>" and at < last)
            if (term in may_help and not keeps) or (term in may_hurt and not flips):
                may_hurt.add(operand)
            if (term in may_help and not flips) or (term in may_hurt and not keeps):
                may_help.add(operand)


class _Encoder:
    def __init__(self, assertions: Sequence[Term], poll: Poll) -> None:
        self.gates, self._assertions = Gates(poll), assertions
        self._numbers, self._operators = Arithmetic(self.gates), Operators(self.gates)
        self._names, self._num_bits = set[str](), 0
        self._bounds: list[dict[Term, bounds.Interval]] = []
        self._uses: Counter[Term] | None = None
        self.ranges: dict[Term, tuple[int, int]] = {}
        self.variables = defaultdict[Term, Sequence[int]](tuple)
        self.value_of = Fold[Any](self._children, self._combine, poll)

    def _children(self, term: Term) -> Sequence[Term]:
        """Python's `sum` nests its additions, and taking them one by one would be quadratic."""
        if term.operator != "+":
            return term.operands
        if self._uses is None:
            parts = parts_of(self._assertions, self.gates.poll)
            self._uses = Counter(operand for part in parts for operand in part.operands)
        summands, pending = list[Term](), [*reversed(term.operands)]
        while pending:
            if (part := pending.pop()).operator == "+" and self._uses[part] == 1:
                pending += reversed(part.operands)
            else:
                summands.append(part)
        return summands

    def _range_of(self, constant: Term) -> tuple[int, int]:
        for at, find in enumerate((bounds.stated_bounds, bounds.implied_bounds)):
            if at == len(self._bounds):
                self._bounds.append(find(self._assertions, self.gates.poll))
            low, high = self._bounds[at].get(constant, (None, None))
            if low is not None and high is not None:
                self.ranges[constant] = low, high
                return low, high
        raise InputError(
            f"the integer {constant.name} is unbounded: assert a number below it and one above"
        )

    def variable(self, term: Term, name: str | None, within: tuple[int, int] | None = None) -> Any:
        """A new one of the term's sort. Without a name it is hidden."""
        gates, sort = self.gates, term.sort
        if name in self._names:
            raise InputError(f"two different constants or terms are named {quoted(name)}")
        self._names.update([name] if name else [])
        self._num_bits += sort.width or len(sort.states) or 1
        require_within(self._num_bits, "declared bits")
        if sort == BOOL:
            self.variables[term] = [gates.input(name)]
            return self.variables[term][0]
        if sort.states:
            self.variables[term] = bits = [gates.input(name and f"{name}={x}") for x in sort.states]
            gates.fields += [Field(name, tuple(bits), sort.states)] if name else []
            gates.words.append(Word(tuple(bits), is_one_hot=True))
            gates.require(*bits)
            gates.require_at_most_one(bits)
            return bits
        low, high = (0, (1 << sort.width) - 1) if sort.width else within or self._range_of(term)
        self.variables[term] = bits = self._numbers.word(name, low, high)
        return Integer.of_word(bits, low) if sort == INT else bits

    def name(self, term: Term, name: str) -> None:
        """Makes a counted variable that equals the term."""
        value = self.value_of(term)
        within = (value.least, value.most) if term.sort == INT else None
        self.gates.require(self._operators.plain["="](self.variable(term, name, within), value))

    def _combine(self, term: Term, values: list[Any]) -> Any:
        operator, sort = term.operator, term.sort
        if operator in (CONSTANT, HIDDEN):
            return self.variable(term, term.name if operator == CONSTANT else None)
        if operator != VALUE:
            if term.indices:
                return self._operators.indexed[operator](term.indices, *values)
            return self._operators.plain[operator](*values)
        if sort.states:
            return [TRUE if at == term.indices[0] else FALSE for at in range(len(sort.states))]
        return (
            Integer(term.indices[0]) if sort == INT else words.constant(term.indices[0], sort.width)
        )


def _without_arrays(problem: Problem, terms: Terms, place: Place) -> Problem:
    arrays, size = Arrays(terms, place.warn), len(problem.assertions)
    given = [term for _, term in (*problem.assertions, *problem.mentioned)]
    roots = arrays.removed(given, size)

    def cells(term: Term) -> list[Term]:
        return arrays.cells_of(term) if term.sort.parts else [term]

    declared = {term: offset for offset, term in problem.declared}
    for table in parts_of(given, terms.poll):
        if table.operator == CONSTANT and table.sort.parts:
            declared.setdefault(table, -1)
    used = set(parts_of(roots, terms.poll)) | set(parts_of(given, terms.poll))
    for table, place.offset in declared.items():
        if table.sort.parts and table not in used and not cells(table):
            place.warn(f"the array {quoted(table.name)} has too many cells, and is not counted")
    return problem._replace(
        assertions=[(at, term) for (at, _), term in zip(problem.assertions, roots, strict=False)],
        declared=[(offset, cell) for term, offset in declared.items() for cell in cells(term)],
        mentioned=[
            (name, term)
            for (name, _), term in zip(problem.mentioned, roots[size:], strict=True)
            if not term.sort.parts
        ],
        shown=problem.shown and [cell for term in problem.shown for cell in cells(term)],
    )


def encode(problem: Problem, terms: Terms, place: Place) -> Model:
    if terms.has_quantifiers:
        mentioned = [(-1, terms.apply("=", term, term)) for _, term in problem.mentioned]
        _require_existential([*problem.assertions, *mentioned], place, terms.poll)
    if terms.has_arrays:
        place.leave()
        problem = _without_arrays(problem, terms, place)
    encoder = _Encoder([term for _, term in problem.assertions], terms.poll)
    for place.offset, term in problem.declared:
        encoder.value_of(term)
    stated = list(zip(problem.assertions, problem.sources, strict=True))
    for (place.offset, term), source in polled(stated, terms.poll):
        encoder.gates.state(source, encoder.value_of(term))
    if encoder.ranges:
        by_source = {source: term for (_, term), source in stated}
        encoder.gates.completion = partial(with_bounds, by_source, encoder.ranges)
    place.leave()
    for name, term in dict.fromkeys(problem.mentioned):
        if term.operator == CONSTANT and name == term.name:
            encoder.value_of(term)
        else:
            encoder.name(term, name)

    def variables(constants: Iterable[Term]) -> list[int]:
        return [var for constant in constants for var in encoder.variables[constant]]

    pairs = problem.weights or {}
    weights = {
        sign * var: weight
        for var, pair in zip(variables(pairs), pairs.values(), strict=True)
        for sign, weight in zip((1, -1), pair, strict=True)
    }
    shown = None if problem.shown is None else variables(problem.shown)
    return model_of(encoder.gates, weights or None, shown)
