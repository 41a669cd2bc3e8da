"""The back end for ProbLog, against its own dsharp and SDD.

    python benchmarks/problog_programs.py

Each runs in its own process. The time is from the ground program without cycles to the
probabilities of all queries.
"""

import argparse
import itertools
import multiprocessing
import os
import random
import signal
import time
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean

from journal import DEFAULT_FOLDER, Journal
from report import print_row

BACK_ENDS = "satcount", "ddnnf", "sdd"


def grid(size: int) -> str:
    """Which nodes of a directed grid can be reached from a corner."""
    nodes = list(itertools.product(range(size), repeat=2))
    steps = [(a, (a[0] + x, a[1] + y)) for a in nodes for x, y in ((0, 1), (1, 0), (1, 1))]
    links = [f"0.6::link(n{a},n{b})." for a, b in steps if max(b) < size]
    return f"""{" ".join(links)} reach(n(0,0)). reach(Y) :- link(X,Y), reach(X).
        query(reach(n({size - 1},_))). evidence(reach(n(1,1)))."""


def smokers(people: int) -> str:
    """Friends influence each other, so the program has cycles."""
    rng = random.Random(people)
    pairs = {(new, old) for new in range(1, people) for old in rng.sample(range(new), min(new, 2))}
    friends = " ".join(f"friend({a},{b}). friend({b},{a})." for a, b in sorted(pairs))
    return f"""{friends} person(X) :- between(0,{people - 1},X).
        0.3::stress(X) :- person(X). 0.2::influences(X,Y) :- friend(X,Y).
        smokes(X) :- stress(X). smokes(X) :- friend(X,Y), influences(Y,X), smokes(Y).
        0.4::asthma(X) :- smokes(X). evidence(smokes(1)). evidence(asthma(2), false).
        query(asthma(_))."""


def walk(steps: int) -> str:
    """A hidden Markov model, with annotated disjunctions and evidence at each step."""
    seen = " ".join(f"evidence(wet({t}), {str(t % 3 > 0).lower()})." for t in range(steps))
    return f"""at(0,0).
        0.5::at(T,A); 0.3::at(T,B); 0.2::at(T,C) :-
            T > 0, S is T - 1, at(S,A), B is (A + 1) mod 5, C is (A + 3) mod 5.
        0.8::wet(T) :- at(T,X), X < 2. 0.1::wet(T) :- at(T,X), X >= 2.
        {seen} query(at({steps},_)). query(at({steps // 2},_))."""


def diagnosis(faults: int) -> str:
    """Noisy causes with negation, and the chance of each fault given the symptoms."""
    rng = random.Random(faults)
    rules = [
        f"0.7::symptom({s}) :- fault({f}), \\+ masked({s % 4})."
        for s in range(faults)
        for f in rng.sample(range(faults), 3)
    ]
    seen = [f"evidence(symptom({s}), {str(s % 4 > 0).lower()})." for s in range(faults)]
    return f"""0.1::fault(F) :- between(0,{faults - 1},F). 0.2::masked(M) :- between(0,3,M).
        {" ".join(rules + seen)} query(fault(_))."""


PROGRAMS = {grid: (5, 6, 7), smokers: (7, 8, 9), walk: (10, 20, 40), diagnosis: (20, 30, 40)}


def _evaluate(back_end: str, text: str, limit: int, results) -> None:
    import problog
    from problog.formula import LogicDAG
    from problog.program import PrologString

    import satcount.compat.problog  # noqa: F401

    os.setpgrp()
    ground = LogicDAG.create_from(PrologString(text))
    signal.alarm(limit)
    started = time.perf_counter()
    found = problog.get_evaluatable(back_end).create_from(ground).evaluate()
    results.send((time.perf_counter() - started, {str(x): p for x, p in found.items()}))


def measure(back_end: str, text: str, limit: int) -> tuple[float, dict[str, float]] | None:
    receiver, sender = multiprocessing.Pipe()
    child = multiprocessing.Process(target=_evaluate, args=(back_end, text, limit, sender))
    child.start()
    child.join()
    if child.exitcode:  # dsharp would run on.
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
    return receiver.recv() if receiver.poll() else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=int, default=30, metavar="SECONDS")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments = parser.parse_args()
    limit, ratios = arguments.limit, []
    journal = Journal(arguments.out, f"problog {limit}")
    print_row("program", *BACK_ENDS)
    for make, sizes in PROGRAMS.items():
        for size in sizes:
            name, text = f"{make.__name__} {size}", make(size)
            runs = [
                journal.measured(f"{name} {x}", lambda x=x, text=text: measure(x, text, limit))
                for x in BACK_ENDS
            ]
            for (_, one), (_, other) in itertools.combinations(filter(None, runs), 2):
                if one.keys() != other.keys() or any(abs(one[x] - other[x]) > 1e-8 for x in one):
                    raise SystemExit(f"{name}: the probabilities differ")
            ours, *theirs = (run[0] if run else 2 * limit for run in runs)
            ratios += [min(theirs) / ours] * (min(theirs) > 1)
            print_row(name, *(run[0] if run else "" for run in runs))
    print(f"{len(ratios)} need over a second of ProbLog; the ratio is {geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
