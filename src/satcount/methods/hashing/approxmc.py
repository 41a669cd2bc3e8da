"""The hash counter of Chakraborty, Meel and Vardi (Handbook of Satisfiability, section 26.2).

Guarantee: within a factor 1 + epsilon with chance at least 1 - delta; `codes.rounds` has the proof.
A count below the cell limit is exact. Rows of a fixed density below 1/2 have no proof.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from satcount import _native
from satcount.codes.families import SPARSE_DISPERSION, Family, FixedDensity, Sparse, Toeplitz
from satcount.codes.rounds import Plan, classic_plan, failure_bound, largest_mean
from satcount.codes.tails import median
from satcount.core import tuning
from satcount.core.errors import UsageError
from satcount.core.option import Option
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.engine.method import UNWEIGHTED_CNF, Method
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.oracle.cms import CmsOracle, new_cms_solver
from satcount.oracle.native import NativeOracle
from satcount.oracle.protocol import Oracle
from satcount.prepare.prepared import Prepared
from satcount.runtime.steps import Steps, Task, finish
from satcount.runtime.streams import Stream

DENSITY = Option(
    "density", 0.5, "each XOR takes each variable with this chance", least=0.001, most=0.5
)

_PILOT_LIMIT = 2
_BIT_OPERATIONS_A_TICK = 1024


def first_small_level(
    count: Callable[[int], Steps[int]], limit: int, guess: int
) -> Steps[tuple[int, int]]:
    """The first level whose cell has fewer than `limit` models, and their number.

    Level 0 must be known to be full. The search gallops away from the guess, then bisects. If the
    cells are nested, the guess changes only the cost.
    """
    full, small, size = 0, None, 0
    level, stride = max(1, guess), 1
    while small != full + 1:
        found = yield from count(level)
        if found == limit:
            full = level
        else:
            small, size = level, found
        if small is None:
            level += stride
        elif found < limit and found > 2:
            # The size tells how far off the answer is, and models found here count again there.
            level = max(full + 1, small - max(1, (limit // found).bit_length() - 1))
        elif full == 0:
            level = max(small // 2, small - stride, 1)
        else:
            level = (full + small) // 2
        stride *= 2
    return small, size


def round_estimate(level: int, size: int, limit: int) -> int:
    return max(2 * size, limit) << (level - 1)


class _Rounds(NamedTuple):
    family: Family
    limit: int
    guess: int
    streams: list[Stream]

    def on(
        self, oracle: Oracle, prepared: Prepared, cells: dict[str, int]
    ) -> Steps[tuple[int, list[int]]]:
        """The last round's level, and every round's estimate. `cells` has the known sizes."""

        def remembered(count: Callable[[int], Steps[int]], name: str, level: int) -> Steps[int]:
            if (key := f"{name} {level}") not in cells:
                cells[key] = yield from count(level)
            return cells[key]

        level, estimates = self.guess, []
        for stream in self.streams:
            hashing = self.family.draw(prepared.support_size, 0, stream, prepared.meter)
            afresh = partial(oracle.count, hashing, limit=self.limit)
            count = partial(remembered, afresh, str(stream.seed()))
            level, size = yield from first_small_level(count, self.limit, level)
            estimates.append(round_estimate(level, size, self.limit))
        return level, estimates

    def apart(self, prepared: Prepared, meter: _native.Meter) -> Steps[list[int]]:
        """With a solver of their own, which changes their cost but not their results."""
        prepared = replace(prepared, meter=meter)
        _, estimates = yield from self.on(NativeOracle(prepared), prepared, {})
        return estimates


def _rounds_apart(prepared: Prepared, rounds: _Rounds) -> list[int]:
    return finish(rounds.apart(prepared, prepared.meter))


class Hashing:
    """The hash counter: a pilot, during which the problem may be replaced, and then the rounds.
    Before a long step that cannot be paused, it gives the ticks of that step to `announce`."""

    def __init__(
        self,
        question: Question,
        resources: Resources,
        bounds: Bounds,
        plan: Plan,
        family: Family,
        make_oracle: Callable[[Prepared], Oracle],
        announce: Callable[[float], None] = lambda _ticks: None,
    ) -> None:
        self._question, self._resources, self._bounds = question, resources, bounds
        self._announce = announce
        self._plan, self._family, self._make_oracle = plan, family, make_oracle
        self._prepared: Prepared | None = None
        self._guess = 0
        self.cost = math.inf
        """Once the pilot is done, the ticks that `answer` is likely to take."""

    def pilot(self, prepared: Prepared, ticks: int) -> Steps[bool]:
        """Goes on with the pilot for so many ticks. True if it is done."""
        if self._prepared is None or prepared.is_much_smaller_than(self._prepared):
            self._prepared, self._oracle = prepared, self._make_oracle(prepared)
            self._pilot = Task(self._survey(prepared), prepared.meter)
            self.cost = math.inf
        return (yield from self._pilot.until(self._pilot.ticks + ticks)) is not None

    def run(self, prepared: Prepared, preprocessor: Preprocessor) -> Answer:
        # Where the rounds look long, it pays to try for a smaller support first.
        while (
            not finish(self.pilot(prepared, 2 * prepared.time_slice))
            or self.cost > 30 * prepared.time_slice
        ):
            prepared = preprocessor.next_level(prepared)
        return finish(self.answer())

    def _survey(self, prepared: Prepared) -> Steps[int]:
        """Counts up to the limit, and if that is reached finds roughly the level of the rounds.

        It has a random stream of its own, so giving up on it when it is slow does not bias them.
        """
        limit, oracle = self._plan.limit, self._oracle
        stream = self._question.stream.child("pilot hash")
        hashing = self._family.draw(prepared.support_size, 0, stream, prepared.meter)
        for wanted in (1, limit):
            found = yield from oracle.count(hashing, 0, wanted)
            self._bounds.at_least(prepared, found)
            if found < wanted:
                self.cost = 0
                return found
        # The first cell has a row for each variable, and elimination on them is cubic.
        self._announce(hashing.width**3 / _BIT_OPERATIONS_A_TICK)
        yield
        before = prepared.meter.ticks
        # Asking for a few models is far cheaper than filling each cell on the way.
        count = partial(oracle.count, hashing, limit=_PILOT_LIMIT)
        level, _ = yield from first_small_level(count, _PILOT_LIMIT, hashing.width - 1)
        self._bounds.suggest(prepared, "hashing pilot", level - 0.5, 2.0)
        self._guess = level - (limit // _PILOT_LIMIT).bit_length() + 2
        self.cost = (
            (prepared.meter.ticks - before)
            * limit
            * self._plan.rounds
            / tuning.hashing_pilot_models
        )
        return limit

    def answer(self) -> Steps[Answer]:
        prepared, found, limit = self._prepared, self._pilot.answer, self._plan.limit
        assert prepared is not None and found is not None
        if found < limit:
            return Answer.exact(prepared, found)
        plan, resources, accuracy = self._plan, self._resources, self._question.accuracy
        if resources.workers is not None and plan.rounds > 1 and self._make_oracle is NativeOracle:
            work = (self._rounds(range(n, n + 1)) for n in range(plan.rounds))
            spread = [one for [one] in resources.spread(_rounds_apart, prepared, work)]
            return self._bounds.estimate(prepared, median(spread), accuracy)
        page = resources.page("rounds", prepared, self._rounds(range(1))._replace(guess=0))
        kept, cells = page.setdefault("estimates", []), page.setdefault("cells", {})
        estimates: list[int] = []
        subtasks = self._subtasks(prepared, len(kept))
        while (number := len(estimates)) < plan.rounds:
            if number % 2:
                failure = partial(failure_bound, plan._replace(rounds=number))
                self._bounds.interim(
                    prepared, median(estimates), accuracy.for_interim(number // 2 + 1), failure
                )
            if number < len(kept):
                more = [kept[number]]
            elif number in subtasks:
                more = yield from subtasks[number](prepared.meter)
            else:
                one = self._rounds(range(number, number + 1))
                self._guess, more = yield from one.on(self._oracle, prepared, cells)
            estimates += more
            kept += estimates[len(kept) :]
        return self._bounds.estimate(prepared, median(estimates), accuracy)

    def _rounds(self, numbers: range) -> _Rounds:
        streams = [self._question.stream.child(f"round {number}") for number in numbers]
        return _Rounds(self._family, self._plan.limit, self._guess, streams)

    def _subtasks(
        self, prepared: Prepared, done: int
    ) -> dict[int, Callable[[_native.Meter], Steps[list[int]]]]:
        """The later rounds in groups, by the number of a group's first."""
        subtasks, rounds = self._resources.subtasks, self._plan.rounds
        if subtasks is None or rounds == 1 or self.cost < tuning.subtasks_after:
            return {}
        size = min(tuning.rounds_per_subtask, rounds // 2)
        return {
            first: subtasks.offer(self._rounds(range(first, first + size)).apart, prepared)
            for first in range(size + rounds % size, rounds, size)
            if first >= done
        }


def _run(context: Context) -> Answer:
    question, resources, bounds, preprocessor, density = (
        context.question,
        context.resources,
        context.bounds,
        context.preprocessor,
        context.option("density"),
    )
    make_oracle: Callable[[Prepared], Oracle] = NativeOracle
    if context.option("oracle") == "cms":
        new_cms_solver()  # fails at once if there is none to be had
        make_oracle = partial(CmsOracle, budget=resources.budget)
    kind = question.options["hash"]
    if kind != "dense" and density != 0.5:
        raise UsageError(f"the hash {kind} has its own density: leave --density out")
    plan = classic_plan(
        question.accuracy.epsilon,
        question.accuracy.delta,
        SPARSE_DISPERSION if kind == "sparse" else 1,
    )
    families: dict[str, Family] = {
        "dense": FixedDensity(density),
        "toeplitz": Toeplitz(),
        "sparse": Sparse(largest_mean(plan, question.accuracy.epsilon)),
    }
    hashing = Hashing(question, resources, bounds, plan, families[kind], make_oracle)
    answer = hashing.run(preprocessor.at_level(1), preprocessor)
    if density == 0.5 or answer.guarantee == "exact":
        return answer
    return bounds.guess(question.instance, int(answer.real_count))


APPROXMC = Method(
    name="approxmc",
    run=_run,
    guarantee="pac",
    accepts=UNWEIGHTED_CNF,
    summary="cuts the models into cells with random XORs, and counts one cell",
    source="Chakraborty, Meel and Vardi 2021, section 26.2",
    options=(
        Option("hash", "dense", "the family of XOR rows", choices=("dense", "toeplitz", "sparse")),
        DENSITY,
        Option("oracle", "native", "the solver that counts cells", choices=("native", "cms")),
    ),
)
