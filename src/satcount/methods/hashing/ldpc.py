"""ApproxMC over LDPC rows, from a lower bound (Achlioptas and Theodoropoulos 2019, section 10).

Guarantee: none for the estimate, which takes far fewer cells than a proof would need. The lower
bound beside it is that of `ldpc-lower`.
"""

from __future__ import annotations

from functools import partial

from satcount.codes.families import Ldpc, no_rows
from satcount.codes.rounds import Plan, classic_plan
from satcount.codes.tails import median
from satcount.methods.answer import Answer
from satcount.methods.hashing import ldpc_lower
from satcount.methods.hashing.approxmc import first_small_level, round_estimate
from satcount.methods.hashing.ballpark import ballpark
from satcount.methods.job import Job
from satcount.methods.method import UNWEIGHTED_CNF, Method
from satcount.oracle.native import NativeOracle
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps, Task, finish


def _rounds(job: Job, prepared: Prepared, family: Ldpc, plan: Plan, bound: int) -> Steps[int]:
    oracle, width, factor = NativeOracle(prepared), prepared.support_size, int(prepared.factor)
    if (found := (yield from oracle.count(no_rows(width), 0, plan.limit))) < plan.limit:
        return found * factor

    # A prefix of an LDPC matrix is not one, so each level has its own.
    def count(number: int, level: int) -> Steps[int]:
        stream = job.stream.child(f"round {number}").child(level)
        return oracle.count(family.draw(width, level, stream, prepared.meter), level, plan.limit)

    # The bound is mostly two or three bits low.
    level, estimates = (8 * bound // (factor * plan.limit)).bit_length(), []
    for number in range(plan.rounds):
        level, size = yield from first_small_level(partial(count, number), plan.limit, level)
        estimates.append(round_estimate(level, size, plan.limit))
    return median(estimates) * factor


def _run(job: Job) -> Answer:
    family, plan = Ldpc(job.options[ldpc_lower.DEGREE.name]), classic_plan(job.epsilon, job.delta)
    rough = ballpark(job, family, plan.limit, job.options[ldpc_lower.START.name])
    if isinstance(rough, int):
        return Answer.exact(rough)
    prepared, level = rough
    bound = int(prepared.factor) << ldpc_lower.confirmed_level(
        job, prepared, family, level, job.delta
    )

    counted = prepared
    rounds = Task(_rounds(job, counted, family, plan, bound), prepared.meter)
    while (count := finish(rounds.until(rounds.ticks + 30 * prepared.allowance))) is None:
        if (prepared := job.escalate(prepared)).is_much_smaller_than(counted):
            counted = prepared
            rounds = Task(_rounds(job, counted, family, plan, bound), prepared.meter)
    job.notes.append(f"the interval holds with confidence {job.bounds.answer().confidence:.12g}")
    return job.guess(count)


LDPC = Method(
    name="ldpc",
    run=_run,
    guarantee="heuristic",
    accepts=UNWEIGHTED_CNF,
    summary="ApproxMC over short XORs, beside a rigorous lower bound",
    source=f"{ldpc_lower.SOURCE}, section 10",
    options=ldpc_lower.OPTIONS,
)
