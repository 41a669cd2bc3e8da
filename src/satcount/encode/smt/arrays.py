"""Arrays, rewritten as their cells and choices between them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise

from satcount.core.errors import InputError
from satcount.encode.fold import Fold
from satcount.encode.smt.bounds import Interval, implied_bounds, interval_of
from satcount.encode.smt.sorts import BOOL, INT, Sort
from satcount.encode.smt.terms import CONSTANT, FILLED, VALUE, Term, Terms, conjuncts, parts_of
from satcount.encode.text import quoted

MOST_CELLS = 1 << 16


def _is_small(index: Sort) -> bool:
    return (index.size or MOST_CELLS + 1) <= MOST_CELLS


class Arrays:
    """An array constant that an assertion defines is replaced by its definition. The cells of any
    other are constants, which are counted if there are few enough."""

    def __init__(self, terms: Terms, warn: Callable[[str], None]) -> None:
        self._terms, self._warn = terms, warn
        self._cells: dict[Term, dict[int, Term]] = {}
        self._defined: set[Term] = set()
        self._known: dict[Term, Interval] = {}

    def cells_of(self, table: Term) -> list[Term]:
        """Those that are counted."""
        index = table.sort.parts[0]
        if table in self._defined or not _is_small(index):
            return []
        return [self._cell(table, at) for at in range(index.size or 0)]

    def _cell(self, table: Term, at: int) -> Term:
        index, element = table.sort.parts
        if table not in self._cells and table.operator == CONSTANT and not _is_small(index):
            self._warn(
                f"the array {quoted(table.name)} has too many cells to count: the count is of the "
                "other constants' values for which some such array exists"
            )
        if at not in (cells := self._cells.setdefault(table, {})):
            is_hidden = table.operator != CONSTANT or not _is_small(index)
            name = f"{table.name}[{index.states[at] if index.states else at}]"
            cells[at] = self._terms.constant(name, element, is_hidden=is_hidden)
        return cells[at]

    def _positions(self, index: Term) -> range | None:
        if index.operator == VALUE:
            return range(index.indices[0], index.indices[0] + 1)
        if index.sort != INT:
            return range(index.sort.size or 0) if _is_small(index.sort) else None
        low, high = interval_of(index, self._known, self._terms.poll)
        if low is None or high is None or high - low >= MOST_CELLS:
            return None
        return range(low, max(low, high) + 1)

    def _selected(self, table: Term, index: Term) -> Term:
        apply = self._terms.apply

        def tables_within(part: Term) -> Sequence[Term]:
            return [operand for operand in part.operands if operand.sort.parts]

        def combine(part: Term, inner: list[Term]) -> Term:
            if part.operator == FILLED:
                return part.operands[0]
            if part.operator == "ite":
                return apply("ite", part.operands[0], *inner)
            if part.operator == "store":
                _, place, element = part.operands
                if place is index or place.operator == index.operator == VALUE:
                    return element if place is index else inner[0]
                return apply("ite", apply("=", index, place), element, inner[0])
            if (positions := self._positions(index)) is None:
                return apply("select", part, index)
            chosen = self._cell(part, positions[0])
            for at in positions[1:]:
                is_here = apply("=", index, self._terms.value(at, index.sort))
                chosen = apply("ite", is_here, self._cell(part, at), chosen)
            return chosen

        return Fold(tables_within, combine, self._terms.poll)(table)

    def _equal(self, one: Term, other: Term) -> Term:
        terms, index = self._terms, one.sort.parts[0]
        if one is other:
            return terms.value(1, BOOL)
        if not _is_small(index):
            raise InputError(f"arrays of more than {MOST_CELLS} cells cannot be compared")
        places = [terms.value(at, index) for at in range(index.size or 0)]
        pairs = ((self._selected(one, at), self._selected(other, at)) for at in places)
        return terms.apply("and", *(terms.apply("=", *pair) for pair in pairs))

    def _without_array(self, term: Term) -> Term:
        apply, operands = self._terms.apply, term.operands
        if term.operator == "select":
            return self._selected(*operands)
        if term.operator == "=" and operands[0].sort.parts:
            return apply("and", *(self._equal(*pair) for pair in pairwise(operands)))
        if term.operator == "distinct" and operands[0].sort.parts:
            return apply("not", apply("or", *(self._equal(*x) for x in combinations(operands, 2))))
        return term

    def _definition(self, assertions: Sequence[Term]) -> dict[Term, Term]:
        poll = self._terms.poll
        for term in conjuncts(assertions, poll):
            if term.operator == "=" and len(term.operands) == 2 and term.operands[0].sort.parts:
                for table, other in term.operands, term.operands[::-1]:
                    if (
                        not table.operands
                        and other.operands
                        and table not in parts_of([other], poll)
                    ):
                        return {table: other}
        return {}

    def removed(self, roots: list[Term], num_assertions: int) -> list[Term]:
        """The roots start with the assertions."""
        terms = self._terms
        while definition := self._definition(roots[:num_assertions]):
            self._defined |= definition.keys()
            roots = list(map(terms.rewriter(lambda x: definition.get(x, x)), roots))
        # An index may get its bounds from a cell that an earlier round has found.
        before = None
        while True:
            roots = list(map(terms.rewriter(self._without_array), roots))
            left = [x for x in parts_of(roots, terms.poll) if x.operator == "select"]
            if not left:
                return roots
            if left == before:
                raise InputError(
                    f"an index into {quoted(left[0].operands[0].name)} must be bounded, to at "
                    f"most {MOST_CELLS} values"
                )
            before, self._known = left, implied_bounds(roots[:num_assertions], terms.poll)
