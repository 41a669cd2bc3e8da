"""`satcount marginals`."""

from __future__ import annotations

import argparse
import json

from satcount.cli.arguments import print_pieces
from satcount.cli.circuits import add_question, queries_of
from satcount.cli.status import printable
from satcount.core.polling import joined
from satcount.runtime.budget import Budget

HELP = "for each variable, the share of the models in which it is true"

declare = add_question


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    queries = queries_of(arguments, budget)
    shares, names = (
        queries.shares(arguments.assume, arguments.weights),
        queries.outline.name_table(),
    )
    if arguments.json:
        entries = joined((f'"{var}": {share!r}' for var, share in shares), ", ", budget.check)
        named = (
            {var: names[var] for var in queries.outline.counted if var in names} if names else {}
        )
        print_pieces(['{"marginals": {', *entries, '}, "names": ', json.dumps(named), "}\n"])
        return 0
    labels = {var: f"\t{printable(name)}" for var, name in names.items()}
    print_pieces(
        joined(
            (f"{var}\t{share:.12g}{labels.get(var, '')}\n" for var, share in shares),
            "",
            budget.check,
        )
    )
    return 0
