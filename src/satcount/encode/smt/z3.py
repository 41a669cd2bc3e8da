"""Z3's expressions, solvers and goals.

Z3's own bit-blasting adds and drops variables, so its CNF has another count. Terms are read through
the C interface, which is several times as fast as the classes.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import z3
from z3 import z3core as api

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.model import Model
from satcount.core.names import text_of
from satcount.core.polling import Poll, polled
from satcount.encode.fold import Fold
from satcount.encode.smt import encoder, sorts
from satcount.encode.smt.sorts import BOOL, INT, Sort
from satcount.encode.smt.terms import Term, Terms
from satcount.encode.smt.z3_solvers import assertions_of
from satcount.encode.text import Place, quoted, whole_number

_NUMERALS = (z3.Z3_OP_BNUM, z3.Z3_OP_ANUM)


def _sort_of(sort: Any) -> Sort:
    if (kind := sort.kind()) in (z3.Z3_BOOL_SORT, z3.Z3_INT_SORT):
        return BOOL if kind == z3.Z3_BOOL_SORT else INT
    if kind == z3.Z3_BV_SORT:
        return sorts.bit_vector(sort.size())
    if (
        kind == z3.Z3_ARRAY_SORT
        and sort.sexpr() == z3.ArraySort(sort.domain(), sort.range()).sexpr()
    ):
        return sorts.array(_sort_of(sort.domain()), _sort_of(sort.range()))
    if kind == z3.Z3_DATATYPE_SORT:
        constructors = list(map(sort.constructor, range(sort.num_constructors())))
        if not any(constructor.arity() for constructor in constructors):
            return Sort("Enum", states=tuple(constructor.name() for constructor in constructors))
    raise InputError(f"the sort {sort.sexpr()} is not supported")


class _Reader:
    def __init__(self, context: Any, poll: Poll) -> None:
        self.terms, self._context, self._reference = Terms(poll), context, context.ref()
        self._sorts: dict[int, Sort] = {}
        self._operators: dict[int, tuple[int, str, tuple[int, ...]]] = {}
        self._bodies: dict[int, Any] = {}
        self._bound: dict[int, tuple[Any, str]] = {}
        self._fold = Fold[Term](self._children, self._combine, poll, lambda term: term.value)

    def term_of(self, expression: Any) -> Term:
        return self._fold(expression.as_ast())

    def _sort(self, term: Any) -> Sort:
        sort = api.Z3_get_sort(self._reference, term)
        if sort.value not in self._sorts:
            self._sorts[sort.value] = _sort_of(z3.z3._to_sort_ref(sort, self._context))
        return self._sorts[sort.value]

    def _children(self, term: Any) -> list[Any]:
        context = self._reference
        if api.Z3_get_ast_kind(context, term) in (z3.Z3_APP_AST, z3.Z3_NUMERAL_AST):
            size = api.Z3_get_app_num_args(context, term)
            return [api.Z3_get_app_arg(context, term, at) for at in range(size)]
        quantifier = z3.z3._to_expr_ref(term, self._context)
        if not z3.is_quantifier(quantifier) or quantifier.is_lambda():
            raise InputError("lambdas and unbound variables are not supported")
        fresh = [z3.FreshConst(quantifier.var_sort(at)) for at in range(quantifier.num_vars())]
        self._bound |= {x.ast.value: (x, quantifier.var_name(at)) for at, x in enumerate(fresh)}
        self._bodies[term.value] = z3.substitute_vars(quantifier.body(), *reversed(fresh))
        return [self._bodies[term.value].as_ast()]

    def _operator(self, term: Any) -> tuple[int, str, tuple[int, ...]]:
        """Its kind, name and indices."""
        declaration = api.Z3_get_app_decl(self._reference, term)
        if declaration.value not in self._operators:
            operator = z3.FuncDeclRef(declaration, self._context)
            kind, name, indices = (
                operator.kind(),
                " ".join(operator.name().split()),
                tuple[int, ...](),
            )
            if kind == z3.Z3_OP_DT_IS or kind == z3.Z3_OP_DT_RECOGNISER:
                name = operator.params()[0].name()
            elif kind not in (*_NUMERALS, z3.Z3_OP_DT_CONSTRUCTOR, z3.Z3_OP_CONST_ARRAY):
                indices = tuple(int(x) for x in operator.params() if isinstance(x, int | str))
            self._operators[declaration.value] = kind, name, indices
        return self._operators[declaration.value]

    def _combine(self, term: Any, operands: list[Term]) -> Term:
        terms = self.terms
        if term.value in self._bodies:
            is_universal = api.Z3_is_quantifier_forall(self._reference, term)
            return terms.quantified(operands[0], is_universal=is_universal)
        kind, name, indices = self._operator(term)
        if kind in _NUMERALS:
            if "/" in (text := api.Z3_get_numeral_string(self._reference, term)):
                raise InputError(f"the sort Real is not supported: {quoted(text)} is not whole")
            return terms.value(
                whole_number(text), INT if kind == z3.Z3_OP_ANUM else self._sort(term)
            )
        if kind == z3.Z3_OP_UNINTERPRETED and not operands:
            is_bound = term.value in self._bound
            name = self._bound[term.value][1] if is_bound else name
            return terms.constant(name, self._sort(term), is_hidden=is_bound)
        if kind in (z3.Z3_OP_UNINTERPRETED, z3.Z3_OP_RECURSIVE):
            raise InputError(f"the function {name} is not supported")
        if kind == z3.Z3_OP_CONST_ARRAY:
            return terms.filled(self._sort(term), operands[0])
        if kind == z3.Z3_OP_DT_CONSTRUCTOR:
            sort = self._sort(term)
            return terms.value([" ".join(x.split()) for x in sort.states].index(name), sort)
        if kind in (z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER):
            sort = operands[0].sort
            return terms.apply("=", operands[0], terms.value(sort.states.index(name), sort))
        return terms.apply(name, *operands, indices=indices)


def encode(parts: Sequence[Any], mentioned: Iterable[Any], poll: Poll) -> Model:
    place, assertions = Place("the Z3 model", ""), list[Any]()
    context = next(part.ctx for part in parts if hasattr(part, "ctx"))
    for part in parts:
        if isinstance(part, z3.Solver | z3.Optimize):
            assertions += assertions_of(part, place, poll)
        elif isinstance(part, z3.Goal | z3.AstVector | list | tuple):
            assertions += polled(part, poll)
        else:
            assertions.append(part)
    assertions = [z3.BoolVal(x, context) if isinstance(x, bool) else x for x in assertions]
    for term in polled(assertions, poll):
        if not z3.is_bool(term) or term.ctx is not context:
            raise InputError(f"{str(term)[:60]!r} is not a Boolean expression of the same context")
    reader = _Reader(context, poll)
    problem = encoder.Problem(
        [(-1, reader.term_of(term)) for term in polled(assertions, poll)],
        [partial(Cause, term) for term in assertions],
        mentioned=[
            (text_of(term) or "", reader.term_of(term))
            for term in mentioned
            if z3.is_expr(term) and term.ctx is context
        ],
    )
    return encoder.encode(problem, reader.terms, place)
