"""Which files an output must not replace."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Container, Iterable, Mapping
from contextlib import closing, suppress

from satcount.core.errors import InputError, UsageError
from satcount.formats.detect import CIRCUIT, DIMACS, format_of
from satcount.formats.source import STANDARD_INPUT, Path, chunks
from satcount.runtime.budget import Budget

CHECKPOINT, RECORDS = "a checkpoint", "the records of a batch"
MODEL_NAME = re.compile(
    r"[^.].*\.([pw]*cnf|dnf|dimacs|knf|cnf[+p]|opb|a[ai]g|uvl|bif|xmlbif|bifxml|net|uai|smt2)"
    r"(\.(gz|xz|bz2))?",
    re.IGNORECASE | re.DOTALL,
)

_OPENINGS = {b"satcount checkpoint ": CHECKPOINT, b'{"version": ': RECORDS}
_EVIDENCE_NAME = re.compile(r".*\.(evid|query)", re.IGNORECASE | re.DOTALL)


def _content_of(path: Path, budget: Budget) -> str | None:
    """What a file holds, if that is worth keeping. A model that is damaged is known by its name."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return None
    with suppress(InputError, OSError):
        with open(path, "rb") as file:
            start = file.read(32)
        for opening, kind in _OPENINGS.items():
            if start.startswith(opening):
                return kind
        with closing(chunks(os.path.abspath(path), budget)) as content:
            if (format := format_of(content)[0]).is_model:
                return format.name
    name = os.path.basename(os.path.realpath(path))
    if found := MODEL_NAME.fullmatch(name):
        return DIMACS if found[1].lower().endswith(("cnf", "dnf", "dimacs")) else "a model"
    return "evidence" if _EVIDENCE_NAME.fullmatch(name) else None


def require_replaceable(path: Path, own_kinds: Container[str | None], budget: Budget) -> None:
    """An output may replace a file of its own kind, or one that holds no model and no work."""
    if (kind := _content_of(path, budget)) is not None and kind not in own_kinds:
        held = (
            kind
            if kind in (CIRCUIT, *_OPENINGS.values()) or kind.islower()
            else f"a model in {kind}"
        )
        raise UsageError(
            f"{os.fsdecode(path)} holds {held}, which this output would destroy: name another "
            "file, or delete that one first"
        )


def _identity(path: str, *, is_input: bool = False) -> object:
    """Equal for two names of one file. None for a device or a pipe, which has nothing to lose."""
    try:
        status = os.fstat(0) if is_input and path == STANDARD_INPUT else os.stat(path)
    except (OSError, ValueError):
        return None if is_input else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def require_apart(outputs: Mapping[str, str], inputs: Iterable[str]) -> None:
    """The outputs are given by their flags."""
    flags: dict[object, str] = {}
    for flag, path in outputs.items():
        if (identity := _identity(path)) is not None and flags.setdefault(identity, flag) != flag:
            raise UsageError(f"{flags[identity]} and {flag} must name different files")
    for path in inputs:
        if (flag := flags.get(_identity(path, is_input=True), "")) != "":
            raise UsageError(
                f"{outputs[flag]} is an input, which {flag} would destroy: name another file"
            )
