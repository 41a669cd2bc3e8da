"""Compiling to a circuit, and the counting method `c2d`, which counts on one. Guarantee: exact."""

from __future__ import annotations

from typing import Any

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import ANY_CNF, Method
from satcount.formats.nnf import Stored
from satcount.methods.exact.search import CACHE_KEYS
from satcount.portfolio.query import Query, schedule
from satcount.portfolio.strategies.compilation import Compiler, DtreeCompiler
from satcount.portfolio.strategies.kept_circuit import counted_on, stored
from satcount.portfolio.strategies.on_structure import answering
from satcount.prepare.prepared import Goal

_EXACT: Any = [*answering(lambda compiled, _question: compiled.stored()), Compiler]
COMPILERS = {
    name: Query[_native.Circuit | Stored](strategies=strategies, goal=Goal.COMPILE)
    for name, strategies in {"exact": _EXACT, "c2d": [DtreeCompiler]}.items()
}
"""A bare circuit is over the variables of the instance's clauses."""


def _count_on_circuit(context: Context) -> Answer:
    instance, bounds, budget = context.question.instance, context.bounds, context.resources.budget
    if instance.is_weighted:
        context.preprocessor.load()  # for its bounds: the compiler does not see the weights
        bounds = Bounds(instance.unweighted)
    gates = schedule(COMPILERS["c2d"], context.question, context.resources, bounds)
    assert isinstance(gates, _native.Circuit)
    queries = Queries(stored(gates, instance, budget), budget)
    return counted_on(queries, (), context.option("precision"))


C2D = Method(
    name="c2d",
    run=_count_on_circuit,
    guarantee="exact",
    accepts=ANY_CNF,
    summary="compiles to a d-DNNF along a dtree, and counts on that",
    source="Darwiche, as in Gomes, Sabharwal and Selman 2009, section 20.2.2",
    options=(PRECISION, CACHE_KEYS),
)
