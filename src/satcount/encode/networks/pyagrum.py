"""pyAgrum's Bayesian networks and Markov random fields."""

from __future__ import annotations

from typing import Any

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.networks.network import Network, Table
from satcount.encode.networks.tables import check_entries, check_rows


def encode(model: Any, poll: Poll) -> Network:
    is_bayesian = hasattr(model, "cpt") and not hasattr(model, "isDecisionNode")
    if not is_bayesian and not hasattr(model, "factors"):
        raise InputError("pass a BayesNet or a MarkovRandomField")
    nodes = sorted(model.nodes())
    variables = [model.variable(node) for node in nodes]
    names = [variable.name() for variable in variables]
    states = [list(variable.labels()) for variable in polled(variables, poll)]
    numbers, tables = {name: var for var, name in enumerate(names)}, list[Table]()
    tensors = map(model.cpt, nodes) if is_bayesian else map(model.factor, model.factors())
    for tensor in polled(tensors, poll):
        # The first of a tensor's names changes fastest.
        scope = [numbers[name] for name in reversed(tensor.names)]
        tables.append(Table(scope, entries := tensor.toarray().ravel().tolist()))
        try:
            check_entries(entries)
            if is_bayesian:
                check_rows(entries, len(states[scope[-1]]), poll)
        except InputError as error:
            raise InputError(f"in the table of {tensor.names[0]}, {error}") from None
    return Network(names, states, tables, is_bayesian, poll)
