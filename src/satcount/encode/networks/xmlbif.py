"""XMLBIF, the XML form of the interchange format for Bayesian networks (versions 0.2 and 0.3)."""

from __future__ import annotations

from satcount.core.errors import InputError
from satcount.core.polling import polled
from satcount.encode import xml
from satcount.encode.networks.network import Network
from satcount.encode.networks.tables import Builder, check_rows, entries_in
from satcount.encode.text import File, Place, errors_placed, quoted

_OLDER_TAGS = {"VALUE": "OUTCOME", "PROBABILITY": "DEFINITION"}


def _parts(element: xml.Element, place: Place, *tags: str) -> list[list[xml.Element]]:
    """Its children with each of the tags. Any element may also have properties."""
    parts: dict[str, list[xml.Element]] = {tag: [] for tag in (*tags, "PROPERTY")}
    for child in element.children:
        if (tag := _OLDER_TAGS.get(child.tag.upper(), child.tag.upper())) not in parts:
            place.line = child.line
            raise InputError(f"<{child.tag[:30]}> is not supported in <{element.tag}>")
        parts[tag].append(child)
    place.line = element.line
    element.warn_of_text(place)
    element.warn_of_attributes(("VERSION", "TYPE"), place)
    return [parts[tag] for tag in tags]


def _only(elements: list[xml.Element], tag: str) -> xml.Element:
    if len(elements) != 1:
        raise InputError(f"expected one <{tag}>, not {len(elements)}")
    return elements[0]


def _content(element: xml.Element) -> str:
    if element.children:
        raise InputError(f"<{element.tag}> holds text, not <{element.children[0].tag[:30]}>")
    return element.text


def read(file: File) -> Network:
    document, builder, poll = xml.parse(file), Builder(file.budget), file.budget.check
    with errors_placed(file) as place:
        network = _only(_parts(document, place, "NETWORK")[0], "NETWORK")
        _, variables, tables = _parts(network, place, "NAME", "VARIABLE", "DEFINITION")
        for variable in polled(variables, poll):
            names, states, kinds = _parts(variable, place, "NAME", "OUTCOME", "TYPE")
            for kind in variable.attributes.get("TYPE", "nature"), *map(_content, kinds):
                if kind.lower() not in ("nature", "discrete", "chance"):
                    raise InputError(f"variables of the type {quoted(kind)} are not supported")
            builder.declare(_content(_only(names, "NAME")), list(map(_content, states)))
        for table in polled(tables, poll):
            child, parents, numbers = _parts(table, place, "FOR", "GIVEN", "TABLE")
            scope = builder.scope(_content(_only(child, "FOR")), list(map(_content, parents)))
            builder.define(
                scope, entries := entries_in(_content(_only(numbers, "TABLE")), poll), table.line
            )
            check_rows(entries, len(builder.states[scope[-1]]), poll)
    return builder.network()
