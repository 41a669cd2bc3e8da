"""A formula together with what its source knows beyond clauses."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

from satcount.core.guard import Statements
from satcount.core.literals import concatenated
from satcount.core.names import Names
from satcount.core.packed import Packed
from satcount.core.polling import Poll


class Structure(Protocol):
    """Constraints in their own form, such as a network's tables. It can be pickled."""

    @property
    def encoding_ticks(self) -> int:
        """This is roughly what `encoded` costs."""

    def encoded(self, poll: Poll) -> Packed:
        """The same count as clauses, times their multiplier. The user's variables keep their
        numbers. It is made only once."""

    def fingerprint(self) -> bytes:
        """Equal only for equal structures."""


class Model:
    def __init__(
        self, base: Packed, structure: Structure | None = None, statements: Statements | None = None
    ) -> None:
        self.statements = statements
        """Its constraints as the user wrote them, for `explain`. They are not pickled."""
        self.base, self.structure = base, structure
        """Beside a structure, the base has only the user's variables, with their names, weights
        and projection. A fault tree's base also has its gates, and requires the top one."""

    @cached_property
    def names(self) -> Names:
        return self.base.names()

    def clausal(self, poll: Poll, base: Packed | None = None) -> Packed:
        """The whole as clauses. A call may give its own base, with other weights or projection."""
        base = self.base if base is None else base
        if self.structure is None:
            return base
        encoded = self.structure.encoded(poll)
        if base.legend is not None and base.legend.is_failure and encoded.legend is not None:
            legend = encoded.legend._replace(outputs=base.legend.outputs)
            encoded = encoded._replace(
                clauses=concatenated(base.clauses, encoded.clauses), legend=legend
            )
        if base.weights is None:
            encoded = encoded.unweighted()._replace(multiplier=1)
        elif base.weights or encoded.weights is None:
            encoded = encoded.with_weights_of(base)
        return encoded if base.shown is None else encoded._replace(shown=base.shown)
