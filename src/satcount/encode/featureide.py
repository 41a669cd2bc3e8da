"""FeatureIDE's XML. A document type is refused, so no entity is expanded or fetched."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from satcount.core.errors import InputError
from satcount.core.packed import Packed
from satcount.encode import threshold
from satcount.encode.features import FeatureModel
from satcount.encode.text import File, Place, errors_placed
from satcount.encode.walk import Walk

_REMARKS = (
    "description",
    "graphics",
    "attribute",
    "property",
    "properties",
    "tags",
    "calculations",
)
_ARITY = {"rule": 1, "not": 1, "imp": 2, "eq": 2, "var": 0}


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[_Element] = field(default_factory=list)
    text: str = ""


def _parse(file: File) -> _Element:
    parser, path = expat.ParserCreate(), [_Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(_Element(tag, attributes, parser.CurrentLineNumber))
        if tag not in _REMARKS:
            path[-2].children.append(path[-1])

    def characters(text: str) -> None:
        if path[-1].tag == "var":
            path[-1].text += text

    def refuse(*_: object) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: a DOCTYPE is not supported")

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse
    text = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", file.text())  # it has been decoded already
    try:
        for at in range(0, len(text), 1 << 16):
            parser.Parse(text[at : at + (1 << 16)])
            file.budget.check()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: {expat.ErrorString(error.code)}") from None
    return path[0].children[0]


def _add_tree(model: FeatureModel, root: _Element, place: Place) -> int:
    def add(element: _Element) -> int:
        place.line = element.line
        if element.tag not in ("and", "or", "alt", "feature") or "name" not in element.attributes:
            raise InputError(f"<{element.tag[:30]}> is not a feature with a name")
        return model.add(" ".join(element.attributes["name"].split()))

    pending = [(root, top := add(root))]
    while pending:
        element, parent = pending.pop()
        below = [(child, add(child)) for child in element.children]
        pending += reversed(below)
        if below and element.tag in ("or", "alt"):
            model.group(
                parent, [var for _, var in below], 1, 1 if element.tag == "alt" else len(below)
            )
            continue
        for child, var in below:
            model.group(parent, [var], child.attributes.get("mandatory") == "true", 1)
    return top


def _operator(model: FeatureModel, element: _Element, values: list[int]) -> int:
    gates = model.gates
    if len(values) != _ARITY.get(element.tag, len(values)):
        raise InputError(f"<{element.tag}> takes {_ARITY[element.tag]} operands, not {len(values)}")
    match element.tag:
        case "var":
            return model.find(" ".join(element.text.split()))
        case "rule" | "conj":
            return gates.all_of(values)
        case "disj":
            return gates.any_of(values)
        case "not":
            return -values[0]
        case "imp":
            return gates.any_of([-values[0], values[1]])
        case "eq":
            return -gates.differ(*values)
        case "atmost1":
            return -threshold.at_least(gates, [(1, value) for value in values], 2)
    raise InputError(f"<{element.tag[:30]}> is not supported in a constraint")


def read(file: File) -> Packed:
    document, model = _parse(file), FeatureModel(file.budget.check)
    roots, rules = (
        [child for part in document.children if part.tag == tag for child in part.children]
        for tag in ("struct", "constraints")
    )
    if len(roots) != 1:
        raise InputError("its <struct> must hold one root feature")
    with errors_placed() as place:

        def combine(element: _Element, values: list[int]) -> int:
            place.line = element.line
            return _operator(model, element, values)

        model.gates.require(_add_tree(model, roots[0], place))
        for literal in map(Walk(lambda e: e.children, combine, file.budget.check), rules):
            model.gates.require(literal)
    return model.gates.formula()
