"""Enumerate to a cutoff, else sample (Thurley 2012, Theorems 1.1 and 1.2).

Guarantee: that of `monte-carlo`, or exact. The paper's running times need the PPSZ solver. With a
CDCL solver the answer keeps its guarantee, but the worst-case time is not proved.
"""

from __future__ import annotations

import math

from satcount.codes.stopping import hits_needed
from satcount.core.literals import rows_of
from satcount.core.numerals import two_to
from satcount.core.option import Option
from satcount.core.polling import polled
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.reach import FORCE, require_in_reach
from satcount.methods.hashing.cells import first_models, prepare_for_models
from satcount.methods.monte_carlo.uniform import Sampling
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import TICKS_A_SECOND, finish

SOURCE = "Thurley 2012"
MOST_POINTS = 10**11
_MOST_MODELS = 10**6
_FEW_MODELS = 1000


def solver_exponent(k: int) -> float:
    """beta: PPSZ solves k-SAT in time 2^(beta n)."""
    shift, terms = 1 / (k - 1), 1000
    # The rest of the series is within 1e-10 of its integral.
    rest = math.log1p(shift / (terms + 0.5)) / shift
    mu = sum(1 / (j * (j + shift)) for j in range(1, terms + 1)) + rest
    return 1 - mu / (k - 1)


def time_base(k: int) -> float:
    """With PPSZ, the scheme would take this to the power n."""
    return float(2 ** (1 / (2 - solver_exponent(k))))


def cutoff(num_vars: int, k: int) -> int:
    """Where enumerating and sampling cost the same: 2^n over the running time."""
    return math.ceil(two_to(num_vars * (1 - math.log2(time_base(k)))))


def _enumerate(bounds: Bounds, prepared: Prepared, most: int, force: bool) -> int:
    """A formula with few models is within reach, whatever the cutoff."""
    if most > _MOST_MODELS:
        if (found := first_models(bounds, prepared, _FEW_MODELS).found) < _FEW_MODELS:
            return found
        require_in_reach(force, most, _MOST_MODELS, "models to reach the cutoff")
    return first_models(bounds, prepared, min(most + 1, 1 << 62)).found


def _prepared(preprocessor: Preprocessor) -> Prepared:
    return prepare_for_models(preprocessor, preprocessor.at_level(1), 1)[0]


def _scheme(context: Context) -> Answer:
    question, bounds, force = context.question, context.bounds, context.option("force")
    prepared, hits = (
        _prepared(context.preprocessor),
        hits_needed(question.accuracy.epsilon, question.accuracy.delta),
    )
    clauses = polled(rows_of(question.instance.formula.clauses), prepared.meter.poll)
    k = max(3, max(map(len, clauses), default=0))
    most = cutoff(prepared.support_size, k)
    if (found := _enumerate(bounds, prepared, most, force)) <= most:
        return Answer.exact(prepared, found)
    sampling = Sampling(question, bounds, prepared)
    if sampling.predict(4 * prepared.time_slice) > 600 * TICKS_A_SECOND:
        require_in_reach(
            force, (hits << prepared.support_size) // most, MOST_POINTS, "samples at worst"
        )
    return finish(sampling.answer())


def _lower(context: Context) -> Answer:
    bounds = context.bounds
    prepared = _prepared(context.preprocessor)
    most = context.option("cutoff") // int(prepared.factor)
    if (found := _enumerate(bounds, prepared, most, context.option("force"))) <= most:
        return Answer.exact(prepared, found)
    return bounds.answer()


THURLEY = Method(
    name="thurley",
    run=_scheme,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="enumerates the models up to a cutoff, and samples if there are more",
    source=f"{SOURCE}, Theorem 1.1",
    options=(FORCE,),
)

THURLEY_LOWER = Method(
    name="thurley-lower",
    run=_lower,
    guarantee="bounds",
    accepts=UNWEIGHTED_CNF,
    summary="the exact count up to a cutoff, or the certainty that there are more",
    source=f"{SOURCE}, Theorem 1.2",
    options=(Option("cutoff", 10_000, "count exactly up to this", least=0), FORCE),
)
