"""`satcount query`."""

from __future__ import annotations

import argparse
import io
import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from satcount.circuit.queries import Queries
from satcount.cli.arguments import given_of, literal_list, print_line
from satcount.cli.circuits import add_question, print_model, stored_circuit
from satcount.cli.running import with_run
from satcount.core.errors import InputError, UsageError
from satcount.core.option import PRECISION
from satcount.core.polling import polled
from satcount.core.result import Result
from satcount.core.weighting import Weighting
from satcount.core.weights import Weight
from satcount.engine.answer import Answer
from satcount.formats.results import spelled
from satcount.formats.source import chunks, display_name, errors_named
from satcount.runtime.budget import Budget

HELP = "ask a circuit for a count, its backbone, its most probable model or its models"


def declare(parser: argparse.ArgumentParser) -> None:
    add_question(parser)
    parser.add_argument(
        "--precision", choices=PRECISION.choices, default="auto", help=PRECISION.help
    )
    parser.add_argument(
        "--names", action="store_true", help="print models as JSON objects of values by name"
    )
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--batch", metavar="FILE", help="a count for each line of assumptions in FILE")
    instead("--backbone", action="store_true", help="the literals that every model has")
    instead("--most-probable", action="store_true", help="a model of the largest weight")
    instead(
        "--models", type=int, nargs="?", const=-1, metavar="N", help="all models, or the first N"
    )


def _batch_lines(path: str, queries: Queries, budget: Budget) -> Iterator[list[int]]:
    with errors_named(display_name(path)):
        text = b"".join(chunks(path, budget)).decode(errors="replace")
    for number, line in polled(enumerate(io.StringIO(text, newline=None), 1), budget.check):
        words = line.replace(",", " ").split()
        if not words or words[0] == "c":
            continue
        try:
            items = literal_list(" ".join(words[:-1]) if words[-1] == "0" else line)
            yield list(queries.names.literals(items))
        except UsageError as error:
            raise InputError(f"{display_name(path)}: line {number}: {error}") from None


def _count_line(
    queries: Queries,
    assume: list[int],
    weights: dict[int, Weight],
    arguments: argparse.Namespace,
    budget: Budget,
) -> str:
    count, error = queries.count(assume, weights, arguments.precision)
    if not arguments.json:
        return spelled(count, budget)
    answer = Answer.counted(count, error, count != 0 or queries.is_satisfiable(assume))
    result = Result(**vars(answer), method="circuit", seed=1, seconds=budget.seconds)
    text = result._json(lambda value: spelled(value, budget))
    return text if arguments.batch else with_run(text, arguments)


def run(arguments: argparse.Namespace, budget: Budget) -> int:
    if arguments.models is not None and arguments.models < -1:
        raise UsageError("--models takes a number of at least 0")
    given = given_of(arguments, budget)
    queries = Queries(
        stored_circuit(arguments, replace(given, weighting=Weighting()), budget), budget
    )
    batch = (
        [[]] if arguments.batch is None else list(_batch_lines(arguments.batch, queries, budget))
    )
    assume = list(queries.names.literals(given.assume or ()))
    weights = queries.weights(given.weighting)
    if arguments.backbone or arguments.most_probable:
        key = "backbone" if arguments.backbone else "model"
        found = (
            queries.backbone(assume)
            if arguments.backbone
            else queries.most_probable(assume, weights)
        )
        if found is not None and arguments.names:
            print_line(json.dumps(queries.names.values(found)))
        elif arguments.json:
            print_line(with_run(json.dumps({key: found}), arguments))
        elif found is None:
            print_line("no model")
        else:
            print_model(found, budget, as_json=False)
    elif arguments.models is not None:
        for model in islice(
            queries.models(assume), None if arguments.models < 0 else arguments.models
        ):
            budget.check()
            if arguments.names:
                print_line(json.dumps(queries.names.values(model)))
            else:
                print_model(model, budget, as_json=arguments.json)
    else:
        for literals in batch:
            budget.check()
            print_line(_count_line(queries, assume + literals, weights, arguments, budget))
    return 0
