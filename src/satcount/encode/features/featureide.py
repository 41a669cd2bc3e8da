"""FeatureIDE's XML."""

from __future__ import annotations

from satcount.core.errors import InputError
from satcount.core.model import Model
from satcount.core.polling import polled
from satcount.encode import threshold, xml
from satcount.encode.constraints import model_of
from satcount.encode.features.model import FeatureModel
from satcount.encode.fold import Fold
from satcount.encode.text import File, Place, errors_placed, quoted

_SECTIONS = ("struct", "constraints", "properties", "calculations", "comments", "featureOrder")
_REMARKS = (
    "description",
    "graphics",
    "attribute",
    "property",
    "properties",
    "tags",
    "calculations",
)
_FEATURES = ("and", "or", "alt", "feature")
_FEATURE_ATTRIBUTES = ("name", "mandatory", "abstract", "hidden", "coordinates", "implicit")
_ARITY = {"rule": 1, "not": 1, "imp": 2, "eq": 2, "var": 0}


def _children(element: xml.Element, place: Place) -> list[xml.Element]:
    place.line = element.line
    if element.tag != "var":
        element.warn_of_text(place)
    return [child for child in element.children if child.tag not in _REMARKS]


def _is_mandatory(feature: xml.Element, place: Place) -> bool:
    # FeatureIDE takes "True" for false, which is not what its writer meant.
    if (value := feature.attributes.get("mandatory", "false")) not in ("true", "false"):
        place.line = feature.line
        raise InputError(f"mandatory must be 'true' or 'false', not {quoted(value)}")
    return value == "true"


def _add_tree(model: FeatureModel, root: xml.Element, place: Place) -> int:
    def add(element: xml.Element) -> int:
        place.line = element.line
        if element.tag not in _FEATURES or not element.attributes.get("name", "").strip():
            raise InputError(f"<{element.tag[:30]}> is not a feature with a name")
        element.warn_of_attributes(_FEATURE_ATTRIBUTES, place)
        return model.add(" ".join(element.attributes["name"].split()))

    pending = [(root, top := add(root))]
    while pending:
        element, parent = pending.pop()
        below = [(child, add(child)) for child in _children(element, place)]
        pending += reversed(below)
        if below and element.tag in ("or", "alt"):
            model.group(
                parent, [var for _, var in below], 1, 1 if element.tag == "alt" else len(below)
            )
            continue
        for child, var in polled(below, model.gates.poll):
            model.group(parent, [var], _is_mandatory(child, place), 1)
    return top


def _operator(model: FeatureModel, element: xml.Element, values: list[int]) -> int:
    gates = model.gates
    if len(values) != (wanted := _ARITY.get(element.tag, len(values) or 1)):
        raise InputError(f"<{element.tag[:30]}> takes {wanted} operands, not {len(values)}")
    match element.tag:
        case "var":
            return model.find(element.text)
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


def _check_sections(document: xml.Element, place: Place) -> None:
    for section in _children(document, place):
        if section.tag not in _SECTIONS:
            place.line, expected = section.line, f"expected one of {', '.join(_SECTIONS)}"
            if any(e.tag in (*_FEATURES, *_ARITY) for e in (section, *section.descendants())):
                raise InputError(f"{expected}, not <{section.tag[:30]}>")
            place.warn(f"<{section.tag[:30]}> is passed over: {expected}")


def read(file: File) -> Model:
    document, model = xml.parse(file), FeatureModel(file.budget.check)
    with errors_placed(file) as place:
        _check_sections(document, place)
        roots, rules = (
            [x for part in document.children if part.tag == tag for x in _children(part, place)]
            for tag in ("struct", "constraints")
        )
        if len(roots) != 1:
            raise InputError("its <struct> must hold one root feature")

        def combine(element: xml.Element, values: list[int]) -> int:
            place.line = element.line
            return _operator(model, element, values)

        model.gates.require(_add_tree(model, roots[0], place))
        for literal in map(Fold(lambda e: _children(e, place), combine, file.budget.check), rules):
            model.gates.require(literal)
    return model_of(model.gates)
