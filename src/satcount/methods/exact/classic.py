"""The classic exact counters, as settings of the one search. Each adds to the one before.

Guarantee: exact. They get no preparation beyond unit propagation and no tree decomposition, so that
each shows what its own techniques are worth.
"""

from __future__ import annotations

from dataclasses import replace

from satcount._native import KeyKind, Lookahead
from satcount.core.option import PRECISION
from satcount.engine.answer import Answer
from satcount.engine.context import Context
from satcount.engine.method import ANY_CNF, Method
from satcount.methods.exact.counting import Counting
from satcount.methods.exact.search import Techniques
from satcount.runtime.steps import finish

_CDP = Techniques(
    components=False,
    learning=False,
    keys=KeyKind.none,
    activity=False,
    sat_calls=False,
    table_vars=0,
)
_RELSAT = replace(_CDP, components=True, learning=True, constrained_first=True, check_first=True)
_CACHET = replace(_CDP, components=True, learning=True, keys=KeyKind.clauses, activity=True)
_SHARPSAT = replace(_CACHET, keys=KeyKind.compact, lookahead=Lookahead.failed_literals)
# Equality reduction rewrites clauses, so their numbers would no longer identify a component.
_HYPER_BINARY = replace(_CACHET, lookahead=Lookahead.hyper_binary)

TECHNIQUES = {
    "cdp": _CDP,
    "relsat": _RELSAT,
    "cachet": _CACHET,
    "sharpsat": _SHARPSAT,
    "hyper-binary": _HYPER_BINARY,
}


def _method(name: str, summary: str, authors: str) -> Method:
    def run(context: Context) -> Answer:
        return finish(Counting(context, context.preprocessor.load(), TECHNIQUES[name]).steps())

    source = f"{authors}, as in Gomes, Sabharwal and Selman 2009, section 20.2.1"
    return Method(name, run, "exact", ANY_CNF, summary, source, (PRECISION,))


CLASSICS = (
    _method("cdp", "DPLL that counts 2^(n-t) for each satisfied branch", "Birnbaum and Lozinskii"),
    _method("relsat", "components, most constrained first, and learning", "Bayardo and Pehoushek"),
    _method("cachet", "component caching with learning, and VSADS", "Sang and others"),
    _method("sharpsat", "compact exact cache keys, and failed literals", "Thurley"),
    _method("hyper-binary", "hyper-binary resolution and equality reduction", "Davies and Bacchus"),
)
