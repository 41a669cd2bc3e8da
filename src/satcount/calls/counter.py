"""A formula that a program builds up, and counts many times."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

from satcount.calls.backbones import BackboneCall
from satcount.calls.call import Settings
from satcount.calls.counting import CountCall, Counting
from satcount.calls.given import Given
from satcount.calls.inputs import Countable, to_model
from satcount.calls.limits import UNDECIDED, limits_raise, make_budget
from satcount.core.backbone import Backbone
from satcount.core.errors import InputError
from satcount.core.formula import Formula, wrapped
from satcount.core.model import Model
from satcount.core.names import Assumptions, Variables
from satcount.core.packed import Packed, pack
from satcount.core.polling import no_poll
from satcount.core.result import Result
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.encode.constraints import Constraints
from satcount.formats.dimacs import Hints
from satcount.methods.configuration.solver import Solver
from satcount.portfolio.strategies.kept_circuit import Compilation
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget

_PROJECTIONS_KEPT = 8
_COMMON = ("seed", "threads", "progress", "executor", "checkpoint")


class Counter:
    """Starts from a formula, or from none. Its methods may be called from any thread.

    From the second count on, it compiles the formula a slice at a time, keeping the preparation and
    the search's cache between calls. Once that is done, a count under any assumptions and weights
    is one pass over the circuit. New constraints or a new projection start that afresh.
    """

    def __init__(self, formula: Countable = ()) -> None:
        self._model = to_model(formula, Hints(keeps_statements=True), Budget())
        self._clauses, self._xors = array("i"), array("i")
        self._weights: dict[int, Weight] = {}
        self._added_vars = 0
        """The largest variable that has been declared or used since."""
        self._compilations: dict[bytes | None, Compilation] = {}
        self._solver: Solver | None = None
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[type[Counter], tuple[Formula]]:
        """What has been compiled stays behind."""
        return Counter, (self.formula,)

    @property
    def num_vars(self) -> int:
        return max(self._added_vars, self._model.clausal(no_poll).num_vars)

    def new_vars(self, how_many: int) -> range:
        """Returns the numbers of the new variables. They count even if they occur nowhere. A
        constraint also declares the variables that it uses."""
        with self._lock:
            first = self.num_vars + 1
            self._add(pack((), self.num_vars + pack((), how_many).num_vars))
            return range(first, self.num_vars + 1)

    def add_clause(self, literals: Iterable[int]) -> None:
        self.add_clauses([literals])

    def add_clauses(self, clauses: Iterable[Iterable[int]]) -> None:
        self._add(pack(clauses))

    def add_xor(self, literals: Iterable[int]) -> None:
        """An odd number of them must be true."""
        self._add(pack(xors=[literals]))

    def set_weight(self, literal: int | str, weight: Weight) -> None:
        """A literal without one weighs 1."""
        named = self._model.names.weights({literal: weight})
        checked = pack(weights=named)
        with self._lock:
            if checked.num_vars > max(self._added_vars, self._model.base.num_vars):
                self._add(checked)
            self._weights |= named

    def set_probability(self, literal: int | str, probability: Weight) -> None:
        """Gives the literal this weight, and its opposite 1 minus it."""
        with self._lock:
            both = Weighting(None, {literal: probability}).by_literal(self._model.base)
            for own, weight in both.items():
                self.set_weight(own, weight)

    def _add(self, more: Packed) -> None:
        base = self._model.base
        if base.is_dnf and (more.clauses or more.xors):
            raise InputError("a formula of cubes cannot also have clauses or XORs")
        with self._lock:
            self._clauses.frombytes(bytes(more.clauses))
            self._xors.frombytes(bytes(more.xors))
            if base.unlisted_weigh_half:  # which holds only for the file's own
                added = range(self.num_vars + 1, more.num_vars + 1)
                self._weights |= {literal: 1 for var in added for literal in (var, -var)}
            self._added_vars = max(self._added_vars, more.num_vars)
            self._compilations.clear()
            self._solver = None

    @property
    def formula(self) -> Formula:
        """The constraints so far, as a Formula."""
        with self._lock:
            model = self._model
            if self._clauses or self._xors or self._added_vars > model.base.num_vars:
                more = memoryview(self._clauses), memoryview(self._xors)
                structure, is_own = model.structure, self._added_vars <= model.base.num_vars
                if isinstance(structure, Constraints) and is_own:
                    model = Model(model.base, structure.extended(*more))
                else:
                    model = Model(model.clausal(no_poll).extended(self.num_vars, *more))
            if self._weights:
                model = Model(
                    model.base.reweighted(self._weights), model.structure, model.statements
                )
            self._model = model
            self._clauses, self._xors, self._weights = array("i"), array("i"), {}
            return wrapped(model)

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
        """Takes the arguments of `satcount.count` but for `proof` and `mission_time`, and returns
        the same."""
        budget = make_budget(timeout, memory)
        common = {key: settings.pop(key) for key in _COMMON if key in settings}
        call = CountCall(Counting(method, **settings), Settings(**common), budget)
        with self._lock:
            return call.run(
                Given(self.formula, project, assume, Weighting(weights, probabilities)),
                self._kept_for if method in ("auto", "exact") else None,
            )

    def backbone(
        self,
        *,
        assume: Assumptions | None = None,
        project: Variables | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        **settings: Any,
    ) -> Backbone | None:
        """Takes the arguments of `satcount.backbone`, and returns the same. It keeps its solver."""
        call = BackboneCall(Settings(**settings), make_budget(timeout, memory))
        with self._lock, limits_raise(UNDECIDED):
            formula, legend = self.formula, self._model.base.legend
            # Where there are outputs, a question decides which are required.
            call.solver, self._solver = None if legend and legend.outputs else self._solver, None
            found = call.run(Given(formula, project, assume))
            self._solver = call.solver
            return found

    def _kept_for(self, instance: Instance) -> Compilation | None:
        formula, assumed = instance.formula, set(map(abs, instance.assume))
        if formula.is_dnf or (formula.shown is not None and not assumed.issubset(formula.shown)):
            return None
        if (legend := self._model.base.legend) is not None and legend.outputs:
            return None  # a question decides which outputs are required
        key = None if formula.shown is None else bytes(formula.shown)
        compilation = self._compilations.pop(key) if key in self._compilations else Compilation()
        self._compilations[key] = compilation
        if len(self._compilations) > _PROJECTIONS_KEPT:
            del self._compilations[next(iter(self._compilations))]
        return compilation
