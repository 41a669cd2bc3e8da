"""The exact count of a DNF formula: all assignments, less the models of its negation.

The difference can be tiny beside its terms, so weights are always exact fractions here.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from satcount import _native
from satcount.formula import Formula
from satcount.methods.answer import Answer
from satcount.methods.bounds import Bounds
from satcount.methods.exact.engine import count_exactly
from satcount.methods.job import Job
from satcount.numerals import simplest
from satcount.prepare.schedule import Prepared, load
from satcount.steps import Steps


def count_by_negation(job: Job, meter: _native.Meter) -> Steps[Answer]:
    packed = job.formula._packed
    if not set(job.assume).isdisjoint(-literal for literal in job.assume):
        return Answer.exact(0)
    clauses = _native.negated_cubes(packed.clauses, packed.shown, job.assume, meter)
    if not clauses:
        return Answer.exact(0)

    def with_clauses(flat: memoryview) -> Formula:
        return job.formula._with(clauses=flat, is_dnf=False)

    everything = Prepared(load(with_clauses(clauses[:0]), job.assume, meter), meter)
    total = 0 if everything.problem.unsatisfiable else everything.factor
    options = {**job.options, "precision": "exact"}
    negation = replace(job, formula=with_clauses(clauses), options=options, bounds=Bounds())
    job.bounds.satisfiable = True
    try:
        answer = yield from count_exactly(negation, negation.prepare(meter=meter))
    finally:
        if negation.bounds.upper is not None and not job.formula._has_negative_weight:
            job.bounds.at_least(max(0, simplest(total - Fraction(negation.bounds.upper))))
            job.bounds.at_most(simplest(total - Fraction(negation.bounds.lower or 0)))
    return Answer.counted(simplest(total - Fraction(answer.count or 0)), None, True)
