"""A call under a checkpoint: what identifies it, and what every count keeps there."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from typing import Any

from satcount.core.packed import Packed
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.question import Question
from satcount.engine.resources import Resources
from satcount.engine.saved import Saved
from satcount.runtime.budget import Budget


def _digest(name: str, question: Question, formula: Packed, more: bytes = b"") -> str:
    digest, options = sha256(), sorted(question.options.items())
    settings = name, tuple(question.accuracy[:2]), question.stream.seed(), options
    form = formula.num_vars, formula.is_dnf, formula.unlisted_weigh_half, formula.weights
    helpers = formula.helpers.start, formula.helpers.stop
    digest.update(repr((settings, form, helpers, list(question.instance.assume))).encode())
    for numbers in formula.clauses, formula.xors, formula.shown, formula.weighted_literals:
        digest.update(f"{None if numbers is None else len(numbers)};".encode())
        digest.update(b"" if numbers is None else numbers)
    digest.update(more)
    return digest.hexdigest()


def _bring_up_to_date(
    saved: Saved, name: str, question: Question, digest: str, budget: Budget
) -> None:
    """Format 1 knew a model by its clauses, and left their multiplier out of its numbers."""
    instance = question.instance
    if saved.question == _digest(name, question, instance.clausal(budget.check)):
        factor = instance.encoding_factor(budget.check)
        saved.answer = saved.answer and saved.answer.times(factor)
        saved.bounds = saved.bounds if factor == 1 else saved.bounds and saved.bounds.times(factor)
        saved.question, saved.is_of_format_1 = digest, False


@contextmanager
def kept(
    resources: Resources, name: str, question: Question, defaults: Mapping[str, Any] | None = None
) -> Iterator[None]:
    """Options at their defaults do not identify it, so that a later release may add some."""
    checkpoint, budget, instance = resources.checkpoint, resources.budget, question.instance
    if checkpoint is None:
        yield
        return
    chosen = {key: x for key, x in question.options.items() if x != (defaults or {}).get(key)}
    question, structure = question._replace(options=chosen), instance.structure
    digest = _digest(
        name, question, instance.formula, structure.fingerprint() if structure else b""
    )
    if checkpoint.saved.is_of_format_1:
        _bring_up_to_date(checkpoint.saved, name, question, digest, budget)
    on_stop = budget.on_stop

    def write_on_stop() -> None:
        if on_stop is not None:
            on_stop()
        checkpoint.write()

    with checkpoint.kept_up(digest):
        budget.on_stop = write_on_stop
        yield


def resumed(resources: Resources, bounds: Bounds, count: Callable[[], Answer]) -> Answer:
    """Probabilistic bounds are taken over, since a method either repeats the very same statements
    or gives each attempt its own delta. With another amount of memory it might make other ones."""
    checkpoint, memory = resources.checkpoint, resources.budget.allowed_memory
    if checkpoint is None:
        return count()
    saved = checkpoint.saved
    if saved.answer is not None:
        bounds.notes += saved.notes
        return saved.answer
    bounds.earlier = saved.bounds
    if saved.bounds is not None and saved.memory != memory:
        bounds.earlier = saved.bounds._replace(probabilistic_lower=None, probabilistic_upper=None)

    def note_bounds(record: Saved) -> None:
        record.bounds, record.memory = bounds.with_earlier().known(), memory

    checkpoint.follow("bounds", note_bounds)
    answer = count()
    checkpoint.close_with(answer, bounds.notes.copy())
    return answer
