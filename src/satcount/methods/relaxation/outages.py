"""A graph's sweep, and the weights of its links; native/graphs/outages.hpp has the method."""

from __future__ import annotations

from satcount import _native
from satcount.encode.reliability.graph import Graph
from satcount.prepare.prepared import Instance


def is_whole_graph(instance: Instance) -> bool:
    formula = instance.formula
    return isinstance(instance.structure, Graph) and formula.shown is None and formula.num_vars > 0


def sweep_of(instance: Instance, meter: _native.Meter) -> _native.Sweep:
    graph = instance.structure
    assert isinstance(graph, Graph)
    return _native.Sweep(graph.num_nodes, graph.links, graph.terminals, graph.is_directed, meter)


def link_weights(instance: Instance) -> list[tuple[float, float]]:
    """Those of failing and of working. An assumption makes one of them 0."""
    table = instance.formula.weight_table() | {-literal: 0 for literal in instance.assume}
    links = range(1, instance.formula.num_vars + 1)
    return [(float(table.get(var, 1)), float(table.get(-var, 1))) for var in links]  # type: ignore[arg-type]
