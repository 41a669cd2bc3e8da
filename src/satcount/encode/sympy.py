"""SymPy's Boolean expressions. SymPy simplifies as it builds, so a symbol may be gone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import sympy

from satcount.core.errors import InputError
from satcount.core.explanation import Cause
from satcount.core.model import Model
from satcount.core.polling import Poll
from satcount.encode.constraints import model_of
from satcount.encode.fold import Fold
from satcount.encode.gates import FALSE, TRUE, Gates
from satcount.encode.logic import connective


def encode(parts: Sequence[Any], mentioned: Iterable[Any], poll: Poll) -> Model:
    gates, symbols = Gates(poll), {term for term in mentioned if isinstance(term, sympy.Symbol)}

    def children(term: Any) -> Sequence[Any]:
        if isinstance(term, sympy.Symbol):
            symbols.add(term)
        elif not isinstance(
            term, sympy.logic.boolalg.BooleanFunction | sympy.logic.boolalg.BooleanAtom | bool
        ):
            raise InputError(
                f"{str(term)[:60]!r} is not supported: only Boolean symbols and connectives are"
            )
        return getattr(term, "args", ())

    def combine(term: Any, values: list[int]) -> int:
        if isinstance(term, sympy.Symbol):
            return numbers[term]
        return connective(gates, type(term).__name__, values) if values else TRUE if term else FALSE

    list(map(Fold(children, lambda *_: None, poll), parts))
    numbers = {symbol: gates.input(str(symbol)) for symbol in sorted(symbols, key=str)}
    literal_of = Fold(children, combine, poll)
    for part in parts:
        for own in part.args if isinstance(part, sympy.And) else [part]:
            gates.state(partial(Cause, own), literal_of(own))
    return model_of(gates)
