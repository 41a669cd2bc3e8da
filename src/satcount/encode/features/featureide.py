"""FeatureIDE's XML."""

from __future__ import annotations

from functools import partial

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.model import Model
from satcount.core.polling import no_poll, polled
from satcount.encode import threshold, xml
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
_SIGNS = {"conj": " & ", "disj": " | ", "imp": " => ", "eq": " <=> "}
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
        var = model.add(" ".join(element.attributes["name"].split()), (element.line, None))
        model.abstract.update([var] * (element.attributes.get("abstract", "").lower() == "true"))
        return var

    pending = [(root, top := add(root))]
    while pending:
        element, parent = pending.pop()
        below = [(child, add(child)) for child in _children(element, place)]
        pending += reversed(below)
        if below and element.tag in ("or", "alt"):
            children, most = [var for _, var in below], 1 if element.tag == "alt" else len(below)
            model.children(parent, children)
            model.group(parent, children, (1, most), element.tag, (element.line, None))
            continue
        for child, var in polled(below, model.gates.poll):
            model.children(parent, [var])
            model.mandatory(parent, [var] * _is_mandatory(child, place))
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


def _as_written(rule: xml.Element) -> Cause:
    """In the notation of UVL, which is close to what FeatureIDE shows."""

    def spelled(element: xml.Element, parts: list[str]) -> str:
        if element.tag in _SIGNS:
            return f"({_SIGNS[element.tag].join(parts)})"
        prefix = {"var": element.text, "not": "!", "rule": ""}.get(element.tag)
        return f"{element.tag}({', '.join(parts)})" if prefix is None else prefix + "".join(parts)

    text = Fold(lambda e: [x for x in e.children if x.tag not in _REMARKS], spelled, no_poll)(rule)
    return Cause(text[1:-1] if text[0] + text[-1] == "()" else text, rule.line)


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

        model.root(_add_tree(model, roots[0], place))
        literal_of = Fold(lambda e: _children(e, place), combine, file.budget.check)
        for rule in rules:
            model.gates.state(partial(_as_written, rule), literal_of(rule))
    return model.finished(is_concrete=file.hints.is_concrete)
