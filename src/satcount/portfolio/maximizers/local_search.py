"""A good choice early: proposals of the SAT solver, and changes to the best one so far."""

from __future__ import annotations

import math
from collections.abc import Iterator

from satcount import _native
from satcount.core import tuning
from satcount.methods.maximize.incumbent import Incumbent, Optimum
from satcount.portfolio.maximizers.candidates import (
    choice_of,
    count_within,
    literals_of,
    proposals,
    under,
)
from satcount.portfolio.strategy import GroupContext, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps, Task


class LocalSearch(Strategy[Optimum]):
    """Each choice is counted exactly, as far as a time slice allows."""

    name = "local search"
    _own: Prepared | None = None

    def __init__(self, context: GroupContext) -> None:
        super().__init__(context)
        self._incumbent: Incumbent = context.question.state.exact
        self._tried: dict[tuple[int, ...], float] = {}
        """The ticks that each choice has had, which are infinite once it is counted."""

    def is_ready(self, prepared: Prepared) -> bool:
        return not prepared.is_halfway

    def _try(self, literals: list[int], own: Prepared) -> Steps[None]:
        if self._tried.get(key := tuple(literals), 0) < (ticks := self._time_slice):
            instance = under(own.instance, literals)
            answer = yield from count_within(self.context, instance, own.meter, ticks)
            self._tried[key] = ticks if answer.count is None else math.inf
            self._incumbent.offer(choice_of(literals, answer))

    def _neighbours(self, own: Prepared) -> Iterator[list[int] | None]:
        seed = self.context.question.stream.child(f"moves {own.stage}").seed()
        mover, names = _native.Proposer(own.clausal, seed, own.meter), own.problem.names()
        mover.add_copy()
        chosen = [(2 * var - 2, names[var - 1]) for var in own.problem.chosen()]
        while True:
            own.meter.charge(tuning.first_step + 20 * len(chosen))
            true = set(self._incumbent.choice.literals if self._incumbent.choice else ())
            # A chosen variable that was merged into another variable goes by that one's name.
            codes = [code + (name not in true) for code, name in chosen if {name, -name} & true]
            yield mover.choice() if mover.move_from(codes, self._time_slice) else None

    def _search(self, own: Prepared) -> Steps[None]:
        """The two sources of choices get the same time."""
        stream = self.context.question.stream.child(f"proposals {own.stage}")
        sources, spent = [proposals(own, stream), self._neighbours(own)], [0, 0]
        while not self._incumbent.proved():
            before, turn = own.meter.ticks, int(bool(self._tried) and spent[1] < spent[0])
            try:
                codes = next(sources[turn])
            except StopIteration:
                return self._incumbent.bounds.at_most(own.instance, 0)
            if codes is not None:
                yield from self._try(literals_of(own, codes), own)
            spent[turn] += own.meter.ticks - before
            yield

    def run(self, prepared: Prepared) -> Steps[Optimum | None]:
        self._incumbent.bounds.note(prepared)
        self._time_slice = prepared.time_slice
        if (best := self._incumbent.choice) is not None and best.estimate is None:
            yield from self._try(list(best.literals), prepared)
        if self._own is None or prepared.is_much_smaller_than(self._own):
            self._own, self._task = prepared, Task(self._search(prepared), prepared.meter)
        yield from self._task.until(self._task.ticks + tuning.proposal_slices * self._time_slice)
        return self._incumbent.proved()

    def achieved(self) -> Facts:
        return {"choices": len(self._tried)}
