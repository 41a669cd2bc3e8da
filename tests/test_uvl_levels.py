"""UVL beyond its Boolean level, against counts made by listing the configurations."""

import io
import itertools
import math
import operator
import random
from fractions import Fraction

import pytest

import satcount
from satcount import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*UVL leaves open")

COMPARISONS = {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}
COMPARISONS |= {">": operator.gt, ">=": operator.ge}
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def count(text):
    return satcount.count(io.StringIO(text), "exact").count


def random_term(rng, leaves, depth):
    """Its text, and a function from a configuration to its value."""
    if not depth or rng.random() < 0.3:
        number = rng.choice(["0", "1", "2", "7", "2.5"])
        return rng.choice([*leaves, (number, lambda _: Fraction(number))])
    left, of_left = random_term(rng, leaves, depth - 1)
    if rng.random() < 0.2:
        name = rng.choice(["floor", "ceil"])
        return f"{name}({left})", lambda c: Fraction(getattr(math, name)(of_left(c)))
    sign, (right, of_right) = rng.choice(list(OPERATORS)), random_term(rng, leaves, depth - 1)
    return f"({left} {sign} {right})", lambda c: OPERATORS[sign](of_left(c), of_right(c))


def random_comparison(rng, leaves):
    (left, of_left), (right, of_right) = random_term(rng, leaves, 2), random_term(rng, leaves, 1)
    sign = rng.choice(list(COMPARISONS))

    def holds(configuration):
        try:
            return COMPARISONS[sign](of_left(configuration), of_right(configuration))
        except ZeroDivisionError:
            return False

    return f"{left} {sign} {right}", holds


@pytest.mark.parametrize("seed", range(80))
def test_integers_attributes_and_arithmetic(seed):
    rng = random.Random(seed)
    prices = {name: rng.choice(["1", "3", "-2", "0.5", "10"]) for name in "ABC"}
    ranges = {name: range(low := rng.randint(-3, 3), low + rng.randint(1, 5)) for name in "mn"}

    def paid(c):
        return [Fraction(price) for name, price in prices.items() if c[name]]

    leaves = [(name, lambda c, name=name: Fraction(c[name])) for name in ranges]
    leaves += [(f"{x}.price", lambda c, x=x: Fraction(prices[x]) * c[x]) for x in prices]
    leaves += [("sum(price)", lambda c: sum(paid(c), Fraction()))]
    leaves += [("avg(price)", lambda c: sum(paid(c), Fraction()) / len(paid(c)))]
    (first, holds), (second, also_holds) = (random_comparison(rng, leaves) for _ in range(2))
    lines = ["features", " R", "  mandatory", "   Integer m", "   Integer n", "  optional"]
    lines += [f"   {name} {{price {price}}}" for name, price in prices.items()]
    lines += ["constraints", f" {first}", f" A => {second}"]
    lines += [f" {name} >= {own.start} & {name} < {own.stop}" for name, own in ranges.items()]
    values = itertools.product(*[(False, True)] * 3, *ranges.values())
    configurations = (dict(zip("ABCmn", each, strict=True)) for each in values)
    expected = sum(holds(c) and (not c["A"] or also_holds(c)) for c in configurations)
    assert count("\n".join(lines)) == expected, "\n".join(lines)


@pytest.mark.parametrize("seed", range(40))
def test_feature_cardinalities(seed):
    """A configuration is a list of instances of P, and each instance chooses its own X and Y."""
    rng = random.Random(seed)
    least = rng.randint(0, 2)
    most, budget = rng.randint(max(least, 2), 3), rng.randint(2, 14)
    group, allowed = rng.choice([("optional", (0, 1, 2)), ("or", (1, 2)), ("alternative", (1,))])
    rules = {
        "X => Y": lambda parts, _: all(y or not x for x, y in parts),
        "Z => X": lambda parts, z: not z or any(x for x, _ in parts),
        "P | Z": lambda parts, z: bool(parts) or z,
        f"sum(cost) <= {budget}": lambda parts, _: sum(1 + 3 * x for x, _ in parts) <= budget,
    }
    chosen, is_optional = rng.sample(list(rules), rng.randint(0, 3)), rng.random() < 0.5
    lines = ["features", " R", "  optional", "   Z", "  optional" if is_optional else "  mandatory"]
    lines += [f"   P cardinality [{least}..{most}] {{cost 1}}", f"    {group}"]
    lines += ["     X {cost 3}", "     Y", "constraints", *(f" {rule}" for rule in chosen)]
    kinds = [pair for pair in itertools.product((0, 1), repeat=2) if sum(pair) in allowed]
    sizes = {*range(least, most + 1), *[0] * is_optional}
    lists = (parts for size in sizes for parts in itertools.product(kinds, repeat=size))
    expected = sum(all(rules[x](parts, z) for x in chosen) for parts in lists for z in (0, 1))
    assert count("\n".join(lines)) == expected, "\n".join(lines)


def test_an_integer_that_is_not_chosen_counts_once():
    with pytest.warns(InputWarning, match="UVL leaves open what an Integer feature is"):
        assert count("features\n R\n  optional\n   Integer n\nconstraints\n n > 0 & n < 6\n") == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("features\n a\nconstraints\n a.price > 3\n", "line 4: 'a' has no attribute 'price'"),
        ("features\n a\n  or\n   Integer b\n", "line 4: .*infinitely many"),
        ("features\n a\n  or\n   Real b\n", "line 4: .*infinite"),
        ("features\n a\n  or\n   String b\n", "line 4: .*infinite"),
        ("features\n a\n  or\n   b cardinality [1..*]\n", "line 4: .*infinite"),
        ("features\n a {cost 1}\nconstraints\n sum(cots) > 3\n", "line 4: .*did you mean 'cost'"),
    ],
)
def test_what_has_no_count_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        count(text)
