"""Knowledge compilation: the trace of the exact search, kept as a decision-DNNF."""

from __future__ import annotations

from satcount import _native
from satcount.methods.exact.search import Computation, usual_kernel
from satcount.portfolio.strategies.search import Searching
from satcount.portfolio.strategy import GroupContext
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps


class _Tracing(Computation[_native.Circuit]):
    def __init__(self, context: GroupContext, prepared: Prepared) -> None:
        # A circuit also has the counted variables outside the support, so none may be dropped.
        kernel = usual_kernel(context.question, "circuit", drops_variables=False)
        super().__init__(context, prepared, kernel)

    def conclude(self, total: _native.Circuit, sums: int, meter: _native.Meter) -> _native.Circuit:
        return total

    def without_model(self) -> Steps[_native.Circuit]:
        yield from ()
        return _native.Tracer(self.problem, self.prepared.meter).whole(None)


class Compiler(Searching[_native.Circuit]):
    computation = _Tracing


class _Proving(_Tracing):
    def __init__(self, context: GroupContext, prepared: Prepared) -> None:
        super().__init__(context, prepared)
        # Only hidden variables are ever dropped here, and a witness then gives their values.
        kernel = usual_kernel(context.question, "circuit", drops_variables=True)
        self.kernel = kernel._replace(proof=context.question.state)


class Prover(Compiler):
    """It also writes a proof. The question's state is the `ProofDraft`."""

    computation = _Proving


class DtreeCompiler(Compiler):
    """Its branching is led by the separators of a dtree (Darwiche 2004)."""

    def scores(self, decomposer: _native.Decomposer, prepared: Prepared) -> _native.Scores:
        return decomposer.dtree_scores(prepared.clausal)
