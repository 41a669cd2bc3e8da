"""What `backbone` returns."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from satcount.core.errors import Reason
from satcount.core.legend import Value
from satcount.core.names import Names


class Backbone(dict[Any, Value]):
    """The variables that have the same value in every model, with those values. The keys are names
    where the model has them, and otherwise numbers.

    Attributes:
        literals: the same as literals, in the order of their variables.
        by_name: only the variables that have names.
        stopped: what ended the run before every variable was settled, or None. Those that are
            listed are right in any case.
    """

    def __init__(self, literals: Iterable[int], names: Names, stopped: Reason | None) -> None:
        self.literals, self.stopped = sorted(literals, key=abs), stopped
        variables = list(map(abs, self.literals))
        booleans, fields = names.layout(variables)
        self.by_name = names.decoder(variables)(self.literals) if booleans or fields else {}
        named = {*booleans.values(), *(var for field in fields for var in field.variables)}
        super().__init__(self.by_name)
        self.update((abs(x), x > 0) for x in self.literals if abs(x) not in named)

    @property
    def complete(self) -> bool:
        return self.stopped is None
