"""What a checkpoint holds. The file has these records as plain data, each as a dict of its fields,
so a new field needs a default."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, is_dataclass
from fractions import Fraction
from typing import Any

from satcount.engine.answer import Answer
from satcount.engine.bounds import Known


@dataclass
class SavedLevel:
    """One stage of preprocessing."""

    problem: bytes
    ticks: int
    scale: int | Fraction
    level_ticks: int
    support_is_settled: bool


@dataclass
class Position:
    """How far the exact strategies have come."""

    ticks: int = 0
    stage: int = 0
    finished: list[str] = field(default_factory=list)
    """The strategies that are done with that stage."""
    marks: dict[str, tuple[int, float]] = field(default_factory=dict)
    """Figures that strategies keep, each with the stage that it is about."""

    def mark(self, name: str, stage: int, default: float) -> float:
        own_stage, value = self.marks.get(name, (None, default))
        return value if own_stage == stage else default


@dataclass
class SavedTree:
    """See parallel/tree.py."""

    forks: list[list[Any]]
    leaves: list[list[Any]]
    sums: int
    total: Any


@dataclass
class SavedCircuit:
    """See `Gates` in parallel/algebra.py."""

    fragments: list[tuple[int, bytes]]
    joins: list[tuple[int, tuple[int, int], tuple[int, int]]]
    """Each has a decision's variable, or -1 for an AND, and two nodes."""


@dataclass
class SavedSearch:
    stage: int
    problem: str
    """A digest."""
    tree: SavedTree
    entries: bytes
    ticks: int
    scores: bytes = b""
    circuit: SavedCircuit | None = None


@dataclass
class Saved:
    question: str = ""
    """A digest of the formula and the options."""
    attempt: int = 0
    answer: Answer | None = None
    notes: list[str] = field(default_factory=list)
    bounds: Known | None = None
    memory: int | None = None
    """The limit under which the bounds were found."""
    levels: list[SavedLevel] = field(default_factory=list)
    position: Position = field(default_factory=Position)
    estimator_is_chosen: bool = False
    searches: dict[str, SavedSearch] = field(default_factory=dict)
    results: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Of independent trials, rounds and draws, by a fingerprint of the work."""
    is_of_format_1: bool = False
    """Then the digest is of the encoded formula, and a network's numbers lack its multiplier."""


def as_data(record: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, Known):
            return value._asdict()
        return as_data(value) if is_dataclass(value) and not hasattr(value, "imag") else value

    data = {own.name: plain(getattr(record, own.name)) for own in fields(record)}
    if isinstance(record, Saved):
        data["levels"] = list(map(as_data, record.levels.copy()))
        data["searches"] = {name: as_data(search) for name, search in record.searches.items()}
    return data


def _search(data: dict[str, Any]) -> SavedSearch:
    circuit = data.get("circuit") and SavedCircuit(**data["circuit"])
    typed: dict[str, Any] = {"tree": SavedTree(**data["tree"]), "circuit": circuit}
    return SavedSearch(**data | typed)


def from_data(data: dict[str, Any]) -> Saved:
    typed: dict[str, Any] = {
        "answer": data["answer"] and Answer(**data["answer"]),
        "bounds": data["bounds"] and Known(**data["bounds"]),
        "levels": [SavedLevel(**level) for level in data["levels"]],
        "position": Position(**data["position"]),
        "searches": {name: _search(search) for name, search in data["searches"].items()},
    }
    return Saved(**data | typed)


_NAMES_IN_FORMAT_1 = {
    "walk": "enumeration",
    "tables": "bucket elimination",
    "diagrams": "BDD",
    "lanes": "bit-parallel search",
    "likely_lower": "probabilistic_lower",
    "likely_upper": "probabilistic_upper",
    "news": "entries",
    "bonuses": "scores",
}


def from_format_1(pages: dict[str, Any]) -> Saved:
    """It was a dict of pages, which each part of a run named for itself."""

    def renamed(page: dict[str, Any]) -> dict[str, Any]:
        return {_NAMES_IN_FORMAT_1.get(key, key): value for key, value in page.items()}

    def without_hunches(known: dict[str, Any]) -> dict[str, Any]:
        """They were hints for a guess that rested on no estimator."""
        return {key: value for key, value in known.items() if key != "hunches"}

    finished, bounds = pages.get("answer"), pages.get("bounds")
    marks = renamed(pages.get("exact place", {}))
    stage, done = marks.pop("at", (0, []))
    searches = renamed({name: pages[name] for name in ("search", "lanes") if name in pages})
    return Saved(
        question=pages["question"],
        attempt=pages["attempt"],
        answer=finished and Answer(**finished["fields"]),
        notes=finished["notes"] if finished else [],
        bounds=bounds and Known(**renamed(without_hunches(bounds["known"]))),
        memory=bounds and bounds["memory"],
        levels=[SavedLevel(*level) for level in pages.get("levels", {}).get("stages", [])],
        position=Position(
            pages.get("exact ticks", 0), stage, [*renamed(dict.fromkeys(done))], marks
        ),
        estimator_is_chosen=pages.get("is committed", False),
        searches={name: _search(renamed(page)) for name, page in searches.items()},
        results={
            name: page
            for name, page in pages.items()
            if name.partition(" ")[0] in ("tasks", "rounds", "draws")
        },
        is_of_format_1=True,
    )
