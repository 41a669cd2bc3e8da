"""Each of CPMpy's global constraints and functions, against its own values and enumeration."""

import inspect
import itertools

import cpmpy as cp
import pytest
from cpmpy.expressions import globalconstraints, globalfunctions
from cpmpy.expressions.utils import argval
from cpmpy.transformations.get_variables import get_variables_model

import satcount
from satcount import InputError
from test_libraries import assignments

AUTOMATON = [("a", 0, "a"), ("a", 1, "b"), ("b", 1, "b"), ("b", 2, "c")]
DIAGRAM = [("r", 0, "m"), ("r", 1, "n"), ("m", 1, "t"), ("n", 0, "t"), ("n", 2, "t")]
CASES = {
    "AllDifferent": lambda x, p: [x],
    "AllDifferentExceptN": lambda x, p: [x, [1, 2]],
    "AllDifferentExcept0": lambda x, p: [x],
    "AllEqual": lambda x, p: [x],
    "AllEqualExceptN": lambda x, p: [x, 1],
    "Circuit": lambda x, p: [x[:3]],
    "Inverse": lambda x, p: [x[:2], x[2:]],
    "Table": lambda x, p: [x[:2], [[0, 1], [2, 2], [5, 0]]],
    "ShortTable": lambda x, p: [x[:3], [[0, "*", 1], ["*", 2, 2]]],
    "NegativeTable": lambda x, p: [x[:2], [[0, 1], [2, 2]]],
    "Regular": lambda x, p: [x[:3], AUTOMATON, "a", ["b", "c"]],
    "MDD": lambda x, p: [x[:2], DIAGRAM],
    "IfThenElse": lambda x, p: [p[0], x[0] > 1, p[1]],
    "InDomain": lambda x, p: [x[0], [0, 2, 7]],
    "Xor": lambda x, p: [[*p, x[0] > 0]],
    "Cumulative": lambda x, p: [x[:2], [1, 2], x[2:], [1, 2], 2],
    "CumulativeOptional": lambda x, p: [x[:2], [1, 2], x[2:], [1, 2], 2, p],
    "Reservoir": lambda x, p: [x[:3], [2, -1, -1], 0, 2],
    "ReservoirOptional": lambda x, p: [x[:2], [2, -1], 0, 1, p],
    "NoOverlap": lambda x, p: [x[:2], [1, 2], x[2:]],
    "NoOverlapOptional": lambda x, p: [x[:2], [1, 2], x[2:], p],
    "Precedence": lambda x, p: [x, [2, 0]],
    "GlobalCardinalityCount": lambda x, p: [x[:3], [0, 1], [x[3], 1]],
    **dict.fromkeys(("Increasing", "Decreasing"), lambda x, p: [x]),
    **dict.fromkeys(("IncreasingStrict", "DecreasingStrict"), lambda x, p: [x[:3]]),
    **dict.fromkeys(("LexLess", "LexLessEq"), lambda x, p: [x[:2], x[2:]]),
    **dict.fromkeys(("LexChainLess", "LexChainLessEq"), lambda x, p: [[x[:2], x[2:]]]),
    **dict.fromkeys(("Minimum", "Maximum", "NValue"), lambda x, p: [x[:3]]),
    **dict.fromkeys(("Multiplication", "Division", "Modulo"), lambda x, p: [x[0] + 1, x[1] - 1]),
    "Abs": lambda x, p: [x[0] - 2],
    "Power": lambda x, p: [x[0] - 1, 3],
    "Element": lambda x, p: [[x[0], 1], x[1] - 1],
    "NDElement": lambda x, p: [cp.cpm_array([[1, x[2], 7], [3, 0, 1]]), [x[0], x[1] - 1]],
    "Count": lambda x, p: [x[:2], x[2]],
    "Among": lambda x, p: [[x[0], x[1] // x[2]], [0, 2]],
    "NValueExcept": lambda x, p: [x[:3], 0],
}


def offered():
    for module in globalconstraints, globalfunctions:
        bases = globalconstraints.GlobalConstraint, globalfunctions.GlobalFunction
        for name, kind in inspect.getmembers(module, inspect.isclass):
            if issubclass(kind, bases) and kind not in bases:
                yield name, kind


def test_every_global_has_a_case():
    assert set(CASES) == set(dict(offered()))


def by_values(model):
    variables, found = get_variables_model(model), set()
    for values in itertools.product(*(range(v.lb, v.ub + 1) for v in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if all(map(argval, model.constraints)):
            found.add(frozenset((v.name, v._value) for v in variables))
    return found


@pytest.mark.parametrize("name", CASES)
def test_each_global_when_required_negated_and_reified(name):
    def constraint():
        term = dict(offered())[name](*CASES[name](x, p))
        return term if term.is_bool() else term == x[3]

    x, p = cp.intvar(0, 2, shape=4, name="x"), cp.boolvar(shape=2, name="p")
    for context in lambda c: c, lambda c: ~c, lambda c: c == cp.boolvar(name="r"):
        assert assignments(cp.Model(context(constraint()))) == by_values(
            cp.Model(context(constraint()))
        )
    model, solutions = cp.Model(constraint()), set()
    own = get_variables_model(model)
    cp.Model(constraint()).solveAll(
        solver="ortools", display=lambda: solutions.add(tuple(v.value() for v in own))
    )
    assert satcount.count(model).count == len(solutions)


def test_a_matrix_of_costs():
    cost = cp.cpm_array([[4, 2, 7], [3, 9, 1]])
    row, column = cp.intvar(0, 1, name="r"), cp.intvar(0, 2, name="c")
    assert satcount.count(cp.Model(cost[row, column] <= 3)).count == 3


def test_a_projection_on_an_expression():
    x, y = cp.intvar(0, 3, name="x"), cp.intvar(0, 3, name="y")
    assert satcount.count(cp.Model(x < y), project=[x + y]).count == 5


def test_two_variables_of_one_name_are_refused():
    with pytest.raises(InputError, match="named 'x'"):
        satcount.count([cp.intvar(0, 3, name="x") > 1, cp.intvar(0, 9, name="x") > 1])
