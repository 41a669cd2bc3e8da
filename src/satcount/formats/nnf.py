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
from satcount.core.errors import InputError, UsageError, warn
from satcount.core.legend import Legend
from satcount.core.literals import pack_literals
from satcount.core.numerals import in_full
from satcount.core.packed import Packed, pack
from satcount.core.polling import polled
from satcount.runtime.budget import Budget

FORMATS = ("c2d", "d4")

_VERSION = 1
_BYTES_A_WEIGHT = 500


class Stored(NamedTuple):
    gates: _native.Circuit
    outline: Packed
    """Without clauses: the variables, projection, weights, multiplier and names."""


def read_gates(chunks: Iterable[bytes], budget: Budget) -> _native.NnfFile:
    parser = _native.NnfParser(budget.meter())
    for chunk in chunks:
        parser.feed(chunk)
    return parser.finish()


def parse(chunks: Iterable[bytes], name: str, num_vars: int | None, budget: Budget) -> Stored:
    file = read_gates(chunks, budget)
    outline = _outline(file, num_vars)
    for message in file.warnings:
        warn(f"{name}: {message}")
    return Stored(file.circuit, outline)


def _outline(file: _native.NnfFile, num_vars: int | None) -> Packed:
    stated = file.num_vars if file.states_num_vars else None
    outline = pack((), file.num_vars)
    if file.remark:
        try:
            outline = _from_remark(json.loads(file.remark))
        except (
            ValueError,
            TypeError,
            KeyError,
            AttributeError,
            RecursionError,
            OverflowError,
        ) as error:
            raise InputError(f"line {file.remark_line}: bad satcount remark: {error}") from None
        counted = outline.shown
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
        outline = outline._replace(num_vars=pack((), num_vars).num_vars)
    return outline._replace(name_lines=outline.name_lines + file.names)


def _from_remark(facts: dict[str, Any]) -> Packed:
    if facts["version"] != _VERSION:
        raise ValueError(f"version {facts['version']} needs a later release of satcount")
    weights = facts.get("weights")
    outline = pack(
        (),
        facts["num_vars"],
        project=facts.get("project"),
        weights=None if weights is None else {int(key): value for key, value in weights.items()},
        multiplier=facts.get("multiplier", 1),
        names={int(key): value for key, value in facts.get("names", {}).items()},
    )
    if outline.shown is not None and set(map(abs, outline.weighted_literals)) - set(outline.shown):
        raise ValueError("it weighs a variable outside the projection")
    legend = Legend.from_data(facts["legend"]) if "legend" in facts else None
    if legend is not None and not legend.fits(outline.num_vars):
        raise ValueError("its legend does not fit the variables")
    return outline._replace(legend=legend)


def _remark(outline: Packed, implied_num_vars: int, budget: Budget) -> str:
    if outline.unlisted_weigh_half:
        budget.require(_BYTES_A_WEIGHT * len(outline.counted))
    facts: dict[str, Any] = {}
    if outline.shown is not None:
        facts["project"] = outline.shown.tolist()
    if outline.weights is not None:
        weights = polled(outline.weight_table().items(), budget.check)
        facts["weights"] = {literal: in_full(weight) for literal, weight in weights}
    if outline.multiplier != 1:
        facts["multiplier"] = in_full(outline.multiplier, budget.check)
    if names := outline.name_table():
        facts["names"] = names
    if outline.legend is not None:
        facts["legend"] = outline.legend.as_data()
    if not facts and implied_num_vars == outline.num_vars:
        return ""
    facts = {"version": _VERSION, "num_vars": outline.num_vars, **facts}
    return f"c satcount {json.dumps(facts, separators=(',', ':'))}"


def lines(stored: Stored, format: str, budget: Budget, *, smooth: bool, plain: bool) -> list[str]:
    if format not in FORMATS:
        raise UsageError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    gates, outline = stored
    meter = budget.meter()
    if smooth:
        gates = gates.covering(pack_literals(outline.counted, "the variables", budget.check), meter)
    else:
        gates = gates.without_free_gates(meter)
    if format == "c2d":
        remark = "" if plain else _remark(outline, outline.num_vars, budget)
        return gates.c2d_text(outline.num_vars, remark, meter)
    return gates.d4_text(
        "" if plain else _remark(outline, max(gates.variables(), default=0), budget), meter
    )
