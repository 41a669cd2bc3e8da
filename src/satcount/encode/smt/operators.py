"""What each of SMT-LIB's operators is as gates. Values are literals, words and integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any

from satcount.core.errors import InputError
from satcount.core.polling import polled
from satcount.encode import words
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.integers import Arithmetic, Integer, total
from satcount.encode.words import Word

Operator = Callable[..., Any]

_HIGHEST_POWER = 1000


def _signed(word: Word) -> Integer:
    return Integer.of_word([*word[:-1], -word[-1]], -(1 << len(word) - 1))


class Operators:
    def __init__(self, gates: Gates) -> None:
        self._gates, self._numbers = gates, Arithmetic(gates)
        self.plain = (
            self._logic() | self._bits() | self._word_arithmetic() | self._overflows()
        ) | self._integers()
        self.indexed = self._indexed()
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
            "true": lambda: TRUE,
            "false": lambda: FALSE,
            "not": lambda x: -x,
            "and": lambda *xs: gates.all_of(xs),
            "or": lambda *xs: gates.any_of(xs),
            "xor": lambda *xs: gates.odd(xs),
            "=>": lambda *xs: gates.any_of([*words.inverted(xs[:-1]), xs[-1]]),
            "=": lambda *xs: gates.all_of([self._equal(*pair) for pair in pairwise(xs)]),
            "distinct": lambda *xs: gates.all_of(
                [-self._equal(*pair) for pair in polled(combinations(xs, 2), gates.poll)]
            ),
            "ite": self._choice,
            "exists": lambda body: body,
        }

    def _bits(self) -> dict[str, Operator]:
        gates = self._gates

        def bitwise(gate: Callable[[Word], int], sign: int = 1) -> Operator:
            return lambda *xs: [sign * gate(column) for column in zip(*xs, strict=True)]

        return {
            "bvnot": words.inverted,
            "bvand": bitwise(gates.all_of),
            "bvor": bitwise(gates.any_of),
            "bvxor": bitwise(gates.odd),
            "bvnand": bitwise(gates.all_of, -1),
            "bvnor": bitwise(gates.any_of, -1),
            "bvxnor": bitwise(gates.odd, -1),
            "bvredand": lambda x: [gates.all_of(x)],
            "bvredor": lambda x: [gates.any_of(x)],
            "bvcomp": lambda x, y: [words.equal(gates, x, y)],
            "mkbv": lambda *xs: list(xs),
            "concat": lambda *xs: [bit for x in reversed(xs) for bit in x],
            "bvshl": lambda x, y: words.shifted_down(gates, x[::-1], y)[::-1],
            "bvlshr": lambda x, y: words.shifted_down(gates, x, y),
            "bvashr": lambda x, y: words.shifted_down(gates, x, y, x[-1]),
            "ext_rotate_left": lambda x, y: words.rotated_down(gates, x[::-1], y)[::-1],
            "ext_rotate_right": lambda x, y: words.rotated_down(gates, x, y),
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
        gates = self._gates

        def folded(operation: Callable[[Gates, Word, Word], Word]) -> Operator:
            return lambda *xs: reduce(partial(operation, gates), xs)

        def order(kind: str, signed: bool) -> dict[str, Operator]:
            less = partial(words.less, gates, signed=signed)
            orders: list[Operator] = [
                less,
                lambda x, y: less(y, x),
                lambda x, y: -less(y, x),
                lambda x, y: -less(x, y),
            ]
            return dict(
                zip((kind + name for name in ("lt", "gt", "le", "ge")), orders, strict=True)
            )

        return (
            order("bvu", False)
            | order("bvs", True)
            | {
                "bvneg": lambda x: words.negated(gates, x),
                "bvadd": folded(words.added),
                "bvsub": folded(words.subtracted),
                "bvmul": folded(words.multiplied),
                "bvudiv": lambda x, y: words.divided(gates, x, y)[0],
                "bvurem": lambda x, y: words.divided(gates, x, y)[1],
                "bvsdiv": lambda x, y: self._signed_division(x, y)[0],
                "bvsrem": lambda x, y: self._signed_division(x, y)[1],
                "bvsmod": lambda x, y: self._signed_division(x, y)[2],
            }
        )

    def _overflows(self) -> dict[str, Operator]:
        gates, numbers = self._gates, self._numbers

        def is_least(x: Word) -> int:
            return gates.all_of([*words.inverted(x[:-1]), x[-1]])

        def of_signed_sum(x: Word, y: Word, carry: int) -> int:
            sign = words.added(gates, x, y, carry)[-1]
            return gates.all_of([-gates.differ(x[-1], y[-1]), gates.differ(x[-1], sign)])

        def of_product(x: Word, y: Word) -> int:
            wide = (words.padded(word, 2 * len(word)) for word in (x, y))
            return gates.any_of(words.multiplied(gates, *wide)[len(x) :])

        def is_low(x: Word, y: Word) -> int:
            product = numbers.product(_signed(x), _signed(y))
            return numbers.compare(product, "<", Integer(1 << len(x) - 1))

        def is_high(x: Word, y: Word) -> int:
            product = numbers.product(_signed(x), _signed(y))
            return numbers.compare(product, ">=", Integer(-(1 << len(x) - 1)))

        return {
            "bvnego": is_least,
            "bvuaddo": lambda x, y: words.less(gates, words.inverted(x), y),
            "bvusubo": partial(words.less, gates),
            "bvsaddo": lambda x, y: of_signed_sum(x, y, FALSE),
            "bvssubo": lambda x, y: of_signed_sum(x, words.inverted(y), TRUE),
            "bvsdivo": lambda x, y: gates.all_of([is_least(x), *y]),
            "bvumulo": of_product,
            "bvsmulo": lambda x, y: -gates.all_of([is_low(x, y), is_high(x, y)]),
            "bvumul_noovfl": lambda x, y: -of_product(x, y),
            "bvsmul_noovfl": is_low,
            "bvsmul_noudfl": is_high,
        }

    def _power(self, base: Integer, exponent: Integer) -> Integer:
        # Z3 leaves 0 to the power 0 open.
        if exponent.terms or not 0 < exponent.least <= _HIGHEST_POWER:
            raise InputError(f"a power needs a constant exponent from 1 to {_HIGHEST_POWER}")
        return reduce(self._numbers.product, [base] * exponent.least)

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
            "<=": order("<="),
            "<": order("<"),
            ">=": order(">="),
            ">": order(">"),
            "+": lambda *xs: total(xs),
            "-": lambda x, *ys: x.minus(total(ys)) if ys else x.scaled(-1),
            "^": self._power,
            "abs": numbers.absolute,
            "*": lambda *xs: reduce(numbers.product, xs),
            "div": lambda *xs: reduce(lambda x, y: self._euclidean_division(x, y)[0], xs),
            "rem": lambda x, y: self._euclidean_division(x, y)[1].scaled(1 if y.least > 0 else -1),
            "mod": lambda *xs: self._euclidean_division(*xs)[1],
            "ubv_to_int": Integer.of_word,
            "sbv_to_int": _signed,
        }

    def _indexed(self) -> dict[str, Operator]:
        def threshold(relation: str) -> Operator:
            def compare(indices: Sequence[int], *literals: int) -> int:
                terms = zip(indices[1:] or [1] * len(literals), literals, strict=True)
                return self._numbers.compare(Integer.of(terms), relation, Integer(indices[0]))

            return compare

        def rotated(word: Word, step: int) -> Word:
            return [*word[step % len(word) :], *word[: step % len(word)]]

        return {
            "extract": lambda at, x: x[at[1] : at[0] + 1],
            "zero_extend": lambda at, x: [*x, *[FALSE] * at[0]],
            "sign_extend": lambda at, x: [*x, *[x[-1]] * at[0]],
            "repeat": lambda at, x: [*x] * at[0],
            "rotate_left": lambda at, x: rotated(x, -at[0]),
            "rotate_right": lambda at, x: rotated(x, at[0]),
            "bit2bool": lambda at, x: x[at[0]],
            "int_to_bv": lambda at, x: self._numbers.to_word(x, at[0]),
            "divisible": lambda at, x: self._equal(
                self._euclidean_division(x, Integer(at[0]))[1], Integer(0)
            ),
            **dict.fromkeys(("at-most", "pble"), threshold("<=")),
            **dict.fromkeys(("at-least", "pbge"), threshold(">=")),
            "pbeq": threshold("=="),
        }
