"""All that one of Z3's solvers holds true, which `assertions()` alone does not tell.

`assert_and_track(c, p)` shows as `Implies(p, c)`, and nothing lists the labels p that the solver
assumes. Some solvers also rewrite or hide what they were given.
"""

from __future__ import annotations

import threading
from typing import Any

import z3

from satcount.core.errors import InputError
from satcount.core.polling import Poll, offloaded, polled
from satcount.encode.text import Place

_ADVICE = "pass the constraints themselves, or a plain Solver()"


def _copy(solver: Any) -> Any:
    try:
        return solver.translate(solver.ctx)
    except z3.Z3Exception:
        raise InputError(f"this solver cannot be copied to be read: {_ADVICE}") from None


def _is_label(term: Any) -> bool:
    return bool(z3.is_const(term) and term.decl().kind() == z3.Z3_OP_UNINTERPRETED)


def _booleans(assertions: list[Any], poll: Poll) -> list[Any]:
    seen, pending = {}, list(assertions)
    while pending:
        if (term := pending.pop()).get_id() not in seen and z3.is_bool(term):
            seen[term.get_id()] = term
            pending += term.children()
            poll()
    return list(filter(_is_label, seen.values()))


def _is_taken(copy: Any, label: Any) -> bool:
    """Most solvers refuse a label that is in use."""
    try:
        copy.assert_and_track(z3.BoolVal(True, label.ctx), label)
    except z3.Z3Exception:
        return True
    return False


def _outcome(solver: Any, poll: Poll) -> Any:
    """A stop interrupts Z3 and waits for it, since the solver goes back to its owner."""
    has_ended = threading.Event()

    def check() -> Any:
        try:
            return solver.check()
        finally:
            has_ended.set()

    try:
        return offloaded(check, poll)
    finally:
        while not has_ended.wait(0.01):
            solver.ctx.interrupt()


def _forced(solver: Any, candidates: list[Any], poll: Poll) -> list[Any]:
    """Those that are true in all of the solver's models, as its labels are. A copy of such a solver
    forgets its labels, so the solver itself is asked, within a scope."""
    solver.push()
    try:
        while candidates:
            solver.add(z3.Or([z3.Not(label) for label in polled(candidates, poll)]))
            if (outcome := _outcome(solver, poll)) == z3.unsat:
                break
            if outcome != z3.sat:
                raise InputError(f"Z3 cannot tell which of its assertions are tracked: {_ADVICE}")
            model = solver.model()
            candidates = [x for x in polled(candidates, poll) if z3.is_true(model.eval(x, True))]
    finally:
        solver.pop()
    return candidates


def _labels(solver: Any, candidates: list[Any], poll: Poll) -> list[Any]:
    if candidates and isinstance(solver, z3.Solver):
        copy, probe = _copy(solver), z3.FreshBool(ctx=solver.ctx)
        if not _is_taken(copy, probe) and _is_taken(_copy(copy), probe):
            return [label for label in polled(candidates, poll) if _is_taken(copy, label)]
    return candidates and _forced(solver, candidates, poll)


def _simplifies(solver: Any) -> bool:
    copy, probe = _copy(solver), z3.FreshBool(ctx=solver.ctx)
    copy.add(given := z3.And(probe, z3.Or(probe, probe)))
    shown = copy.assertions()
    last = shown[len(shown) - 1] if len(shown) else z3.BoolVal(True, solver.ctx)
    if not (last.eq(given) or last.eq(probe) or z3.is_false(last)):
        raise InputError(f"this kind of solver does not show what it was given: {_ADVICE}")
    return not last.eq(given)


def assertions_of(solver: Any, place: Place, poll: Poll) -> list[Any]:
    assertions = list(polled(solver.assertions(), poll))
    if isinstance(solver, z3.Solver) and _simplifies(solver):
        place.warn(f"this solver simplifies, and constants that it drops do not count: {_ADVICE}")
        candidates = _booleans(assertions, poll)
    else:
        conditions = (term.arg(0) for term in polled(assertions, poll) if z3.is_implies(term))
        candidates = list({x.get_id(): x for x in conditions if _is_label(x)}.values())
    labels = _labels(solver, candidates, poll)
    known = {label.get_id() for label in labels}
    # A tracked assertion may state bounds, which have to be seen outside its implication.
    return [
        term.arg(1) if z3.is_implies(term) and term.arg(0).get_id() in known else term
        for term in polled(assertions, poll)
    ] + labels
