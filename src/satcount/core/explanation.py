"""What `explain` returns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal

from satcount.core.errors import Reason


class Cause(str):
    """An assumption or a constraint. It is a string with the text that the user wrote.

    Attributes:
        kind: `assumption` or `constraint`.
        line: where a constraint starts in its file, or None.
        file: the name of that file if it is not the one that was read first, or None.
    """

    kind: Literal["assumption", "constraint"]
    line: int | None
    file: str | None

    def __new__(
        cls,
        text: object,
        line: int | None = None,
        file: str | None = None,
        kind: Literal["assumption", "constraint"] = "constraint",
    ) -> Cause:
        cause = super().__new__(cls, " ".join(str(text).split()))
        cause.kind, cause.line, cause.file = kind, line or None, file
        return cause

    def _as_data(self) -> dict[str, Any]:
        return {"kind": self.kind, "text": str(self), "line": self.line, "file": self.file}

    def _in_full(self) -> str:
        if self.kind == "assumption":
            return f"assumed: {self}"
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        return f"{place or 'constraint'}: {self}"


class Explanation(list[Cause]):
    """Assumptions and constraints that no model satisfies together. The assumptions come first.

    Attributes:
        stopped: what ended the run before the list was minimal, or None. It conflicts in any case.
    """

    def __init__(self, causes: Iterable[Cause] = (), stopped: Reason | None = None) -> None:
        super().__init__(causes)
        self.stopped = stopped

    @property
    def complete(self) -> bool:
        """Whether the list is minimal: without any one of its items, the rest have a model.
        The bounds of an integer are the exception. They are listed wherever the integer is."""
        return self.stopped is None

    def __str__(self) -> str:
        return "\n".join(cause._in_full() for cause in self)
