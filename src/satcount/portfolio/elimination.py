"""A narrow network, summed out on its own tables without becoming a formula."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import decimal_context, from_binary, to_decimal
from satcount.encode.networks.network import Network, Table
from satcount.engine.answer import Answer
from satcount.methods.drawing.source import NoModelError
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget

_DIGITS = 12
_LITERALS_A_BATCH = 1 << 18


def _conditions(network: Network, instance: Instance) -> Iterator[Table]:
    """The assumptions and the weights as tables."""
    firsts = network.firsts
    weighed = [(x, float(weight), 1.0) for x, weight in instance.formula.weight_table().items()]  # type: ignore[arg-type]
    for literal, where_true, elsewhere in chain(weighed, ((x, 1.0, 0.0) for x in instance.assume)):
        var = bisect_right(firsts, abs(literal)) - 1
        states = range(firsts[var], firsts[var + 1])
        yield Table(
            [var],
            [where_true if (x == abs(literal)) == (literal > 0) else elsewhere for x in states],
        )


def _of_ancestors(network: Network, conditions: list[Table]) -> list[Table]:
    """The tables of all other variables add up to 1, so those variables are fixed instead."""
    pending = [table.scope[0] for table in conditions]
    needed = set(pending)
    while pending:
        parents = set(network.tables[pending.pop()].scope) - needed
        needed |= parents
        pending += parents
    return [
        table if var in needed else Table([var], [1.0] + [0.0] * (len(network.states[var]) - 1))
        for var, table in enumerate(network.tables)
    ]


class Elimination:
    def __init__(
        self, network: Network, instance: Instance, budget: Budget, keeps_tables: bool
    ) -> None:
        self.outline, self._firsts, self._keeps_tables = (
            instance.formula,
            network.firsts,
            keeps_tables,
        )
        conditions, self._meter = list(_conditions(network, instance)), budget.meter()
        is_pruned = network.is_bayesian and not keeps_tables
        tables = [
            *(_of_ancestors(network, conditions) if is_pruned else network.tables),
            *conditions,
        ]
        self._network = _native.Network(
            list(map(len, network.states)),
            [table.scope for table in tables],
            array("d", chain.from_iterable(table.entries for table in tables)),  # type: ignore[arg-type]
            len(network.tables) * network.is_bayesian,
            self._meter,
        )
        # An entry is rounded when it is read, and so is the sum of its row.
        self._roundings = sum(map(len, network.states)) + 3 * len(tables)
        self.planner = _native.Planner(self._network, self._meter)

    def _summed(
        self, seed: int = 0
    ) -> tuple[_native.Junction | _native.WideJunction, tuple[float, int]]:
        arguments = self._network, self.planner, self._keeps_tables, seed, self._meter
        junction: _native.Junction | _native.WideJunction = _native.Junction(*arguments)
        while (total := junction.sum()) is None:
            junction = _native.WideJunction(*arguments)
        if self._keeps_tables and not total[0]:
            raise NoModelError
        return junction, total

    def count(self) -> Answer:
        junction, total = self._summed()
        if not total[0]:
            return Answer.counted(0, None, None if self.outline.weights else False)
        error = 1.01 * (junction.roundings + self._roundings) * 2.0**-53 + 10.0 ** (1 - _DIGITS)
        return Answer.counted(
            to_decimal(from_binary(*total, decimal_context(40)), _DIGITS), error, True
        )

    def marginals(self) -> dict[int, float]:
        shares = dict.fromkeys(range(1, self._firsts[-1]), 0.0)
        for first, states, own in zip(
            self._firsts, self._network.states, self._summed()[0].marginals(), strict=False
        ):
            shares.update((first + state, share) for state, share in zip(states, own, strict=True))
        return shares

    def samples(self, how_many: int, seed: int) -> Iterator[list[int]]:
        junction, batch = self._summed(seed)[0], 1 + _LITERALS_A_BATCH // self._firsts[-1]
        for done in range(0, how_many, batch):
            size = min(batch, how_many - done)
            yield from _native.as_lists(junction.draw(size, self._firsts), size)


def planned(
    network: Network, instance: Instance, budget: Budget, *, keeps_tables: bool
) -> Elimination | None:
    """None if it is too wide, or if a weight is signed or beyond a float."""
    weights = instance.formula.weight_table().values()
    if instance.is_signed or not all(not w or 1e-300 < w < 1e300 for w in weights):  # type: ignore[operator]
        return None
    elimination = Elimination(network, instance, budget, keeps_tables)
    planner, effort = elimination.planner, 0
    planner.improve(0)
    while (effort := max(tuning.first_step, 2 * effort)) < tuning.network_planning * min(
        planner.ticks, tuning.network_ticks
    ):
        planner.improve(effort)
        if planner.ticks > tuning.network_ticks**2 / effort:
            break
    entries = 2 * planner.all_entries if keeps_tables else planner.peak_entries
    return (
        elimination
        if planner.ticks <= tuning.network_ticks and 8 * entries <= budget.spare_memory(0.9)
        else None
    )
