"""A formula that a program builds up, and counts many times."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Iterable
from typing import Any

from satcount.budget import Budget
from satcount.errors import InputError
from satcount.formats.dimacs import Hints
from satcount.formula import Formula, Weight
from satcount.inputs import Countable, to_formula
from satcount.methods.answer import Answer
from satcount.methods.exact.memory import Memory
from satcount.methods.job import Job
from satcount.request import Request, make_budget
from satcount.result import Result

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
        self._memories: dict[bytes | None, Memory] = {}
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
            self._add(Formula((), self._num_vars + Formula((), how_many).num_vars))
            return range(first, self._num_vars + 1)

    def add_clause(self, literals: Iterable[int]) -> None:
        self.add_clauses([literals])

    def add_clauses(self, clauses: Iterable[Iterable[int]]) -> None:
        self._add(Formula(clauses))

    def add_xor(self, literals: Iterable[int]) -> None:
        """An odd number of them must be true."""
        self._add(Formula(xors=[literals]))

    def set_weight(self, literal: int, weight: Weight) -> None:
        """A literal without one weighs 1."""
        checked = Formula(weights={literal: weight})
        with self._lock:
            if checked.num_vars > self._num_vars:
                self._add(checked)
            self._weights[literal] = weight

    def _add(self, more: Formula) -> None:
        if self._formula._packed.is_dnf and (more._packed.clauses or more._packed.xors):
            raise InputError("a formula of cubes cannot also have clauses or XORs")
        with self._lock:
            self._clauses.frombytes(bytes(more._packed.clauses))
            self._xors.frombytes(bytes(more._packed.xors))
            if self._formula._packed.unlisted_weigh_half:  # which holds only for the file's own
                added = range(self._num_vars + 1, more.num_vars + 1)
                self._weights |= {literal: 1 for var in added for literal in (var, -var)}
            self._num_vars = max(self._num_vars, more.num_vars)
            self._memories.clear()

    @property
    def formula(self) -> Formula:
        """As it stands."""
        with self._lock:
            formula = self._formula
            if self._clauses or self._xors or self._num_vars > formula.num_vars:
                formula = formula._extended(
                    self._num_vars, memoryview(self._clauses), memoryview(self._xors)
                )
            if self._weights:
                formula = formula._reweighted(self._weights)
            self._formula = formula
            self._clauses = array("i")
            self._xors = array("i")
            self._weights = {}
            return formula

    def count(
        self,
        method: str = "auto",
        *,
        assume: Iterable[int] | None = None,
        project: Iterable[int] | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        **settings: Any,
    ) -> Result:
        """Takes the arguments of `satcount.count`."""
        budget = make_budget(timeout, memory)
        request = Request(method, **settings)
        if method in ("auto", "exact"):
            request.shortcut = self._from_memory
        with self._lock:
            return request.run(self.formula, project, () if assume is None else assume, budget)

    def _from_memory(self, job: Job) -> Answer | None:
        shown = job.formula._packed.shown
        if job.is_dnf or (shown is not None and not set(map(abs, job.assume)).issubset(shown)):
            return None
        key = None if shown is None else bytes(shown)
        memory = self._memories.pop(key) if key in self._memories else Memory()
        self._memories[key] = memory
        if len(self._memories) > _PROJECTIONS_KEPT:
            del self._memories[next(iter(self._memories))]
        return memory.recall(job)
