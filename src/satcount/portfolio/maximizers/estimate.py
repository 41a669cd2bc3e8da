"""A guaranteed estimate of the best choice, after Fremont, Rabe and Seshia (2017). The proof is in
docs/guarantees.md.

Candidates are estimated one by one. The choices that have not been estimated are bounded together,
by the k-th root of the count of k copies. The estimate with the number j has a share
1 / (j (j + 1)) of delta, so all the intervals hold together.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import Number, logarithm, rounded_down, rounded_up, two_to
from satcount.core.option import EPSILON
from satcount.engine.answer import Answer
from satcount.engine.question import Accuracy
from satcount.engine.resources import Resources
from satcount.methods.maximize.incumbent import Incumbent, Optimum
from satcount.methods.sampling.source import NoModelError
from satcount.portfolio.maximizers.candidates import (
    choice_of,
    count_within,
    literals_of,
    proposals,
    under,
)
from satcount.portfolio.queries.sample import source_alone
from satcount.portfolio.samplers import sampler
from satcount.portfolio.strategy import GroupContext, Role, Strategy
from satcount.prepare.plain import plain_of
from satcount.prepare.prepared import Instance, Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task

_LOOSEST = 3.0
"""The epsilon of a count of copies is at most this."""


def _root(value: Number, degree: int) -> Fraction:
    """It is rounded up."""
    log2 = logarithm(value, 2)
    return two_to(log2 / degree + 1e-9 + 1e-15 * abs(log2)) if value else Fraction(0)


class MaxCount(Strategy[Optimum]):
    name, role = "copies", Role.ESTIMATE
    _proposer: tuple[Prepared, Task[None]] | None = None

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._incumbent: Incumbent = context.question.state.estimated
        self._uppers: dict[tuple[int, ...], Number] = {}
        """Of the choices that have been estimated."""
        self._others: Number | None = None
        """A bound on all other choices."""
        self._estimates, self._copies, self._time_slice = 0, 1, 0
        # A candidate's interval, and that of a root, each take a third of the allowed ratio.
        self._epsilon = (1 + (context.question.accuracy.epsilon or float(EPSILON.default))) ** (
            1 / 3
        ) - 1

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def _estimate(self, instance: Instance, epsilon: float, meter: _native.Meter) -> Steps[Answer]:
        number = self._estimates = self._estimates + 1
        share = self.context.question.accuracy.delta / (number * (number + 1))
        ticks, accuracy = tuning.choice_slices * self._time_slice, Accuracy(epsilon, share)
        return count_within(self.context, instance, meter, ticks, accuracy, f"estimate {number}")

    def _try(self, literals: Sequence[int], meter: _native.Meter) -> Steps[None]:
        if (key := tuple(literals)) in self._uppers:
            return
        instance = under(self.context.question.instance, literals)
        answer = yield from self._estimate(instance, self._epsilon, meter)
        if answer.count is not None and answer.upper is not None:
            self._uppers[key] = answer.upper
        self._incumbent.offer(choice_of(literals, answer))

    def _propose(self, own: Prepared) -> Steps[None]:
        for codes in proposals(own, self.context.question.stream.child(f"candidates {own.stage}")):
            if codes is not None:
                yield from self._try(literals_of(own, codes), own.meter)
            yield

    def _sample(self, copies: Instance, meter: _native.Meter) -> Steps[None]:
        """A choice is drawn with a chance in proportion to its count, to the power k."""
        question, budget = self.context.question, self.context.resources.budget
        asked = question.about(copies, f"sample {self._estimates}", 1, 0)
        asked = asked._replace(options={sampler.WANTED: 1, sampler.METHOD: "auto"})
        try:
            source = yield from source_alone(asked, Resources(budget), meter)
            [row] = yield from source.draw(1)
        except NoModelError:
            return
        true = set(row)
        yield from self._try([x if x in true else -x for x in question.instance.chosen], meter)

    def _bound_the_others(self, meter: _native.Meter) -> Steps[bool]:
        """Returns whether the copies could be counted in time."""
        from satcount.methods.maximize.copies import copies_of

        instance, degree = self.context.question.instance, self._copies
        plain = plain_of(instance, meter.poll, with_multiplier=False)
        copies = Instance(copies_of(plain, instance.chosen, degree, self._uppers))
        epsilon = math.expm1(min(degree * math.log1p(self._epsilon), math.log1p(_LOOSEST)))
        answer = yield from self._estimate(copies, epsilon, meter)
        if answer.upper is not None:
            root = _root(answer.upper, degree)
            bound = rounded_up(root) if instance.is_weighted else int(root)
            self._others = bound if self._others is None else min(bound, self._others)
        if answer.count is not None and not self._answer():
            task = Task(self._sample(copies, meter), meter)
            yield from task.until(2 * tuning.choice_slices * self._time_slice)
        return answer.count is not None

    def _answer(self) -> Optimum | None:
        incumbent, epsilon = self._incumbent, self.context.question.accuracy.epsilon
        if (proved := incumbent.proved()) is not None:
            return proved
        if self._others is not None:
            incumbent.probabilistic_upper = max([self._others, *self._uppers.values()])
        choice, lower = incumbent.choice, incumbent.lower
        uppers = (
            x for x in (incumbent.bounds.upper, incumbent.probabilistic_upper) if x is not None
        )
        upper, tolerance = min(uppers, default=None), 1 + Fraction(str(epsilon))
        if not (choice and lower and epsilon) or upper is None:
            return None
        if upper < lower:  # An estimate has failed, and only the certain bound can be trusted.
            if (upper := incumbent.bounds.upper) is None:
                return None
            if upper < lower:
                incumbent.choice = None
                return None
        least, most = Fraction(upper) / tolerance, Fraction(lower) * tolerance
        middle = min(max(Fraction(choice.estimate or lower), least), most)
        is_weighted = self.context.question.instance.is_weighted
        rounded = (
            (rounded_down(middle), rounded_up(middle))
            if is_weighted
            else (int(middle), 1 + int(middle))
        )
        estimate = next((x for x in rounded if least <= x <= most), None)
        if estimate is None:
            return None
        return Optimum(choice._replace(estimate=estimate), upper, "pac", is_certain=False)

    def run(self, prepared: Prepared) -> Steps[Optimum | None]:
        meter, self._time_slice = prepared.meter, prepared.time_slice
        self._incumbent.bounds.note(prepared)
        if self._proposer is None or prepared.is_much_smaller_than(self._proposer[0]):
            self._proposer = prepared, Task(self._propose(prepared), meter)
        task, ticks = self._proposer[1], tuning.choice_slices * prepared.time_slice
        until = task.ticks + ticks
        while task.ticks < until and not task.is_done and not self._answer():
            task.step()
            yield
        until = meter.ticks + ticks
        while meter.ticks < until and not self._answer():
            if not (yield from self._bound_the_others(meter)):
                break
            self._copies *= 1 + (200 * self._copies * prepared.size < ticks and self._others != 0)
        return self._answer()

    def achieved(self) -> Facts:
        return {"copies": self._copies, "choices": len(self._uppers)}
