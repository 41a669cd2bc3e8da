"""The chance that failing links cut a graph apart, on one thread.

    python benchmarks/graphs.py race        exact counts, against Graphillion
    python benchmarks/graphs.py rare        estimates on a 30 by 30 grid

A time is from the list of links to the answer. A short one is the least of ten runs, since a first
run mostly measures the start of a process.
"""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from statistics import geometric_mean

import networkx

import satcount
from journal import DEFAULT_FOLDER, Journal
from report import print_row

LIMIT, FAILURE = 60, 0.1


def grid(rows: int, columns: int) -> networkx.Graph:
    return networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(rows, columns))


def graphs() -> Iterator[tuple[str, networkx.Graph]]:
    yield from ((f"grid {side} by {side}", grid(side, side)) for side in (4, 6, 8, 10))
    yield from ((f"ladder of {length}", grid(length, 2)) for length in (10, 100, 1000))
    for size in 20, 40, 60:
        yield f"{size} nodes of degree 3", networkx.random_regular_graph(3, size, seed=size)
    for size in 30, 50, 70:
        graph = networkx.gnm_random_graph(size, 3 * size // 2, seed=size)
        yield (
            f"{size} random nodes",
            graph.subgraph(max(networkx.connected_components(graph), key=len)),
        )


def fastest(run: Callable[..., tuple], *arguments, **options) -> tuple:
    """A run gives its answer and its seconds."""
    first = run(*arguments, **options)
    others = [run(*arguments, **options) for _ in range(9 * (first[1] < 0.2))]
    return min([first, *others], key=lambda found: found[1])


def by_graphillion(links: list, terminals: list, order: str) -> tuple[float, float]:
    from graphillion import GraphSet

    GraphSet.omp_set_num_threads(1)
    started = time.perf_counter()
    GraphSet.set_universe(links, order, source=terminals[0])
    joined = GraphSet.reliability(dict.fromkeys(links, 1 - FAILURE), terminals)
    return 1 - joined, time.perf_counter() - started


def in_time(links: list, terminals: list) -> tuple[float, float] | None:
    """The better of its two orders of the links. Each has half of the limit."""
    best = None
    for order in "bfs", "greedy":
        with multiprocessing.Pool(1) as pool, suppress(multiprocessing.TimeoutError):
            task = pool.apply_async(fastest, (by_graphillion, links, terminals, order))
            found = task.get(best[1] + 2.5 if best else LIMIT / 2)
            best = found if best is None or found[1] < best[1] else best
    return best


def timed(links: list, terminals: list, failure: float, **options) -> tuple[satcount.Result, float]:
    started = time.perf_counter()
    formula = satcount.disconnection(links, terminals, failure)
    result = satcount.count(formula, threads=1, memory="12G", **options)
    return result, time.perf_counter() - started


def race() -> None:
    peer, ratios = Journal(DEFAULT_FOLDER, "graphs graphillion"), []
    print_row("graph", "terminals", "satcount, s", "Graphillion, s", "ratio")
    for name, graph in graphs():
        links, nodes = list(graph.edges), sorted(graph)
        for kind, terminals in ("two", [nodes[0], nodes[-1]]), ("all", nodes):
            other = peer.measured(f"{name} {kind}", partial(in_time, links, terminals))
            result, seconds = fastest(
                timed, links, terminals, FAILURE, method="exact", timeout=LIMIT
            )
            if other and result.complete:
                assert math.isclose(result.count, other[0], rel_tol=1e-8), (result, other)
            ratio = other and other[1] / (seconds if result.complete else 2 * LIMIT)
            ratios += [ratio] if other else []
            print_row(name, kind, seconds if result.complete else None, other and other[1], ratio)
    print(f"geometric mean: {geometric_mean(ratios):.3g}; least: {min(ratios):.3g}")


def rare(side: int = 30) -> None:
    """At a low chance p, the answer is near p^2 for each terminal in a corner."""
    links = list(grid(side, side).edges)
    middle = side // 2 * (side + 1)
    choices = {"corners": [0, side * side - 1], "inner": [side + 1, middle], "all": None}
    print_row("terminals", "failure", "estimate", "guarantee", "seconds")
    for kind, terminals in choices.items():
        for power in range(1, 10):
            result, seconds = timed(links, terminals, 10.0**-power, epsilon=0.1, timeout=10)
            print_row(kind, 10.0**-power, float(result.estimate or 0), result.guarantee, seconds)


if __name__ == "__main__":
    {"race": race, "rare": rare}[sys.argv[1]]()
