"""Z3's expressions, solvers and goals.

Z3's own bit-blasting adds and drops variables, so its CNF has another count. Terms are read through
the C interface, which is several times as fast as the classes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import z3
from z3 import z3core as api

from satcount.core.bignum import text_to_integer
from satcount.core.errors import InputError
from satcount.core.packed import Packed
from satcount.core.polling import Poll
from satcount.encode import words
from satcount.encode.gates import Gates
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.walk import Walk
from satcount.encode.z3_operators import Operators

_WIDEST = 1 << 20
_BOUNDS = {
    z3.Z3_OP_LE: (None, 0),
    z3.Z3_OP_LT: (None, -1),
    z3.Z3_OP_GE: (0, None),
    z3.Z3_OP_GT: (1, None),
    z3.Z3_OP_EQ: (0, 0),
}
"""What a relation to a number says about the least and the most value."""
_NEGATED = {
    z3.Z3_OP_LE: z3.Z3_OP_GT,
    z3.Z3_OP_LT: z3.Z3_OP_GE,
    z3.Z3_OP_GE: z3.Z3_OP_LT,
    z3.Z3_OP_GT: z3.Z3_OP_LE,
}


def _stated_bounds(assertions: Iterable[Any], poll: Poll) -> dict[int, tuple[list[int], list[int]]]:
    """By the identity of a term, the lower and upper bounds that hold outright."""
    found: dict[int, tuple[list[int], list[int]]] = {}
    pending, seen = list(assertions), set[int]()
    while pending:
        poll()
        if not z3.is_app(term := pending.pop()) or term.get_id() in seen:
            continue
        seen.add(term.get_id())
        kind = term.decl().kind()
        if kind == z3.Z3_OP_NOT and z3.is_app(term := term.arg(0)):
            kind = _NEGATED.get(term.decl().kind())
        pending += term.children() if kind == z3.Z3_OP_AND else ()
        if kind not in _BOUNDS or term.num_args() != 2 or not z3.is_int(term.arg(0)):
            continue
        for side, sign in (0, 1), (1, -1):
            if z3.is_int_value(number := z3.simplify(term.arg(1 - side))):
                ends = found.setdefault(term.arg(side).get_id(), ([], []))
                for end, offset in zip(ends, _BOUNDS[kind][::sign], strict=True):
                    end += [] if offset is None else [number.as_long() + sign * offset]
    return found


class Encoder:
    def __init__(self, assertions: Sequence[Any], context: Any, poll: Poll) -> None:
        self.gates, self._context, self._assertions = Gates(poll), context.ref(), assertions
        self._operators, self._names = Operators(self.gates), set[str]()
        self._bounds: dict[int, tuple[list[int], list[int]]] | None = None
        self._walk = Walk[Any](self._children, self._combine, poll, lambda term: term.value)

    def value_of(self, term: Any) -> Any:
        return self._walk(term.ast)

    def _children(self, term: Any) -> list[Any]:
        context = self._context
        if api.Z3_get_ast_kind(context, term) not in (z3.Z3_APP_AST, z3.Z3_NUMERAL_AST):
            raise InputError("quantifiers are not supported")
        return [
            api.Z3_get_app_arg(context, term, at)
            for at in range(api.Z3_get_app_num_args(context, term))
        ]

    def _width(self, term: Any) -> int | None:
        """0 for a Boolean, and None for an integer."""
        sort = api.Z3_get_sort(self._context, term)
        kind = api.Z3_get_sort_kind(self._context, sort)
        if (
            kind == z3.Z3_BV_SORT
            and (width := api.Z3_get_bv_sort_size(self._context, sort)) <= _WIDEST
        ):
            return int(width)
        if kind not in (z3.Z3_BOOL_SORT, z3.Z3_INT_SORT):
            raise InputError(
                f"the sort {api.Z3_sort_to_string(self._context, sort)} is not supported"
            )
        return 0 if kind == z3.Z3_BOOL_SORT else None

    def _constant(self, term: Any, name: str) -> Any:
        width, numbers = self._width(term), Arithmetic(self.gates)
        if name in self._names:
            raise InputError(f"two constants of different sorts are named {name!r}")
        self._names.add(name)
        if width is not None:
            return numbers.word(name, 0, (1 << width) - 1) if width else self.gates.input(name)
        if self._bounds is None:
            self._bounds = _stated_bounds(self._assertions, self.gates.poll)
        lower, upper = self._bounds.get(api.Z3_get_ast_id(self._context, term), ((), ()))
        if not lower or not upper:
            raise InputError(
                f"the integer {name} is unbounded: assert a number below it and one above"
            )
        return numbers.variable(name, max(lower), min(upper))

    def _combine(self, term: Any, values: list[Any]) -> Any:
        context = self._context
        operator = api.Z3_get_app_decl(context, term)
        kind = api.Z3_get_decl_kind(context, operator)
        if kind in self._operators.plain:
            return self._operators.plain[kind](*values)
        if kind in self._operators.indexed:
            self._width(term)
            count = api.Z3_get_decl_num_parameters(context, operator)
            indices = [self._index(operator, at) for at in range(count)]
            return self._operators.indexed[kind](indices, *values)
        if kind in (z3.Z3_OP_BNUM, z3.Z3_OP_ANUM):
            width, text = self._width(term), api.Z3_get_numeral_string(context, term)
            number = text_to_integer(text.lstrip("-")) * (-1 if text[0] == "-" else 1)
            return Integer(number) if width is None else words.constant(number, width)
        name = api.Z3_get_decl_name(context, operator)
        is_numbered = api.Z3_get_symbol_kind(context, name) == z3.Z3_INT_SYMBOL
        name = (
            f"k!{api.Z3_get_symbol_int(context, name)}"
            if is_numbered
            else api.Z3_get_symbol_string(context, name)
        )
        if kind == z3.Z3_OP_UNINTERPRETED and not values:
            return self._constant(term, " ".join(name.split()))
        self._width(term)
        raise InputError(f"the function {name} is not supported")

    def _index(self, operator: Any, at: int) -> int:
        if api.Z3_get_decl_parameter_kind(self._context, operator, at) == z3.Z3_PARAMETER_INT:
            return int(api.Z3_get_decl_int_parameter(self._context, operator, at))
        return int(api.Z3_get_decl_rational_parameter(self._context, operator, at))


def encode(parts: Sequence[Any], mentioned: Iterable[Any], poll: Poll) -> Packed:
    assertions = []
    for part in parts:
        if isinstance(part, z3.Solver | z3.Optimize | z3.Goal | z3.AstVector):
            assertions += list(part.assertions() if hasattr(part, "assertions") else part)
        else:
            assertions.append(part)
    context = next(part.ctx for part in parts if hasattr(part, "ctx"))
    assertions = [
        z3.BoolVal(term, context) if isinstance(term, bool) else term for term in assertions
    ]
    if other := [term for term in assertions if not z3.is_bool(term) or term.ctx is not context]:
        raise InputError(f"{str(other[0])[:60]!r} is not a Boolean expression of the same context")
    encoder = Encoder(assertions, context, poll)
    for term in assertions:
        encoder.gates.require(encoder.value_of(term))
    for term in mentioned:
        if z3.is_const(term) and term.ctx is context:
            encoder.value_of(term)
    return encoder.gates.formula()
