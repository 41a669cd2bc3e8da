"""The tokens, lines, indentation and attributes of UVL, the Universal Variability Language.

The language's own parser takes half a minute on a model of 200 kB, so this one is ours.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.core.weights import exactly
from satcount.encode.text import Place, quoted

GROUPS = ("mandatory", "optional", "or", "alternative")
SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_KEYWORDS = {*GROUPS, *SECTIONS}
_TYPES = ("Boolean", "Integer", "Real", "String")
_CARDINALITY = re.compile(r"\[(\d{1,9})(?:\.\.(\d{1,9}|\*))?\]")
_NUMBER = re.compile(r"-?(?:[0-9]*\.)?[0-9]+")

# Python's \w leaves out the combining marks that many scripts are written with.
_LETTER = r"(?:[^\W\d]|[\u0300-\u1fff\u3099\u309a])"
_WITHIN_NAME = r"[\w#§%?\\;'\u0300-\u1fff\u200c\u200d\u3099\u309a]"
_TOKEN = re.compile(
    rf"""(?:"[^"\n]*+"|\d*+{_LETTER})(?:{_WITHIN_NAME}++|\."[^"\n]*+"|\.\w)*+"""
    r"""|'[^'\n]*+'|//.*|/\*(?:[\s\S]*?\*/)?|\n[ \t]*+|<=>|=>|[<>=!]=|\d++(?:\.\d++)?|\S"""
)
_IS_NAME = re.compile(rf'"[^"]|\d*+{_LETTER}')
_IS_VALUE = re.compile(r"""true$|false$|True$|False$|['"].|\d""")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_TAB_WIDTHS = (8, 4, 2, 3, 1)


class Line(NamedTuple):
    number: int
    indent: str
    tokens: list[str]


def lines_of(text: str, place: Place, poll: Poll) -> Iterator[Line]:
    """A line goes on while a bracket is open."""
    line, number, awaited = Line(1, "", []), 0, list[str]()
    for token in polled(map(itemgetter(0), _TOKEN.finditer("\n" + text)), poll):
        if token[0] == "\n":
            number += 1
            if not awaited:
                if line.tokens:
                    yield line
                line = Line(number, token[1:], [])
        elif token[0] == "/" and len(token) > 1:
            if token == "/*":
                place.line = number
                raise InputError("this comment is never closed")
            number += token.count("\n")
        else:
            if token in _CLOSING:
                awaited.append(_CLOSING[token])
            elif token in ")]}" and (not awaited or awaited.pop() != token):
                place.line = number
                raise InputError(f"{quoted(token)} closes no bracket of its kind")
            line.tokens.append(token)
    if line.tokens:
        place.line = line.number
        raise InputError("a bracket is never closed")


def is_name(token: str) -> bool:
    return _IS_NAME.match(token) is not None


def name_of(token: str) -> str:
    if not is_name(token):
        raise InputError(f"expected the name of a feature, not {quoted(token)}")
    return token.replace('"', "")


def _parents(lines: Sequence[Line], tab_width: int, place: Place, poll: Poll) -> list[int]:
    parents, path = list[int](), list[tuple[int, int]]()  # the open lines, each with its indent
    for at, line in enumerate(polled(lines, poll)):
        place.line, indent, closed = line.number, len(line.indent.expandtabs(tab_width)), None
        while path and path[-1][0] >= indent:
            closed = path.pop()[0]
        if closed not in (None, indent):
            raise InputError("this line is indented as none of the lines that it could follow")
        if len(path) % 2 and line.tokens[0] not in (*GROUPS, "["):
            raise InputError(
                f"expected {', '.join(GROUPS)} or [LEAST..MOST], not {quoted(line.tokens[0])}"
            )
        parents.append(path[-1][1] if path else -1)
        path.append((indent, at))
    return parents


def parents_of(lines: Sequence[Line], place: Place, poll: Poll) -> list[int]:
    """For each line of a tree, the index of the one that it is indented below, or -1. Features and
    groups alternate. Where tabs and spaces are mixed, every width of a tab that gives a tree must
    give the same one."""
    if len(set().union(*{line.indent for line in lines})) < 2:
        return _parents(lines, 1, place, poll)
    trees, failures = dict[int, list[int]](), list[tuple[int, InputError]]()
    for width in _TAB_WIDTHS:
        try:
            trees[width] = _parents(lines, width, place, poll)
        except InputError as error:
            failures.append((place.line, error))
    if not trees:
        place.line, cause = failures[0]
        raise InputError(f"{cause} (tabs and spaces are mixed)")
    width, tree = next(iter(trees.items()))
    for other in trees.values():
        for place.line in (x.number for x, a, b in zip(lines, tree, other, strict=True) if a != b):
            raise InputError("its place in the tree depends on the width of a tab: use only tabs")
    if width != _TAB_WIDTHS[0]:
        place.line = failures[0][0]
        place.warn(f"tabs and spaces are mixed, and a tab is taken for {width} spaces")
    return tree


def _items(tokens: Sequence[str]) -> Iterator[Sequence[str]]:
    """What commas separate within the outermost brackets."""
    depth, start = 0, 1
    for at, token in enumerate(tokens):
        depth += (token in _CLOSING) - (token in ")]}")
        if depth == 0 and at + 1 < len(tokens):
            raise InputError(f"unexpected {quoted(tokens[at + 1])} after the closing bracket")
        if depth == 0 or (depth == 1 and token == ","):
            if at > start:
                yield tokens[start:at]
            start = at + 1


def sizes_of(group: str, size: int) -> tuple[int, int]:
    """The fewest and the most features that a group of this size takes."""
    if numbers := _CARDINALITY.fullmatch(group):
        return int(numbers[1]), size if numbers[2] == "*" else int(numbers[2] or numbers[1])
    kinds = dict(zip(GROUPS, ((size, size), (0, size), (1, size), (1, 1)), strict=True))
    if group not in kinds:
        raise InputError(f"expected {', '.join(kinds)} or [LEAST..MOST], not {quoted(group)}")
    return kinds[group]


class Declaration(NamedTuple):
    """The line of a feature."""

    name: str
    is_integer: bool
    cardinality: tuple[int, int]
    is_abstract: bool = False
    attributes: Mapping[str, Fraction | None] = {}
    """One that is no number is None."""
    constraints: Sequence[Sequence[str]] = ()


def _cardinality(name: str, text: str) -> tuple[int, int]:
    if (numbers := _CARDINALITY.fullmatch(text)) is None:
        raise InputError(f"expected a cardinality such as [1..3], not {quoted(text)}")
    if numbers[2] == "*":
        raise InputError(
            f"{quoted(name)} may have any number of instances, so the count is infinite: "
            "write a number in place of *"
        )
    least, most = int(numbers[1]), int(numbers[2] or numbers[1])
    if least > most:
        raise InputError(f"the cardinality {text} runs backwards")
    return least, most


def declaration_of(tokens: Sequence[str], place: Place) -> Declaration:
    if len(tokens) == 1 and tokens[0] not in _KEYWORDS:
        return Declaration(name_of(tokens[0]), False, (1, 1))
    has_type = len(tokens) > 1 and tokens[0] in _TYPES and tokens[1] != "{"
    has_type &= list(tokens[1:3]) != ["cardinality", "["]
    (name, *rest), kind, cardinality = tokens[has_type:], tokens[0] * has_type, (1, 1)
    if kind in ("Real", "String"):
        raise InputError(
            f"the {kind} feature {quoted(name)} has infinitely many values, so there is no count: "
            "make it an Integer with bounds, or drop its type to count only whether it is chosen"
        )
    if rest[:1] == ["cardinality"]:
        end = rest.index("{") if "{" in rest else len(rest)
        cardinality, rest = _cardinality(name, "".join(rest[1:end])), rest[end:]
    if kind == "Integer" and cardinality[1] > 1:
        raise InputError("an Integer feature with a cardinality of its own is not supported")
    if rest and rest[0] != "{":
        raise InputError(f"unexpected {quoted(rest[0])}: a name with spaces or signs needs quotes")
    if name in _KEYWORDS:
        place.warn(f"{name!r} is taken for a feature here: check its indentation, or quote it")
    declared = Declaration(name_of(name), kind == "Integer", cardinality)
    return _with_attributes(declared, rest, place) if rest else declared


def _with_attributes(declared: Declaration, tokens: Sequence[str], place: Place) -> Declaration:
    """The tokens are those of a pair of braces."""
    attributes, constraints = dict[str, Fraction | None](), list[Sequence[str]]()
    is_abstract = False
    for key, *value in _items(tokens):
        if key == "constraint" or (key == "constraints" and value[:1] != ["["]):
            constraints.append(value)
        elif key == "constraints":
            constraints += _items(value)
        elif not is_name(key) or not all(
            token in "-.,[]{}" or _IS_VALUE.match(token) or (value[0] == "{" and is_name(token))
            for token in value
        ):
            place.warn(f"{quoted(' '.join([key, *value]))} is no attribute, and is passed over")
        elif key.lower().startswith("constraint") and value and value[0][0] == '"':
            place.warn(f"{quoted(key)} is not 'constraint', so it is passed over")
        else:
            text, key = "".join(value), name_of(key)
            is_number = _NUMBER.fullmatch(text) and len(value) <= 1 + text.count("-") + (
                text.lstrip("-")[0] == "."
            )
            number = Fraction(exactly(text)) if is_number else None
            # Of two different values, neither is the number.
            attributes[key] = number if attributes.get(key, number) == number else None
            is_abstract |= key == "abstract" and text.strip("'\"").lower() in ("", "true")
    return declared._replace(
        is_abstract=is_abstract, attributes=attributes, constraints=constraints
    )
