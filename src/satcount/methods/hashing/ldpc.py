"""ApproxMC over LDPC rows, from a lower bound (Achlioptas and Theodoropoulos 2019, section 10).

Guarantee: none for the estimate, which takes far fewer cells than a proof would need. The lower
bound beside it is that of `ldpc-lower`.
"""

from __future__ import annotations

from functools import partial

from satcount.codes.families import Ldpc, no_rows
from satcount.codes.rounds import Plan, classic_plan
from satcount.codes.tails import median
from satcount.core.numerals import confidence_in_words
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.methods.hashing import ldpc_lower
from satcount.methods.hashing.approxmc import first_small_level, round_estimate
from satcount.methods.hashing.pilot import rough_level
from satcount.oracle.native import NativeOracle
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, finish
from satcount.runtime.streams import Stream


def _rounds(stream: Stream, prepared: Prepared, family: Ldpc, plan: Plan, bound: int) -> Steps[int]:
    oracle, width, factor = NativeOracle(prepared), prepared.support_size, int(prepared.factor)
    if (found := (yield from oracle.count(no_rows(width), 0, plan.limit))) < plan.limit:
        return found * factor

    # A prefix of an LDPC matrix is not one, so each level has its own.
    def count(number: int, level: int) -> Steps[int]:
        hashing = family.draw(
            width, level, stream.child(f"round {number}").child(level), prepared.meter
        )
        return oracle.count(hashing, level, plan.limit)

    # The bound is mostly two or three bits low.
    level, estimates = (8 * bound // (factor * plan.limit)).bit_length(), []
    for number in range(plan.rounds):
        level, size = yield from first_small_level(partial(count, number), plan.limit, level)
        estimates.append(round_estimate(level, size, plan.limit))
    return median(estimates) * factor


def _run(context: Context) -> Answer:
    question, bounds, preprocessor = context.question, context.bounds, context.preprocessor
    family, plan = (
        Ldpc(question.options[ldpc_lower.DEGREE.name]),
        classic_plan(question.accuracy.epsilon, question.accuracy.delta),
    )
    rough = rough_level(
        question, preprocessor, family, plan.limit, question.options[ldpc_lower.START.name]
    )
    if isinstance(rough, Answer):
        return rough
    prepared, level = rough
    bound = int(prepared.factor) << ldpc_lower.confirmed_level(
        question, context.resources, bounds, prepared, family, level, question.accuracy.delta
    )

    counted = prepared
    rounds = Task(_rounds(question.stream, counted, family, plan, bound), prepared.meter)
    while (count := finish(rounds.until(rounds.ticks + 30 * prepared.time_slice))) is None:
        if (prepared := preprocessor.next_level(prepared)).is_much_smaller_than(counted):
            counted = prepared
            rounds = Task(_rounds(question.stream, counted, family, plan, bound), prepared.meter)
    bounds.notes.append(
        f"the interval holds with confidence {confidence_in_words(bounds.answer().confidence or 0)}"
    )
    return bounds.guess(question.instance, count)


LDPC = Method(
    name="ldpc",
    run=_run,
    guarantee="heuristic",
    accepts=UNWEIGHTED_CNF,
    summary="ApproxMC over short XORs, beside a rigorous lower bound",
    source=f"{ldpc_lower.SOURCE}, section 10",
    options=ldpc_lower.OPTIONS,
)
