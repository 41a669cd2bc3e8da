"""From the paths, folders and patterns that a user names to a list of files."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator

from satcount.core.errors import InputError
from satcount.formats.overwriting import MODEL_NAME


def _in_folder(folder: str) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error

    for parent, _, names in os.walk(folder, onerror=fail):
        yield from (os.path.join(parent, name) for name in names if MODEL_NAME.fullmatch(name))


def _expanded(path: str) -> list[str]:
    is_pattern = not os.path.lexists(path) and glob.escape(path) != path
    matches = glob.glob(path, recursive=True) if is_pattern else [path]
    files = sorted(
        file
        for match in matches
        for file in (_in_folder(match) if os.path.isdir(match) else [match])
    )
    if not files:
        why = "it matches no file" if is_pattern else "it holds no .cnf file, nor any other model"
        raise InputError(f"{path}: {why}")
    return files


def find_files(paths: Iterable[str], own: Iterable[str]) -> list[str]:
    """Each once, and none of the batch's own outputs."""
    seen, files = set(map(os.path.abspath, own)), []
    for file in (file for path in paths for file in _expanded(path)):
        if (absolute := os.path.abspath(file)) not in seen:
            seen.add(absolute)
            files.append(os.path.normpath(file))
    return files
