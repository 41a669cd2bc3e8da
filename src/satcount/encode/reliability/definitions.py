"""The definitions of an Open-PSA model, from one file or several, and the names that find them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import NamedTuple
from xml.etree.ElementTree import Element

from satcount.core.errors import InputError
from satcount.core.names import suggestion
from satcount.encode.text import File, path_within, quoted
from satcount.encode.xml import Document
from satcount.formats.source import chunks, errors_named

GATE, BASIC_EVENT, HOUSE_EVENT = "gate", "basic-event", "house-event"
_TABLES = {
    **dict.fromkeys((GATE, BASIC_EVENT, HOUSE_EVENT), "event"),
    **{kind: kind for kind in ("parameter", "CCF-group", "event-tree", "initiating-event", "rule")},
}
_KINDS = {f"define-{kind}": kind for kind in _TABLES}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_XINCLUDE = "{http://www.w3.org/2001/XInclude}include"
REMARKS = ("label", "attributes")
_ATTRIBUTES = {
    *("name", "role", "type", "value", "min", "max", "unit", "model", "level", "state"),
    *("event-tree", "functional-event", "direction", "file", "href", "xpointer"),
}
_DEEPEST_INCLUDE = 20


class Definition(NamedTuple):
    kind: str
    name: str
    """What results call it: its own name if that is public, and otherwise its whole path."""
    element: Element
    scope: str
    """The path of its container, ending in a dot."""


def content_of(element: Element) -> Sequence[Element]:
    children = element[:]
    if (children and children[0].tag in REMARKS) or len(children) > 1:
        return [child for child in children if child.tag not in REMARKS]
    return children


class Definitions:
    def __init__(self, files: Sequence[File]) -> None:
        self._documents: list[Document] = []
        self._tables: dict[str, dict[str, Definition]] = {name: {} for name in _TABLES.values()}
        self._by_path: dict[str, dict[str, Definition]] = {name: {} for name in _TABLES.values()}
        self.listed: dict[str, list[Definition]] = {kind: [] for kind in _TABLES}
        self._is_plain = True
        """No name is private, so no scope matters."""
        self._has_several = len(files) > 1
        for file in files:
            folder = file.path and os.path.realpath(os.path.dirname(file.path))
            self._read(file, folder, 0)

    def place_of(self, element: Element) -> tuple[int, str | None]:
        """Its line and its file. If one file was given, the caller names it."""
        document = next(each for each in self._documents if each.line_of(element))
        is_named = self._has_several or document is not self._documents[0]
        return document.line_of(element), document.name if is_named else None

    def placed(self, element: Element, message: str) -> str:
        line, file = self.place_of(element)
        return f"{f'{file}: ' if file else ''}line {line}: {message}"

    def error(self, element: Element, message: str) -> InputError:
        return InputError(self.placed(element, message))

    def unsupported(self, element: Element) -> InputError:
        return self.error(element, f"<{element.tag[:60]}> is not supported here")

    def warn(self, element: Element, message: str) -> None:
        next(each for each in self._documents if each.line_of(element)).warn(element, message)

    def attribute(self, element: Element, name: str) -> str:
        if not (value := element.get(name, "").strip()):
            raise self.error(element, f"<{element.tag}> needs the attribute {name!r}")
        return value

    def only_child(self, element: Element) -> Element:
        if len(children := content_of(element)) != 1:
            raise self.error(element, f"<{element.tag}> takes one element, not {len(children)}")
        return children[0]

    def _read(self, file: File, folder: str | None, depth: int) -> None:
        with errors_named(file.name) if self._documents or self._has_several else nullcontext():
            document = Document(file)
        self._documents.append(document)
        if document.root.tag != "opsa-mef":
            raise self.error(document.root, "only Open-PSA files can be read together")
        document.warn_of_extras(_ATTRIBUTES, has_text=("label",))
        pending = [(iter(document.root), "", False)]
        while pending:
            children, scope, is_private = pending[-1]
            for element in children:
                if (kind := _KINDS.get(tag := element.tag)) is not None:
                    self.define(kind, element, scope, is_private)
                elif tag in _CONTAINERS:
                    name = "" if tag == "model-data" else f"{self.attribute(element, 'name')}."
                    pending.append((iter(element), scope + name, self._role(element, is_private)))
                    break
                elif tag in ("include", _XINCLUDE) and not scope:
                    self._include(element, file, folder, depth)
                elif tag not in REMARKS:
                    raise self.unsupported(element)
            else:
                pending.pop()
            file.budget.check()

    def _include(self, element: Element, file: File, folder: str | None, depth: int) -> None:
        name = self.attribute(element, "file" if element.tag == "include" else "href")
        if folder is None or file.path is None:
            raise self.error(element, "a model that includes files has to be read by its path")
        if depth == _DEEPEST_INCLUDE:
            raise self.error(element, "its files include each other")
        try:
            path = path_within(folder, os.path.dirname(file.path), name)
        except InputError as error:
            raise self.error(element, str(error)) from None
        self._read(
            file._replace(chunks=chunks(path, file.budget), name=name, path=path), folder, depth + 1
        )

    def _role(self, element: Element, inherited: bool) -> bool:
        if (role := element.get("role")) not in (None, "public", "private"):
            raise self.error(element, f"a role is public or private, not {quoted(role or '')}")
        return inherited if role is None else role == "private"

    def define(self, kind: str, element: Element, scope: str, is_private: bool) -> Definition:
        name, table = element.get("name", ""), _TABLES[kind]
        if len(element.attrib) > 1:
            is_private = self._role(element, is_private)
        if not name.isidentifier():
            name = " ".join(self.attribute(element, "name").split())
        own = Definition(kind, scope + name if is_private else name, element, scope)
        if self._tables[table].setdefault(own.name, own) is not own:
            raise self.error(element, f"{quoted(own.name)} is defined twice")
        if self._by_path[table].setdefault(scope + name, own) is not own:
            raise self.error(element, f"{quoted(scope + name)} is defined twice")
        self._is_plain &= not is_private
        self.listed[kind].append(own)
        if kind == "CCF-group":
            for member in element.iterfind("members/*"):
                if member.tag != BASIC_EVENT:
                    raise self.unsupported(member)
                self.define(BASIC_EVENT, member, scope, is_private)
        return own

    def find(
        self, table: str, reference: Element, scope: str, attribute: str = "name"
    ) -> Definition:
        """A name of the own container comes before a public one, and that before a path."""
        public, by_path = self._tables[table], self._by_path[table]
        if self._is_plain and (found := public.get(reference.get(attribute, ""))) is not None:
            return found
        name = " ".join(self.attribute(reference, attribute).split())
        candidates = [by_path.get(scope + name), public.get(name)]
        candidates += [by_path.get(outer + name) for outer in _enclosing(scope)]
        if (found := next(filter(None, candidates), None)) is None:
            hint = suggestion(name, public) or ": if another file has it, give that file too"
            raise self.error(reference, f"no {table} is named {quoted(name)}{hint}")
        return found


def _enclosing(scope: str) -> Iterator[str]:
    while scope:
        scope = scope[: scope.rfind(".", 0, -1) + 1]
        yield scope
