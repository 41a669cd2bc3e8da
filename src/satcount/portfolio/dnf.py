"""The exact count of a DNF formula: all assignments, less the models of its negation.

The difference can be tiny beside its terms, so weights are always exact fractions here.
"""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from satcount import _native
from satcount.core.complex import Complex, minus
from satcount.engine.answer import Answer
from satcount.engine.ledger import Ledger
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.portfolio.subproblems import COUNTERS, alone
from satcount.prepare.prepared import Instance
from satcount.runtime.steps import Steps


def count_by_negation(
    question: Question, resources: Resources, ledger: Ledger, meter: _native.Meter
) -> Steps[Answer]:
    formula, assume = question.instance.formula, question.instance.assume
    is_contradictory = not set(assume).isdisjoint(-literal for literal in assume)
    if is_contradictory or not (
        clauses := _native.negated_cubes(formula.clauses, formula.shown, assume, meter)
    ):
        return Answer.counted(0, None, False)

    def with_clauses(flat: memoryview) -> Instance:
        return Instance(formula._replace(clauses=flat, is_dnf=False), assume)

    everything = with_clauses(clauses[:0]).load(meter)
    total = 0 if everything.problem.unsatisfiable else everything.times_factor((1, 0))
    taken = Ledger(with_clauses(clauses))
    negation = question._replace(
        instance=taken.instance, options={**question.options, "precision": "exact"}
    )
    ledger.has_model()
    try:
        answer = yield from alone(COUNTERS, negation, resources, taken, meter)
    finally:
        if (
            taken.upper is not None
            and not isinstance(total, Complex)
            and not question.instance.is_signed
        ):
            ledger.at_least(question.instance, total - min(Fraction(total), Fraction(taken.upper)))
            ledger.at_most(question.instance, total - Fraction(taken.lower or 0))
    assert answer.count is not None and not isinstance(answer.count, Decimal)
    return Answer.counted(minus(total, answer.count, meter.poll), None, True)
