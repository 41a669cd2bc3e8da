"""Short ways to the private parts that several test files drive directly."""

import itertools
import math

from satcount.core import tuning
from satcount.core.formula import unwrapped, wrapped
from satcount.engine.bounds import Bounds
from satcount.engine.preprocessor import Preprocessor
from satcount.engine.question import Accuracy, Question
from satcount.engine.resources import Resources
from satcount.portfolio.queries import count
from satcount.portfolio.subproblems import context_for
from satcount.prepare.export import to_formula
from satcount.prepare.prepared import Goal, Instance
from satcount.runtime.budget import Budget, Stopped
from satcount.runtime.steps import finish
from satcount.runtime.streams import Stream


def changed(formula, **fields):
    return wrapped(unwrapped(formula)._replace(**fields))


def load(formula, meter):
    return Instance(unwrapped(formula)).load(meter).problem


def context_of(formula, seed=1, delta=0.2, **options):
    instance = Instance(unwrapped(formula))
    question = Question(instance, Accuracy(0.8, delta), Stream(seed), options)
    return context_for(question, Resources(Budget()), Bounds(instance, delta))


def at_stage(context, stage, goal=Goal.COUNT):
    """Stage -1 is the formula as loaded. Small formulas never get far on their own."""
    preprocessor = context.preprocessor
    if goal in (Goal.SUPPORT, Goal.COMPILE):
        preprocessor = Preprocessor(Bounds(context.bounds.instance.unweighted), context.resources)
    if stage < 0:
        return preprocessor.load(goal)
    prepared = preprocessor.at_level(0, goal)
    for _ in range(stage):
        prepared = preprocessor.next_stage(prepared)
    return prepared


def as_formula(prepared):
    return wrapped(to_formula(prepared)[0])


def share_at_once(monkeypatch):
    """Every search is shared from its start, in tiny steps that hand over and tell all they can."""
    settings = {
        "shared_after": 0,
        "threads_after": 0,
        "shared_step": 60,
        "handed_ticks": 0,
        "kept_ticks": 0,
        "shared_entry_work": 1,
        "shared_entries_bytes": 4000,
        "confirm_share": 1,
        "task_seconds": 0,
        "forecast_margin": 1e6,
        "truth_table_vars": 2,
    }
    for name, value in settings.items():
        monkeypatch.setattr(tuning, name, value)


def only(monkeypatch, *strategies):
    """`auto`, `exact` and `approx` run no others."""
    for name in "COUNTERS", "ESTIMATORS", "BOUNDS":
        monkeypatch.setattr(
            count, name, [each for each in getattr(count, name) if each in strategies]
        )


def piloted_and_run(strategy, prepared):
    """None if its pilot finds it out of reach."""
    finish(strategy.pilot(prepared, math.inf))
    return finish(strategy.run(prepared)) if strategy.cost < math.inf else None


def stop_at_every(monkeypatch, owner, name, calls):
    """Each attempt is stopped at this call of the function."""
    original, numbers = getattr(owner, name), itertools.count(1)

    def stopping(*arguments, **named):
        if next(numbers) % calls == 0:
            raise Stopped("timeout")
        return original(*arguments, **named)

    monkeypatch.setattr(owner, name, stopping)
