"""Textbook counts as users would write them, with `exact` on one thread, against enumerating with
CP-SAT. A time is from the library's object, or the file's text, to the count.

    python benchmarks/textbook.py [--only REGEX] [--race]
"""

import argparse
import io
import operator
import re
import sys
import time
from functools import partial
from math import comb
from pathlib import Path

import cpmpy
import z3
from pysat.card import CardEnc, EncType
from textbook_families import BOOLEAN, FAMILIES, Exercise

import satcount
from journal import DEFAULT_FOLDER, Journal
from report import print_row

LIMIT, GOAL = 60, 100
RELATIONS = {"==": operator.eq, "<=": operator.le, ">=": operator.ge, "!=": operator.ne}


def is_linear(exercise: Exercise) -> bool:
    return set(exercise.ranges) == {BOOLEAN} and {c[0] for c in exercise.constraints} == {"linear"}


def in_opb(exercise: Exercise):
    if not is_linear(exercise):
        return None
    lines = [f"* #variable= {len(exercise.ranges)} #constraint= {len(exercise.constraints)}"]
    for _, terms, relation, bound in exercise.constraints:
        left = " ".join(f"{weight:+} x{var + 1}" for var, weight in terms.items())
        lines.append(f"{left} {relation.replace('==', '=')} {bound} ;")
    return io.StringIO("\n".join(lines) + "\n")


def in_uvl(exercise: Exercise):
    """A group has a cardinality, and no feature is in two groups."""
    if not is_linear(exercise) or any(set(c[1].values()) != {1} for c in exercise.constraints):
        return None
    groups: dict[tuple[int, ...], tuple[int, int]] = {}
    for _, terms, relation, bound in exercise.constraints:
        least, most = groups.get(key := tuple(terms), (0, len(terms)))
        groups[key] = least if relation == "<=" else bound, most if relation == ">=" else bound
    if sorted(var for group in groups for var in group) != list(range(len(exercise.ranges))):
        return None
    lines = ["features", "\tRoot"]
    for group, (least, most) in groups.items():
        lines += [f"\t\t[{least}..{most}]", *(f"\t\t\tF{var}" for var in group)]
    return io.StringIO("\n".join(lines) + "\n")


def stated(exercise: Exercise, x, number, add, all_different, size_of):
    for kind, *parts in exercise.constraints:
        if kind == "linear":
            terms = [number(x[v]) if w == 1 else w * number(x[v]) for v, w in parts[0].items()]
            yield RELATIONS[parts[1]](add(terms), parts[2])
        elif kind == "different":
            yield all_different([x[v] + shift if shift else x[v] for v, shift in parts[0].items()])
        elif kind == "apart":
            one, other, distance = x[parts[0]], x[parts[1]], parts[2]
            yield size_of(one - other) != distance if distance else one != other
        else:
            yield add([number(x[v] == parts[1]) for v in parts[0]]) == parts[2]


def in_cpmpy(exercise: Exercise):
    x = [cpmpy.boolvar() if ends == BOOLEAN else cpmpy.intvar(*ends) for ends in exercise.ranges]
    rows = list(stated(exercise, x, lambda own: own, cpmpy.sum, cpmpy.AllDifferent, abs))
    return cpmpy.Model([*rows, *(own <= own.ub for own in x)])


def in_z3(exercise: Exercise):
    x = [(z3.Bool if e == BOOLEAN else z3.Int)(f"x{i}") for i, e in enumerate(exercise.ranges)]
    ends = [
        z3.Or(own, z3.Not(own)) if z3.is_bool(own) else z3.And(least <= own, own <= most)
        for own, (least, most) in zip(x, exercise.ranges, strict=True)
    ]

    def number(term):
        return z3.If(term, 1, 0) if z3.is_bool(term) else term

    return [*ends, *stated(exercise, x, number, z3.Sum, z3.Distinct, z3.Abs)]


LIBRARIES = {"OPB": in_opb, "CPMpy": in_cpmpy, "Z3": in_z3, "UVL": in_uvl}


def seconds_for(source, count: int, **options) -> float | None:
    result = satcount.count(source, "exact", threads=1, timeout=LIMIT, memory="8G", **options)
    if result.complete and result.count != count:
        sys.exit(f"wrong count: {result.count} for {count}")
    return result.seconds if result.complete else None


def by_cp_sat(exercise: Exercise, ours: float | None) -> tuple[float, bool]:
    """Its time, and whether it has listed all solutions. It is stopped once it has taken a second
    and `GOAL` times as long as satcount."""
    from ortools.sat.python import cp_model

    model, solver = (
        cpmpy.SolverLookup.get("ortools", in_cpmpy(exercise)).ort_model,
        cp_model.CpSolver(),
    )
    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    solver.parameters.max_time_in_seconds = min(LIMIT, max(1, 1.05 * GOAL * (ours or LIMIT)))
    started = time.perf_counter()
    is_done = solver.solve(model) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return time.perf_counter() - started, is_done


def encodings() -> None:
    print_row("12 of 30, by PySAT's", "seconds")
    for name in "seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer":
        clauses = CardEnc.equals(range(1, 31), 12, encoding=getattr(EncType, name)).clauses
        print_row(name, seconds_for(clauses, comb(30, 12), project=range(1, 31)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", metavar="REGEX")
    parser.add_argument("--race", action="store_true", help="also run CP-SAT; its times are kept")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    peer = Journal(arguments.out, "textbook cp-sat")
    for state in in_cpmpy, in_z3:  # Imports are not timed.
        seconds_for(state(FAMILIES["dice"][0](2)), 6)
    print_row("family", "size", *LIBRARIES, "CP-SAT", "", "ratio to CPMpy's")
    for name, (make, *sizes) in FAMILIES.items():
        for size in sizes if re.search(arguments.only, name) else ():
            exercise, key = make(size), f"{name} {size}"
            sources = [state(exercise) for state in LIBRARIES.values()]
            times = ["" if x is None else seconds_for(x, exercise.count) for x in sources]
            if arguments.race:
                peer.measured(key, partial(by_cp_sat, exercise, times[1]))
            other, is_done = peer.get(key, ("", True))
            ratio = other and times[1] and other / times[1]
            print_row(name, size, *times, other, "" if is_done else "stopped", ratio)
            sys.stdout.flush()
    if re.search(arguments.only, "encodings"):
        encodings()


if __name__ == "__main__":
    main()
