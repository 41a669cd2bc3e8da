"""Weighted counts with their gradients, against PySDD and KLay.

    python benchmarks/gradients.py

satcount uses its own circuit. PySDD and KLay both use PySDD's, after its minimisation. Compiling
is not timed. A time is the best of three, for a batch of 256 in single precision where the tool
has that.
"""

import argparse
import itertools
import tempfile
import timeit
from pathlib import Path

import numpy as np

import satcount
from journal import DEFAULT_FOLDER, Journal
from report import print_row

BATCH = 256


def exactly_one(groups: list[list[int]]) -> list[list[int]]:
    pairs = {pair for group in groups for pair in itertools.combinations(group, 2)}
    return groups + [[-a, -b] for a, b in sorted(pairs)]


def permutation(size: int) -> list[list[int]]:
    cells = 1 + np.arange(size * size).reshape(size, size)
    return exactly_one([*cells.tolist(), *cells.T.tolist()])


def sudoku(height: int, width: int, given_rows: int) -> list[list[int]]:
    size = height * width
    cells = 1 + np.arange(size**3).reshape(size, size, size)
    boxes = cells.reshape(width, height, height, width, size).transpose(0, 2, 4, 1, 3)
    views = cells, cells.transpose(0, 2, 1), cells.transpose(1, 2, 0), boxes
    clues = [
        [int(cells[row, column, (column + row * width + row // height) % size])]
        for row in range(given_rows)
        for column in range(size)
    ]
    return clues + exactly_one([x for view in views for x in view.reshape(-1, size).tolist()])


def path(size: int) -> list[list[int]]:
    """Two opposite corners of a grid have one chosen edge, and each other node has none or two.
    That allows a path between the corners, with any cycles beside it."""
    nodes = list(itertools.product(range(size), repeat=2))
    edges = [(a, b) for a in nodes for b in ((a[0], a[1] + 1), (a[0] + 1, a[1])) if max(b) < size]
    clauses = []
    for node in nodes:
        own = [number for number, edge in enumerate(edges, 1) if node in edge]
        allowed = {1} if node in (nodes[0], nodes[-1]) else {0, 2}
        for values in itertools.product((0, 1), repeat=len(own)):
            if sum(values) not in allowed:
                clauses.append([-x if value else x for x, value in zip(own, values, strict=True)])
    return clauses


CONSTRAINTS = {
    "permutations of 6": lambda: permutation(6),
    "permutations of 10": lambda: permutation(10),
    "paths on a 6 by 6 grid": lambda: path(6),
    "paths on a 9 by 9 grid": lambda: path(9),
    "Sudoku of 4 by 4": lambda: sudoku(2, 2, 0),
    "Sudoku of 6 by 6, two rows given": lambda: sudoku(2, 3, 2),
}


def best_of(run) -> float:
    run()
    return min(timeit.repeat(run, number=1, repeat=3))


def compiled_sdd(clauses: list[list[int]], size: int):
    from pysdd.sdd import SddManager

    with tempfile.TemporaryDirectory() as folder:
        lines = (" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
        (file := Path(folder, "f.cnf")).write_text(f"p cnf {size} {len(clauses)}\n{''.join(lines)}")
        manager, sdd = SddManager.from_cnf_file(bytes(file), vtree_type=b"balanced")
    sdd.ref()
    manager.minimize_limited()
    return manager, sdd


def by_pysdd(sdd, logs):
    counter, size = sdd.wmc(log_mode=True), logs.shape[1]
    rows = np.concatenate([logs[:, ::-1, 0], logs[:, :, 1]], axis=1).astype(float)

    def run():
        results = []
        for row in rows:
            counter.set_literal_weights_from_array(row)
            results.append((counter.propagate(), [counter.literal_pr(1 + x) for x in range(size)]))
        return [count for count, _ in results]

    return run


def by_klay(sdd, logs):
    """On PyTorch and on JAX."""
    import jax
    import klay
    import torch

    circuit = klay.Circuit()
    circuit.add_sdd(sdd)
    module = circuit.to_torch_module(compile=False)
    function = jax.vmap(circuit.to_jax_function())
    both = jax.jit(jax.grad(lambda x: ((counts := function(x)).sum(), counts), has_aux=True))
    positive = np.ascontiguousarray(logs[..., 1])

    def on_torch():
        (counts := module(torch.tensor(positive, requires_grad=True))).sum().backward()
        return counts.detach().numpy().ravel()

    return on_torch, lambda: np.asarray(jax.block_until_ready(both(positive))[1]).ravel()


def race(clauses: list[list[int]]) -> list[float]:
    import torch

    from satcount.torch import log_count

    circuit = satcount.compile(clauses)
    chances = np.random.default_rng(1).uniform(0.05, 0.95, (BATCH, circuit.num_vars))
    logs = np.log(np.stack([1 - chances, chances], -1)).astype(np.float32)
    columns = dict(zip(circuit.variables, chances.T, strict=True))
    _manager, sdd = compiled_sdd(clauses, circuit.num_vars)
    peers = by_pysdd(sdd, logs), *by_klay(sdd, logs)
    for peer in peers:
        assert np.allclose(peer(), circuit.log_count(logs), rtol=1e-3)
    ours = best_of(
        lambda: log_count(circuit, torch.tensor(logs, requires_grad=True)).sum().backward()
    )
    forward = best_of(lambda: circuit.count_batch(probabilities=columns, output="log2"))
    pysdd, *klay = map(best_of, peers)
    return [ours, forward, pysdd, min(klay)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    journal = Journal(parser.parse_args().out, "gradients")
    print_row("constraint", "satcount, ms", "`count_batch`, ms", "PySDD, ms", "KLay, ms")
    for name, make in CONSTRAINTS.items():
        print_row(name, *(1000 * x for x in journal.measured(name, lambda m=make: race(m()))))


if __name__ == "__main__":
    main()
