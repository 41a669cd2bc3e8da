"""Circuit files, in the formats of c2d and d4. They are parsed and written natively.

Neither format has a place for a projection, weights, a multiplier or names, and other readers
refuse comment lines. So these go into a remark, `c satcount` and a JSON object, at the end of a
line.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from satcount import _native
from satcount.budget import Budget
from satcount.errors import InputError, UsageError, warn
from satcount.formats.output import polled
from satcount.formula import Formula, pack_literals
from satcount.numerals import in_full

FORMATS = ("c2d", "d4")

_VERSION = 1
_BYTES_A_WEIGHT = 500


class Stored(NamedTuple):
    gates: _native.Circuit
    outline: Formula
    """Without clauses: the variables, projection, weights, multiplier and names."""


def read_gates(chunks: Iterable[bytes], budget: Budget) -> _native.NnfFile:
    parser = _native.NnfParser(_native.Meter(budget.check))
    for chunk in chunks:
        parser.feed(chunk)
    return parser.finish()


def parse(chunks: Iterable[bytes], name: str, num_vars: int | None, budget: Budget) -> Stored:
    file = read_gates(chunks, budget)
    outline = _outline(file, num_vars)
    for message in file.warnings:
        warn(f"{name}: {message}")
    return Stored(file.circuit, outline)


def _outline(file: _native.NnfFile, num_vars: int | None) -> Formula:
    stated = file.num_vars if file.states_num_vars else None
    outline = Formula([], file.num_vars)
    if file.remark:
        try:
            outline = _from_remark(json.loads(file.remark))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            raise InputError(f"line {file.remark_line}: bad satcount remark: {error}") from None
        counted = outline.project
        is_covered = counted is None or set(file.circuit.variables()).issubset(counted)
        if (
            not is_covered
            or outline.num_vars < file.num_vars
            or stated not in (None, outline.num_vars)
        ):
            raise InputError(f"line {file.remark_line}: the remark does not fit the circuit")
        stated = outline.num_vars

    if num_vars is not None:
        if stated not in (None, num_vars) or num_vars < file.num_vars:
            raise UsageError(f"num_vars is {num_vars}, but the file has {stated or file.num_vars}")
        outline = outline._with(num_vars=Formula([], num_vars).num_vars)
    return outline._with(names=outline._packed.names + file.names)


def _from_remark(facts: dict[str, Any]) -> Formula:
    if facts["version"] != _VERSION:
        raise ValueError(f"version {facts['version']} needs a later release of satcount")
    weights = facts.get("weights")
    outline = Formula(
        [],
        facts["num_vars"],
        project=facts.get("project"),
        weights=None if weights is None else {int(key): value for key, value in weights.items()},
        multiplier=facts.get("multiplier", 1),
        names={int(key): value for key, value in facts.get("names", {}).items()},
    )
    if outline.project is not None and not set(map(abs, outline.weights or ())) <= set(
        outline.project
    ):
        raise ValueError("it weighs a variable outside the projection")
    return outline


def _remark(outline: Formula, implied_num_vars: int, budget: Budget) -> str:
    if outline._packed.unlisted_weigh_half:
        budget.require(_BYTES_A_WEIGHT * len(outline._counted))
    facts: dict[str, Any] = {}
    if (project := outline.project) is not None:
        facts["project"] = project
    if (weights := outline.weights) is not None:
        facts["weights"] = {
            literal: in_full(weight) for literal, weight in polled(weights.items(), budget.check)
        }
    if outline.multiplier != 1:
        facts["multiplier"] = in_full(outline.multiplier, budget.check)
    if names := outline.names:
        facts["names"] = names
    if not facts and implied_num_vars == outline.num_vars:
        return ""
    facts = {"version": _VERSION, "num_vars": outline.num_vars, **facts}
    return f"c satcount {json.dumps(facts, separators=(',', ':'))}"


def lines(stored: Stored, format: str, budget: Budget, *, smooth: bool, plain: bool) -> list[str]:
    if format not in FORMATS:
        raise UsageError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    gates, outline = stored
    meter = _native.Meter(budget.check)
    if smooth:
        gates = gates.covering(
            pack_literals(outline._counted, "the variables", budget.check), meter
        )
    else:
        gates = gates.without_free_gates(meter)
    if format == "c2d":
        remark = "" if plain else _remark(outline, outline.num_vars, budget)
        return gates.c2d_text(outline.num_vars, remark, meter)
    return gates.d4_text(
        "" if plain else _remark(outline, max(gates.variables(), default=0), budget), meter
    )
