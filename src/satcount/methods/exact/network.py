"""A narrow network, summed out on its own tables without becoming a formula."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from satcount import _native
from satcount.core import tuning
from satcount.core.numerals import decimal_context, from_binary, to_decimal
from satcount.encode.networks.network import Network, Table
from satcount.engine.answer import Answer
from satcount.methods.sampling.source import NoModelError, Rows, Source
from satcount.prepare.prepared import Instance, Unencoded
from satcount.runtime.budget import Budget
from satcount.runtime.steps import Steps

_DIGITS = 12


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


def _of_ancestors(network: Network, wanted: Iterable[int]) -> list[Table]:
    """The tables of all other variables add up to 1, so those variables are fixed instead."""
    pending = list(needed := set(wanted))
    while pending:
        parents = set(network.tables[pending.pop()].scope) - needed
        needed |= parents
        pending += parents
    return [
        table if var in needed else Table([var], [1.0] + [0.0] * (len(network.states[var]) - 1))
        for var, table in enumerate(network.tables)
    ]


def has_float_weights(instance: Instance) -> bool:
    if not instance.formula.weights:
        return True
    weights = instance.formula.weight_table().values()
    return not instance.is_signed and all(not w or 1e-300 < w < 1e300 for w in weights)  # type: ignore[operator]


def native_network(
    instance: Instance, wanted: Iterable[int] | None, meter: _native.Meter
) -> tuple[_native.Network, int]:
    """It has the assumptions and the weights as tables, and serves questions about the variables
    with the wanted states, or about all. The number says how often a term has been rounded."""
    network = instance.structure
    assert isinstance(network, Network)
    conditions, tables = list(_conditions(network, instance)), network.tables
    if network.is_bayesian and wanted is not None:
        asked = [bisect_right(network.firsts, state) - 1 for state in wanted]
        tables = _of_ancestors(network, [*asked, *(table.scope[0] for table in conditions)])
    entries = network.entries[:] if tables is network.tables else array("d")
    for table in conditions if tables is network.tables else [*tables, *conditions]:
        entries.extend(table.entries)
    native = _native.Network(
        list(map(len, network.states)),
        [table.scope for table in (*tables, *conditions)],
        entries,  # type: ignore[arg-type]
        len(tables) * network.is_bayesian,
        meter,
    )
    # An entry is rounded when it is read, and so is the sum of its row.
    return native, network.firsts[-1] + 3 * (len(tables) + len(conditions))


class Elimination:
    """With `keeps_tables` it can give marginals and samples of the instance's visible variables."""

    def __init__(self, instance: Instance, budget: Budget, keeps_tables: bool) -> None:
        network = instance.structure
        assert isinstance(network, Network)
        self.instance, self._firsts, self._keeps_tables = instance, network.firsts, keeps_tables
        self.meter, self._budget, self._effort = budget.meter(), budget, 0
        wanted = instance.visible if keeps_tables else ()
        self._network, self._roundings = native_network(instance, wanted, self.meter)
        self._planner = _native.Planner(self._network, self.meter)
        self._planner.improve(0)
        self._junction: _native.Junction | _native.WideJunction | None = None

    def plan(self, most_ticks: float) -> float:
        """Looks for a better order while that can pay, and returns the ticks of the best one."""
        planner = self._planner
        while True:
            effort = max(tuning.first_step, 2 * self._effort)
            is_hopeless = planner.ticks * self._effort > most_ticks**2
            if is_hopeless or effort >= tuning.network_planning * min(planner.ticks, most_ticks):
                return planner.ticks
            planner.improve(effort)
            self._effort = effort

    @property
    def bytes(self) -> float:
        planner = self._planner
        return 8 * (2 * planner.all_entries if self._keeps_tables else planner.peak_entries)

    def sum(self, seed: int = 0) -> tuple[float, int]:
        arguments = self._network, self._planner, self._keeps_tables, seed, self.meter
        self._junction = _native.Junction(*arguments)
        while (total := self._junction.sum()) is None:
            self._junction = _native.WideJunction(*arguments)
        if self._keeps_tables and not total[0]:
            raise NoModelError
        return total

    def count(self) -> Answer:
        total = self.sum()
        assert self._junction is not None
        if not total[0]:
            return Answer.counted(0, None, None if self.instance.formula.weights else False)
        roundings = self._junction.roundings + self._roundings
        error = 1.01 * roundings * 2.0**-53 + 10.0 ** (1 - _DIGITS)
        count = to_decimal(from_binary(*total, decimal_context(40)), _DIGITS)
        return Answer.counted(count, error, True)

    def marginals(self) -> dict[int, float]:
        """It takes a `sum` before each call."""
        assert self._junction is not None
        shares = dict.fromkeys(range(1, self._firsts[-1]), 0.0)
        found = zip(self._firsts, self._network.states, self._junction.marginals(), strict=False)
        for first, states, own in found:
            for state, share in zip(states, own, strict=True):
                shares[first + state] = share
        return shares

    def marginals_given(self, literals: Sequence[int]) -> dict[int, float]:
        more = replace(self.instance, assume=[*self.instance.assume, *literals])
        other = Elimination(more, self._budget, keeps_tables=True)
        other.plan(tuning.network_ticks)
        other.sum()
        return other.marginals()

    def draw(self, how_many: int) -> Rows:
        assert self._junction is not None
        return self._junction.draw(how_many, self._firsts)


class FromNetwork(Source):
    def __init__(self, elimination: Elimination, seed: int) -> None:
        instance, self._elimination = elimination.instance, elimination
        stage = Unencoded.of(instance, elimination.meter)
        super().__init__(stage, ["elimination"], 5 * instance.formula.num_vars)
        elimination.sum(seed)

    def draw(self, how_many: int) -> Steps[list[Rows]]:
        yield
        return [self._elimination.draw(how_many)]
