"""SMT-LIB's S-expressions, and the sorts and terms that they spell."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, pairwise
from typing import Any, NamedTuple

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.smt import sorts
from satcount.encode.smt.sorts import BOOL, INT, Sort
from satcount.encode.smt.terms import Term, Terms
from satcount.encode.text import Place, quoted, whole_number

Expression = Any
"""A token, or a list of expressions."""

_TOKEN = re.compile(r'(?:\s++|;.*+)*+([()]|[^\s()|";]++|\|[^|]*+\||(?:"[^"]*+")++|.|\Z)')
_NUMERAL = re.compile(r"-?[0-9]+(?:\.0+)?|#b[01]+|#x[0-9a-fA-F]+")
_DEEPEST_SORT = 50


def commands_of(text: str, place: Place, poll: Poll) -> Iterator[list[Expression]]:
    path: list[list[Expression]] = []
    for found in polled(_TOKEN.finditer(text), poll):
        token = found[1]
        if not path:
            place.offset = found.start(1)
        if token == "(":
            path.append([])
        elif not token:
            break
        elif not path:
            raise InputError(f"expected a command in brackets, not {quoted(token)}")
        elif token in '|"':
            raise InputError("a string or a quoted name is never closed")
        elif token != ")":
            path[-1].append(token)
        elif len(path) > 1:
            path[-2].append(path.pop())
        else:
            yield path.pop()
    if path:
        raise InputError("this command is never closed")


def command_at(text: str, offset: int) -> str:
    """As it was written, but for its comments."""
    depth, pieces = 0, list[str]()
    for found in _TOKEN.finditer(text, offset):
        pieces += " " * (found.start(1) > found.start()), found[1]
        if not (depth := depth + (found[1] == "(") - (found[1] == ")")):
            break
    return "".join(pieces)


def spelled(expression: Expression) -> str:
    """Its outer levels, for a message."""

    def text(part: Expression, depth: int) -> str:
        if isinstance(part, str):
            return part
        return f"({' '.join(text(x, depth + 1) for x in part[:6]) if depth < 3 else '...'})"

    return quoted(text(expression, 0))


def symbol(token: Expression) -> str:
    if not isinstance(token, str) or token[0] in '":#' or token[0].isdigit():
        raise InputError(f"expected a name, not {spelled(token)}")
    return token.strip("|")


def _index(token: Expression) -> int:
    return whole_number(token if isinstance(token, str) else "(", "an index")


def pairs_of(expression: Expression) -> list[tuple[str, Expression]]:
    if isinstance(expression, str) or any(isinstance(x, str) or len(x) != 2 for x in expression):
        raise InputError(f"expected pairs of a name and its meaning, not {spelled(expression)}")
    pairs = [(symbol(name), meaning) for name, meaning in expression]
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"a name is bound twice in {spelled(expression)}")
    return pairs


class Function(NamedTuple):
    """A defined one. Its parameters stand in its body as constants."""

    parameters: Sequence[Term]
    body: Term
    bound: Sequence[Term]
    """The variables of its quantifiers, which each call needs anew."""


class Scope:
    """What the script has named so far."""

    def __init__(self, terms: Terms, on_name: Callable[[str, Term], None]) -> None:
        self.terms, self._on_name = terms, on_name
        self.sorts: dict[str, Sort | tuple[list[str], Expression]] = {"Bool": BOOL, "Int": INT}
        self.functions: dict[str, Function] = {}
        self._local = defaultdict[str, list[Term]](list)
        self._bound: list[Term] = []

    def sort(
        self, expression: Expression, given: dict[str, Sort] | None = None, depth: int = 0
    ) -> Sort:
        head, *rest = [expression] if isinstance(expression, str) else expression or [""]
        name = head.strip("|") if isinstance(head, str) and depth < _DEEPEST_SORT else ""
        if name == "_" and len(rest) == 2 and rest[0] == "BitVec":
            return sorts.bit_vector(_index(rest[1]))
        meaning = (given or {}).get(name) or self.sorts.get(name)
        if isinstance(meaning, Sort):
            if not rest:
                return meaning
        elif meaning is not None or name == "Array":
            self.terms.poll()
            parts = [self.sort(part, given, depth + 1) for part in rest]
            if meaning is None and len(parts) == 2:
                return sorts.array(*parts)
            if meaning is not None and len(parts) == len(meaning[0]):
                return self.sort(meaning[1], dict(zip(meaning[0], parts, strict=True)), depth + 1)
        raise InputError(f"the sort {spelled(expression)[1:-1]} is not supported")

    def function(self, parameters: Expression, body: Expression) -> Function:
        self._bound = []
        own = self._bind_fresh(parameters)
        term = self.term(body)
        self._unbind([parameter.name for parameter in own])
        return Function(own, term, [x for x in self._bound if x not in own])

    def _bind_fresh(self, sorted_names: Expression) -> list[Term]:
        pairs = pairs_of(sorted_names)
        fresh = [self.terms.constant(name, self.sort(x), is_hidden=True) for name, x in pairs]
        for constant in fresh:
            self._local[constant.name].append(constant)
        self._bound += fresh
        return fresh

    def _unbind(self, names: Sequence[str]) -> None:
        for name in names:
            self._local[name].pop()

    def _atom(self, token: str) -> Term:
        name = token.strip("|")
        if local := self._local.get(name):
            return local[-1]
        if name in self.functions:
            return self._called(name, [])
        if token in ("true", "false"):
            return self.terms.apply(token)
        if not _NUMERAL.fullmatch(token):
            if re.fullmatch(r'[0-9]+\.[0-9]+|".*', token, re.DOTALL):
                raise InputError(f"reals and strings are not supported: {quoted(token)}")
            raise InputError(f"unknown constant {quoted(name)[1:-1]}")
        if token[0] != "#":
            return self.terms.value(whole_number(token.partition(".")[0]))
        bits = 1 if token[1] == "b" else 4
        return self.terms.value(int(token[2:], 1 << bits), sorts.bit_vector(bits * len(token[2:])))

    def _called(self, name: str, operands: list[Term]) -> Term:
        parameters, body, bound = self.functions[name]
        if [x.sort for x in parameters] != [x.sort for x in operands]:
            wanted = ", ".join(str(x.sort) for x in parameters[:9]) or "no operands"
            raise InputError(f"{quoted(name)} takes {wanted}")
        if not parameters:
            return body
        fresh = [self.terms.constant(x.name, x.sort, is_hidden=True) for x in bound]
        self._bound += fresh
        replacements = zip([*parameters, *bound], [*operands, *fresh], strict=True)
        return self.terms.substituted(body, dict(replacements))

    def _applied(self, head: Expression, operands: list[Term]) -> Term:
        terms = self.terms
        match head:
            case str() if (name := head.strip("|")) in self.functions:
                return self._called(name, operands)
            case str() if head.startswith("is-") and head[3:] in self.functions:
                return terms.apply("=", *operands, self._atom(head[3:]))
            case str() if head != "exists":
                return terms.apply(head, *operands)
            case ["_", "is", str(state) | [str(state), *_]] if len(operands) == 1:
                return terms.apply("=", *operands, self._atom(state))
            case ["_", "bv2int" | "bv2nat" as operator, _]:
                return terms.apply(operator, *operands)
            case ["_", str(operator), *indices] if indices:
                return terms.apply(operator, *operands, indices=tuple(map(_index, indices)))
            case ["as", "const", sort] if len(operands) == 1:
                return terms.filled(self.sort(sort), operands[0])
        raise InputError(f"the function {spelled(head)} is not supported")

    def _opened(self, expression: list[Expression]) -> list[Expression]:
        """What has to be done for it, in order. A tuple is a step that follows its operands."""
        match expression:
            case ["let", bindings, body]:
                names = [name for name, _ in pairs_of(bindings)]
                return [*(x for _, x in bindings), ("bind", names), body, ("unbind", names)]
            case ["exists" | "forall" as kind, variables, body]:
                names = [x.name for x in self._bind_fresh(variables)]
                return [body, ("unbind", names), ("quantify", kind)]
            case ["!", body, *attributes]:
                named = pairwise(attributes)
                return [body, *(("name", symbol(x)) for key, x in named if key == ":named")]
            case ["_", str(value), width] if re.fullmatch("bv[0-9]+", value):
                sort = sorts.bit_vector(_index(width))
                return [("value", self.terms.value(whole_number(value[2:]), sort))]
            case ["as", str(name), sort] if self._atom(name).sort == self.sort(sort):
                return [name]
            case [head, *operands] if head not in ("let", "!", "_", "as", "match", "lambda"):
                return [*operands, ("apply", (head, len(operands)))]
        raise InputError(f"{spelled(expression)} is no term that is supported")

    def term(self, expression: Expression) -> Term:
        pending, values = [expression], list[Term]()
        for step in count(1):
            if not pending:
                break
            if not step & 1023:
                self.terms.poll()
            if isinstance(item := pending.pop(), str):
                values.append(self._atom(item))
            elif isinstance(item, list):
                pending += reversed(self._opened(item))
            else:
                self._finish(item[0], item[1], values)
        return values[0]

    def _finish(self, step: str, detail: Any, values: list[Term]) -> None:
        if step == "apply":
            first = len(values) - detail[1]
            values[first:] = [self._applied(detail[0], values[first:])]
        elif step == "bind":
            for name in reversed(detail):
                self._local[name].append(values.pop())
        elif step == "unbind":
            self._unbind(detail)
        elif step == "value":
            values.append(detail)
        elif step == "name":
            self._on_name(detail, values[-1])
        else:
            values[-1] = self.terms.quantified(values[-1], is_universal=detail == "forall")
