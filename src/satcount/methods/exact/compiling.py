"""Knowledge compilation: the trace of the exact search, kept as a decision-DNNF.

`c2d` is the same with branching led by the separators of a dtree (Darwiche 2004). As a counting
method it compiles, and then counts on the circuit. Guarantee: exact.
"""

from __future__ import annotations

from satcount import _native
from satcount.circuit.queries import Queries
from satcount.formats.nnf import Stored
from satcount.methods.answer import Answer
from satcount.methods.exact.escalation import Guide, along_the_tree, escalating
from satcount.methods.exact.run import CACHE_KEYS, Run, Techniques
from satcount.methods.job import Job
from satcount.methods.method import ANY_CNF, Method
from satcount.option import PRECISION
from satcount.prepare.schedule import Goal, Prepared
from satcount.steps import Steps, finish

GUIDES: dict[str, Guide] = {
    "exact": along_the_tree,
    "c2d": lambda decomposer, prepared: decomposer.dtree_bonuses(prepared.clausal),
}


class Compiling(Run[_native.Circuit]):
    search: _native.CircuitSearch

    def __init__(self, job: Job, prepared: Prepared, techniques: Techniques | None = None) -> None:
        super().__init__(job, prepared, techniques)
        self.search = _native.CircuitSearch(prepared.clausal, self._options, prepared.meter)

    def answer(self) -> Steps[_native.Circuit]:
        yield from self._to_the_end()
        return self.search.result()


def compiled(job: Job, method: str) -> Stored:
    gates = finish(escalating(job, job.prepare(Goal.COMPILE), Compiling, GUIDES[method]))
    return Stored(gates, job.formula._outline())


def _count_on_circuit(job: Job) -> Answer:
    if job.is_weighted:
        job.load()  # for its bounds: the compiler does not see the weights
    gates, outline = compiled(job, "c2d")
    queries = Queries(Stored(gates, outline._with(multiplier=1)), job.budget)
    count, error = queries.count(None, None, job.options["precision"])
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
