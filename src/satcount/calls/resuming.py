"""A count under a checkpoint: what identifies it, and what every method keeps there."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from hashlib import sha256
from typing import Any

from satcount.engine.answer import Answer
from satcount.engine.checkpoint import Checkpoint
from satcount.engine.ledger import Known, Ledger
from satcount.engine.method import Method
from satcount.engine.question import Question
from satcount.runtime.budget import Budget


def _digest(method: str, question: Question, defaults: Mapping[str, Any]) -> str:
    """Options at their defaults are left out, so that a later release may add some."""
    formula, digest = question.instance.formula, sha256()
    options = sorted(item for item in question.options.items() if item[1] != defaults[item[0]])
    settings = method, tuple(question.accuracy[:2]), question.stream.seed(), options
    form = formula.num_vars, formula.is_dnf, formula.unlisted_weigh_half, formula.weights
    helpers = formula.helpers.start, formula.helpers.stop
    digest.update(repr((settings, form, helpers, list(question.instance.assume))).encode())
    for numbers in formula.clauses, formula.xors, formula.shown, formula.weighted_literals:
        digest.update(f"{None if numbers is None else len(numbers)};".encode())
        digest.update(b"" if numbers is None else numbers)
    return digest.hexdigest()


def resumed(
    checkpoint: Checkpoint,
    method: Method,
    question: Question,
    ledger: Ledger,
    budget: Budget,
    count: Callable[[], Answer],
) -> Answer:
    """Likely bounds are taken over, since a method either repeats the very same statements or gives
    each attempt its own delta. With another amount of memory it might make other ones."""
    on_stop = budget.on_stop

    def write_on_stop() -> None:
        if on_stop is not None:
            on_stop()
        checkpoint.write()

    with checkpoint.kept_up(_digest(method.name, question, method.settings({}))):
        if (finished := checkpoint.earlier("answer")) is not None:
            ledger.notes += finished["notes"]
            return Answer(**finished["fields"])
        if (page := checkpoint.earlier("bounds")) is not None:
            known = Known(**page["known"])
            if page["memory"] != budget.allowed_memory:
                known = known._replace(likely_lower=None, likely_upper=None)
            ledger.earlier = known
        checkpoint.follow(
            "bounds",
            lambda: {
                "known": ledger.with_earlier().known()._asdict(),
                "memory": budget.allowed_memory,
            },
        )
        budget.on_stop = write_on_stop
        answer = count()
        checkpoint.close_with("answer", {"fields": vars(answer), "notes": ledger.notes.copy()})
        return answer
