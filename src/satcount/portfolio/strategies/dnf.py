"""The strategies for a DNF formula."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from satcount import _native
from satcount.core.complex import Complex, minus
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.methods.dnf.karp_luby import estimate_dnf
from satcount.portfolio.strategy import Estimator, Strategy
from satcount.portfolio.subproblems import COUNTERS, context_for
from satcount.portfolio.turns import by_levels, made
from satcount.prepare.prepared import Instance, Prepared
from satcount.runtime.steps import Steps


class Coverage(Estimator[Answer]):
    name, needs_clauses = "coverage", False

    def estimate(self, prepared: Prepared) -> Steps[Answer]:
        yield from ()
        return estimate_dnf(self.context)


class Negation(Strategy[Answer]):
    """The exact count is that of all assignments, less the models of the formula's negation. The
    difference can be tiny beside its terms, so weights are always exact fractions here."""

    name, needs_clauses = "negation", False

    def run(self, prepared: Prepared) -> Steps[Answer]:
        context, instance, meter = self.context, prepared.instance, prepared.meter
        formula, assume = instance.formula, instance.assume
        is_contradictory = not set(assume).isdisjoint(-literal for literal in assume)
        if is_contradictory or not (
            clauses := _native.negated_cubes(formula.clauses, formula.shown, assume, meter)
        ):
            return Answer.counted(0, None, False)

        def with_clauses(flat: memoryview) -> Instance:
            return Instance(formula._replace(clauses=flat, is_dnf=False), assume)

        everything = with_clauses(clauses[:0]).load(meter)
        total = 0 if everything.problem.unsatisfiable else everything.times_factor((1, 0))
        taken = Bounds(with_clauses(clauses))
        options = {**context.question.options, "precision": "exact"}
        negation = context.question._replace(instance=taken.instance, options=options)
        inner = replace(context_for(negation, context.resources, taken), pool=context.pool)
        if context.pool is not None:
            context.pool.takes_answers = False
        context.bounds.has_model()
        first = inner.preprocessor.at_level(0, meter=meter)
        try:
            answer = yield from by_levels(made(COUNTERS, inner), inner, first)
        finally:
            if (
                taken.upper is not None
                and not isinstance(total, Complex)
                and not instance.is_signed
            ):
                context.bounds.at_least(
                    instance, total - min(Fraction(total), Fraction(taken.upper))
                )
                context.bounds.at_most(instance, total - Fraction(taken.lower or 0))
        assert answer.count is not None and not isinstance(answer.count, Decimal)
        return Answer.counted(minus(total, answer.count, meter.poll), None, True)
