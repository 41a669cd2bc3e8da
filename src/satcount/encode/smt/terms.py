"""Well-sorted terms, each made once. Both SMT-LIB files and Z3's objects are read into these."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.fold import Fold
from satcount.encode.smt import sorts
from satcount.encode.smt.sorts import BOOL, INT, Sort

CONSTANT, HIDDEN, VALUE, FILLED = "constant", "hidden constant", "value", "filled array"
"""The kinds of term that are no operator of SMT-LIB. A hidden constant is not counted."""

_SYNONYMS = {
    "if": "ite",
    "iff": "=",
    "implies": "=>",
    "equals": "=",
    "equiv": "=",
    "&&": "and",
    "bv2int": "ubv_to_int",
    "bv2nat": "ubv_to_int",
    "int2bv": "int_to_bv",
    "nat2bv": "int_to_bv",
    "**": "^",
    **{f"bv{name}_i": f"bv{name}" for name in ("udiv", "urem", "sdiv", "srem", "smod")},
}


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    operator: str
    operands: tuple[Term, ...]
    indices: tuple[int, ...]
    """A value has its number here: for an enumeration, that of its state."""
    sort: Sort
    number: int
    """Higher than those of its operands."""
    name: str = ""


class Terms:
    def __init__(self, poll: Poll) -> None:
        self.poll, self._numbers = poll, count()
        self._known: dict[tuple[Any, ...], Term] = {}
        self.has_quantifiers = self.has_arrays = False

    def _new(
        self, operator: str, operands: tuple[Term, ...], indices: tuple[int, ...], sort: Sort
    ) -> Term:
        self.has_arrays |= bool(sort.parts)
        return Term(operator, operands, indices, sort, next(self._numbers))

    def constant(self, name: str, sort: Sort, *, is_hidden: bool = False) -> Term:
        """A new one, whatever its name."""
        self.has_arrays |= bool(sort.parts)
        return Term(HIDDEN if is_hidden else CONSTANT, (), (), sort, next(self._numbers), name)

    def value(self, number: int, sort: Sort = INT) -> Term:
        if sort == BOOL:
            return self.apply("true" if number else "false")
        number &= (1 << sort.width) - 1 if sort.width else -1
        if (term := self._known.get(key := (number, sort))) is None:
            term = self._known[key] = self._new(VALUE, (), (number,), sort)
        return term

    def filled(self, sort: Sort, element: Term) -> Term:
        if sort.parts[1:] != (element.sort,):
            raise InputError(f"{sort} cannot be filled with {element.sort}")
        return self._new(FILLED, (element,), (), sort)

    def apply(self, operator: str, *operands: Term, indices: tuple[int, ...] = ()) -> Term:
        if (term := self._known.get(key := (operator, operands, indices))) is None:
            term = self._known[key] = self._applied(operator, operands, indices)
        return term

    def _applied(self, operator: str, operands: tuple[Term, ...], indices: tuple[int, ...]) -> Term:
        if operator in _SYNONYMS:
            return self.apply(_SYNONYMS[operator], *operands, indices=indices)
        kinds = [operand.sort for operand in operands]
        # No term here is a fraction, so Z3's conversions between its two kinds of number are idle.
        if operator in ("to_real", "to_int") and kinds == [INT]:
            return operands[0]
        if BOOL in kinds and (sorts.takes_integers(operator) or (operator == "=" and INT in kinds)):
            return self.apply(operator, *map(self._as_integer, operands))
        sort = sorts.result_of(operator, indices, kinds)
        if operator == "-" and len(operands) == 1 and operands[0].operator == VALUE:
            return self.value(-operands[0].indices[0])
        self.has_quantifiers |= operator == "exists"
        return self._new(operator, operands, indices, sort)

    def _as_integer(self, term: Term) -> Term:
        """Z3 lets a Boolean stand for 0 or 1."""
        return self.apply("ite", term, self.value(1), self.value(0)) if term.sort == BOOL else term

    def quantified(self, body: Term, *, is_universal: bool) -> Term:
        """The variables that it binds are hidden constants of the body."""
        if is_universal:
            return self.apply("not", self.apply("exists", self.apply("not", body)))
        return self.apply("exists", body)

    def rewriter(self, change: Callable[[Term], Term]) -> Callable[[Term], Term]:
        """It puts each part of a term through `change`, from the leaves up."""

        def combine(term: Term, operands: list[Term]) -> Term:
            if any(new is not old for new, old in zip(operands, term.operands, strict=True)):
                term = (
                    self.filled(term.sort, *operands)
                    if term.operator == FILLED
                    else self.apply(term.operator, *operands, indices=term.indices)
                )
            return change(term)

        return Fold(lambda term: term.operands, combine, self.poll)

    def substituted(self, term: Term, replacements: Mapping[Term, Term]) -> Term:
        return self.rewriter(lambda part: replacements.get(part, part))(term)


def parts_of(roots: Iterable[Term], poll: Poll) -> list[Term]:
    """Each term within these once, and after its operands."""
    found: list[Term] = []
    fold = Fold[None](lambda term: term.operands, lambda term, _: found.append(term), poll)
    for root in polled(roots, poll):
        fold(root)
    return found


def conjuncts(assertions: Sequence[Term], poll: Poll) -> list[Term]:
    found, pending = dict[Term, bool](), list(reversed(assertions))
    while pending:
        if (term := pending.pop()) not in found:
            found[term] = term.operator not in ("and", "exists")
            pending += () if found[term] else reversed(term.operands)
            if not len(found) & 1023:
                poll()
    return [term for term, is_conjunct in found.items() if is_conjunct]


def linear_form(weighted: Iterable[tuple[int, Term]], poll: Poll) -> tuple[dict[Term, int], int]:
    """A sum of multiples of integer terms, as coefficients of terms that are no sums or multiples,
    and a constant. Each part is opened once, however often it is shared."""
    waiting, heap = defaultdict[Term, int](int), list[tuple[int, Term]]()
    coefficients, constant = dict[Term, int](), 0

    def add(factor: int, term: Term) -> None:
        if term not in waiting:
            heapq.heappush(heap, (-term.number, term))
        waiting[term] += factor

    for factor, term in weighted:
        add(factor, term)
    for step in count(1):
        if not heap:
            break
        if not step & 1023:
            poll()
        factor, operands = waiting[term := heapq.heappop(heap)[1]], term.operands
        if term.operator == VALUE:
            constant += factor * term.indices[0]
        elif term.operator in ("+", "-"):
            for at, operand in enumerate(operands):
                is_negated = term.operator == "-" and (at or len(operands) == 1)
                add(-factor if is_negated else factor, operand)
        elif term.operator == "*" and len(operands) == 2 and operands[0].operator == VALUE:
            add(factor * operands[0].indices[0], operands[1])
        elif term.operator == "*" and len(operands) == 2 and operands[1].operator == VALUE:
            add(factor * operands[1].indices[0], operands[0])
        elif factor:
            coefficients[term] = factor
    return coefficients, constant
