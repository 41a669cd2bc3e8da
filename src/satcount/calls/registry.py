"""Every method. The command line, the docs check and the conformance tests read this list."""

from __future__ import annotations

from satcount.core.errors import UsageError
from satcount.core.packed import Packed
from satcount.engine.method import Feature, Method
from satcount.methods.decimation.approxcount import APPROXCOUNT
from satcount.methods.decimation.bpcount import BETHE, BPCOUNT
from satcount.methods.decimation.minicount import MINICOUNT
from satcount.methods.decimation.samplecount import SAMPLECOUNT
from satcount.methods.decimation.sampleminisat import SAMPLEMINISAT
from satcount.methods.dnf.coverage import KLM, VAZIRANI
from satcount.methods.dnf.hashing import DNF_APPROXMC, SYMBOLIC_DNF_APPROXMC
from satcount.methods.dnf.karp_luby import KARP_LUBY
from satcount.methods.exact.classic import CLASSICS
from satcount.methods.hashing.anytime import ANYTIME_HASHING
from satcount.methods.hashing.approxmc import APPROXMC
from satcount.methods.hashing.ldpc import LDPC
from satcount.methods.hashing.ldpc_lower import LDPC_LOWER
from satcount.methods.hashing.ldpc_rigorous import LDPC_RIGOROUS
from satcount.methods.hashing.mbound import MBOUND
from satcount.methods.hashing.min_distance import MIN_DISTANCE
from satcount.methods.hashing.stockmeyer import STOCKMEYER
from satcount.methods.monte_carlo.method import MONTE_CARLO
from satcount.methods.population.annealing import ANNEALING
from satcount.methods.relaxation.cutset import CUTSET
from satcount.methods.relaxation.importance import IMPORTANCE
from satcount.methods.relaxation.mini_buckets import MINI_BUCKETS
from satcount.methods.weighted.chain import CHAIN
from satcount.methods.weighted.tails import TAILS
from satcount.methods.weighted.wish import WISH
from satcount.methods.worst_case.thurley import THURLEY, THURLEY_LOWER
from satcount.methods.worst_case.thurley_upper import THURLEY_UPPER
from satcount.portfolio.queries.compile import C2D
from satcount.portfolio.queries.count import APPROX, AUTO, EXACT
from satcount.prepare.prepared import Instance

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        AUTO,
        *(EXACT, *CLASSICS, C2D),
        *(APPROX, APPROXMC, ANYTIME_HASHING, STOCKMEYER, MBOUND),
        *(LDPC, LDPC_LOWER, LDPC_RIGOROUS, MIN_DISTANCE),
        *(MONTE_CARLO, THURLEY, THURLEY_LOWER, THURLEY_UPPER),
        *(APPROXCOUNT, SAMPLECOUNT, SAMPLEMINISAT, BPCOUNT, BETHE, MINICOUNT),
        *(KARP_LUBY, KLM, VAZIRANI, DNF_APPROXMC, SYMBOLIC_DNF_APPROXMC),
        *(MINI_BUCKETS, IMPORTANCE, CUTSET, ANNEALING),
        *(CHAIN, WISH, TAILS),
    )
}

_IN_WORDS: dict[Feature, str] = {
    "cnf": "a CNF formula",
    "projected": "a projection",
    "weighted": "weights",
    "xor": "XOR constraints",
    "dnf": "a DNF formula",
}


def find(name: str) -> Method:
    if name not in METHODS:
        raise UsageError(f"there is no method {name!r}: choose from {', '.join(METHODS)}")
    return METHODS[name]


def features(packed: Packed) -> list[Feature]:
    present: dict[Feature, bool] = {
        "cnf": not packed.is_dnf,
        "dnf": packed.is_dnf,
        "projected": packed.shown is not None and len(packed.shown) < packed.num_vars,
        "weighted": packed.weights is not None,
        "xor": len(packed.xors) > 0,
    }
    return [feature for feature, is_present in present.items() if is_present]


def require_accepted(method: Method, instance: Instance) -> None:
    needed = features(instance.formula)
    for feature in needed:
        if feature not in method.accepts:
            able = [other.name for other in METHODS.values() if set(needed) <= set(other.accepts)]
            advice = f": use {' or '.join(able[:2])}" if able else ""
            raise UsageError(f"the method {method.name} cannot take {_IN_WORDS[feature]}{advice}")
