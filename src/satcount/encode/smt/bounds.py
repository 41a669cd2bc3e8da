"""Bounds on integer constants that the assertions imply, by interval propagation.

The assertions are still encoded in full, so a bound has to be true but need not be tight.
"""

from __future__ import annotations

import math
from collections import ChainMap, defaultdict, deque
from collections.abc import Callable, MutableMapping, Sequence
from functools import partial, reduce
from itertools import pairwise

from satcount.core.polling import Poll, polled
from satcount.encode.smt.sorts import INT
from satcount.encode.smt.terms import VALUE, Term, conjuncts, linear_form

Interval = tuple[int | None, int | None]
"""None for an end that is not bounded."""
_Known = MutableMapping[Term, Interval]

_OPEN: Interval = (None, None)
_DIFFERENCES: dict[str, Interval] = {
    "<=": (None, 0),
    "<": (None, -1),
    ">=": (0, None),
    ">": (1, None),
    "=": (0, 0),
}
"""What a relation says about its left side minus its right."""
_NEGATED = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "distinct": "="}
_DEEPEST = 40
_STEPS_A_CONJUNCT = 200_000


def _meet(one: Interval, other: Interval) -> Interval:
    lows, highs = (
        [end for end in ends if end is not None] for ends in zip(one, other, strict=True)
    )
    return max(lows, default=None), min(highs, default=None)


def _hull(one: Interval, other: Interval) -> Interval:
    (a, b), (c, d) = one, other
    return None if a is None or c is None else min(a, c), (
        None if b is None or d is None else max(b, d)
    )


def _scaled(interval: Interval, factor: int) -> Interval:
    low, high = (end and end * factor for end in interval)
    return (low, high) if factor > 0 else (high, low)


def _sum(one: Interval, other: Interval) -> Interval:
    (a, b), (c, d) = one, other
    return None if a is None or c is None else a + c, None if b is None or d is None else b + d


def _magnitude(interval: Interval) -> int | None:
    low, high = interval
    return None if low is None or high is None else max(abs(low), abs(high))


def _excludes_zero(interval: Interval) -> bool:
    return (interval[0] or 0) > 0 or (interval[1] or 0) < 0


def _product(one: Interval, other: Interval) -> Interval:
    (a, b), (c, d) = one, other
    if a is not None and b is not None and c is not None and d is not None:
        return min(ends := [a * c, a * d, b * c, b * d]), max(ends)
    return (a * c, None) if a is not None and c is not None and min(a, c) >= 0 else _OPEN


def _squared(term: Term) -> Term | None:
    operands = term.operands
    if term.operator == "^" and operands[1].operator == VALUE and operands[1].indices == (2,):
        return operands[0]
    is_square = term.operator == "*" and len(operands) == 2 and operands[0] is operands[1]
    return operands[0] if is_square else None


class _Propagator:
    """It gives up on a part of a conjunct that is too deep or takes too many steps."""

    def __init__(self, poll: Poll) -> None:
        self._poll, self._steps = poll, 0
        self.read: set[Term] = set()

    def start(self) -> None:
        self._steps, self.read = 0, set()

    def _is_spent(self, depth: int) -> bool:
        self._steps += 1
        if not self._steps & 1023:
            self._poll()
        return depth > _DEEPEST or (depth > 1 and self._steps > _STEPS_A_CONJUNCT)

    def interval(self, term: Term, known: _Known, depth: int = 0) -> Interval:
        coefficients, constant = linear_form([(1, term)], self._poll)
        parts = (_scaled(self._of_atom(x, known, depth), k) for x, k in coefficients.items())
        start: Interval = constant, constant
        return reduce(_sum, parts, start)

    def _of_atom(self, atom: Term, known: _Known, depth: int) -> Interval:
        self.read.add(atom)
        stated = known.get(atom, _OPEN)
        if not atom.operands or self._is_spent(depth):
            return stated
        numbers = [self.interval(x, known, depth + 1) for x in atom.operands if x.sort == INT]
        return _meet(stated, self._of_operator(atom, numbers))

    def _of_operator(self, atom: Term, numbers: list[Interval]) -> Interval:
        if _squared(atom):
            return 0, (size := _magnitude(numbers[0])) and size * size
        match atom.operator:
            case "ite":
                return _hull(*numbers)
            case "*":
                return reduce(_product, numbers)
            case "abs":
                return 0, _magnitude(numbers[0])
            case "mod" if _excludes_zero(numbers[1]):
                return 0, (size := _magnitude(numbers[1])) and size - 1
            case "div" if all(map(_excludes_zero, numbers[1:])):
                return (size := _magnitude(numbers[0])) and -size, size
            case "ubv_to_int" | "sbv_to_int":
                size = 1 << atom.operands[0].sort.width
                return (0, size - 1) if atom.operator[0] == "u" else (-size // 2, size // 2 - 1)
        return _OPEN

    def assume(self, term: Term, is_true: bool, known: _Known, depth: int = 0) -> None:
        while term.operator == "not":
            term, is_true = term.operands[0], not is_true
        if self._is_spent(depth):
            return
        operator, operands = term.operator, term.operands
        case = partial(self._case, depth + 1)
        if operator in ("and", "or", "=>"):
            signs = [is_true != (operator == "=>")] * (len(operands) - 1) + [is_true]
            parts = list(zip(operands, signs, strict=False))
            if is_true == (operator == "and"):
                # A second pass lets a bound that is stated late serve an earlier part.
                case(*parts, *parts)(known)
            else:
                self._either(list(map(case, parts)), known)
        elif operator == "ite":
            branches = zip((True, False), operands[1:], strict=True)
            self._either([case((operands[0], way), (x, is_true)) for way, x in branches], known)
        elif operator == "exists" and is_true:
            self.assume(operands[0], True, known, depth + 1)
        elif operands and operands[0].sort == INT and (is_true or len(operands) == 2):
            difference = _DIFFERENCES.get(operator if is_true else _NEGATED.get(operator, ""))
            for left, right in pairwise(operands) if difference else ():
                self._confine([(1, left), (-1, right)], difference or _OPEN, known, depth)

    def _case(self, depth: int, *facts: tuple[Term, bool]) -> Callable[[_Known], None]:
        def assume_all(known: _Known) -> None:
            for term, is_true in facts:
                self.assume(term, is_true, known, depth)

        return assume_all

    def _either(self, cases: Sequence[Callable[[_Known], None]], known: _Known) -> None:
        common: dict[Term, Interval] | None = None
        for case in cases:
            case(ChainMap(own := dict[Term, Interval](), known))
            common = (
                own if common is None else {x: _hull(own[x], common[x]) for x in own if x in common}
            )
            if not common:
                return
        known.update(common or {})

    def _confine(
        self, weighted: list[tuple[int, Term]], within: Interval, known: _Known, depth: int
    ) -> None:
        """Each term of a sum lies within the sum's interval, less the intervals of the others."""
        coefficients, constant = linear_form(weighted, self._poll)
        atoms = list(coefficients.items())
        negated = [_scaled(self._of_atom(x, known, depth), -k) for x, k in atoms]
        after: list[Interval] = [(0, 0)]
        for interval in reversed(negated):
            after.append(_sum(after[-1], interval))
        before = _sum(within, (-constant, -constant))
        for at, (atom, factor) in enumerate(polled(atoms, self._poll)):
            low, high = _scaled(_sum(before, after[-2 - at]), 1 if factor > 0 else -1)
            ends = low and -(-low // abs(factor)), high and high // abs(factor)
            self._narrow(atom, ends, known, depth + 1)
            before = _sum(before, negated[at])

    def _narrow(self, atom: Term, within: Interval, known: _Known, depth: int) -> None:
        if within == _OPEN:
            return
        known[atom] = within = _meet(self._of_atom(atom, known, depth), within)
        if not atom.operands or self._is_spent(depth):
            return
        operands, size = atom.operands, _magnitude(within)

        def in_branch(way: bool, inner: _Known) -> None:
            self.assume(operands[0], way, inner, depth + 1)
            self._confine([(1, operands[2 - way])], within, inner, depth)

        def at_most_in_size(term: Term, most: int) -> None:
            self._confine([(1, term)], (-most, most), known, depth)

        if atom.operator == "ite":
            self._either([partial(in_branch, way) for way in (True, False)], known)
        elif size is not None and (root := _squared(atom)):
            at_most_in_size(root, math.isqrt(size))
        elif size is not None and atom.operator == "abs":
            at_most_in_size(operands[0], size)
        elif size is not None and atom.operator == "*":
            may_vanish = [x for x in operands if not _excludes_zero(self.interval(x, known, depth))]
            for factor in operands:
                if _excludes_zero(within) or may_vanish in ([], [factor]):
                    at_most_in_size(factor, size)


def stated_bounds(assertions: Sequence[Term], poll: Poll) -> dict[Term, Interval]:
    """Those that compare a constant with a number, outright."""
    known, propagator = dict[Term, Interval](), _Propagator(poll)
    for term in polled(conjuncts(assertions, poll), poll):
        relation = term.operands[0] if term.operator == "not" else term
        if relation.operator in _DIFFERENCES and relation.operands[0].sort == INT:
            unknown = [x for x in relation.operands if linear_form([(1, x)], poll)[0]]
            if len(unknown) == 1 and not unknown[0].operands:
                propagator.start()
                propagator.assume(term, True, known)
    return known


def implied_bounds(assertions: Sequence[Term], poll: Poll) -> dict[Term, Interval]:
    """A conjunct is taken up again whenever a term that it read gains a bound on a new side."""
    known, propagator = dict[Term, Interval](), _Propagator(poll)
    readers = defaultdict[Term, dict[Term, None]](dict)
    listed = conjuncts(assertions, poll)
    # The second round only tightens.
    for _ in range(2):
        queue, queued = deque(listed), set(listed)
        while queue:
            queued.remove(conjunct := queue.popleft())
            propagator.start()
            propagator.assume(conjunct, True, ChainMap(found := dict[Term, Interval](), known))
            for atom in propagator.read:
                readers[atom][conjunct] = None
            for atom, interval in found.items():
                if interval.count(None) < known.get(atom, _OPEN).count(None):
                    queue += (fresh := [x for x in readers[atom] if x not in queued])
                    queued.update(fresh)
            known |= found
            poll()
    return known


def interval_of(term: Term, known: dict[Term, Interval], poll: Poll) -> Interval:
    return _Propagator(poll).interval(term, known)
