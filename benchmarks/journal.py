"""Measurements that are appended to a file as they come, so that a later run goes on from there."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

DEFAULT_FOLDER = Path(__file__).parent / "out"


class Journal(dict[str, Any]):
    """Delete the file to measure again."""

    def __init__(self, folder: Path, title: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / f"{title}.jsonl"
        if self._path.exists():
            self.update(map(json.loads, self._path.read_text().splitlines()))

    def measured(self, key: str, measure: Callable[[], Any]) -> Any:
        if key not in self:
            self[key] = measure()
            with self._path.open("a") as file:
                file.write(json.dumps([key, self[key]]) + "\n")
        return self[key]
