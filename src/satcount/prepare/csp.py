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
_TICKS_A_LITERAL = 60
"""Python takes about so many to write one."""


def may_have_csp(instance: Instance) -> bool:
    """A problem that was derived from another has no formula of its own."""
    formula = instance.formula
    if formula.is_probability or formula.is_dnf or not 0 < formula.num_vars <= _MOST_VARIABLES:
        return False
    return instance.structure is None or isinstance(instance.structure, Constraints)


def csp_of(prepared: Prepared) -> _native.Csp | None:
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
    budget = tuning.recovery_slices * prepared.time_slice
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
