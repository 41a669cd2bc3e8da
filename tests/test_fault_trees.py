"""Open-PSA models, against an evaluation of every state of their events."""

import io
import itertools
import json
import math
import pickle
import random
from fractions import Fraction

import pytest

import satcount
from damage import assert_never_misread
from satcount import InputError, UsageError

MEANINGS = {
    "and": lambda x, _: all(x),
    "or": lambda x, _: any(x),
    "atleast": lambda x, k: sum(x) >= k,
    "cardinality": lambda x, k: k <= sum(x) <= k + 1,
    "nand": lambda x, _: not all(x),
    "nor": lambda x, _: not any(x),
    "xor": lambda x, _: sum(x) % 2 == 1,
    "iff": lambda x, _: x[0] == x[1],
    "imply": lambda x, _: x[1] or not x[0],
    "not": lambda x, _: not x[0],
}
SIZES = {"iff": 2, "imply": 2, "not": 1}


def event(name, chance):
    value = chance if str(chance).startswith("<") else f'<float value="{chance}"/>'
    return f'<define-basic-event name="{name}">{value}</define-basic-event>\n'


def gate(name, kind, *inputs, attributes=""):
    parts = "".join(f'<event name="{own}"/>' for own in inputs)
    return f'<define-gate name="{name}"><{kind}{attributes}>{parts}</{kind}></define-gate>\n'


def document(*parts, outside=""):
    tree = f'<define-fault-tree name="T">\n{"".join(parts)}</define-fault-tree>' * bool(parts)
    return f"<opsa-mef>\n{tree}\n{outside}</opsa-mef>\n"


def top_of(text, **options):
    return float(satcount.count(io.StringIO(text), **options).count)


class RandomTree:
    def __init__(self, seed, *, is_monotone=False, size=8):
        rng, kinds = random.Random(seed), list(MEANINGS)[: 3 if is_monotone else None]
        self.chances = {f"e{i}": rng.choice(["0.5", "0.1", "0.003", "1e-9"]) for i in range(size)}
        self.gates, unused = {}, list(self.chances)
        while len(unused) > 1:
            kind = rng.choice([*kinds, "and", "or"])
            wanted = SIZES.get(kind) or rng.randint(3, 4)
            rng.shuffle(unused)
            inputs, unused = unused[: max(1, wanted - 1)], unused[max(1, wanted - 1) :]
            others = [x for x in [*self.chances, *self.gates] if x not in inputs]
            inputs += rng.sample(others, wanted - len(inputs))
            self.top = f"g{len(self.gates)}"
            self.gates[self.top] = kind, inputs, rng.randint(1, 2)
            unused = [*(x for x in unused if x not in inputs), self.top]
        limits = {"atleast": ' min="{}"', "cardinality": ' min="{}" max="{}"'}
        parts = [event(*pair) for pair in self.chances.items()] + [
            gate(name, kind, *inputs, attributes=limits.get(kind, "").format(k, k + 1))
            for name, (kind, inputs, k) in self.gates.items()
        ]
        rng.shuffle(parts)
        self.text = document(*parts)

    def failures(self, top=None):
        for bits in itertools.product((False, True), repeat=len(self.chances)):
            values = dict(zip(self.chances, bits, strict=True))
            for name, (kind, inputs, k) in self.gates.items():
                values[name] = MEANINGS[kind]([values[x] for x in inputs], k)
            if values[top or self.top]:
                yield frozenset(name for name in self.chances if values[name])

    def probability(self, top=None, **changed):
        chances = {name: Fraction(p) for name, p in (self.chances | changed).items()}
        return sum(
            math.prod(p if name in failed else 1 - p for name, p in chances.items())
            for failed in self.failures(top)
        )


@pytest.mark.parametrize("method", ["auto", "cachet", "c2d"])
def test_random_trees(method):
    for seed in range(60):
        tree = RandomTree(seed)
        model, inner = satcount.read(io.StringIO(tree.text)), next(iter(tree.gates))
        assert satcount.count(model, method, precision="exact").count == tree.probability()
        result = satcount.count(model, method, assume=[inner])
        assert result.guarantee == "exact"
        assert Fraction(result.lower) <= tree.probability(inner) <= Fraction(result.upper)


def test_importance_of_random_trees():
    for seed in range(25):
        tree = RandomTree(seed, size=6)
        found, top = satcount.importance(io.StringIO(tree.text)), tree.probability()
        assert found.probability == pytest.approx(float(top), rel=1e-12, abs=0)
        for name in tree.chances if top else ():
            down, up = (tree.probability(**{name: value}) for value in (1, 0))
            own, noise = found[name], 1e-14 * float(max(up, down))
            assert own.birnbaum == pytest.approx(float(down - up), rel=1e-9, abs=noise)
            assert own.fussell_vesely == pytest.approx(float(1 - up / top), rel=1e-9, abs=1e-12)
            assert own.achievement_worth == pytest.approx(float(down / top), rel=1e-9)
            assert own.reduction_worth == pytest.approx(float(top / up) if up else math.inf)


@pytest.mark.parametrize("is_monotone", [True, False])
def test_cut_sets_of_random_trees(is_monotone):
    for seed in range(50):
        tree = RandomTree(seed, is_monotone=is_monotone)
        failures = list(tree.failures())
        minimal = {own for own in failures if not any(other < own for other in failures)}
        found = satcount.cutsets(io.StringIO(tree.text), 1000)
        assert found.total == len(found.sets) == len(minimal)
        assert {frozenset(own.events) for own in found.sets} == minimal
        chances = [math.prod(float(tree.chances[x]) for x in own.events) for own in found.sets]
        assert [own.probability for own in found.sets] == pytest.approx(chances, rel=1e-12, abs=0)
        assert chances == pytest.approx(sorted(chances, reverse=True), rel=1e-12, abs=0)


def test_cut_sets_are_counted_without_being_listed():
    pairs = [gate(f"g{i}", "or", f"a{i}", f"b{i}") for i in range(80)]
    events = [event(f"a{i}", 0.1) + event(f"b{i}", 0.2) for i in range(80)]
    text = document(gate("top", "and", *(f"g{i}" for i in range(80))), *pairs, *events)
    found = satcount.cutsets(io.StringIO(text), 2)
    assert found.total == 2**80
    assert [own.probability / 0.2**79 for own in found.sets] == pytest.approx([0.2, 0.1])


def test_samples_and_marginals_are_given_the_failure():
    tree = RandomTree(3, is_monotone=True)
    model, failures = satcount.read(io.StringIO(tree.text)), set(tree.failures())
    for drawn in satcount.sample(model, 30).by_name:
        assert frozenset(name for name in tree.chances if drawn[name]) in failures
    share = Fraction(tree.chances["e0"]) * tree.probability(e0=1) / tree.probability()
    assert satcount.marginals(model)["e0"] == pytest.approx(float(share))
    assert float(satcount.compile(model).count()) == pytest.approx(float(tree.probability()))
    assert satcount.count(pickle.loads(pickle.dumps(model))).count == satcount.count(model).count


def test_a_circuit_keeps_the_weight_of_a_gate():
    tree = RandomTree(3, is_monotone=True)
    model, weights = satcount.read(io.StringIO(tree.text)), {"g0": 3, tree.top: 2}
    expected = satcount.count(model, "cachet", weights=weights, precision="exact").count
    assert expected > tree.probability()
    assert satcount.compile(model, weights=weights).count(precision="exact") == expected


def test_damage_is_never_misread():
    for seed in range(8):
        tree = RandomTree(seed)
        assert_never_misread(tree.text, tree.probability(), random.Random(seed), '[<>/"=]', "\n")


def numbers(tag, *values):
    texts = (x if str(x).startswith("<") else f'<float value="{x}"/>' for x in values)
    return f"<{tag}>{''.join(texts)}</{tag}>"


TIME = "<system-mission-time/>"


@pytest.mark.parametrize(
    ("expression", "chance"),
    [
        (numbers("exponential", 1e-4, TIME), 1 - math.exp(-0.876)),
        (numbers("exponential", 1e-20, 10), 1e-19),
        (numbers("GLM", 0.1, 0.01, 0.04, 20), 0.2 - 0.1 * math.exp(-1)),
        (numbers("Weibull", 100, 2, 10, 60), 1 - math.exp(-0.25)),
        (numbers("periodic-test", 1e-3, 100, 50, 280), 1 - math.exp(-0.03)),
        (numbers("div", numbers("add", 1, 2), numbers("pow", 2, 3)), 0.375),
        (numbers("mul", '<parameter name="rate"/>', 3), 0.06),
        (numbers("uniform-deviate", 0.1, 0.3), 0.2),
        (numbers("lognormal-deviate", 0.01, 3, 0.95), 0.01),
        (numbers("beta-deviate", 1, 3), 0.25),
    ],
)
def test_expressions(expression, chance):
    rate = '<define-parameter name="rate"><float value="0.02"/></define-parameter>'
    text = document(gate("top", "or", "a"), event("a", expression), rate)
    result = satcount.count(io.StringIO(text))
    assert float(result.count) == pytest.approx(chance, rel=1e-11, abs=0)
    assert any("mean" in note for note in result.notes) == ("deviate" in expression)


def test_the_mission_time(cli, file):
    path = file(document(gate("top", "or", "a"), event("a", numbers("exponential", 1e-3, TIME))))
    _, out, _ = cli(path, "--mission-time", 10, "--json")
    assert float(json.loads(out)["count"]) == pytest.approx(1 - math.exp(-0.01))


@pytest.mark.parametrize(
    ("model", "factors", "single", "double", "triple"),
    [
        ("beta-factor", [0.2], 0.08, 0, 0.02),
        ("MGL", [0.2, 0.25], 0.08, 0.0075, 0.005),
        ("alpha-factor", [0.8, 0.15, 0.05], 0.064, 0.012, 0.012),
    ],
)
def test_common_causes(model, factors, single, double, triple):
    members = "".join(f'<basic-event name="{name}"/>' for name in "abc")
    listed = "".join(numbers("factor", factor) for factor in factors)
    group = (
        f'<define-CCF-group name="G" model="{model}"><members>{members}</members>'
        f"{numbers('distribution', 0.1)}<factors>{listed}</factors></define-CCF-group>"
    )
    none = (1 - single) ** 3 * (1 - double) ** 3 * (1 - triple)
    assert top_of(document(gate("top", "or", *"abc"), group)) == pytest.approx(1 - none)


def test_house_events_private_names_and_several_files(cli, file):
    def part(name, chance):
        inside = gate("fails", "or", "pump") + event("pump", chance)
        return f'<define-component name="{name}" role="private">{inside}</define-component>'

    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    top = gate("top", "and", "A.fails", "B.fails", "on", "power")
    tree = file(document(top, part("A", 0.1), part("B", 0.2), house), "tree.xml")
    data = file(document(outside=f"<model-data>{event('power', 0.5)}</model-data>"), "data.xml")
    assert float(satcount.count(satcount.read([tree, data])).count) == pytest.approx(0.01)
    assert float(json.loads(cli("count", tree, data, "--json")[1])["count"]) == pytest.approx(0.01)
    status, _, err = cli(tree)
    assert status == 1 and "power" in err


def test_several_tops_must_be_chosen():
    text = document(
        gate("x", "or", *"ab"), gate("y", "and", *"ab"), event("a", 0.5), event("b", 0.5)
    )
    assert [top_of(text, assume=[name]) for name in ("x", "y", "-x")] == [0.75, 0.25, 0.25]
    with pytest.raises(UsageError, match=r"x.*y"):
        top_of(text)


def test_the_sequences_of_an_event_tree():
    def path(state, formula, end):
        return f'<path state="{state}"><collect-formula>{formula}</collect-formula>{end}</path>'

    def fork(name, if_works, if_fails):
        fails = f'<gate name="{name}"/>'
        ways = path("works", f"<not>{fails}</not>", if_works) + path("fails", fails, if_fails)
        return f'<fork functional-event="{name}">{ways}</fork>'

    names = "safe", "damage", "melt"
    safe, damage, melt = (f'<sequence name="{name}"/>' for name in names)
    tree = (
        '<define-initiating-event name="leak" event-tree="E"/><define-event-tree name="E">'
        + "".join(f'<define-functional-event name="{name}"/>' for name in ("x", "y"))
        + "".join(f'<define-sequence name="{name}"/>' for name in names)
        + f"<initial-state>{fork('x', safe, fork('y', damage, melt))}</initial-state>"
        + "</define-event-tree>"
    )
    events = event("a", 0.1), event("b", 0.2), event("c", 0.5)
    text = document(gate("x", "or", *"ab"), gate("y", "or", *"ac"), *events, outside=tree)
    chances = [top_of(text, assume=[name]) for name in ("safe", "leak.damage", "melt")]
    assert chances == pytest.approx([0.72, 0.09, 0.19])


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ([gate("top", "or", "top", "a"), event("a", 0.1)], "line 3.*its own input"),
        ([gate("top", "or", "b"), event("a", 0.1)], "line 3.*b"),
        ([gate("top", "or", "a"), event("a", 1.5)], "line 4.*not from 0 to 1"),
        ([gate("top", "or", "a"), event("a", 0.1), event("a", 0.2)], "line 5.*twice"),
        ([gate("top", "priority-and", "a"), event("a", 0.1)], "line 3.*priority-and"),
        ([gate("top", "or", "a"), event("a", 0.1), "<define-substitution/>"], "substitution"),
        ([gate("top", "or", "a"), '<define-basic-event name="a"/>'], "line 4.*no probability"),
    ],
)
def test_the_rest_is_refused_by_name_and_line(parts, message):
    with pytest.raises(InputError, match=message):
        top_of(document(*parts))


def test_the_commands(cli, file):
    events = event("a", 1e-9), event("=b", 0.5), event("c", 1e-3)
    path = file(document(gate("top", "and", "a", "g"), gate("g", "or", "=b", "c"), *events))
    assert "5.005e-10" in cli(path)[1]
    found = json.loads(cli("importance", path, "--json")[1])
    assert found["probability"] == pytest.approx(5.005e-10, rel=1e-12, abs=0)
    assert found["events"]["a"]["birnbaum"] == pytest.approx(0.5005)
    assert found["events"]["a"]["reduction_worth"] is None
    sets = json.loads(cli("cutsets", path, "-n", 1, "--json")[1])
    assert sets["total"] == "2" and [sorted(x["events"]) for x in sets["sets"]] == [["=b", "a"]]
    assert '\n"\'=b",' in cli("importance", path, "--csv")[1]


@pytest.mark.parametrize("pairs", [3, 40, 60])
def test_a_probability_may_be_too_small_for_a_double(pairs):
    """All pairs must fail, and a pair fails if either of its events does."""
    events = [event(f"{side}{i}", "1e-7") for i in range(pairs) for side in "ab"]
    gates = [gate(f"g{i}", "or", f"a{i}", f"b{i}") for i in range(pairs)]
    text = document(gate("top", "and", *(f"g{i}" for i in range(pairs))), *gates, *events)
    expected = (1 - (1 - Fraction("1e-7")) ** 2) ** pairs
    found = satcount.count(io.StringIO(text), precision="float").count
    assert abs(Fraction(found) / expected - 1) < 1e-9
