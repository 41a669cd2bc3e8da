"""pgmpy's discrete Bayesian and Markov networks, and its factor graphs."""

from __future__ import annotations

from typing import Any

from satcount.core.errors import InputError
from satcount.core.polling import Poll, polled
from satcount.encode.networks.network import Network, Table
from satcount.encode.networks.tables import check_entries, check_rows


def encode(model: Any, poll: Poll) -> Network:
    is_bayesian = hasattr(model, "get_cpds")
    if not is_bayesian and not hasattr(model, "get_factors"):
        raise InputError("pass a whole Bayesian or Markov network")
    if type(model).__name__ == "DynamicBayesianNetwork":
        raise InputError("a dynamic network has no one distribution: pass get_constant_bn()")
    factors = list(model.cpds if is_bayesian else model.factors)
    if other := [factor for factor in factors if not hasattr(factor, "state_names")]:
        raise InputError(f"{type(other[0]).__name__} is not supported: only discrete tables are")
    try:
        model.check_model()
    except ValueError as error:
        raise InputError(str(error)) from None
    # A table's own variable comes first, and decides the order of its states.
    states = {factor.variables[0]: factor.state_names[factor.variables[0]] for factor in factors}
    for factor in factors:
        states |= {var: factor.state_names[var] for var in factor.variables if var not in states}
    index, tables = {var: number for number, var in enumerate(states)}, []
    for factor in polled(factors, poll):
        values, scope = factor.values, factor.variables
        for axis, var in enumerate(scope):
            if set(own := factor.state_names[var]) != set(states[var]):
                raise InputError(f"its tables disagree on the states of {var}")
            values = values.take([own.index(state) for state in states[var]], axis)
        axes = [*range(1, len(scope)), 0]
        tables.append(
            Table([index[scope[axis]] for axis in axes], values.transpose(axes).ravel().tolist())
        )
        check_entries(tables[-1].entries)
        if is_bayesian:
            check_rows(tables[-1].entries, len(states[scope[0]]), poll)
    return Network(
        list(map(str, states)),
        [list(map(str, own)) for own in states.values()],
        tables,
        is_bayesian,
        poll,
    )
