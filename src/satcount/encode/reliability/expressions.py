"""The numbers of an Open-PSA model: parameters, arithmetic, and the laws by which parts fail."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from satcount.core.polling import Poll
from satcount.encode.fold import Fold
from satcount.encode.reliability.definitions import Definitions
from satcount.encode.text import quoted

_Placed = tuple[Element, str]
"""An expression with its scope."""
TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_UNCONVERTED = ("years", "years-1", "fit")


def _exponential(rate: float, time: float) -> float:
    if min(rate, time) < 0:
        raise ValueError("a rate or a time is negative")
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair: float, time: float) -> float:
    settled = _exponential(rate + repair, time)
    return on_demand * (1 - settled) + (settled and rate / (rate + repair) * settled)


def _weibull(scale: float, shape: float, start: float, time: float) -> float:
    return -math.expm1(-math.pow(max(0, time - start) / scale, shape))


def _tested(rate: float, *others: float) -> float:
    """A test finds a failure. With four arguments the repair takes no time."""
    *repair, period, first, time = others
    if period <= 0:
        raise ValueError("the time between tests must be positive")
    if time <= first:
        return _exponential(rate, time)
    periods, since = divmod(time - first, period)
    periods, since = (periods, since) if since else (periods - 1, period)
    if not repair:
        return _exponential(rate, since)

    def down_after(hours: float, down: float) -> float:
        """A part that is down at the test is repaired, and may then fail again."""
        gap = abs(rate - repair[0])
        repaired = _exponential(gap, hours) / gap if gap else hours
        up = repair[0] * math.exp(-min(rate, repair[0]) * hours) * repaired
        return (1 - down) * _exponential(rate, hours) + down * (1 - up)

    # From test to test the chance changes by a linear map, which has a closed form.
    down, shift = _exponential(rate, first), down_after(period, 0)
    factor = down_after(period, 1) - shift
    steps = periods if factor == 1 else (1 - factor**periods) / (1 - factor)
    return down_after(since, down * factor**periods + shift * steps)


def _histogram(*values: Any) -> float:
    """Its lower end, and then each bin's upper end and weight."""
    ends, weights = [values[0], *(end for end, _ in values[1:])], [w for _, w in values[1:]]
    middles = ((low + high) / 2 for low, high in pairwise(ends))
    return float(sum(map(operator.mul, middles, weights)) / sum(weights))


def _lognormal(first: float, second: float, *level: float) -> float:
    """With a confidence level it has its mean and error factor, and otherwise mu and sigma."""
    return first if level else math.exp(first + second**2 / 2)


def _switch(*values: Any) -> Any:
    return next((value for condition, value in values[:-1] if condition), values[-1])


def _folded(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(operation, values)


_MANY = range(1, 1 << 30)
_Operation = tuple[Sequence[int], Callable[..., Any]]
_UNARY = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_ORDERS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
_DISTRIBUTIONS: dict[str, _Operation] = {
    "uniform-deviate": ([2], lambda low, high: (low + high) / 2),
    "normal-deviate": ([2], lambda mean, _: mean),
    "lognormal-deviate": ([2, 3], _lognormal),
    "gamma-deviate": ([2], operator.mul),
    "beta-deviate": ([2], lambda alpha, beta: alpha / (alpha + beta)),
    "histogram": (_MANY[1:], _histogram),
}
_OPERATIONS: dict[str, _Operation] = {
    **{name: ([1], getattr(math, name)) for name in _UNARY.split()},
    **{name: ([2], getattr(operator, own)) for name, own in _ORDERS.items()},
    **{name: (_MANY, _folded(getattr(operator, name))) for name in ("add", "sub", "mul")},
    "div": (_MANY, _folded(operator.truediv)),
    "min": (_MANY, _folded(min)),
    "max": (_MANY, _folded(max)),
    "mean": (_MANY, lambda *values: sum(values) / len(values)),
    "neg": ([1], operator.neg),
    "abs": ([1], abs),
    "pi": ([0], lambda: math.pi),
    "mod": ([2], lambda left, right: math.fmod(int(left), int(right))),
    "pow": ([2], math.pow),
    "not": ([1], operator.not_),
    "and": (_MANY, lambda *values: all(values)),
    "or": (_MANY, lambda *values: any(values)),
    "ite": ([3], lambda condition, then, otherwise: then if condition else otherwise),
    "switch": (_MANY, _switch),
    "case": ([2], lambda *pair: pair),
    "bin": ([2], lambda *pair: pair),
    "exponential": ([2], _exponential),
    "GLM": ([4], _repairable),
    "Weibull": ([4], _weibull),
    "periodic-test": ([4, 5], _tested),
    **_DISTRIBUTIONS,
}


class Expressions:
    def __init__(self, definitions: Definitions, mission_time: float, poll: Poll) -> None:
        self._definitions, self._mission_time, self._poll = definitions, mission_time, poll
        self._open = set[Element]()
        self._states: Mapping[str | None, str] = {}
        self._fold = Fold[Any](self._children, self._combine, poll, lambda placed: placed[0])
        self.has_distributions = self.has_time = False

    def value(
        self, element: Element, scope: str, states: Mapping[str | None, str] | None = None
    ) -> float:
        """In an event tree, `states` has those of the functional events so far, and under None the
        initiating event."""
        if element.tag == "float" and not len(element):
            return self._constant(element)
        self._states, fold = states or {}, self._fold
        if states is not None:
            fold = Fold[Any](self._children, self._combine, self._poll, lambda placed: placed[0])
        if isinstance(value := fold((element, scope)), tuple):
            raise self._definitions.unsupported(element)
        return float(value)

    def probability(self, element: Element, scope: str, owner: str) -> float:
        if not 0 <= (chance := self.value(element, scope)) <= 1:
            message = f"the probability of {quoted(owner)} is {chance:g}, which is not from 0 to 1"
            raise self._definitions.error(element, message)
        return chance + 0.0  # which turns -0 into 0

    def _constant(self, element: Element) -> float:
        text = element.get("value", "")
        try:
            value = TRUTHS[text.strip()] if element.tag == "bool" else float(text)
        except (KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value) or "_" in text:
            raise self._definitions.error(element, f"<{element.tag}> cannot be {quoted(text)}")
        return value

    def _children(self, placed: _Placed) -> Sequence[_Placed]:
        (element, scope), definitions = placed, self._definitions
        if element in self._open:
            raise definitions.error(element, "this parameter depends on itself")
        self._open.add(element)
        if element.tag != "parameter":
            return [(child, scope) for child in element]
        own = definitions.find("parameter", element, scope)
        if (unit := own.element.get("unit")) in _UNCONVERTED:
            message = (
                f"{quoted(own.name)} is in {unit}, and is used as it stands: times are in hours"
            )
            definitions.warn(own.element, message)
        return [(definitions.only_child(own.element), own.scope)]

    def _combine(self, placed: _Placed, values: list[Any]) -> Any:
        element, definitions = placed[0], self._definitions
        self._open.remove(element)
        if (tag := element.tag) == "parameter":
            return values[0]
        if not values and tag in ("float", "int", "bool"):
            return self._constant(element)
        if not values and tag in ("system-mission-time", "mission-time"):
            self.has_time = True
            return self._mission_time
        if not values and tag in ("test-initiating-event", "test-functional-event"):
            name = definitions.attribute(element, "name")
            if tag == "test-initiating-event":
                return self._states.get(None) == name
            return self._states.get(name) == definitions.attribute(element, "state")
        if tag not in _OPERATIONS:
            raise definitions.unsupported(element)
        sizes, operation = _OPERATIONS[tag]
        if len(values) not in sizes:
            raise definitions.error(
                element, f"<{tag}> with {len(values)} arguments is not supported"
            )
        self.has_distributions |= tag in _DISTRIBUTIONS
        try:
            return operation(*values)
        except (ArithmeticError, ValueError, TypeError) as error:
            raise definitions.error(element, f"<{tag}> has no value: {error}") from None
