"""UVL, the Universal Variability Language, at its Boolean level.

The language's own parser takes half a minute on a model of 200 kB, so this one is ours.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.packed import Packed
from satcount.core.polling import polled
from satcount.encode.features import FeatureModel
from satcount.encode.text import File, Place, errors_placed, quoted
from satcount.formats.source import chunks, errors_named

_TOKEN = re.compile(
    r"""(?:"[^"\n]*"|[^\W\d]|\d+[^\W\d])(?:[\w#§%?\\;']+|\."[^"\n]*"|\.\w)*"""
    r"""|'[^'\n]*'|//.*|/\*[\s\S]*?(?:\*/|\Z)|\n[ \t]*|<=>|=>|\d+|\S"""
)
_CARDINALITY = re.compile(r"\[(\d{1,9})(?:\.\.(\d{1,9}|\*))?\]")
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_PRECEDENCE = {"(": 0, "<=>": 1, "=>": 2, "|": 3, "&": 4, "!": 5}
_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_DEEPEST_IMPORT = 50


class _Line(NamedTuple):
    number: int
    indent: int
    tokens: list[str]


def _lines(file: File) -> Iterator[_Line]:
    """A line goes on while a bracket is open."""
    line, number, depth = _Line(1, 0, []), 0, 0
    for token in polled(_TOKEN.findall("\n" + file.text()), file.budget.check):
        if token[0] == "\n":
            number += 1
            if depth <= 0:
                if line.tokens:
                    yield line
                line, depth = _Line(number, len(token.expandtabs(8)), []), 0
        elif token[0] == "/" and len(token) > 1:
            number += token.count("\n")
        else:
            depth += _NESTING.get(token, 0)
            line.tokens.append(token)
    if line.tokens:
        raise InputError(f"line {line.number}: a bracket is never closed")


def _name(token: str) -> str:
    if not (token[0] == '"' and len(token) > 2) and (token.isdigit() or not re.match(r"\w", token)):
        raise InputError(f"expected the name of a feature, not {quoted(token)}")
    return token.replace('"', "")


def _constraints_among(attributes: list[str]) -> Iterator[list[str]]:
    """The tokens are those in braces. Other attributes change no count."""
    depth, start, found = 0, 0, None
    for at, token in enumerate(attributes):
        depth += _NESTING.get(token, 0)
        if (
            found is None
            and depth == 1
            and attributes[at - 1] in "{,"
            and token in ("constraint", "constraints")
        ):
            found = 1 + (token == "constraints")
            start = at + found
        elif (
            found is not None
            and at >= start
            and (depth < found or (depth == found and token == ","))
        ):
            if at > start:
                yield attributes[start:at]
            start, found = at + 1, found if depth == found == 2 else None


class _Module:
    """One file. The names of an imported one start with its alias."""

    def __init__(
        self, model: FeatureModel, file: File, prefix: str, folders: tuple[str, ...]
    ) -> None:
        """`folders` are those of the files that led here, from the user's own."""
        self._model, self._file, self._prefix, self._folders = model, file, prefix, folders
        self._imports: dict[str, str] = {}
        self._constraints: list[tuple[int, list[str]]] = []

    def read(self) -> int:
        """Returns its root."""
        sections: dict[str, list[_Line]] = {}
        lines = list(_lines(self._file))
        with errors_placed() as place:
            for line in lines:
                place.line, word = line.number, line.tokens[0]
                if word in _SECTIONS and line.indent <= lines[0].indent:
                    section = sections.setdefault(word, [])
                    if len(line.tokens) > 1 and word != "namespace":
                        raise InputError(f"{word!r} needs a line to itself")
                elif sections and section is not sections.get("namespace"):
                    section.append(line)
                else:
                    raise InputError(f"expected one of {', '.join(_SECTIONS)}, not {quoted(word)}")
            for place.line, _, tokens in sections.get("imports", ()):
                if len(tokens) != 1 and tokens[1:-1] != ["as"]:
                    raise InputError("expected an import such as 'parts.Motor as motor'")
                self._imports[_name(tokens[-1])] = _name(tokens[0])
            root = self._tree(sections.get("features", []), place)
            self._constraints += [
                (line.number, line.tokens) for line in sections.get("constraints", ())
            ]
            for place.line, tokens in polled(self._constraints, self._file.budget.check):
                self._model.gates.require(*self._clause(tokens) or [self._expression(tokens)])
        return root

    def _tree(self, lines: list[_Line], place: Place) -> int:
        if not lines:
            raise InputError("it has no features")
        groups: list[tuple[_Line, int, list[int]]] = []
        path: list[tuple[int, int]] = []  # indents, each with a feature or a place in `groups`
        for line in polled(lines, self._file.budget.check):
            place.line = line.number
            while path and path[-1][0] >= line.indent:
                path.pop()
            if len(path) % 2:
                _bounds(line.tokens, 0)
                groups.append((line, path[-1][1], []))
                path.append((line.indent, len(groups) - 1))
                continue
            if not path and line is not lines[0]:
                raise InputError(
                    "a model has one root, and the other features are indented below it"
                )
            feature = self._feature(line)
            if path:
                groups[path[-1][1]][2].append(feature)
            else:
                root = feature
            path.append((line.indent, feature))
        for line, parent, children in groups:
            if not children:
                place.line = line.number
                raise InputError("this group has no features")
            self._model.group(parent, children, *_bounds(line.tokens, len(children)))
        return root

    def _feature(self, line: _Line) -> int:
        tokens = line.tokens
        if (
            len(tokens) > 1
            and tokens[1] != "{"
            and tokens[0] in ("Boolean", "Integer", "Real", "String")
        ):
            if tokens[0] != "Boolean":
                raise InputError(f"features of type {tokens[0]} are not supported")
            tokens = tokens[1:]
        name, *rest = tokens
        if rest[:1] == ["cardinality"]:
            raise InputError("feature cardinalities are not supported: those of groups are")
        if rest and (rest[0], rest[-1]) != ("{", "}"):
            raise InputError(
                f"unexpected {quoted(rest[0])}: a name with spaces or signs needs quotes"
            )
        self._constraints += [(line.number, found) for found in _constraints_among(rest)]
        name = _name(name)
        if (alias := name.rpartition(".")[0]) not in self._imports:
            return self._model.add(self._prefix + name)
        if (root := self._imported(alias)) != self._model.find(self._prefix + name):
            raise InputError(f"{quoted(name)} is not the root of what is imported")
        return root

    def _imported(self, alias: str) -> int:
        name, folders = os.path.join(*self._imports[alias].split(".")) + ".uvl", self._folders
        if not folders:
            raise InputError("a model with imports has to be read from its own file, by its path")
        if len(folders) > _DEEPEST_IMPORT:
            raise InputError("its imports go round in a circle")
        path = "" if "\0" in name else os.path.realpath(os.path.join(folders[-1], name))
        if not path.startswith(os.path.join(folders[0], "")):
            raise InputError(f"the import {quoted(name)} leaves the model's folder")
        if not os.path.isfile(path):
            raise InputError(f"the imported file {quoted(name)} is missing")
        with errors_named(quoted(name)):
            file = self._file._replace(chunks=chunks(path, self._file.budget))
            return _Module(
                self._model, file, f"{self._prefix}{alias}.", (*folders, os.path.dirname(path))
            ).read()

    def _clause(self, tokens: list[str]) -> list[int]:
        """Most constraints are like `A => !B | C`, and need no gates. Empty for any other."""
        clause, sign, known, wants_value = list[int](), 1, self._model.features.get, True
        for token in tokens:
            if not wants_value and (token == "|" or (token == "=>" and len(clause) == 1)):
                clause[0] *= 1 if token == "|" else -1
                sign, wants_value = 1, True
            elif wants_value and token == "!":
                sign = -sign
            elif (
                wants_value
                and token not in _PRECEDENCE
                and (var := known(self._prefix + token.replace('"', "")))
            ):
                clause.append(sign * var)
                wants_value = False
            else:
                return []
        return [] if wants_value else clause

    def _expression(self, tokens: list[str]) -> int:
        """Operators of one kind group from the left, as in the language's grammar."""
        gates, values, waiting, wants_value = self._model.gates, list[int](), list[str](), True

        def apply_from(precedence: int) -> None:
            while waiting and _PRECEDENCE[waiting[-1]] >= precedence:
                operator, right = waiting.pop(), values.pop()
                if operator == "!":
                    values.append(-right)
                elif operator == "<=>":
                    left = values.pop()
                    values.append(
                        gates.all_of([gates.any_of([-left, right]), gates.any_of([left, -right])])
                    )
                else:
                    left = -values.pop() if operator == "=>" else values.pop()
                    values.append(
                        (gates.all_of if operator == "&" else gates.any_of)([left, right])
                    )

        if arithmetic := next(
            (t for t in tokens if t in "+-*/<>=" or t[0] == "'" or t.isdigit()), None
        ):
            raise InputError(
                f"arithmetic and string constraints are not supported: {quoted(arithmetic)}"
            )
        for token in ["(", *tokens, ")"]:
            if wants_value and token in ("(", "!"):
                waiting.append(token)
            elif wants_value:
                values.append(self._model.find(self._prefix + _name(token)))
                wants_value = False
            elif token == ")" and "(" in reversed(waiting):
                apply_from(1)
                waiting.pop()
            elif token in ("<=>", "=>", "|", "&") and waiting:
                apply_from(_PRECEDENCE[token])
                waiting.append(token)
                wants_value = True
            else:
                raise InputError(f"expected an operator, not {quoted(token)}")
        if waiting:
            raise InputError("a bracket is never closed")
        return values[0]


def _bounds(tokens: list[str], size: int) -> tuple[int, int]:
    text = "".join(tokens)
    if numbers := _CARDINALITY.fullmatch(text):
        return int(numbers[1]), size if numbers[2] == "*" else int(numbers[2] or numbers[1])
    kinds = {
        "mandatory": (size, size),
        "optional": (0, size),
        "or": (1, size),
        "alternative": (1, 1),
    }
    if text not in kinds:
        raise InputError(f"expected {', '.join(kinds)} or [LEAST..MOST], not {quoted(text)}")
    return kinds[text]


def read(file: File) -> Packed:
    model = FeatureModel(file.budget.check)
    folders = () if file.path is None else (os.path.realpath(os.path.dirname(file.path)),)
    model.gates.require(_Module(model, file, "", folders).read())
    return model.gates.formula()
