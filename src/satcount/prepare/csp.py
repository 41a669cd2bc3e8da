"""An instance as a constraint problem over variables with many values."""

from __future__ import annotations

from array import array

from satcount import _native
from satcount.core import tuning
from satcount.core.literals import pack_variables
from satcount.encode.constraints import Constraints
from satcount.encode.direct import Direct
from satcount.prepare.prepared import Instance, Prepared, Unencoded

_MOST_VARIABLES, _MOST_LITERALS = 200_000, 5_000_000
_SMALL_MODEL, _SLOWER_IN_PYTHON = 2000, 10
_TICKS_A_LITERAL = 60
"""Python takes about so many to write one."""


def may_have_csp(instance: Instance) -> bool:
    """A problem that was derived from another has no formula of its own."""
    formula = instance.formula
    if formula.is_probability or formula.is_dnf or not 0 < formula.num_vars <= _MOST_VARIABLES:
        return False
    return instance.structure is None or isinstance(instance.structure, Constraints)


def is_stated(instance: Instance) -> bool:
    """Its constraints are worth a look before anything else."""
    own = instance.structure
    return isinstance(own, Constraints) and (own.has_arithmetic or own.size <= _SMALL_MODEL)


def is_cheap_to_recover(prepared: Prepared) -> bool:
    """Most clauses hide no constraints, so the look must be short beside the level's other work."""
    own, literals = prepared.instance.structure, len(prepared.instance.formula.clauses)
    literals += _SLOWER_IN_PYTHON * own.size if isinstance(own, Constraints) else 0
    return is_stated(prepared.instance) or tuning.recovery_ticks * literals < prepared.time_slice


def has_had_time_to_recover(prepared: Prepared) -> bool:
    size = max(len(prepared.instance.formula.clauses), tuning.small_formula)
    return prepared.time_slice > tuning.longest_recovery * tuning.recovery_ticks * size


def csp_of(prepared: Prepared, slices: float) -> _native.Csp | None:
    """It is made from the instance, since preprocessing destroys structure. `prepared` only gives
    the budget."""
    instance, meter = prepared.instance, prepared.meter
    formula, shown = instance.formula, instance.formula.shown
    direct: Direct | None = Direct(*formula[:3], memoryview(array("q")))
    if isinstance(instance.structure, Constraints):
        direct = instance.structure.direct(meter.poll)
        meter.charge(_TICKS_A_LITERAL * len(direct.clauses) if direct else 0)
    if direct is None or len(direct.clauses) > _MOST_LITERALS:
        return None
    if shown is None and direct.has_hidden:
        shown = pack_variables(formula.counted)
    budget = int(slices * prepared.time_slice)
    budget += 1000 * len(direct.clauses) if isinstance(prepared, Unencoded) else 0
    return _native.recover_csp(
        direct.num_vars,
        direct.clauses,
        direct.xors,
        shown,
        instance.assume,
        direct.linears,
        formula.num_vars,
        budget,
        meter,
    )
