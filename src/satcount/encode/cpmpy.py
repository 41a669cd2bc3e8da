"""CPMpy's models and constraints. An objective changes no count, but its variables count.

A function without a value, as in a division by 0, makes the nearest condition around it false.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from numbers import Integral
from typing import Any, NamedTuple

import cpmpy
import numpy as np
from cpmpy.expressions import core, variables
from cpmpy.expressions.utils import flatlist
from cpmpy.transformations.get_variables import get_variables

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.model import Model
from satcount.core.names import text_of
from satcount.core.polling import Poll, offloaded, polled
from satcount.encode.constraints import model_of
from satcount.encode.fold import Fold
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.integers import Arithmetic, Integer, total
from satcount.encode.logic import connective

_LISTS = (list, tuple, np.ndarray)
_CONNECTIVES = ("and", "or", "not", "->", "xor", "ite")
_DIRECT = (
    *_CONNECTIVES,
    "alldifferent",
    "allequal",
    "table",
    "negative_table",
    "sum",
    "wsum",
    "sub",
    "-",
    "mul",
    "div",
    "mod",
    "pow",
    "abs",
    "min",
    "max",
    "element",
    "nd_element",
    "count",
)
_TOTAL = ("among", "nvalue", "nvalue_except")
"""Functions that always have a value, and are left to CPMpy's decomposition."""


class _Value(NamedTuple):
    content: Any
    """An Integer, which is 0 or 1 for a condition, or a list of such contents."""
    is_defined: int = TRUE


def _expressions_in(operands: Any) -> list[Any]:
    """A global constraint's operands may also hold data, such as the names of states."""
    found, pending = [], [operands]
    while pending:
        if isinstance(item := pending.pop(), _LISTS):
            pending += list(item)[::-1]
        elif isinstance(item, core.Expression):
            found.append(item)
    return found


def _as_number(literal: int) -> Integer:
    return Integer.of([(1, literal)])


class _Encoder:
    def __init__(self, own: Iterable[Any], poll: Poll) -> None:
        self.gates = Gates(poll)
        self._numbers, self._variables = Arithmetic(self.gates), dict[str, Integer]()
        self._fold = Fold(self._children, self._combine, poll)
        self._ranges: dict[str, tuple[int, int]] = {}
        for variable in polled(own, poll):
            self._variable(variable, variable.name)

    def _variable(self, variable: Any, name: str | None) -> Integer:
        """One that a decomposition has brought in gets no name, and is not counted."""
        ends = int(variable.lb), int(variable.ub)
        if self._ranges.setdefault(variable.name, ends) != ends:
            raise InputError(f"two variables with different ranges are named {variable.name!r}")
        if variable.name not in self._variables:
            self._variables[variable.name] = (
                _as_number(self.gates.input(name))
                if variable.is_bool()
                else self._numbers.variable(name, *ends)
            )
        return self._variables[variable.name]

    def _truth(self, content: Any) -> int:
        if not isinstance(content, Integer):
            return self.gates.all_of([self._truth(item) for item in content])
        return self._numbers.compare(content, ">", Integer(0))

    def require(self, constraint: Any) -> None:
        self.gates.state(partial(Cause, constraint), self._truth(self._fold(constraint).content))

    def name(self, term: Any) -> None:
        """Makes a counted variable that equals an expression, which must have a value."""
        number, is_defined = self._fold(term)
        name, numbers = text_of(term) or "", self._numbers
        if name in self._variables:
            raise InputError(f"two different variables or expressions are named {name!r}")
        own = self._variables[name] = (
            _as_number(self.gates.input(name))
            if term.is_bool()
            else numbers.variable(name, number.least, number.most)
        )
        self.gates.require(is_defined)
        self.gates.require(numbers.compare(own, "==", number))

    def _children(self, term: Any) -> Sequence[Any]:
        if isinstance(term, _LISTS):
            return list(term)
        if isinstance(term, variables.NegBoolView):
            return [term._bv]
        if isinstance(term, Integral | np.bool_ | core.BoolVal | variables._IntVarImpl):
            return []
        if isinstance(term, core.Comparison) or getattr(term, "name", None) in _DIRECT:
            return list(term.args)
        if not hasattr(term, "decompose") or not (term.is_bool() or term.name in _TOTAL):
            raise InputError(f"{str(term)[:60]!r} is not supported")
        # What defines a decomposition's variables holds in any context.
        return [*term.decompose(), _expressions_in(term.args)]

    def _combine(self, term: Any, values: list[_Value]) -> _Value:
        contents = [value.content for value in values]
        defined = self.gates.all_of(value.is_defined for value in values)
        if isinstance(term, _LISTS):
            return _Value(contents, defined)
        if isinstance(term, Integral | np.bool_ | core.BoolVal):
            return _Value(Integer(int(term.value() if isinstance(term, core.BoolVal) else term)))
        if isinstance(term, variables.NegBoolView):
            return _Value(Integer(1).minus(contents[0]))
        if isinstance(term, variables._IntVarImpl):
            return _Value(self._variable(term, None))
        if not isinstance(term, core.Comparison) and term.name not in _DIRECT:
            self.gates.require(-defined, self._truth(contents[1]))
            if not term.is_bool():
                return _Value(contents[0], defined)
            condition = self._truth(contents[0])
        elif term.is_bool():
            condition = self._condition(term.name, contents)
        else:
            number, has_value = self._function(term.name, contents)
            return _Value(number, self.gates.all_of([defined, has_value]))
        return _Value(_as_number(self.gates.all_of([defined, condition])))

    def _equal(self, pairs: Iterable[tuple[Integer, Integer]]) -> list[int]:
        return [self._numbers.compare(left, "==", right) for left, right in pairs]

    def _condition(self, name: str, operands: list[Any]) -> int:
        gates = self.gates
        if name in _CONNECTIVES:
            return connective(gates, name, list(map(self._truth, operands)))
        if name == "alldifferent":
            return -gates.any_of(self._equal(polled(combinations(operands, 2), gates.poll)))
        if name == "allequal":
            return gates.all_of(self._equal(pairwise(operands)))
        if name.endswith("table"):
            listed = polled(operands[1], gates.poll)
            rows = (gates.all_of(self._equal(zip(operands[0], row, strict=True))) for row in listed)
            return gates.any_of(rows) * (1 if name == "table" else -1)
        return self._numbers.compare(operands[0], name, operands[1])

    def _element(self, table: list[Any], indices: list[Integer]) -> tuple[Integer, int]:
        """The entry at these indices, and whether there is one."""
        numbers, gates = self._numbers, self.gates
        entries = [self._element(x, indices[1:]) if indices[1:] else (x, TRUE) for x in table]
        value, is_within = entries[0][0], FALSE
        for at, (entry, _) in enumerate(polled(entries, gates.poll)):
            is_here = numbers.compare(indices[0], "==", Integer(at))
            value = numbers.choice(is_here, entry, value)
            is_within = gates.any_of([is_within, is_here])
        return value, gates.all_of([is_within, entries[0][1]])

    def _function(self, name: str, operands: list[Any]) -> tuple[Integer, int]:
        numbers, first, last = self._numbers, operands[0], operands[-1]
        if name in ("div", "mod"):
            return numbers.divided(first, last)[name == "mod"], numbers.compare(
                last, "!=", Integer(0)
            )
        if name in ("element", "nd_element"):
            return self._element(first, operands[1:])
        if name == "pow" and (last.terms or last.least < 0):
            raise InputError("a power needs a constant exponent that is not negative")
        functions: dict[str, Callable[[], Integer]] = {
            "sum": lambda: total(operands),
            "wsum": lambda: total(map(numbers.product, first, last)),
            "sub": lambda: first.minus(last),
            "-": lambda: first.scaled(-1),
            "mul": lambda: reduce(numbers.product, operands),
            "pow": lambda: reduce(numbers.product, [first] * last.least, Integer(1)),
            "abs": lambda: numbers.absolute(first),
            "min": lambda: reduce(numbers.smaller, operands),
            "max": lambda: reduce(numbers.larger, operands),
            "count": lambda: total(map(_as_number, self._equal((item, last) for item in first))),
        }
        return functions[name](), TRUE


def encode(parts: Sequence[Any], mentioned: Iterable[Any], poll: Poll) -> Model:
    models = [part for part in parts if isinstance(part, cpmpy.Model)]
    constraints = [part.constraints if isinstance(part, cpmpy.Model) else part for part in parts]
    others = [model.objective_ for model in models if model.objective_ is not None]
    named = {text_of(term): term for term in _expressions_in(list(mentioned))}.values()
    try:
        own = offloaded(lambda: get_variables([*constraints, *others, *named]), poll)
    except RecursionError:
        raise InputError("its expressions are nested more deeply than CPMpy can follow") from None
    encoder = _Encoder(own, poll)
    try:
        for constraint in polled(flatlist(cpmpy.Model(constraints).constraints), poll):
            encoder.require(constraint)
        for term in named:
            if not isinstance(term, variables._IntVarImpl):
                encoder.name(term)
    except (cpmpy.exceptions.CPMpyException, NotImplementedError, AssertionError) as error:
        raise InputError(f"CPMpy cannot decompose it: {error}") from None
    return model_of(encoder.gates)
