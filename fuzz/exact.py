"""Compares every exact strategy with brute force, and shrinks what fails. On larger formulas it
compares them with pyganak, and with a proof that the checker has accepted.

    scripts/sanitize address python fuzz/exact.py SECONDS [FIRST_SEED]
"""

import random
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import count, takewhile
from pathlib import Path
from unittest.mock import patch

from satcount.core import tuning
from satcount.core.formula import unwrapped, wrapped
from satcount.engine.bounds import Bounds
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.strategies.conditioning import RecursiveConditioning
from satcount.portfolio.subproblems import COUNTERS, context_for
from satcount.portfolio.turns import by_levels, made
from satcount.prepare.prepared import Instance

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import brute
import formulas
import satcount
from satcount import Formula
from satcount.calls.registry import METHODS
from satcount.prepare.export import simplified
from satcount.runtime.budget import Budget
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream

_BRUTE_FORCE_VARIABLES = 15
_EXACT = [name for name, method in METHODS.items() if method.guarantee == "exact"]


def _by_method(formula, rng):
    name = rng.choice(_EXACT if formula.num_vars <= _BRUTE_FORCE_VARIABLES else ["exact", "c2d"])
    options = {option.name: rng.choice(option.choices) for option in METHODS[name].options}
    return satcount.count(formula, name, seed=rng.randrange(99), threads=1, **options).count


def _well_prepared(formula, rng):
    """Small formulas would never get past the first level of preparation on their own."""
    instance = Instance(unwrapped(formula))
    question = Question(instance, Accuracy(), Stream(rng.random()), {"precision": "exact"})
    context = context_for(question, Resources(Budget()), Bounds(instance))
    prepared = context.preprocessor.at_level(rng.randint(1, 4))
    return finish(by_levels(made(COUNTERS, context), context, prepared)).count


def _by_conditioning(formula, rng):
    """The search would always finish first."""
    instance = Instance(unwrapped(formula))
    question = Question(instance, Accuracy(), Stream(rng.random()), {"precision": "float"})
    if not RecursiveConditioning.applies(question):
        return _well_prepared(formula, rng)
    context = context_for(question, Resources(Budget()), Bounds(instance))
    prepared = context.preprocessor.at_level(rng.randint(0, 2))
    return finish(by_levels([RecursiveConditioning(context)], context, prepared)).count


def _by_simplifying(formula, _rng):
    return satcount.count(wrapped(simplified(unwrapped(formula), Budget())[0]), "exact").count


def _by_stored_circuit(formula, rng):
    with tempfile.TemporaryDirectory() as folder:
        circuit = satcount.compile(formula, rng.choice(("exact", "c2d")))
        circuit.save(
            path := Path(folder) / "f.nnf", rng.choice(("c2d", "d4")), smooth=rng.random() < 0.5
        )
        circuit = satcount.Circuit.load(path)
    var = rng.choice(circuit.variables or [0])
    return (
        sum(Fraction(circuit.count([x], precision="exact")) for x in (var, -var))
        if var
        else circuit.count()
    )


def _by_sharing(formula, rng):
    with ThreadPoolExecutor(rng.randint(1, 2)) as pool, patch.object(tuning, "shared_after", 0):
        return satcount.count(formula, "exact", executor=pool).count


def _by_negation(formula, _rng):
    if formula.xors or formula.project is not None:
        return _well_prepared(formula, _rng)
    cubes = [[-literal for literal in clause] for clause in formula.clauses]
    rest = {"num_vars": formula.num_vars, "weights": formula.weights}
    everything = satcount.count(Formula(**rest), "exact", precision="exact").count
    return everything - satcount.count(Formula(cubes=cubes, **rest), "exact").count


def _by_checked_proof(formula, _rng):
    with tempfile.TemporaryDirectory() as folder:
        satcount.count(formula, proof=(proof := Path(folder) / "f.scpog"))
        return satcount.check(f"{proof}.cnf", proof).count


_WAYS = (
    _by_checked_proof,
    _by_method,
    _well_prepared,
    _by_conditioning,
    _by_simplifying,
    _by_stored_circuit,
    _by_sharing,
    _by_negation,
)


def _by_pyganak(formula):
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(formula.num_vars)
    counter.add_clauses(
        formula.clauses + [c for row in formula.xors for c in formulas.xor_clauses(row)]
    )
    if formula.project is not None:
        counter.set_sampling_set(formula.project)
    return counter.count()


def fails(way, formula, seed, truth=None):
    if truth is None:
        truth = (brute.count if formula.num_vars <= _BRUTE_FORCE_VARIABLES else _by_pyganak)(
            formula
        )
    try:
        found = way(formula, random.Random(seed))
    except Exception as error:
        return repr(error)
    slack = 0 if isinstance(found, int | Fraction) else abs(truth) / 10**11
    return abs(Fraction(found) - truth) > slack and f"{found} for {truth}"


def shrunk(formula, still_fails):
    parts = {
        "clauses": formula.clauses,
        "xors": formula.xors,
        "weights": list((formula.weights or {}).items()),
    }

    def built(clauses, xors, weights):
        return Formula(
            clauses,
            formula.num_vars,
            xors=xors,
            project=formula.project,
            weights=dict(weights) or None,
        )

    for key in [*parts] * 2:
        for index in reversed(range(len(parts[key]))):
            smaller = parts | {key: parts[key][:index] + parts[key][index + 1 :]}
            if still_fails(built(**smaller)):
                parts = smaller
    return built(**parts)


def main(seconds, first_seed=0):
    warnings.simplefilter("ignore", satcount.InputWarning)
    end = time.monotonic() + seconds
    for seed in takewhile(lambda _: time.monotonic() < end, count(first_seed)):
        rng = random.Random(seed)
        if seed % 8:
            formula = formulas.mixed(
                seed, rng.randint(1, _BRUTE_FORCE_VARIABLES), weights=rng.random() < 0.4
            )
        else:
            formula = formulas.mixed(seed, rng.randint(20, 120), reach=rng.randint(5, 10))
        truth = (brute.count if seed % 8 else _by_pyganak)(formula)
        for way in _WAYS:
            if fails(way, formula, seed, truth):
                small = shrunk(formula, lambda other, way=way, seed=seed: fails(way, other, seed))
                print(f"seed {seed}, {way.__name__}: {fails(way, small, seed)}")
                print(
                    small.num_vars,
                    small.clauses,
                    small.xors,
                    small.project,
                    small.weights,
                    sep="\n",
                )
                return 1
    print(f"No fault up to seed {seed}, by any of {len(_WAYS)} ways.")
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
