"""From the user's names to literals, and from models back to names."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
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
_MARKED_NUMBER = re.compile(r"#([1-9][0-9]{0,17})")
_RANGE = re.compile(r"([1-9][0-9]{0,8})-([0-9]{1,9})")
_BUS_BIT = re.compile(r"(.+)\[([0-9]{1,7})\]")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_AMBIGUOUS = 0
_MOST_COMPARED = 5000


class Typed(int):
    """A number from a command line, where it may just as well be a name."""

    __slots__ = ()


def text_of(item: object) -> str | None:
    """A name as files hold it. None for what is no name."""
    if not isinstance(item, str) and type(item).__module__.partition(".")[0] not in _LIBRARIES:
        return None
    return " ".join(str(getattr(item, "object", item)).split())


def suggestion(text: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    alike = (name for name in known if abs(len(name) - len(text)) <= len(text))
    by_lower = {name.lower()[:100]: name for name in islice(alike, _MOST_COMPARED)}
    nearest = get_close_matches(text.lower()[:100], by_lower, 1, 0.5)
    return f": did you mean {by_lower[nearest[0]]!r}?" if nearest else ""


def _by_name(named: Iterable[tuple[str, int]]) -> dict[str, int]:
    found: dict[str, int] = {}
    for name, literal in named:
        found[name] = literal if found.get(name, literal) == literal else _AMBIGUOUS
    return found


class Names:
    """The one place where a flag, a keyword or a line of a file gets its variable."""

    def __init__(self, table: Callable[[], Mapping[int, str]], legend: Legend | None) -> None:
        """The table of names by variable is made only if a name is used."""
        self._make_table, self._legend, self._is_model = table, legend or Legend(0), bool(legend)
        self._is_network = self._legend.is_network
        self._whole_layout: tuple[range, tuple[dict[str, int], list[Field]]] | None = None

    @cached_property
    def _table(self) -> Mapping[int, str]:
        return self._make_table()

    @cached_property
    def _fields(self) -> dict[str, Field]:
        return {field.name: field for field in self._legend.fields}

    @cached_property
    def _literals(self) -> dict[str, int]:
        own = _by_name((name, var) for var, name in self._table.items())
        return _by_name(self._legend.aliases) | own

    @cached_property
    def _buses(self) -> dict[str, Field]:
        """Booleans named y[0], y[1] and so on also make a number y, whose lowest bit is first."""
        bits = defaultdict[str, dict[int, int]](dict)
        for name, literal in self._literals.items():
            if name.endswith("]") and (bit := _BUS_BIT.fullmatch(name)) and literal > 0:
                bits[bit[1]][int(bit[2])] = literal
        return {
            name: Field(name, tuple(own[at] for at in sorted(own)), most=(1 << len(own)) - 1)
            for name, own in bits.items()
            if max(own) - min(own) + 1 == len(own) and name not in self._literals
        }

    def field(self, name: str) -> Field | None:
        if name in self._fields or name in self._literals:
            return self._fields.get(name)
        return self._buses.get(name)

    @cached_property
    def _has_numbers_as_names(self) -> bool:
        """Comments of DIMACS that give only numbers map its variables to those of another file."""
        kinds = {name.lstrip("-").isdigit() for name in (*self._literals, *self._fields)}
        return True in kinds and (self._is_model or False in kinds)

    def literals(self, items: Assumptions) -> Iterator[int]:
        """What is neither a name nor a number passes through, for the caller to refuse."""
        if isinstance(items, Mapping):
            for key, value in items.items():
                yield from self._with_value(text_of(key) or str(key), value)
        else:
            yield from self._resolved(items, is_projection=False)

    def variables(self, items: Variables) -> Iterator[int]:
        return self._resolved(items, is_projection=True)

    def columns(self, items: Variables) -> Iterator[Field | int]:
        """The variables that have states or are numbers, and the Booleans, that these name."""
        is_single = isinstance(items, str) or not isinstance(items, Iterable)
        for item in [items] if is_single else getattr(items, "flat", items):
            name = str(item) if isinstance(item, Typed) or self._is_network else text_of(item)
            if name is not None and (field := self.field(name.strip('"'))) is not None:
                yield field
            else:
                yield from self.variables([item])

    def weights(self, weights: Mapping[Any, T]) -> dict[int, T]:
        resolved: dict[int, T] = {}
        for key, weight in weights.items():
            literal, *more = list(self.literals([key])) or [0]
            if more:
                raise UsageError(
                    f"{key!r} is several literals, and a weight belongs to one: "
                    "name a bit or a state"
                )
            if literal in resolved:
                raise UsageError(f"{key!r} names a literal that has been given a weight before")
            resolved[literal] = weight
        return resolved

    def _resolved(self, items: Iterable[Any], *, is_projection: bool) -> Iterator[int]:
        is_single = isinstance(items, str) or (
            text_of(items) is not None and not isinstance(items, Iterable)
        )
        if isinstance(items, bytes | bytearray) or not (is_single or isinstance(items, Iterable)):
            raise UsageError(f"expected a list of names or numbers, not {type(items).__name__}")
        listed: Iterable[Any] = [items] if is_single else items
        for batch in batches(listed, no_poll):
            kinds = set(map(type, batch))
            if is_projection and self._is_network and kinds == {int}:
                batch, kinds = list(map(Typed, batch)), {Typed}  # as in `assume={3: 1}`
            if kinds == {int} or (kinds == {Typed} and not self._has_numbers_as_names):
                yield from map(int, batch)
                continue
            for item in batch:
                if isinstance(item, Typed):
                    yield from self._of_typed(item, is_projection)
                elif (text := text_of(item)) is None:
                    yield item
                elif hasattr(item, "flat"):  # an array of CPMpy's
                    yield from self._resolved(item.flat, is_projection=is_projection)
                else:
                    yield from self._of_text(text, is_projection)

    def _of_typed(self, number: int, is_projection: bool) -> Sequence[int]:
        """In a model, whose numbers the user has not chosen, a name comes first."""
        name = str(abs(number))
        if self._is_model and (name in self._literals or (is_projection and name in self._fields)):
            return self._of_text(str(number), is_projection)
        if self._has_numbers_as_names and self._literals.get(name, abs(number)) != abs(number):
            raise UsageError(
                f"{name} is ambiguous: write #{name} for the variable of that number, or "
                f"'\"{name}\"' for the one of that name"
            )
        return [int(number)]

    def _of_text(self, text: str, is_projection: bool) -> Sequence[int]:
        look_up = self._variables_of if is_projection else self._literals_of
        try:
            return look_up(text)
        except UsageError as error:
            # A keyboard and a file may spell an accent differently. Names may hold spaces, but on
            # the command line spaces also separate them.
            others = [[unicodedata.normalize(form, text)] for form in ("NFC", "NFD")]
            for words in (*others, text.split()) if text else ():
                try:
                    if words != [text]:
                        return [number for word in words for number in look_up(word)]
                except UsageError:
                    pass
            raise error from None

    def _known(self, name: str) -> int | None:
        if (literal := self._literals.get(name)) == _AMBIGUOUS:
            raise UsageError(f"several variables are named {name!r}: give the number of one")
        if literal is not None:
            return literal
        if marked := _MARKED_NUMBER.fullmatch(name):
            return int(marked[1])
        is_number = _NUMBER.fullmatch(name) and not (name[0] == "-" and name[1:] in self._literals)
        return int(name) if is_number else None

    def _unknown(self, name: str) -> UsageError:
        if name.lstrip("-") == "0":
            return UsageError("0 is not a literal: variables are numbered from 1")
        if not self._literals and not self._fields:
            return UsageError(
                f"{name[:60]!r} is not a number, and this formula has no names: use numbers"
            )
        hint = suggestion(name, [*self._fields, *self._literals])
        return UsageError(f"no variable is named {name[:60]!r}{hint}")

    def _variables_of(self, name: str) -> Sequence[int]:
        if (field := self.field(name)) is not None:
            return field.variables
        if (literal := self._known(name)) is not None:
            return [literal if _NUMBER.fullmatch(name) else abs(literal)]
        if span := _RANGE.fullmatch(name):
            return range(int(span[1]), int(span[2]) + 1)
        if len(name) > 2 and name[0] == name[-1] in "'\"":
            return self._variables_of(name[1:-1])
        raise self._unknown(name)

    def _literals_of(self, text: str) -> list[int]:
        if (field := self.field(text)) is not None:
            example = field.states[0] if field.states else field.least
            raise UsageError(f"{text} needs a value, as in {text}={example}")
        if (literal := self._known(text)) is not None:
            return [literal]
        if len(text) > 2 and text[0] == text[-1] in "'\"" and text[0] not in text[1:-1]:
            return self._literals_of(text[1:-1])
        if negation := _NEGATION.fullmatch(text):
            literals = self._literals_of(negation[negation.lastindex or 0])
            if len(literals) != 1:
                raise UsageError(f"{text!r} cannot be assumed: put it among the constraints")
            return [-literals[0]]
        splits = [(text[: at.start()], text[at.end() :]) for at in re.finditer(" ?==? ?", text)]
        # Z3 prints `5 == x`. Where the right side is a number too, it is the value.
        turned = [(right, left) for left, right in splits if not right.lstrip("-").isdigit()]
        for name, value in splits + turned:
            for bare in name, name.strip("()"), name.strip("'\""):
                if bare in self._literals or self.field(bare) is not None:
                    return self._with_value(bare, value)
        raise self._unknown(splits[0][0] if splits else text)

    def _with_value(self, name: str, value: object) -> list[int]:
        if (field := self.field(name)) is not None:
            return _field_literals(field, value)
        if (literal := self._known(name)) is None:
            raise self._unknown(name)
        if (truth := _TRUTHS.get(str(value).lower())) is None:
            raise UsageError(f"{name} is true or false, not {str(value)[:60]!r}")
        return [literal if truth else -literal]

    def layout(self, counted: Sequence[int]) -> tuple[dict[str, int], list[Field]]:
        """The named Booleans among these variables, and the fields that lie wholly among them."""
        if not isinstance(counted, range):
            return self._layout(counted)
        if self._whole_layout is None or self._whole_layout[0] != counted:
            self._whole_layout = counted, self._layout(counted)
        return self._whole_layout[1]

    def _layout(self, counted: Sequence[int]) -> tuple[dict[str, int], list[Field]]:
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

    def decoded(self, models: Sequence[Sequence[int]]) -> list[dict[str, Value]]:
        """They are all over the same variables, in order."""
        return list(map(self.decoder(list(map(abs, models[0])) if models else ()), models))

    def decoder(self, counted: Sequence[int], *, is_whole: bool = False) -> Decoder:
        """With `is_whole`, or if nothing has a name, a number stands in for each missing name."""
        booleans, fields = self.layout(counted)
        if is_whole or not (booleans or fields):
            named = {*booleans.values(), *(var for field in fields for var in field.variables)}
            others = (var for var in counted if var not in named)
            booleans = booleans | {"#" * (str(var) in booleans) + str(var): var for var in others}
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
    text = " ".join(str(value).split())
    if field.states:
        is_truth = isinstance(value, bool)
        for spelling in text, text.strip("'\""):
            for var, state in zip(field.variables, field.states, strict=True):
                if state == spelling or (is_truth and _TRUTHS.get(state.lower()) is value):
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
