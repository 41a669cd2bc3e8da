"""`satcount simplify`."""

from __future__ import annotations

import argparse

from satcount.cli.arguments import add_formula, add_output, formula_of, write_output
from satcount.formats import dimacs
from satcount.prepare.export import simplified
from satcount.runtime.budget import Budget

HELP = "write a smaller formula with the same count"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    add_output(parser)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    formula = formula_of(arguments, budget)
    smaller, determined, origins = simplified(formula, budget)
    pieces = list(dimacs.lines(smaller, budget, also_determined=determined))
    pieces[2:2] = dimacs.origin_lines(origins, formula.name_table(), budget.check)
    write_output(arguments, pieces, budget)
    return 0
