"""`satcount marginals`."""

from __future__ import annotations

import argparse
import json

from satcount.budget import Budget
from satcount.cli.circuits import add_question, queries_of

HELP = "for each variable, the share of the models in which it is true"

declare = add_question


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    queries = queries_of(arguments, budget)
    shares, names = queries.marginals(arguments.assume, arguments.weights), queries.outline.names
    if arguments.json:
        print(
            json.dumps(
                {"marginals": shares, "names": {var: names[var] for var in shares if var in names}}
            )
        )
        return 0
    for var, share in shares.items():
        print(var, f"{share:.12g}", *([names[var]] if var in names else []), sep="\t")
    return 0
