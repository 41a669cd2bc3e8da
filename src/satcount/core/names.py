"""From the user's names to literals, and from models back to names."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, TypeVar

from satcount.core.errors import UsageError
from satcount.core.legend import Field, Legend, Value
from satcount.core.polling import batches, no_poll

T = TypeVar("T")

Assumptions = Iterable[Any] | Mapping[Any, Any]
"""Literals and names such as `-Rack` and `HISTORY=TRUE`, or values by name."""
Variables = Iterable[Any]

_LIBRARIES = ("z3", "cpmpy", "sympy", "pysat")
_NEGATION = re.compile(r"[-~!]\s*\((.*)\)|[-~!]\s*(.*)|(?:Not|Neg|not)\((.*)\)", re.DOTALL)
_NUMBER = re.compile(r"[-+]?[1-9][0-9]{0,17}")
_RANGE = re.compile(r"([1-9][0-9]{0,8})-([0-9]{1,9})")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_AMBIGUOUS = 0


def _text_of(item: object) -> str | None:
    """A name as files hold it. None for what is no name."""
    if not isinstance(item, str) and type(item).__module__.partition(".")[0] not in _LIBRARIES:
        return None
    return " ".join(str(getattr(item, "object", item)).split())


def suggestion(text: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    by_lower = {name.lower(): name for name in known if abs(len(name) - len(text)) <= len(text)}
    nearest = get_close_matches(text.lower()[:100], by_lower, 1, 0.5)
    return f": did you mean {by_lower[nearest[0]]!r}?" if nearest else ""


class Names:
    def __init__(self, table: Callable[[], Mapping[int, str]], legend: Legend | None) -> None:
        """The table of names by variable is made only if a name is used."""
        self._make_table, self._legend = table, legend or Legend(0)

    @cached_property
    def _table(self) -> Mapping[int, str]:
        return self._make_table()

    @cached_property
    def _fields(self) -> dict[str, Field]:
        return {field.name: field for field in self._legend.fields}

    @cached_property
    def _literals(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for var, name in self._table.items():
            found[name] = _AMBIGUOUS if name in found else var
        return dict(self._legend.aliases) | found

    def literals(self, items: Assumptions) -> Iterator[int]:
        """What is neither a name nor a number passes through, for the caller to refuse."""
        if isinstance(items, Mapping):
            for key, value in items.items():
                yield from self._with_value(_text_of(key) or str(key), value)
        else:
            yield from self._resolved(items, is_projection=False)

    def variables(self, items: Variables) -> Iterator[int]:
        return self._resolved(items, is_projection=True)

    def weights(self, weights: Mapping[Any, T]) -> dict[int, T]:
        resolved = {}
        for key, weight in weights.items():
            literal, *more = list(self.literals([key])) or [0]
            if more:
                raise UsageError(
                    f"{key!r} is several literals, and a weight belongs to one: "
                    "name a bit or a state"
                )
            resolved[literal] = weight
        return resolved

    def _resolved(self, items: Iterable[Any], *, is_projection: bool) -> Iterator[int]:
        is_single = isinstance(items, str) or (
            _text_of(items) is not None and not isinstance(items, Iterable)
        )
        if isinstance(items, bytes | bytearray) or not (is_single or isinstance(items, Iterable)):
            raise UsageError(f"expected a list of names or numbers, not {type(items).__name__}")
        listed: Iterable[Any] = [items] if is_single else items
        for batch in batches(listed, no_poll):
            if set(map(type, batch)) == {int}:
                yield from batch
                continue
            for item in batch:
                if (text := _text_of(item)) is None:
                    yield item
                elif hasattr(item, "flat"):  # an array of CPMpy's
                    yield from self._resolved(item.flat, is_projection=is_projection)
                else:
                    yield from self._of_text(text, is_projection)

    def _of_text(self, text: str, is_projection: bool) -> Sequence[int]:
        look_up = self._variables_of if is_projection else self._literals_of
        try:
            return look_up(text)
        except UsageError as error:
            # Names may hold spaces, but on the command line spaces also separate them.
            try:
                if " " in text:
                    return [number for word in text.split() for number in look_up(word)]
            except UsageError:
                pass
            raise error from None

    def _known(self, name: str) -> int | None:
        if (literal := self._literals.get(name)) == _AMBIGUOUS:
            raise UsageError(f"several variables are named {name!r}: give the number of one")
        return int(name) if literal is None and _NUMBER.fullmatch(name) else literal

    def _unknown(self, name: str) -> UsageError:
        if not self._literals and not self._fields:
            return UsageError(
                f"{name[:60]!r} is not a number, and this formula has no names: use numbers"
            )
        hint = suggestion(name, [*self._fields, *self._literals])
        return UsageError(f"no variable is named {name[:60]!r}{hint}")

    def _variables_of(self, name: str) -> Sequence[int]:
        if name in self._fields:
            return self._fields[name].variables
        if (literal := self._known(name)) is not None:
            return [literal if _NUMBER.fullmatch(name) else abs(literal)]
        if span := _RANGE.fullmatch(name):
            return range(int(span[1]), int(span[2]) + 1)
        if len(name) > 2 and name[0] == name[-1] in "'\"":
            return self._variables_of(name[1:-1])
        raise self._unknown(name)

    def _literals_of(self, text: str) -> list[int]:
        if text in self._fields:
            field = self._fields[text]
            example = field.states[0] if field.states else field.least
            raise UsageError(f"{text} needs a value, as in {text}={example}")
        if (literal := self._known(text)) is not None:
            return [literal]
        if len(text) > 2 and text[0] == text[-1] in "'\"":
            return self._literals_of(text[1:-1])
        if negation := _NEGATION.fullmatch(text):
            literals = self._literals_of(negation[negation.lastindex or 0])
            if len(literals) != 1:
                raise UsageError(f"{text!r} cannot be assumed: put it among the constraints")
            return [-literals[0]]
        splits = [(text[: at.start()], text[at.end() :]) for at in re.finditer(" ?==? ?", text)]
        for name, value in splits + [(right, left) for left, right in splits]:
            for bare in name, name.strip("()"):
                if bare in self._fields or bare in self._literals:
                    return self._with_value(bare, value)
        raise self._unknown(splits[0][0] if splits else text)

    def _with_value(self, name: str, value: object) -> list[int]:
        if name in self._fields:
            return _field_literals(self._fields[name], value)
        if (literal := self._known(name)) is None:
            raise self._unknown(name)
        if (truth := _TRUTHS.get(str(value).lower())) is None:
            raise UsageError(f"{name} is true or false, not {str(value)[:60]!r}")
        return [literal if truth else -literal]

    def layout(self, counted: Sequence[int]) -> tuple[dict[str, int], list[Field]]:
        """The named Booleans among these variables, and the fields that lie wholly among them."""
        present = counted if isinstance(counted, range) else set(counted)
        fields = [f for f in self._fields.values() if all(var in present for var in f.variables)]
        taken = {var for field in fields for var in field.variables}
        booleans: dict[str, int] = {}
        for var, name in sorted(self._table.items()):
            if var in present and var not in taken:
                booleans[f"{name} ({var})" if name in booleans else name] = var
        return booleans, fields

    def values(self, literals: Iterable[int]) -> dict[str, Value]:
        given = sorted(literals, key=abs)
        return self.decoder(list(map(abs, given)))(given)

    def decoder(self, counted: Sequence[int]) -> Decoder:
        booleans, fields = self.layout(counted)
        if not booleans and not fields:
            booleans = {str(var): var for var in counted}
        return Decoder(booleans, fields, counted)


class Decoder:
    """Turns a model, with a literal for each counted variable, into values by name."""

    def __init__(
        self, booleans: Mapping[str, int], fields: Sequence[Field], counted: Sequence[int]
    ) -> None:
        column = {var: index for index, var in enumerate(counted)}
        self._booleans = {name: column[var] for name, var in booleans.items()}
        self.fields = [(field, [column[var] for var in field.variables]) for field in fields]

    def __call__(self, model: Sequence[int]) -> dict[str, Value]:
        values: dict[str, Value] = {name: model[at] > 0 for name, at in self._booleans.items()}
        for field, columns in self.fields:
            values[field.name] = field.value_of([model[at] > 0 for at in columns])
        return values


def _field_literals(field: Field, value: object) -> list[int]:
    text = str(value).strip()
    if field.states:
        is_truth = isinstance(value, bool)
        for var, state in zip(field.variables, field.states, strict=True):
            if state == text or (is_truth and _TRUTHS.get(state.lower()) is value):
                return [var]
        listed = ", ".join(field.states[:12]) + ", ..." * (len(field.states) > 12)
        raise UsageError(f"{field.name} has no state {text[:60]!r}: its states are {listed}")
    try:
        is_whole = isinstance(value, Integral)
        number = int(value) if is_whole else int(text.strip("()").replace("#", "0"), 0)  # type: ignore[call-overload]
    except ValueError:
        raise UsageError(f"{field.name} is a whole number, not {text[:60]!r}") from None
    if not field.least <= number <= field.most:
        raise UsageError(f"{field.name} is from {field.least} to {field.most}, not {number}")
    return field.spelling(number)
