"""`satcount simplify`."""

from __future__ import annotations

import argparse
import sys

from satcount.budget import Budget
from satcount.cli.arguments import add_formula
from satcount.formats import dimacs
from satcount.formats.output import write_whole
from satcount.prepare.export import simplified
from satcount.request import projected

HELP = "write a smaller formula with the same count"


def declare(parser: argparse.ArgumentParser) -> None:
    add_formula(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="(default: standard output)")


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    formula = projected(dimacs.read(arguments.file, budget), arguments.project)
    smaller, determined = simplified(formula, budget)
    pieces = list(dimacs.lines(smaller, budget, also_determined=determined))
    if arguments.output in (None, "-"):
        sys.stdout.writelines(pieces)
    else:
        write_whole(arguments.output, pieces, budget)
    return 0
