"""A propositional formula, and what about it is to be counted."""

from __future__ import annotations

import operator
from array import array
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from satcount.core.complex import Exact
from satcount.core.legend import Legend
from satcount.core.literals import rows_of
from satcount.core.model import Model, Structure
from satcount.core.packed import Packed, pack
from satcount.core.polling import no_poll
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight


class Formula:
    """A conjunction of clauses and XORs, or a disjunction of cubes. It cannot be changed.

    Args:
        clauses: lists of literals. A literal is a variable's number, from 1, or its negative.
        num_vars: variables that occur nowhere count too. The default is the largest one mentioned.
        cubes: lists of literals, of one of which all must be true; in place of clauses and XORs.
        xors: lists of literals, of each of which an odd number must be true.
        project: count the assignments to these variables that extend to a model.
        weights: the weight of each literal; one that is left out weighs 1. A float stands for the
            decimal that it prints as, so 0.1 is exactly 1/10. A weight may be negative or complex.
        multiplier: a factor for the count.
        names: of variables, for the output of marginals.
        probabilities: by literal; p gives it the weight p, and its opposite 1 - p.
    """

    __slots__ = ("_model",)

    def __init__(
        self,
        clauses: Iterable[Iterable[int]] = (),
        num_vars: int | None = None,
        *,
        cubes: Iterable[Iterable[int]] | None = None,
        xors: Iterable[Iterable[int]] = (),
        project: Iterable[int] | None = None,
        weights: Mapping[int, Weight] | None = None,
        multiplier: Weight = 1,
        names: Mapping[int, str] | None = None,
        probabilities: Mapping[int, Weight] | None = None,
    ) -> None:
        if weights is not None or probabilities is not None:
            labelled = pack((), max(names or [0]), names=names)
            weights = Weighting(weights, probabilities, trusts_numbers=True).by_literal(labelled)
        packed = pack(clauses, num_vars, cubes, xors, project, weights, multiplier, names)
        self._model = Model(packed)

    @property
    def _packed(self) -> Packed:
        """A model that has a structure becomes clauses only here, or when a strategy needs them."""
        return self._model.clausal(no_poll)

    @property
    def num_vars(self) -> int:
        return self._packed.num_vars

    @property
    def clauses(self) -> list[list[int]]:
        """A new list on each access."""
        return [] if self._packed.is_dnf else list(rows_of(self._packed.clauses))

    @property
    def cubes(self) -> list[list[int]] | None:
        """None for a CNF formula."""
        return list(rows_of(self._packed.clauses)) if self._packed.is_dnf else None

    @property
    def xors(self) -> list[list[int]]:
        return list(rows_of(self._packed.xors))

    @property
    def project(self) -> list[int] | None:
        shown = self._packed.shown
        return None if shown is None else shown.tolist()

    @property
    def weights(self) -> dict[int, Exact] | None:
        """Exact weights by literal, or None if the formula has none. A missing literal weighs 1."""
        return None if self._packed.weights is None else self._packed.weight_table()

    @property
    def multiplier(self) -> int | Fraction:
        return self._packed.multiplier

    @property
    def names(self) -> dict[int, str]:
        """The variables' names, which DIMACS gives in comments such as `c 12 NAME`."""
        return self._model.base.name_table()

    def __repr__(self) -> str:
        if self._model.structure is not None:
            return f"<Formula: {self._model.structure}>"
        packed = self._packed
        kind = "cubes" if packed.is_dnf else "clauses"
        facts = [f"{packed.num_vars} variables", f"{operator.countOf(packed.clauses, 0)} {kind}"]
        if packed.xors:
            facts.append(f"{operator.countOf(packed.xors, 0)} XORs")
        if packed.shown is not None:
            facts.append(f"projected on {len(packed.shown)}")
        if packed.weights is not None:
            facts.append("weighted")
        return f"<Formula: {', '.join(facts)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        base, structure = self._model.base, self._model.structure
        if structure is not None:
            return _with_structure, (wrapped(base), structure)
        fields = [array("i", bytes(x)) if isinstance(x, memoryview) else x for x in base[:-2]]
        legend = base.legend and base.legend.as_data()
        return _unpickle, (*fields, legend, *[base.chosen] * bool(base.chosen))


def wrapped(model: Model | Packed) -> Formula:
    formula = Formula.__new__(Formula)
    formula._model = model if isinstance(model, Model) else Model(model)
    return formula


def model_of(formula: Formula) -> Model:
    return formula._model


def unwrapped(formula: Formula) -> Packed:
    return formula._packed


def _with_structure(base: Formula, structure: Structure) -> Formula:
    return wrapped(Model(unwrapped(base), structure))


def _unpickle(*fields: Any) -> Formula:
    views: list[Any] = [memoryview(x) if isinstance(x, array) else x for x in fields]
    packed: Any = Packed(*views)
    return wrapped(packed._replace(legend=packed.legend and Legend.from_data(packed.legend)))
