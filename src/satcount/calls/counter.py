"""A formula that a program builds up, and counts many times."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

from satcount.calls.inputs import Countable, to_formula
from satcount.calls.limits import make_budget
from satcount.calls.request import Request
from satcount.core.errors import InputError
from satcount.core.formula import Formula, unwrapped, wrapped
from satcount.core.names import Assumptions, Variables
from satcount.core.packed import Packed, pack
from satcount.core.result import Result
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.formats.dimacs import Hints
from satcount.portfolio.incremental import Compilation
from satcount.runtime.budget import Budget

_PROJECTIONS_KEPT = 8


class Counter:
    """Starts from a formula, or from none. Its methods may be called from any thread.

    From the second count on, it compiles the formula a slice at a time, keeping the preparation and
    the search's cache between calls. Once that is done, a count under any assumptions and weights
    is one pass over the circuit. New constraints or a new projection start that afresh.
    """

    def __init__(self, formula: Countable = ()) -> None:
        self._formula = to_formula(formula, Hints(), Budget())
        self._clauses, self._xors = array("i"), array("i")
        self._weights: dict[int, Weight] = {}
        self._num_vars = self._formula.num_vars
        self._compilations: dict[bytes | None, Compilation] = {}
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[type[Counter], tuple[Formula]]:
        """What has been compiled stays behind."""
        return Counter, (self.formula,)

    @property
    def num_vars(self) -> int:
        return self._num_vars

    def new_vars(self, how_many: int) -> range:
        """Variables count even if they occur nowhere. Constraints also declare those that they
        use."""
        with self._lock:
            first = self._num_vars + 1
            self._add(pack((), self._num_vars + pack((), how_many).num_vars))
            return range(first, self._num_vars + 1)

    def add_clause(self, literals: Iterable[int]) -> None:
        self.add_clauses([literals])

    def add_clauses(self, clauses: Iterable[Iterable[int]]) -> None:
        self._add(pack(clauses))

    def add_xor(self, literals: Iterable[int]) -> None:
        """An odd number of them must be true."""
        self._add(pack(xors=[literals]))

    def set_weight(self, literal: int | str, weight: Weight) -> None:
        """A literal without one weighs 1."""
        named = self._formula.names().weights({literal: weight})
        checked = pack(weights=named)
        with self._lock:
            if checked.num_vars > self._num_vars:
                self._add(checked)
            self._weights |= named

    def set_probability(self, literal: int | str, probability: Weight) -> None:
        """Gives the literal this weight, and its opposite 1 minus it."""
        with self._lock:
            both = Weighting(None, {literal: probability}).by_literal(self._formula)
            for own, weight in both.items():
                self.set_weight(own, weight)

    def _add(self, more: Packed) -> None:
        if self._formula.is_dnf and (more.clauses or more.xors):
            raise InputError("a formula of cubes cannot also have clauses or XORs")
        with self._lock:
            self._clauses.frombytes(bytes(more.clauses))
            self._xors.frombytes(bytes(more.xors))
            if self._formula.unlisted_weigh_half:  # which holds only for the file's own
                added = range(self._num_vars + 1, more.num_vars + 1)
                self._weights |= {literal: 1 for var in added for literal in (var, -var)}
            self._num_vars = max(self._num_vars, more.num_vars)
            self._compilations.clear()

    @property
    def formula(self) -> Formula:
        """As it stands."""
        with self._lock:
            formula = self._formula
            if self._clauses or self._xors or self._num_vars > formula.num_vars:
                formula = formula.extended(
                    self._num_vars, memoryview(self._clauses), memoryview(self._xors)
                )
            if self._weights:
                formula = formula.reweighted(self._weights)
            self._formula = formula
            self._clauses, self._xors, self._weights = array("i"), array("i"), {}
            return wrapped(formula)

    def count(
        self,
        method: str = "auto",
        *,
        assume: Assumptions | None = None,
        project: Variables | None = None,
        weights: Mapping[Any, Weight] | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        probabilities: Mapping[Any, Weight] | None = None,
        **settings: Any,
    ) -> Result:
        """Takes the arguments of `satcount.count`."""
        budget = make_budget(timeout, memory)
        request = Request(method, **settings)
        request.weighting = Weighting(weights, probabilities)
        if method in ("auto", "exact"):
            request.shortcut = self._from_circuit
        with self._lock:
            return request.run(self.formula, project, assume, budget)

    def _from_circuit(self, question: Question, budget: Budget) -> Answer | None:
        formula, assumed = question.instance.formula, set(map(abs, question.instance.assume))
        if formula.is_dnf or (formula.shown is not None and not assumed.issubset(formula.shown)):
            return None
        if (legend := unwrapped(self.formula).legend) is not None and legend.outputs:
            return None  # a question decides which outputs are required
        key = None if formula.shown is None else bytes(formula.shown)
        compilation = self._compilations.pop(key) if key in self._compilations else Compilation()
        self._compilations[key] = compilation
        if len(self._compilations) > _PROJECTIONS_KEPT:
            del self._compilations[next(iter(self._compilations))]
        return compilation.count(question, budget)
