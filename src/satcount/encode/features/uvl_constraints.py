"""UVL's constraints as gates: Boolean, arithmetic, and those on features with several instances.

Where the language leaves a meaning open, a warning says which one is taken.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import takewhile
from typing import Any, NamedTuple

from satcount.core.errors import InputError
from satcount.core.guard import Source
from satcount.core.names import suggestion
from satcount.core.polling import polled
from satcount.encode.features import uvl_expressions, uvl_syntax
from satcount.encode.features.model import FeatureModel
from satcount.encode.features.uvl_expressions import Aggregate, Item, Range, Reference
from satcount.encode.features.uvl_features import Feature, Scope
from satcount.encode.gates import TRUE
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.ratios import Ratio, Ratios
from satcount.encode.text import Place, quoted

_CONNECTIVES = ("&", "|", "=>", "<=>")
_OPEN: Range = -math.inf, math.inf


class Constraint(NamedTuple):
    line: int
    tokens: Sequence[str]
    source: Source


class Constraints:
    """Those of one file. `features` has those of its imports too, by their full names."""

    def __init__(
        self, model: FeatureModel, features: dict[str, Feature], prefix: str, place: Place
    ) -> None:
        self._model, self._features, self._prefix, self._place = model, features, prefix, place
        self._gates, self._ratios = model.gates, Ratios(model.gates)
        self._warned, self._scope = set[str](), Scope()
        self._holders: dict[str, list[Feature]] | None = None
        self._plain: dict[str, int] = {}
        """Most features are Boolean and occur once. These are their variables, by their tokens."""
        for name, feature in polled(features.items(), self._gates.poll):
            if name.startswith(prefix) and not (feature.is_integer or feature.chain):
                own, var = name.removeprefix(prefix), feature.occurrences[0].var
                self._plain[f'"{own}"'] = var
                if uvl_syntax.is_name(own):
                    self._plain[own] = var
        self._chosen: list[int] = []
        """The integer features that the constraint in hand has read."""

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._place.warn(f"UVL leaves open {message}")

    def bound(self, integers: Sequence[tuple[int, Feature]], constraints: list[Constraint]) -> None:
        """Gives each integer feature, with its line, the values that the constraints leave it."""
        ends = defaultdict[str, list[tuple[Range, Source]]](list)
        for self._place.line, tokens, source in constraints if integers else ():
            for items in self._parts(tokens):
                # A part does not apply while one of its integers is not chosen.
                unsure = {
                    x.name for x in self._named(items) if x.is_integer and not x.is_always_there
                }
                for name, own in uvl_expressions.stated_ranges(items).items():
                    if unsure <= {self._prefix + name}:
                        ends[self._prefix + name].append((own, source))
        for self._place.line, feature in integers:
            (low, _), below = max(ends[feature.name], key=lambda x: x[0][0], default=(_OPEN, None))
            (_, high), above = min(ends[feature.name], key=lambda x: x[0][1], default=(_OPEN, None))
            if low == -math.inf or high == math.inf:
                name = feature.name.removeprefix(self._prefix)
                raise InputError(
                    f"the Integer feature {quoted(name)} has infinitely many values: bound it by a "
                    f"constraint such as '{name[:50]} >= 0 & {name[:50]} <= 100'"
                )
            assert below and above
            feature.bounded_by = [below, above]
            self._give_values(feature, int(low), int(max(low, high)))

    def _give_values(self, feature: Feature, least: int, most: int) -> None:
        gates, abstract = self._gates, self._model.abstract
        if not feature.is_always_there:
            self._warn(
                "what an Integer feature is if it is not chosen: it then counts once, and the "
                "constraints on its value do not apply"
            )
        for _, var in feature.occurrences:
            bits = Arithmetic(gates).word(name := gates.names[var], least, most)
            gates.names[var], feature.values[var] = f"{name}.chosen", Integer.of_word(bits, least)
            abstract.update(bits if var in abstract else ())
            for bit in bits:
                gates.require(var, -bit)

    def require(self, constraint: Constraint) -> list[Feature]:
        """Returns the features that it names, unless it is a plain clause."""
        gates, start = self._gates, len(self._gates.required)
        if clause := self._clause(constraint.tokens):
            gates.state(constraint.source, *clause)
            return []
        named: list[Feature] = []
        for items in self._parts(constraint.tokens):
            named += (own := self._named(items))
            is_global = not own or any(isinstance(item, Aggregate | int) for item in items)
            for self._scope in polled([()] if is_global else _scopes(own), gates.poll):
                self._chosen = []
                literal = self._truth(self._evaluate(items))
                gates.require(*(-var for var in (*self._scope[-1:], *self._chosen)), literal)
        gates.attribute(start, constraint.source)
        return named

    def _named(self, items: Sequence[Item]) -> list[Feature]:
        return [self._find(item.name)[0] for item in items if isinstance(item, Reference)]

    def _parts(self, tokens: Sequence[str]) -> list[Sequence[Item]]:
        """`A & B` means the same as two constraints, also where only one of them applies."""
        items = uvl_expressions.postfix(tokens, self._plain, self._gates.poll)
        is_plain = not any(feature.is_integer or feature.chain for feature in self._named(items))
        return [items] if is_plain else uvl_expressions.conjuncts(items)

    def _clause(self, tokens: Sequence[str]) -> list[int]:
        """Most constraints are like `A => !B | C`, and need no gates. Empty for any other."""
        clause, sign, known, wants_value = list[int](), 1, self._plain.get, True
        for token in tokens:
            if not wants_value and (token == "|" or (token == "=>" and len(clause) == 1)):
                clause[0] *= 1 if token == "|" else -1
                sign, wants_value = 1, True
            elif wants_value and token == "!":
                sign = -sign
            elif wants_value and (var := known(token)):
                clause.append(sign * var)
                wants_value = False
            else:
                return []
        return [] if wants_value else clause

    def _find(self, name: str) -> tuple[Feature, str | None]:
        """The feature, and the attribute if it names one."""
        if (feature := self._features.get(name := self._prefix + name)) is not None:
            return feature, None
        owner, _, attribute = name.rpartition(".")
        if (feature := self._features.get(owner)) is None:
            raise InputError(f"no feature is named {name[:60]!r}{suggestion(name, self._features)}")
        if attribute not in feature.attributes:
            hint = suggestion(attribute, feature.attributes)
            raise InputError(f"{quoted(owner)} has no attribute {quoted(attribute)}{hint}")
        return feature, attribute

    def _truth(self, value: Any) -> int:
        if isinstance(value, int):
            return value
        feature, attribute = self._find(value.name) if isinstance(value, Reference) else (None, "")
        if feature is None or attribute is not None:
            raise InputError("a number is not true or false: compare it with another")
        if len(variables := feature.within(self._scope)) > 1:
            self._warn(f"which instance of {quoted(feature.name)} is meant here: any one will do")
        return self._gates.any_of(variables)

    def _number(self, value: Any) -> Ratio:
        if isinstance(value, Ratio):
            return value
        if not isinstance(value, Reference):
            name = self._gates.names.get(value)
            cure = f"name an attribute of {quoted(name)}" if name else "check the brackets"
            raise InputError(f"what is true or false is no number: {cure}")
        feature, attribute = self._find(value.name)
        variables = feature.within(self._scope, as_instances=True)
        if attribute is not None:
            if len(variables) > 1:
                self._warn(f"which instance {quoted(value.name)} is of: all are added up")
            return Ratio.of(self._terms([feature], attribute))
        if not feature.is_integer:
            raise InputError(f"{quoted(value.name)} is no number: name one of its attributes")
        if len(variables) > 1:
            raise InputError(
                f"UVL leaves open which instance of {quoted(value.name)} is meant here"
            )
        self._chosen += variables
        return Ratio(feature.values[variables[0]])

    def _terms(self, features: Iterable[Feature], attribute: str) -> list[tuple[Fraction, int]]:
        """An attribute counts where its feature is chosen."""
        terms = []
        for feature in features:
            if (number := feature.attributes[attribute]) is None:
                raise InputError(f"{quoted(f'{feature.name}.{attribute}')} is not a number")
            terms += [(number, var) for var in feature.within(self._scope, as_instances=True)]
        return terms

    def _aggregate(self, function: str, attribute: str, root: str | None) -> Ratio:
        if self._holders is None:
            self._holders = defaultdict(list)
            for name, feature in polled(self._features.items(), self._gates.poll):
                for key in feature.attributes if name.startswith(self._prefix) else ():
                    self._holders[key].append(feature)
        if attribute not in self._holders:
            hint = suggestion(attribute, self._holders)
            raise InputError(f"no feature has the attribute {quoted(attribute)}{hint}")
        holders, top = polled(self._holders[attribute], self._gates.poll), root and self._find(root)
        own = [feature for feature in holders if not top or feature.is_below(top[0])]
        total = Ratio.of(terms := self._terms(own, attribute))
        if function == "sum":
            return total
        if not any(feature.is_always_there for feature in own):
            self._warn("the average of no features: a comparison with it is false")
        size = Ratio(Integer.of((1, var) for _, var in terms))
        return self._ratios.product(total, self._ratios.inverse(size))

    def _connective(self, operator: str, left: int, right: int) -> int:
        gates = self._gates
        if operator == "<=>":
            return gates.all_of([gates.any_of([-left, right]), gates.any_of([left, -right])])
        if operator == "&":
            return gates.all_of([left, right])
        return gates.any_of([-left if operator == "=>" else left, right])

    def _arithmetic(self, operator: str, *operands: Ratio) -> Ratio | int:
        ratios, left, right = self._ratios, operands[0], operands[-1]
        if operator in uvl_expressions.COMPARISONS:
            return ratios.compare(left, operator, right)
        if operator == "/":
            if self._chosen:
                self._warn("whether / rounds: it does not, but floor() does")
            if (right := ratios.inverse(right)).has_value != TRUE:
                self._warn("a division by zero: a comparison with it is false")
        if operator in "*/":
            return ratios.product(left, right)
        if operator in "+-":
            return ratios.sum(left, right if operator == "+" else right.negated())
        if operator == uvl_expressions.NEGATIVE:
            return left.negated()
        return ratios.floor(left) if operator == "floor" else ratios.floor(left.negated()).negated()

    def _evaluate(self, items: Sequence[Item]) -> Any:
        stack: list[Any] = []
        for item in polled(items, self._gates.poll):
            if type(item) is int:
                stack.append(item)
            elif item == "!":
                stack[-1] = -self._truth(stack[-1])
            elif isinstance(item, str) and item in _CONNECTIVES:
                right = self._truth(stack.pop())
                stack[-1] = self._connective(item, self._truth(stack[-1]), right)
            elif isinstance(item, str):
                operands = stack[-(size := uvl_expressions.arity(item)) :]
                stack[-size:] = [self._arithmetic(item, *map(self._number, operands))]
            elif isinstance(item, Aggregate):
                stack.append(self._aggregate(*item))
            else:
                stack.append(Ratio.of([(item, TRUE)]) if isinstance(item, Fraction) else item)
        return stack[0]


def _scopes(named: Sequence[Feature]) -> list[Scope]:
    """A constraint on what lies within a repeated feature holds in each instance."""
    levels = zip(*(feature.chain for feature in named), strict=False)
    common = [level[0] for level in takewhile(lambda level: len(set(level)) == 1, levels)]
    if common and all(feature is common[-1] for feature in named):
        common = common[:-1]
    return [scope for scope, _ in common[-1].instances] if common else [()]
