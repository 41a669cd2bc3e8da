"""SMT-LIB scripts. The count is over the constants that are declared when the script ends, under
the assertions that hold then. No command is carried out.

The parser is ours: Z3's cannot be stopped, takes memory by a declared width, and prints its errors.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.model import Model
from satcount.core.weights import Weight, exactly
from satcount.encode.smt import encoder
from satcount.encode.smt.expressions import (
    Expression,
    Function,
    Scope,
    command_at,
    commands_of,
    spelled,
    symbol,
)
from satcount.encode.smt.sorts import BOOL, Sort
from satcount.encode.smt.terms import CONSTANT, Term, Terms
from satcount.encode.text import File, Place, errors_placed, quoted, require_within, whole_number

_PASSED_OVER = {
    **dict.fromkeys(("set-info", "set-option", "maximize", "minimize", "eval", "simplify"), 5),
    **dict.fromkeys(("set-logic", "echo", "get-value", "get-info", "get-option"), 1),
    **dict.fromkeys(("get-model", "get-proof", "get-assignment", "get-assertions"), 0),
    **dict.fromkeys(("get-unsat-core", "get-unsat-assumptions", "get-objectives"), 0),
}
"""Commands that change no count, each with the most arguments that it can have."""


class _Script:
    def __init__(self, terms: Terms, place: Place) -> None:
        self._terms, self._place = terms, place
        self._scope = Scope(terms, self._name)
        self._assertions: list[encoder.Placed] = []
        self._declared: list[encoder.Placed] = []
        self._shown: list[Term] = []
        self._weights: dict[tuple[Term, bool], int | Fraction] = {}
        self._levels: list[list[int]] = []
        """The sizes of `_stacks` at each open push."""
        self._num_checked, self._is_global = 0, False

    @property
    def _stacks(self) -> list[Any]:
        scope = self._scope
        named = [self._declared, self._shown, self._weights, scope.functions, scope.sorts]
        return [self._assertions, *([] if self._is_global else named)]

    def _define(self, name: str, function: Function) -> None:
        if name in self._scope.functions or name in ("true", "false"):
            raise InputError(f"{quoted(name)} has been declared before")
        self._scope.functions[name] = function

    def _name(self, name: str, term: Term) -> None:
        self._define(name, Function((), term, ()))

    def _define_sort(self, name: Expression, meaning: Sort | tuple[list[str], Expression]) -> None:
        if symbol(name) in self._scope.sorts:
            raise InputError(f"the sort {spelled(name)} has been declared before")
        self._scope.sorts[symbol(name)] = meaning

    def _declare(self, name: Expression, sort: Expression) -> None:
        constant = self._terms.constant(" ".join(symbol(name).split()), self._scope.sort(sort))
        self._name(symbol(name), constant)
        self._declared.append((self._place.offset, constant))

    def _declare_enumeration(self, name: Expression, constructors: Expression) -> None:
        listed = [[x] if isinstance(x, str) else x for x in constructors]
        if isinstance(constructors, str) or set(map(len, listed)) != {1}:
            raise InputError(
                f"the datatype {spelled(name)} is not supported: only enumerations are"
            )
        sort = Sort("Enum", states=tuple(symbol(state) for [state] in listed))
        self._define_sort(name, sort)
        for at, state in enumerate(sort.states):
            self._name(state, self._terms.value(at, sort))

    def _define_function(
        self, name: Expression, parameters: Expression, sort: Any, body: Any
    ) -> None:
        function = self._scope.function(parameters, body)
        if function.body.sort != self._scope.sort(sort):
            raise InputError(f"the body of {spelled(name)} has the sort {function.body.sort}")
        self._define(symbol(name), function)

    def _constant(self, name: Expression) -> Term:
        if (term := self._scope.term(name)).operator != CONSTANT:
            raise InputError(f"{spelled(name)} is not a declared constant")
        return term

    def _weigh(self, literal: Expression, text: str) -> None:
        """As in CSB, `-p` is the negation of p."""
        is_true = True
        match literal:
            case ["not", name]:
                literal, is_true = name, False
            case str() if literal[0] == "-" and literal not in self._scope.functions:
                literal, is_true = literal[1:] or literal, False
        if (constant := self._constant(literal)).sort != BOOL:
            raise InputError(f"only a Boolean can have a weight, and {spelled(literal)} is none")
        if self._weights.setdefault((constant, is_true), exactly(text)) != exactly(text):
            raise InputError(f"{spelled(literal)} has been given another weight before")

    def _cut_back(self, sizes: list[int]) -> None:
        if self._num_checked > sizes[0]:
            self._place.warn(
                "this drops assertions that a check-sat has seen: the count is of those that hold "
                "when the script ends"
            )
            self._num_checked = sizes[0]
        for stack, size in zip(self._stacks, sizes, strict=False):
            while len(stack) > size:
                stack.popitem() if isinstance(stack, dict) else stack.pop()

    def _move(self, command: str, levels: int) -> None:
        if levels < 0 or (command == "pop" and levels > len(self._levels)):
            raise InputError(f"there are not {levels} levels to {command}")
        if command == "push":
            require_within(len(self._levels) + levels, "levels")
            self._levels += [list(map(len, self._stacks))] * levels
        elif levels:
            self._cut_back(self._levels[-levels])
            del self._levels[-levels:]

    def take(self, command: list[Expression]) -> None:
        match command:
            case ["assert", body]:
                if (term := self._scope.term(body)).sort != BOOL:
                    raise InputError(f"an assertion must be Boolean, not {term.sort}")
                self._assertions.append((self._place.offset, term))
            case ["declare-const", name, sort] | ["declare-fun", name, [], sort]:
                self._declare(name, sort)
            case ["declare-fun", name, [*_], _]:
                raise InputError(
                    f"the function {spelled(name)} is not supported: only constants are"
                )
            case ["define-fun", name, parameters, sort, body]:
                self._define_function(name, parameters, sort, body)
            case ["define-const", name, sort, body]:
                self._define_function(name, [], sort, body)
            case ["define-sort", name, [*parameters], sort]:
                self._define_sort(name, (list(map(symbol, parameters)), sort))
            case ["declare-datatype", name, constructors]:
                self._declare_enumeration(name, constructors)
            case ["declare-datatypes", [], [*kinds]] if all(
                isinstance(x, list) and x for x in kinds
            ):
                for name, *constructors in kinds:  # Z3's older form
                    self._declare_enumeration(name, constructors)
            case ["declare-datatypes", [*names], [*kinds]] if len(names) == len(kinds):
                for name, constructors in zip(names, kinds, strict=True):
                    self._declare_enumeration(name[0] if name[1:] == ["0"] else name, constructors)
            case ["declare-projvar", *names] if names:
                self._shown += map(self._constant, names)
            case ["declare-weight", literal, str(weight)]:
                self._weigh(literal, weight)
            case ["push" | "pop" as way] | ["push" | "pop" as way, str()]:
                self._move(way, whole_number([*command, "1"][1]))
            case ["reset" | "reset-assertions" as way]:
                self._is_global &= way != "reset"
                self._cut_back([0, 0, 0, 0, 0, 2])
                self._levels = []
            case ["check-sat"] | ["check-sat-assuming", []]:
                self._num_checked = len(self._assertions)
            case [
                "set-option",
                ":global-declarations" | ":global-decls",
                "true" | "false" as value,
            ]:
                self._is_global = value == "true"
            case [str(name), *rest] if len(rest) <= _PASSED_OVER.get(name, -1):
                pass
            case [str(name), *_]:
                raise InputError(f"the command {quoted(name)} is not supported in this form")
            case _:
                raise InputError(f"expected a command, not {spelled(command)}")

    def _weight_pairs(self) -> dict[Term, tuple[Weight, Weight]]:
        """As in CSB: a literal without a weight has 1 minus that of its opposite, or else 1/2."""
        given, pairs = self._weights, dict[Term, tuple[Weight, Weight]]()
        counted = dict.fromkeys(self._shown or [term for _, term in self._declared])
        if any(term not in counted for term, _ in given):
            self._place.warn("weights outside the projection are ignored")
        for term in counted:
            if term.sort == BOOL:
                yes = given.get((term, True), 1 - given.get((term, False), Fraction(1, 2)))
                pairs[term] = yes, given.get((term, False), 1 - yes)
        return pairs

    def problem(self, text: str) -> encoder.Problem:
        sources = [
            partial(_as_written, text, self._place.offset, self._place.current_line())
            for self._place.offset, _ in self._assertions
        ]
        self._place.leave()
        weights = self._weight_pairs() if self._weights else None
        return encoder.Problem(
            self._assertions, sources, self._declared, (), self._shown or None, weights
        )


def _as_written(text: str, offset: int, line: int) -> Cause:
    return Cause(command_at(text, offset), line)


def read(file: File) -> Model:
    text, terms, is_empty = file.text(), Terms(file.budget.check), True
    with errors_placed(file, text) as place:
        script = _Script(terms, place)
        for command in commands_of(text, place, terms.poll):
            is_empty = False
            if command == ["exit"]:
                break
            script.take(command)
        if is_empty:
            place.leave()
            raise InputError("it has nothing but comments")
        return encoder.encode(script.problem(text), terms, place)
