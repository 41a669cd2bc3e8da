"""OPB: linear pseudo-Boolean constraints. Of an objective, only the variables count."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.guard import Source
from satcount.core.literals import MAX_VARIABLES
from satcount.core.model import Model
from satcount.core.polling import Poll, polled
from satcount.encode.gates import Gates
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.linear.opb_comments import Comments
from satcount.encode.linear.opb_names import NUMBERED, Numbering
from satcount.encode.text import (
    File,
    Place,
    Scanner,
    errors_placed,
    quoted,
    require_within,
    whole_number,
)

_WITHIN_NAME = r"[\w.\[\],{}^\u0300-\u1fff]"
_AFTER_HYPHEN = rf"-(?![0-9]++[\s*]++~?[^\W\d]){_WITHIN_NAME}++"
# A hyphen belongs to a name only after a coefficient, as the format has it. `a-b` is a difference.
_TERM = re.compile(
    rf"\s*+(?:([-+]?)\s*+(?:([0-9]++)([\s*]*+))?(~?)"
    rf'(x[0-9]++(?!{_WITHIN_NAME})|"[^"\n]++"|[^\W\d]{_WITHIN_NAME}*+(?(2)(?:{_AFTER_HYPHEN})*+))'
    r"|(\S++))"
)
_BLANK = re.compile(r"[\s;]*+")
_SOFT = re.compile(r"soft\s*:|\[")
_RELATIONS = {"=": "==", "\u2265": ">=", "\u2264": "<=", "\u2260": "!="}
_RELATION = r"([<>=!]=|[<>=\u2265\u2264\u2260])"
_STATEMENTS = {
    True: re.compile(
        rf"(?:(?i:min|max)\s*:([^<>=;]*+)|([^<>=!;\u2260-\u2265]*+){_RELATION}\s*+([^\s;]*+))\s*+;"
    ),
    False: re.compile(
        rf"(?:(?i:min|max)\s*:([^<>=\n]*+)|([^<>=!\n\u2260-\u2265]*+){_RELATION} *+(\S*+))[ \t]*+\n"
    ),
}
"""By whether the file has semicolons. Without any, each statement takes one line."""


class _Constraint(NamedTuple):
    terms: list[tuple[int, bool, str]]
    """Each a coefficient, whether the variable is negated, and its name."""
    relation: str
    bound: int
    source: Source


def _terms(
    text: str, place: Place, poll: Poll, *, is_objective: bool
) -> list[tuple[int, bool, str]]:
    terms: list[tuple[int, bool, str]] = []
    for term in _TERM.finditer(text := text.strip()):
        sign, digits, gap, tilde, name, other = term.groups()
        if other is not None:
            if is_objective and re.fullmatch(r"[-+]?[0-9.]*|\*", other):
                continue
            raise InputError(f"expected a coefficient and a variable, not {quoted(other)}")
        if terms and not (sign or digits or is_objective):
            raise InputError(f"nonlinear terms are not supported: a product with {quoted(name)}")
        if digits and not gap and not tilde and not NUMBERED.fullmatch(name):
            raise InputError(f"expected a space before {quoted(name)}")
        if not digits and term[0] == f"-{name}" and terms and not NUMBERED.fullmatch(terms[-1][2]):
            place.warn(
                f"{quoted(terms[-1][2] + term[0])} is read as a difference: a name with a hyphen "
                "needs a coefficient before it"
            )
        size = 1 if digits is None else int(digits) if len(digits) < 99 else whole_number(digits)
        terms.append((-size if sign == "-" else size, bool(tilde), name.strip('"')))
        if not len(terms) & 1023:
            poll()
    return terms


def _constraints(body: str, file: File, place: Place, names: Numbering) -> Iterator[_Constraint]:
    scanner, pattern = Scanner(body, _BLANK, place, file.budget), _STATEMENTS[";" in body]
    while not scanner.is_at_end:
        if scanner.take(_SOFT):
            raise InputError("soft constraints (WBO) are not supported")
        found = scanner.expect(pattern, "a constraint such as '+2 x1 -1 x2 >= 1 ;'")
        objective, left, relation, bound = found.groups()
        is_objective = objective is not None
        terms = _terms(objective or left or "", place, file.budget.check, is_objective=is_objective)
        names.note([name for _, _, name in terms])
        if not is_objective:
            source = partial(Cause, found[0], place.current_line())
            yield _Constraint(
                terms, _RELATIONS.get(relation, relation), whole_number(bound), source
            )


def _require(gates: Gates, constraint: _Constraint, numbers: dict[str, int]) -> None:
    terms = [
        (w, -numbers[x] if is_negated else numbers[x]) for w, is_negated, x in constraint.terms
    ]
    is_clause = constraint[1:3] == (">=", 1) and all(weight == 1 for weight, _ in terms)
    if is_clause:
        gates.state(constraint.source, gates.any_of([literal for _, literal in terms]))
    else:
        left, right = Integer.of(terms), Integer(constraint.bound)
        gates.state(constraint.source, Arithmetic(gates).compare(left, constraint.relation, right))


def read(file: File) -> Model:
    poll, names = file.budget.check, Numbering()
    comments = Comments(file.text(), poll)
    with errors_placed(file, comments.body) as place:
        constraints = list(_constraints(comments.body, file, place, names))
        place.leave()
        names.note(comments.parity_names(place))
        place.leave()
        comments.check_length(len(constraints), place)
        names.settle(comments.declared_variables, place, poll)
        require_within(names.size, "variables", MAX_VARIABLES)
        gates = Gates(poll, names.size)
        for constraint in polled(constraints, poll):
            _require(gates, constraint, names.numbers)
        return comments.applied(gates, names, place)
