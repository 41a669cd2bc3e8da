"""The Boolean connectives, under the names that libraries give them."""

from __future__ import annotations

from itertools import pairwise

from satcount.core.errors import InputError
from satcount.encode.gates import Gates


def connective(gates: Gates, name: str, inputs: list[int]) -> int:
    match name.lower():
        case "and":
            return gates.all_of(inputs)
        case "or":
            return gates.any_of(inputs)
        case "not" | "neg":
            return -inputs[0]
        case "implies" | "impl" | "->":
            return gates.any_of([-inputs[0], inputs[1]])
        case "equivalent" | "eq":
            return gates.all_of([-gates.differ(*pair) for pair in pairwise(inputs)])
        case "xor":
            return gates.odd(inputs)
        case "ite":
            return gates.choice(*inputs)
    raise InputError(f"{name} is not supported")
