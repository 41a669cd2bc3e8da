"""What each of Z3's operators is as gates. Values are literals, words and integers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any

import z3

from satcount.core.errors import InputError
from satcount.encode import words
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.integers import Arithmetic, Integer, total
from satcount.encode.words import Word

Operator = Callable[..., Any]


class Operators:
    def __init__(self, gates: Gates) -> None:
        self._gates, self._numbers = gates, Arithmetic(gates)
        self.plain = _by_kind(
            self._logic() | self._bits() | self._word_arithmetic() | self._integers()
        )
        self.indexed = _by_kind(self._indexed())
        """These take the list of their indices first."""

    def _equal(self, left: Any, right: Any) -> int:
        if isinstance(left, Integer):
            return self._numbers.compare(left, "==", right)
        if isinstance(left, int):
            return -self._gates.differ(left, right)
        return words.equal(self._gates, left, right)

    def _choice(self, condition: int, then: Any, otherwise: Any) -> Any:
        if isinstance(then, Integer):
            return self._numbers.choice(condition, then, otherwise)
        if isinstance(then, int):
            return self._gates.choice(condition, then, otherwise)
        return words.chosen(self._gates, condition, then, otherwise)

    def _logic(self) -> dict[str, Operator]:
        gates = self._gates
        return {
            "TRUE": lambda: TRUE,
            "FALSE": lambda: FALSE,
            "NOT": lambda x: -x,
            "AND": lambda *xs: gates.all_of(xs),
            "OR": lambda *xs: gates.any_of(xs),
            "XOR": lambda *xs: gates.odd(xs),
            "IMPLIES": lambda *xs: gates.any_of([*words.inverted(xs[:-1]), xs[-1]]),
            "EQ IFF": lambda *xs: gates.all_of([self._equal(*pair) for pair in pairwise(xs)]),
            "DISTINCT": lambda *xs: gates.all_of(
                [-self._equal(*pair) for pair in combinations(xs, 2)]
            ),
            "ITE": self._choice,
        }

    def _bits(self) -> dict[str, Operator]:
        gates = self._gates

        def bitwise(gate: Callable[[Word], int], sign: int = 1) -> Operator:
            return lambda *xs: [sign * gate(column) for column in zip(*xs, strict=True)]

        return {
            "BNOT": words.inverted,
            "BAND": bitwise(gates.all_of),
            "BOR": bitwise(gates.any_of),
            "BXOR": bitwise(gates.odd),
            "BNAND": bitwise(gates.all_of, -1),
            "BNOR": bitwise(gates.any_of, -1),
            "BXNOR": bitwise(gates.odd, -1),
            "BREDAND": lambda x: [gates.all_of(x)],
            "BREDOR": lambda x: [gates.any_of(x)],
            "BCOMP": lambda x, y: [words.equal(gates, x, y)],
            "CONCAT": lambda *xs: [bit for x in reversed(xs) for bit in x],
            "BSHL": lambda x, y: words.shifted_down(gates, x[::-1], y)[::-1],
            "BLSHR": lambda x, y: words.shifted_down(gates, x, y),
            "BASHR": lambda x, y: words.shifted_down(gates, x, y, x[-1]),
            "EXT_ROTATE_LEFT": lambda x, y: words.rotated_down(gates, x[::-1], y)[::-1],
            "EXT_ROTATE_RIGHT": lambda x, y: words.rotated_down(gates, x, y),
        }

    def _signed_division(self, left: Word, right: Word) -> tuple[Word, Word, Word]:
        """The quotient, and the remainders with the left's sign and with the right's."""
        gates, differ = self._gates, self._gates.differ(left[-1], right[-1])
        quotient, rest = words.divided(
            gates, *(words.negated(gates, x, x[-1]) for x in (left, right))
        )
        rest = words.negated(gates, rest, left[-1])
        is_moved = gates.all_of([differ, gates.any_of(rest)])
        moved = words.chosen(gates, is_moved, words.added(gates, rest, right), rest)
        return words.negated(gates, quotient, differ), rest, moved

    def _word_arithmetic(self) -> dict[str, Operator]:
        gates, numbers = self._gates, self._numbers

        def folded(operation: Callable[[Gates, Word, Word], Word]) -> Operator:
            return lambda *xs: reduce(partial(operation, gates), xs)

        def signed_product(x: Word, y: Word) -> Integer:
            return numbers.product(
                *(Integer.of_word([*w[:-1], -w[-1]], -(1 << len(w) - 1)) for w in (x, y))
            )

        def order(kind: str, signed: bool) -> dict[str, Operator]:
            less = partial(words.less, gates, signed=signed)
            orders: list[Operator] = [
                less,
                lambda x, y: less(y, x),
                lambda x, y: -less(y, x),
                lambda x, y: -less(x, y),
            ]
            return dict(
                zip((kind + name for name in ("LT", "GT", "LEQ", "GEQ")), orders, strict=True)
            )

        return (
            order("U", False)
            | order("S", True)
            | {
                "BNEG": lambda x: words.negated(gates, x),
                "BADD": folded(words.added),
                "BSUB": folded(words.subtracted),
                "BMUL": folded(words.multiplied),
                "BUDIV BUDIV_I": lambda x, y: words.divided(gates, x, y)[0],
                "BUREM BUREM_I": lambda x, y: words.divided(gates, x, y)[1],
                "BSDIV BSDIV_I": lambda x, y: self._signed_division(x, y)[0],
                "BSREM BSREM_I": lambda x, y: self._signed_division(x, y)[1],
                "BSMOD BSMOD_I": lambda x, y: self._signed_division(x, y)[2],
                "BUMUL_NO_OVFL": lambda x, y: (
                    -gates.any_of(
                        words.multiplied(gates, *(words.padded(w, 2 * len(w)) for w in (x, y)))[
                            len(x) :
                        ]
                    )
                ),
                "BSMUL_NO_OVFL": lambda x, y: numbers.compare(
                    signed_product(x, y), "<", Integer(1 << len(x) - 1)
                ),
                "BSMUL_NO_UDFL": lambda x, y: numbers.compare(
                    signed_product(x, y), ">=", Integer(-(1 << len(x) - 1))
                ),
            }
        )

    def _euclidean_division(self, left: Integer, right: Integer) -> tuple[Integer, Integer]:
        if right.least <= 0 <= right.most:
            raise InputError("integer division by a term that may be 0 is not supported")
        quotient, rest = self._numbers.divided(left, right)
        step, sign = (
            Integer.of([(1, self._numbers.is_negative(rest))]),
            1 if right.least > 0 else -1,
        )
        return quotient.minus(step.scaled(sign)), total(
            [rest, self._numbers.product(step, right.scaled(sign))]
        )

    def _integers(self) -> dict[str, Operator]:
        numbers = self._numbers

        def order(relation: str) -> Operator:
            return lambda *xs: self._gates.all_of(
                [numbers.compare(x, relation, y) for x, y in pairwise(xs)]
            )

        return {
            "LE": order("<="),
            "LT": order("<"),
            "GE": order(">="),
            "GT": order(">"),
            "ADD": lambda *xs: total(xs),
            "SUB": lambda *xs: xs[0].minus(total(xs[1:])),
            "UMINUS": partial(Integer.scaled, factor=-1),
            "ABS": numbers.absolute,
            "MUL": lambda *xs: reduce(numbers.product, xs),
            "IDIV": lambda *xs: self._euclidean_division(*xs)[0],
            "MOD": lambda *xs: self._euclidean_division(*xs)[1],
            "BV2INT": Integer.of_word,
        }

    def _indexed(self) -> dict[str, Operator]:
        def threshold(relation: str) -> Operator:
            def compare(indices: list[int], *literals: int) -> int:
                terms = zip(indices[1:] or [1] * len(literals), literals, strict=True)
                return self._numbers.compare(Integer.of(terms), relation, Integer(indices[0]))

            return compare

        def rotated(word: Word, step: int) -> Word:
            return [*word[step % len(word) :], *word[: step % len(word)]]

        return {
            "EXTRACT": lambda at, x: x[at[1] : at[0] + 1],
            "ZERO_EXT": lambda at, x: [*x, *[FALSE] * at[0]],
            "SIGN_EXT": lambda at, x: [*x, *[x[-1]] * at[0]],
            "REPEAT": lambda at, x: [*x] * at[0],
            "ROTATE_LEFT": lambda at, x: rotated(x, -at[0]),
            "ROTATE_RIGHT": lambda at, x: rotated(x, at[0]),
            "BIT2BOOL": lambda at, x: x[at[0]],
            "INT2BV": lambda at, x: self._numbers.to_word(x, at[0]),
            "PB_AT_MOST PB_LE": threshold("<="),
            "PB_AT_LEAST PB_GE": threshold(">="),
            "PB_EQ": threshold("=="),
        }


def _by_kind(operators: dict[str, Operator]) -> dict[int, Operator]:
    """Releases of Z3 differ in which they have."""
    named = ((f"Z3_OP_{name}", each) for names, each in operators.items() for name in names.split())
    return {getattr(z3, name): each for name, each in named if hasattr(z3, name)}
