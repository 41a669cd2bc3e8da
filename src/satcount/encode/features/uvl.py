"""UVL, the Universal Variability Language: its sections, its imports and its tree."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Source
from satcount.core.model import Model
from satcount.core.polling import polled
from satcount.encode.features import uvl_syntax
from satcount.encode.features.model import FeatureModel, Where
from satcount.encode.features.uvl_constraints import Constraint, Constraints
from satcount.encode.features.uvl_features import Feature, Occurrence, Scope
from satcount.encode.features.uvl_syntax import Declaration, Line, name_of
from satcount.encode.text import File, Place, errors_placed, path_within, quoted, require_within
from satcount.formats.source import chunks, errors_named

_LANGUAGE_LEVEL = re.compile(r"(Boolean|Arithmetic|Type|SAT-level|SMT-level)(\.(\*|[-a-z]+))?")
_DEEPEST_IMPORT = 50
_MOST_FEATURES = 1_000_000
"""Cardinalities within each other multiply."""


def _sections(lines: Sequence[Line], place: Place) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    current, known = None, uvl_syntax.SECTIONS
    for line in lines:
        word = line.tokens[0]
        if word in known and len(line.indent.expandtabs()) <= len(lines[0].indent.expandtabs()):
            place.line, current = line.number, sections.setdefault(word, [])
            if word == "namespace":
                current = None
            elif len(line.tokens) > 1:
                raise InputError(f"{word!r} needs a line to itself")
        elif current is not None:
            current.append(line)
        else:
            place.line = line.number
            raise InputError(f"expected one of {', '.join(known)}, not {quoted(word)}")
    return sections


class _Whole:
    """What the files of one model share."""

    def __init__(self, file: File) -> None:
        self.model, self.features = FeatureModel(file.budget.check), dict[str, Feature]()
        self.bounds_behind: dict[Source, list[Source]] = {}
        """A constraint's encoding rests on the ranges of its integers."""

    def with_bounds(self, sources: list[Source]) -> list[Source]:
        behind = (bound for source in sources for bound in self.bounds_behind.get(source, ()))
        return list(dict.fromkeys([*sources, *behind]))


class _Group(NamedTuple):
    line: Line
    parent: int
    """The variable of its feature, or of an instance of that. It is 0 for the roots."""
    owner: Feature | None
    scope: Scope
    children: list[int]
    may_be_absent: list[int]


class _Module:
    """One file. The names of an imported one start with its alias."""

    def __init__(self, whole: _Whole, file: File, prefix: str, folders: tuple[str, ...]) -> None:
        """`folders` are those of the files that led here, from the user's own."""
        self._whole, self._model, self._file = whole, whole.model, file
        self._prefix, self._folders = prefix, folders
        self._imports: dict[str, str] = {}
        self._unused_imports: dict[str, int] = {}
        self._constraints: list[Constraint] = []
        self._integers: list[tuple[int, Feature]] = []
        self._declared: dict[int, tuple[Declaration, Feature]] = {}

    def _where(self, line: int) -> Where:
        return line, self._file.name if self._prefix else None

    def read(self) -> list[int]:
        """Returns its roots."""
        self._text, poll = self._file.text(), self._file.budget.check
        with errors_placed(self._file) as place:
            sections = _sections(list(uvl_syntax.lines_of(self._text, place, poll)), place)
            for place.line, _, tokens in sections.get("include", ()):
                if not _LANGUAGE_LEVEL.fullmatch(level := "".join(tokens)):
                    place.warn(f"{quoted(level)} is no language level, and is passed over")
            for place.line, _, tokens in sections.get("imports", ()):
                self._add_import(tokens, place)
            roots = self._tree(sections.get("features", []), place)
            for alias, place.line in self._unused_imports.items():
                place.warn(f"the import {quoted(alias)} is not in the tree, and is passed over")
            for number, _, tokens in sections.get("constraints", ()):
                self._add_constraint(number, tokens)
            constraints = Constraints(self._model, self._whole.features, self._prefix, place)
            constraints.bound(self._integers, self._constraints)
            for constraint in polled(self._constraints, poll):
                place.line = constraint.line
                named = constraints.require(constraint)
                if named and (bounds := [x for own in named for x in own.bounded_by]):
                    self._whole.bounds_behind[constraint.source] = bounds
        return roots

    def _add_constraint(self, line: int, tokens: Sequence[str]) -> None:
        source = partial(_as_written, self._text, tokens, self._where(line))
        self._constraints.append(Constraint(line, tokens, source))

    def _add_import(self, tokens: list[str], place: Place) -> None:
        if len(tokens) != 1 and tokens[1:-1] != ["as"]:
            raise InputError("expected an import such as 'parts.Motor as motor'")
        alias, name = name_of(tokens[-1]), name_of(tokens[0])
        if self._imports.setdefault(alias, name) != name:
            raise InputError(f"two imports are named {quoted(alias)}")
        self._unused_imports[alias] = place.line

    def _tree(self, lines: list[Line], place: Place) -> list[int]:
        """It goes depth first, and so through what is below a feature once for each instance."""
        if not lines:
            raise InputError("it has no features")
        poll, below = self._file.budget.check, defaultdict[int, list[int]](list)
        for at, parent in enumerate(uvl_syntax.parents_of(lines, place, poll)):
            below[parent].append(at)
        groups = [_Group(Line(0, "", ["mandatory"]), 0, None, (), [], [])]
        pending = [(at, groups[0]) for at in reversed(below[-1])]
        while pending:
            at, group = pending.pop()
            place.line = lines[at].number
            if not group.parent and len(group.children) == 1:
                place.warn("this is a second root: every root is taken to be chosen")
            feature, parents = self._feature(at, lines[at], group, place)
            if at not in below:
                continue
            if len(parents) == len(feature.instances):
                place.warn(
                    f"UVL leaves open whether the instances of {quoted(feature.name)} can be told "
                    "apart: they are taken to be numbered"
                )
            own = [
                (index, _Group(lines[index], var, feature, scope, [], []))
                for scope, var in parents
                for index in below[at]
            ]
            groups += [each for _, each in own]
            pending += [(x, each) for index, each in own[::-1] for x in below[index][::-1]]
        for group in polled(sorted(groups[1:], key=lambda group: group.line.number), poll):
            place.line = group.line.number
            self._require(group)
        return groups[0].children

    def _require(self, group: _Group) -> None:
        kind, parent, children = "".join(group.line.tokens), group.parent, group.children
        sizes = uvl_syntax.sizes_of(kind, len(children))
        if not children:
            raise InputError("this group has no features")
        self._model.children(parent, children)
        if kind == "mandatory":
            self._model.mandatory(parent, [x for x in children if x not in group.may_be_absent])
        elif kind != "optional":
            self._model.group(parent, children, sizes, kind, self._where(group.line.number))

    def _feature(
        self, at: int, line: Line, group: _Group, place: Place
    ) -> tuple[Feature, list[Occurrence]]:
        """Returns it with what its own groups hang from: itself, or its instances."""
        is_new = at not in self._declared
        declared = (
            uvl_syntax.declaration_of(line.tokens, place) if is_new else self._declared[at][0]
        )
        name, model, where = self._prefix + declared.name, self._model, self._where(line.number)
        for tokens in declared.constraints if is_new else ():
            self._add_constraint(line.number, tokens)
        if (alias := declared.name.rpartition(".")[0]) in self._imports:
            if group.scope or declared.cardinality != (1, 1):
                raise InputError("an import with a feature cardinality above it is not supported")
            if (roots := self._imported(alias)) != [model.find(name)]:
                raise InputError(f"{quoted(declared.name)} is not the root of what is imported")
            feature, var = self._whole.features[name], roots[0]
            feature.parent, feature.attributes = (
                group.owner,
                {**feature.attributes, **declared.attributes},
            )
        else:
            if is_new:
                self._declared[at] = declared, self._declare(declared, group, place)
            label = f"{model.gates.names[group.scope[-1]]}.{declared.name}" if group.scope else name
            feature, var = self._declared[at][1], model.add(label, where)
            feature.occurrences.append(Occurrence(group.scope, var))
        group.children.append(var)
        own = [Occurrence(group.scope, var)]
        if declared.cardinality != (1, 1):
            group.may_be_absent.extend([var] * (declared.cardinality[0] == 0))
            own = self._instances(feature, own[0], declared.cardinality, where) or own
        if declared.is_abstract:
            model.abstract.update([var, *(x for _, x in own)])
        return feature, own

    def _declare(self, declared: Declaration, group: _Group, place: Place) -> Feature:
        name, owner, (least, most) = self._prefix + declared.name, group.owner, declared.cardinality
        if name in self._whole.features:
            raise InputError(f"two features are named {name[:60]!r}")
        is_forced = group.line.tokens == ["mandatory"] and least > 0
        is_always_there = is_forced and (owner.is_always_there if owner else not self._prefix)
        feature = self._whole.features[name] = Feature(
            name, owner, declared.attributes, declared.is_integer, is_always_there
        )
        feature.repeated = owner.chain if owner else ()
        if declared.is_integer:
            self._integers.append((place.line, feature))
        if least == 0 < most:
            place.warn("UVL leaves open what 0 instances are: the feature is then not chosen")
        return feature

    def _instances(
        self, feature: Feature, head: Occurrence, cardinality: tuple[int, int], where: Where
    ) -> list[Occurrence]:
        """An instance is there only if those before it are. A lone one is the feature itself."""
        model, gates, (least, most) = self._model, self._model.gates, cardinality
        require_within(len(model.features) + most, "features and instances", _MOST_FEATURES)
        labels = (f"{gates.names[head.var]}[{k}]" for k in range(1, most + 1) if most > 1)
        variables = [model.add(label, where) for label in labels]
        for earlier, later in zip([head.var, *variables], variables, strict=False):
            gates.require(-later, earlier)
        if variables:
            gates.require(-head.var, variables[0])
        source = model.saying(where, f"{{}} cardinality [{least}..{most}]", head.var)
        if least > 1 or not most:
            gates.state(source, -head.var, *variables[least - 1 : least])
        own = [Occurrence((*head.scope, var), var) for var in variables]
        feature.instances += own
        return own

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
                self._whole, file, f"{self._prefix}{alias}.", (*folders, os.path.dirname(path))
            ).read()


def _as_written(text: str, tokens: Sequence[str], where: Where) -> Cause:
    """With the user's own spacing, unless there is a comment within it."""
    rest = text.split("\n", where[0] - 1)[-1]
    found = re.search(r"\s*".join(map(re.escape, tokens)), rest)
    return Cause(found[0] if found else " ".join(tokens), *where)


def read(file: File) -> Model:
    whole = _Whole(file)
    folders = () if file.path is None else (os.path.realpath(os.path.dirname(file.path)),)
    for root in _Module(whole, file, "", folders).read():
        whole.model.root(root)
    if whole.bounds_behind:
        whole.model.gates.completion = whole.with_bounds
    return whole.model.finished(is_concrete=file.hints.is_concrete)
