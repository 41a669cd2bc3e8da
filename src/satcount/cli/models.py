"""Printing models: as literals, as JSON, or as a table for a spreadsheet."""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterable

from satcount.cli.arguments import add_tables, print_line, print_pieces
from satcount.cli.circuits import print_model
from satcount.core.names import Decoder
from satcount.core.packed import Packed
from satcount.formats.table import csv_lines
from satcount.runtime.budget import Budget

SECONDS_TO_PRINT = 60
"""For models that are known only when the timeout has passed."""


def add_layouts(parser: argparse.ArgumentParser) -> None:
    add_tables(parser)
    parser.add_argument(
        "--names", action="store_true", help="print each as a JSON object of values by name"
    )


class ModelPrinter:
    def __init__(self, arguments: argparse.Namespace, formula: Packed, budget: Budget) -> None:
        self._arguments, self._formula, self._budget = arguments, formula, budget
        self._decode: Decoder | None = None
        self.printed = 0

    def _print_row(self, model: list[int]) -> None:
        """A table has a column for every variable, even one without a name. True is 1."""
        assert self._decode is not None
        values = self._decode(model)
        row = [int(x) if isinstance(x, bool) else x for x in values.values()]
        print_pieces(csv_lines([row] if self.printed else [list(values), row]))

    def print(self, models: Iterable[list[int]]) -> None:
        arguments = self._arguments
        for model in models:
            if self._decode is None and (arguments.csv or arguments.names):
                variables = list(map(abs, model))
                self._decode = self._formula.names().decoder(variables, is_whole=arguments.csv)
            if arguments.csv:
                self._print_row(model)
            elif self._decode is not None:
                print_line(json.dumps(self._decode(model)))
            else:
                print_model(model, self._budget, as_json=arguments.json)
            self.printed += 1
        print_pieces((), flush=True)
