"""The tokens, lines, indentation and attributes of UVL, the Universal Variability Language.

The language's own parser takes half a minute on a model of 200 kB, so this one is ours.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.text import Place, quoted

GROUPS = ("mandatory", "optional", "or", "alternative")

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
    for token in polled((match[0] for match in _TOKEN.finditer("\n" + text)), poll):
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


def constraints_among(attributes: Sequence[str], place: Place) -> Iterator[Sequence[str]]:
    """The tokens are those of a pair of braces. Attributes with values change no count."""
    for key, *value in _items(attributes):
        if key == "constraint" or (key == "constraints" and value[:1] != ["["]):
            yield value
        elif key == "constraints":
            yield from _items(value)
        elif not is_name(key) or not all(
            token in "-.,[]{}" or _IS_VALUE.match(token) or (value[0] == "{" and is_name(token))
            for token in value
        ):
            place.warn(f"{quoted(' '.join([key, *value]))} is no attribute, and is passed over")
        elif key.lower().startswith("constraint") and value and value[0][0] == '"':
            place.warn(f"{quoted(key)} is not 'constraint', so it is passed over")
