"""Gates as clauses. Each output is a function of the inputs, so it adds no models."""

from __future__ import annotations

from collections.abc import Iterable


class Gates:
    """Every method returns the literal of its output."""

    def __init__(self, num_vars: int) -> None:
        self.num_vars = num_vars
        self.clauses: list[list[int]] = []

    def _fresh(self) -> int:
        self.num_vars += 1
        return self.num_vars

    def all_of(self, inputs: Iterable[int]) -> int:
        literals, output = list(inputs), self._fresh()
        self.clauses += [[-output, literal] for literal in literals]
        self.clauses.append([output, *(-literal for literal in literals)])
        return output

    def any_of(self, inputs: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in inputs)

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        output = self._fresh()
        for unless, value in (-condition, then), (condition, otherwise):
            self.clauses += [[unless, -value, output], [unless, value, -output]]
        return output

    def differ(self, left: int, right: int) -> int:
        return self.choice(left, -right, right)
