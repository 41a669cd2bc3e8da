"""The sorts of terms, and the sort that each of SMT-LIB's operators gives."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from satcount.core.errors import InputError
from satcount.encode.text import quoted, require_within

WIDEST = 1 << 20


class Sort(NamedTuple):
    kind: str
    """Bool, Int, BitVec, Array or Enum."""
    width: int = 0
    parts: tuple[Sort, ...] = ()
    """An array's index and element."""
    states: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.kind == "BitVec":
            return f"(_ BitVec {self.width})"
        return f"({' '.join(map(str, (self.kind, *self.parts)))})" if self.parts else self.kind

    @property
    def size(self) -> int | None:
        """How many values it has, unless they are countless or arrays."""
        if self.kind == "BitVec":
            return 1 << min(self.width, 64)
        return 2 if self == BOOL else len(self.states) or None


BOOL, INT = Sort("Bool"), Sort("Int")


def bit_vector(width: int) -> Sort:
    if width < 1:
        raise InputError("a bit-vector needs at least one bit")
    require_within(width, "bits of a bit-vector", WIDEST)
    return Sort("BitVec", width)


def array(index: Sort, element: Sort) -> Sort:
    if index.parts or element.parts:
        raise InputError("arrays of arrays are not supported")
    return Sort("Array", parts=(index, element))


class _Signature(NamedTuple):
    operands: str
    """The kind of them all. They must have one sort."""
    least: int
    most: float
    result: Sort | None
    """None for that of the operands."""


_ANY = float("inf")
_SIGNATURES = {
    name: _Signature(kind, least, most, result)
    for names, kind, least, most, result in (
        ("true false", "Bool", 0, 0, BOOL),
        ("not exists", "Bool", 1, 1, BOOL),
        ("and or", "Bool", 0, _ANY, BOOL),
        ("xor =>", "Bool", 1, _ANY, BOOL),
        ("bvnot bvneg", "BitVec", 1, 1, None),
        ("bvand bvor bvxor bvadd bvsub bvmul", "BitVec", 1, _ANY, None),
        ("bvnand bvnor bvxnor bvudiv bvurem bvsdiv bvsrem bvsmod", "BitVec", 2, 2, None),
        ("bvshl bvlshr bvashr ext_rotate_left ext_rotate_right", "BitVec", 2, 2, None),
        ("bvredand bvredor", "BitVec", 1, 1, bit_vector(1)),
        ("bvcomp", "BitVec", 2, 2, bit_vector(1)),
        ("bvult bvugt bvule bvuge bvslt bvsgt bvsle bvsge", "BitVec", 2, 2, BOOL),
        ("bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo", "BitVec", 2, 2, BOOL),
        ("bvumul_noovfl bvsmul_noovfl bvsmul_noudfl", "BitVec", 2, 2, BOOL),
        ("bvnego", "BitVec", 1, 1, BOOL),
        ("ubv_to_int sbv_to_int", "BitVec", 1, 1, INT),
        ("+ - *", "Int", 1, _ANY, INT),
        ("div", "Int", 2, _ANY, INT),
        ("mod rem ^", "Int", 2, 2, INT),
        ("abs", "Int", 1, 1, INT),
        ("<= < >= >", "Int", 2, _ANY, BOOL),
    )
    for name in names.split()
}
_THRESHOLDS = ("at-most", "at-least", "pble", "pbge", "pbeq")
_OTHERS = (
    *("=", "distinct", "ite", "concat", "mkbv", "select", "store", "extract", "repeat"),
    *("zero_extend", "sign_extend", "rotate_left", "rotate_right", "bit2bool", "int_to_bv"),
    *("divisible", *_THRESHOLDS),
)


def takes_integers(operator: str) -> bool:
    return operator in _SIGNATURES and _SIGNATURES[operator].operands == "Int"


def _by_signature(signature: _Signature, sorts: Sequence[Sort]) -> Sort | None:
    if not signature.least <= len(sorts) <= signature.most:
        return None
    if sorts and (sorts[0].kind != signature.operands or sorts.count(sorts[0]) < len(sorts)):
        return None
    return signature.result or sorts[0]


def _of_plain(operator: str, sorts: Sequence[Sort]) -> Sort | None:
    if operator in _SIGNATURES:
        return _by_signature(_SIGNATURES[operator], sorts)
    match operator, sorts:
        case "=" | "distinct", [first, *_] if sorts.count(first) == len(sorts):
            return BOOL
        case "ite", [condition, then, otherwise] if condition == BOOL and then == otherwise:
            return then
        case "concat", [_, *_] if all(sort.width for sort in sorts):
            return bit_vector(sum(sort.width for sort in sorts))
        case "mkbv", _ if sorts.count(BOOL) == len(sorts):
            return bit_vector(len(sorts))
        case "select", [table, index] if table.parts[:1] == (index,):
            return table.parts[1]
        case "store", [table, *parts] if table.parts and table.parts == tuple(parts):
            return table
    return None


def _of_indexed(operator: str, indices: Sequence[int], sorts: Sequence[Sort]) -> Sort | None:
    if operator in _THRESHOLDS:
        wanted = 1 + len(sorts) * operator.startswith("pb")
        return BOOL if sorts.count(BOOL) == len(sorts) and len(indices) == wanted else None
    if len(sorts) != 1 or min(indices) < 0:
        return None
    width = sorts[0].width
    match operator, indices:
        case "extract", [high, low] if low <= high < width:
            return bit_vector(high - low + 1)
        case "zero_extend" | "sign_extend", [more] if width:
            return bit_vector(width + more)
        case "repeat", [times] if width:
            return bit_vector(width * times)
        case "rotate_left" | "rotate_right", [_] if width:
            return sorts[0]
        case "bit2bool", [place] if place < width:
            return BOOL
        case "int_to_bv", [bits] if sorts[0] == INT:
            return bit_vector(bits)
        case "divisible", [divisor] if divisor and sorts[0] == INT:
            return BOOL
    return None


def result_of(operator: str, indices: Sequence[int], sorts: Sequence[Sort]) -> Sort:
    sort = _of_indexed(operator, indices, sorts) if indices else _of_plain(operator, sorts)
    if sort is not None:
        return sort
    if operator not in _SIGNATURES and operator not in _OTHERS:
        raise InputError(f"the function {quoted(operator)} is not supported")
    spelled = f"(_ {operator} {' '.join(map(str, indices[:9]))})" if indices else operator
    raise InputError(f"{spelled} cannot take {', '.join(map(str, sorts[:9])) or 'no operands'}")
