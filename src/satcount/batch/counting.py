"""What a worker does with one file."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from satcount.batch.records import Record
from satcount.calls.call import Settings
from satcount.calls.counting import CountCall, Counting
from satcount.calls.given import Given
from satcount.calls.limits import make_budget
from satcount.core.errors import InputError, UsageError
from satcount.core.result import Result
from satcount.core.weighting import Weighting, Weights
from satcount.formats.dimacs import Hints
from satcount.formats.results import json_layout, laid_out
from satcount.formats.source import display_name
from satcount.runtime.budget import Stopped

_UNKNOWN = Result(
    count=None,
    lower=None,
    upper=None,
    confidence=None,
    guarantee="bounds",
    satisfiable=None,
    method="",
    seed=0,
    seconds=0,
)


def failure(message: str) -> Record:
    """It has the keys of any other record."""
    return dict.fromkeys(json.loads(_UNKNOWN.to_json())) | {
        "complete": False,
        "notes": [],
        "error": message,
        "warnings": [],
    }


def _count(
    path: str,
    timeout: float | None = None,
    memory: str | None = None,
    project: list[int | str] | None = None,
    assume: Sequence[int | str] = (),
    weights: Weights = None,
    probabilities: Weights = None,
    dialect: str = "auto",
    mission_time: float = 8760,
    concrete: bool = False,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[object], None] | None = None,
    **settings: Any,
) -> Record:
    budget = make_budget(timeout, memory)
    call = CountCall(Counting(**settings), Settings(seed, threads, progress), budget)
    given = Given(
        path,
        project,
        assume,
        Weighting(weights, probabilities),
        Hints(dialect, mission_time=mission_time, is_concrete=concrete),
    )
    record: Record = json.loads(laid_out(call.run(given), json_layout, budget)[1])
    return record


def count_file(path: str, settings: dict[str, Any]) -> Record:
    path = os.path.abspath(path)  # so that it is never taken for standard input
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            record = _count(path, **settings)
        except (InputError, UsageError) as error:
            return failure(str(error).removeprefix(f"{display_name(path)}: "))
        except OSError as error:
            return failure(error.strerror or str(error))
    messages = [str(warning.message).removeprefix(f"{display_name(path)}: ") for warning in caught]
    return record | {"error": None, "warnings": messages}


def count_content(
    content: bytes, settings: dict[str, Any], is_wanted: Callable[[], bool]
) -> Record:
    """For a worker that may not see the user's files."""

    def look(_progress: object) -> None:
        if not is_wanted():
            raise Stopped("interrupt")

    with tempfile.TemporaryDirectory(prefix="satcount-") as folder:
        with open(path := os.path.join(folder, "formula"), "wb") as file:
            file.write(content)
        return count_file(path, settings | {"progress": look})
