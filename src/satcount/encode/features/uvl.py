"""UVL, the Universal Variability Language, at its Boolean level."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from satcount.core.errors import InputError
from satcount.core.model import Model
from satcount.core.polling import polled
from satcount.encode.constraints import model_of
from satcount.encode.features import uvl_syntax
from satcount.encode.features.model import FeatureModel
from satcount.encode.features.uvl_syntax import GROUPS, Line, name_of
from satcount.encode.text import File, Place, errors_placed, path_within, quoted
from satcount.formats.source import chunks, errors_named

_CARDINALITY = re.compile(r"\[(\d{1,9})(?:\.\.(\d{1,9}|\*))?\]")
_LANGUAGE_LEVEL = re.compile(r"(Boolean|Arithmetic|Type|SAT-level|SMT-level)(\.(\*|[-a-z]+))?")
_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_TYPES = ("Boolean", "Integer", "Real", "String")
_PRECEDENCE = {"(": 0, "<=>": 1, "=>": 2, "|": 3, "&": 4, "!": 5}
_ARITHMETIC = frozenset(("+", "-", "*", "/", "<", ">", "=", "<=", ">=", "==", "!="))
_DEEPEST_IMPORT = 50


def _sections(lines: Sequence[Line], place: Place) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    current = None
    for line in lines:
        word = line.tokens[0]
        if word in _SECTIONS and len(line.indent.expandtabs()) <= len(lines[0].indent.expandtabs()):
            place.line, current = line.number, sections.setdefault(word, [])
            if word == "namespace":
                current = None
            elif len(line.tokens) > 1:
                raise InputError(f"{word!r} needs a line to itself")
        elif current is not None:
            current.append(line)
        else:
            place.line = line.number
            raise InputError(f"expected one of {', '.join(_SECTIONS)}, not {quoted(word)}")
    return sections


class _Module:
    """One file. The names of an imported one start with its alias."""

    def __init__(
        self, model: FeatureModel, file: File, prefix: str, folders: tuple[str, ...]
    ) -> None:
        """`folders` are those of the files that led here, from the user's own."""
        self._model, self._file, self._prefix, self._folders = model, file, prefix, folders
        self._imports: dict[str, str] = {}
        self._unused_imports: dict[str, int] = {}
        self._constraints: list[tuple[int, Sequence[str]]] = []

    def read(self) -> list[int]:
        """Returns its roots."""
        text, poll = self._file.text(), self._file.budget.check
        with errors_placed(self._file) as place:
            sections = _sections(list(uvl_syntax.lines_of(text, place, poll)), place)
            for place.line, _, tokens in sections.get("include", ()):
                if not _LANGUAGE_LEVEL.fullmatch(level := "".join(tokens)):
                    place.warn(f"{quoted(level)} is no language level, and is passed over")
            for place.line, _, tokens in sections.get("imports", ()):
                self._add_import(tokens, place)
            roots = self._tree(sections.get("features", []), place)
            for alias, place.line in self._unused_imports.items():
                place.warn(f"the import {quoted(alias)} is not in the tree, and is passed over")
            self._constraints += [(x.number, x.tokens) for x in sections.get("constraints", ())]
            for place.line, constraint in polled(self._constraints, poll):
                clause = self._clause(constraint) or [self._expression(constraint)]
                self._model.gates.require(*clause)
        return roots

    def _add_import(self, tokens: list[str], place: Place) -> None:
        if len(tokens) != 1 and tokens[1:-1] != ["as"]:
            raise InputError("expected an import such as 'parts.Motor as motor'")
        alias, name = name_of(tokens[-1]), name_of(tokens[0])
        if self._imports.setdefault(alias, name) != name:
            raise InputError(f"two imports are named {quoted(alias)}")
        self._unused_imports[alias] = place.line

    def _tree(self, lines: list[Line], place: Place) -> list[int]:
        if not lines:
            raise InputError("it has no features")
        poll, features, roots = self._file.budget.check, dict[int, int](), list[int]()
        groups: dict[int, list[int]] = {-1: roots}
        parents = uvl_syntax.parents_of(lines, place, poll)
        for at, (line, parent) in enumerate(polled(zip(lines, parents, strict=True), poll)):
            place.line = line.number
            if parent in features:
                groups[at] = []
                continue
            features[at] = self._feature(line, place)
            groups[parent].append(features[at])
            if parent < 0 and len(roots) == 2:
                place.warn("this is a second root: every root is taken to be chosen")
        del groups[-1]
        for at, children in polled(groups.items(), poll):
            place.line = lines[at].number
            least, most = _bounds(lines[at].tokens, len(children))
            if not children:
                raise InputError("this group has no features")
            self._model.group(features[parents[at]], children, least, most)
        return roots

    def _feature(self, line: Line, place: Place) -> int:
        tokens = line.tokens
        if len(tokens) > 1 and tokens[1] != "{" and tokens[0] in _TYPES:
            if tokens[0] != "Boolean":
                raise InputError(f"features of type {tokens[0]} are not supported")
            tokens = tokens[1:]
        name, *rest = tokens
        if rest[:1] == ["cardinality"]:
            raise InputError("feature cardinalities are not supported: those of groups are")
        if rest and rest[0] != "{":
            raise InputError(
                f"unexpected {quoted(rest[0])}: a name with spaces or signs needs quotes"
            )
        if name in GROUPS or name in _SECTIONS:
            place.warn(f"{name!r} is taken for a feature here: check its indentation, or quote it")
        if rest:
            self._constraints += [
                (line.number, x) for x in uvl_syntax.constraints_among(rest, place)
            ]
        name = name_of(name)
        if (alias := name.rpartition(".")[0]) not in self._imports:
            return self._model.add(self._prefix + name)
        if (roots := self._imported(alias)) != [self._model.find(self._prefix + name)]:
            raise InputError(f"{quoted(name)} is not the root of what is imported")
        return roots[0]

    def _imported(self, alias: str) -> list[int]:
        name, folders = os.path.join(*self._imports[alias].split(".")) + ".uvl", self._folders
        if not folders:
            raise InputError("a model with imports has to be read from its own file, by its path")
        if len(folders) > _DEEPEST_IMPORT:
            raise InputError("its imports go round in a circle")
        path = path_within(folders[0], folders[-1], name)
        self._unused_imports.pop(alias, None)
        with errors_named(quoted(name)):
            file = self._file._replace(chunks=chunks(path, self._file.budget), name=name)
            return _Module(
                self._model, file, f"{self._prefix}{alias}.", (*folders, os.path.dirname(path))
            ).read()

    def _clause(self, tokens: Sequence[str]) -> list[int]:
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
                and uvl_syntax.is_name(token)
                and (var := known(self._prefix + token.replace('"', "")))
            ):
                clause.append(sign * var)
                wants_value = False
            else:
                return []
        return [] if wants_value else clause

    def _expression(self, tokens: Sequence[str]) -> int:
        """Operators of one kind group from the left, as in the language's grammar."""
        gates, values, waiting, wants_value = self._model.gates, list[int](), list[str](), True

        def apply_from(precedence: int) -> None:
            while _PRECEDENCE[waiting[-1]] >= precedence:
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

        for token in tokens:
            if token in _ARITHMETIC or token[0] == "'" or token.replace(".", "").isdigit():
                raise InputError(
                    f"arithmetic and string constraints are not supported: {quoted(token)}"
                )
        # The brackets of a line are known to match.
        for token in polled(["(", *tokens, ")"], gates.poll):
            if wants_value and token in ("(", "!"):
                waiting.append(token)
            elif wants_value:
                values.append(self._model.find(self._prefix + name_of(token)))
                wants_value = False
            elif token == ")":
                apply_from(1)
                waiting.pop()
            elif token in ("<=>", "=>", "|", "&"):
                apply_from(_PRECEDENCE[token])
                waiting.append(token)
                wants_value = True
            else:
                raise InputError(f"expected an operator, not {quoted(token)}")
        return values[0]


def _bounds(tokens: list[str], size: int) -> tuple[int, int]:
    text = "".join(tokens)
    if numbers := _CARDINALITY.fullmatch(text):
        return int(numbers[1]), size if numbers[2] == "*" else int(numbers[2] or numbers[1])
    kinds = dict(zip(GROUPS, ((size, size), (0, size), (1, size), (1, 1)), strict=True))
    if text not in kinds:
        raise InputError(f"expected {', '.join(kinds)} or [LEAST..MOST], not {quoted(text)}")
    return kinds[text]


def read(file: File) -> Model:
    model = FeatureModel(file.budget.check)
    folders = () if file.path is None else (os.path.realpath(os.path.dirname(file.path)),)
    for root in _Module(model, file, "", folders).read():
        model.gates.require(root)
    return model_of(model.gates)
