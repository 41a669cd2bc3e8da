"""Knowledge compilation: the trace of the exact search, kept as a decision-DNNF.

`c2d` is the same with branching led by the separators of a dtree (Darwiche 2004). As a counting
method it compiles, and then counts on the circuit. Guarantee: exact.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.method import ANY_CNF, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.formats.nnf import Stored
from satcount.methods.exact.search import CACHE_KEYS, Run
from satcount.portfolio.strategies.search import Searching
from satcount.portfolio.subproblems import alone
from satcount.prepare.prepared import Goal, Prepared
from satcount.runtime.steps import Steps, finish
from satcount.runtime.streams import Stream


class _Tracing(Run[_native.Circuit]):
    search: _native.CircuitSearch
    may_drop_variables = False  # a circuit also has the counted variables outside the support

    def _start(self, options: _native.CountOptions) -> None:
        self.search = _native.CircuitSearch(self.prepared.clausal, options, self.prepared.meter)

    def answer(self) -> Steps[_native.Circuit]:
        yield from self._to_the_end()
        return self.search.result()


class _Compiler(Searching[_native.Circuit]):
    kind = _Tracing


class _DtreeCompiler(_Compiler):
    def guide(self, decomposer: _native.Decomposer, prepared: Prepared) -> _native.Bonuses:
        return decomposer.dtree_bonuses(prepared.clausal)


COMPILERS = {"exact": _Compiler, "c2d": _DtreeCompiler}


def compiling(
    method: str,
    ledger: Ledger,
    stream: Stream,
    options: Mapping[str, Any],
    resources: Resources,
    meter: _native.Meter,
) -> Steps[_native.Circuit]:
    """Of the ledger's instance, which must have no weights."""
    question = Question(ledger.instance, Accuracy(), stream, options)
    return alone([COMPILERS[method]], question, resources, ledger, meter, Goal.COMPILE)


def _count_on_circuit(
    question: Question,
    resources: Resources,
    ledger: Ledger,
    preprocessor: Preprocessor,
    precision: str,
) -> Answer:
    instance, budget = question.instance, resources.budget
    if instance.is_weighted:
        preprocessor.load()  # for its bounds: the compiler does not see the weights
        ledger = Ledger(instance.unweighted())
    gates = finish(
        compiling("c2d", ledger, question.stream, question.options, resources, budget.meter())
    )
    queries = Queries(Stored(gates, instance.formula.outline()._replace(multiplier=1)), budget)
    count, error = queries.count(None, None, precision)
    return Answer.counted(count, error, queries.is_satisfiable(None))


C2D = Method(
    name="c2d",
    run=_count_on_circuit,
    guarantee="exact",
    accepts=ANY_CNF,
    summary="compiles to a d-DNNF along a dtree, and counts on that",
    source="Darwiche, as in Gomes, Sabharwal and Selman 2009, section 20.2.2",
    options=(PRECISION, CACHE_KEYS),
)
