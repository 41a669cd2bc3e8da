"""Each reader on random small models in several ordinary styles, clean and damaged."""

import itertools
import math
import operator
import random
from fractions import Fraction

import pytest

import satcount
from damage import assert_never_misread
from test_model_files import random_circuit, random_feature_model

seeds = pytest.mark.parametrize("seed", range(25))
RELATIONS = {">=": operator.ge, "<=": operator.le, "=": operator.eq, "!=": operator.ne}


@seeds
def test_opb(seed):
    rng, size = random.Random(seed), 5
    spell = rng.choice(["x{}".format, lambda v: f"x{v - 1}", "red-car{}".format, "q[{}]".format])
    end, gap = rng.choice([" ;", ";", ""]), rng.choice([" ", "\t", "  "])
    constraints = [
        (
            [(rng.randint(-3, 4), rng.choice([v, -v])) for v in rng.sample(range(1, size + 1), n)],
            rng.choice(list(RELATIONS)),
            rng.randint(0, 3),
        )
        for n in (size, 3)
    ]
    row, parity, shown = rng.sample(range(1, size + 1), 2), rng.randrange(2), [1, 2, 4]
    lines = [
        f"* #variable= {size} #constraint= 2",
        f"* xor {spell(row[0])} {spell(row[1])} {parity}",
    ]
    lines += [f"* ind {' '.join(map(spell, shown))} 0{end}", f"* w {spell(2)} 0.25"]
    lines += [f"min: +1 {spell(1)}{end}"] * rng.randrange(2)
    for terms, relation, bound in constraints:
        left = gap.join(f"{w:+} {'~' * (x < 0)}{spell(abs(x))}" for w, x in terms)
        lines.append(f"{left} {relation} {bound}{end}")
    points = {
        tuple(p[v - 1] for v in shown)
        for p in itertools.product(*((v, -v) for v in range(1, size + 1)))
        if sum(v in p for v in row) % 2 == parity
        and all(RELATIONS[r](sum(w for w, x in t if x in p), b) for t, r, b in constraints)
    }
    count = sum(Fraction(1 if 2 in point else 3, 4) for point in points)
    assert_never_misread("\n".join(lines) + "\n", count, rng, r"[;*#]|(?<=\d) (?=[<>=])", r"\n[-+]")


@seeds
def test_cardinality_formats(seed):
    rng, is_knf = random.Random(seed), seed % 2
    literals, least = [rng.choice([v, -v]) for v in range(1, 7)], rng.randint(1, 5)
    listed = " ".join(map(str, literals))
    line = f"{rng.choice('kK')} {least} {listed} 0" if is_knf else f"{listed} >= {least}"
    text = f"c a = b\np {'knf' if is_knf else 'cnf+'} 6 3\n"
    text += "1 -2" + rng.choice(" \n") + f"3 0\n{line}\n-4 5 0\n"
    count = sum(
        sum(x in p for x in literals) >= least and bool({1, -2, 3} & {*p} and {-4, 5} & {*p})
        for p in itertools.product(*((v, -v) for v in range(1, 7)))
    )
    assert_never_misread(text, count, rng, r"[0p+]", r"\n[-kK1]")


@seeds
def test_aiger(seed):
    rng = random.Random(seed)
    [content, _], rows = random_circuit(rng, 2)
    text = content.decode() + rng.choice(["", "o1 second also\n", "c\nby hand\n"])
    count = sum(first for first, _ in rows)
    assert_never_misread(text, count, rng, r"[ \n]", r"\n[0-9]", assume=["first"])


@seeds
def test_feature_models(seed):
    rng = random.Random(seed)
    [uvl, *xml], valid = random_feature_model(rng)
    uvl = rng.choice(["", "namespace N\n", "include\n\tBoolean.*\n\n", "/* a\nb */\n"]) + uvl
    uvl = uvl.replace("  ", rng.choice(["  ", "\t", "    "]))
    assert_never_misread(uvl, len(valid), rng, r'[(){}\[\]"&|]|>|(?<=\n)\s(?!\s*f\d+\))')
    for text in xml:
        text = text.replace("><", rng.choice(["><", ">\n\t<", "><!-- a --><"]))
        assert_never_misread(text, len(valid), rng, r'[<>/"=]|(?<=<)\w|(?<= )m|(?<=")t', "<")


def random_network(rng, names):
    """Each variable's name, states, parents and rows; and the chance of the last's first state."""
    kinds = [["no", "yes"], ["lo", "mid", "hi"], ["(0,5]", "(5,9]"], ["<5", "5+", "a/b"]]
    variables = []
    for name in names:
        states, parents = (
            rng.choice(kinds),
            rng.sample(variables, min(len(variables), rng.randrange(3))),
        )
        rows = {}
        for label in itertools.product(*(parent[1] for parent in parents)):
            cuts = [0, *sorted(rng.choices(range(1, 10), k=len(states) - 1)), 10]
            rows[label] = [(high - low) / 10 for low, high in itertools.pairwise(cuts)]
        variables.append((name, states, [parent[0] for parent in parents], rows))
    chance = 0
    for point in itertools.product(*(states for _, states, _, _ in variables)):
        value = dict(zip(names, point, strict=True))
        chance += (point[-1] == variables[-1][1][0]) * math.prod(
            Fraction(str(rows[tuple(map(value.get, parents))][states.index(value[name])]))
            for name, states, parents, rows in variables
        )
    return variables, chance


def flat(rows, separator=" "):
    return separator.join(str(entry) for row in rows for entry in row)


def as_bif(variables, rng):
    quote = rng.choice(["{}".format, '"{}"'.format])
    note, comma = rng.choice(["", "// b\n", "/* c */"]), rng.choice([", ", " "])
    blocks = ["network n { property a = (1, 2) ; }"]
    for name, states, parents, rows in variables:
        listed = ", ".join(map(quote, states))
        blocks.append(
            f"variable {quote(name)} {{\n type discrete [ {len(states)} ] {{ {listed}{note} }};\n}}"
        )
        body = f"table {flat(zip(*rows.values(), strict=True), comma)};"
        if parents and rng.random() < 0.7:
            body = "\n".join(
                f"({', '.join(map(quote, x))}) {flat([row], comma)};{note}"
                for x, row in rows.items()
            )
        head = quote(name) + " | " * bool(parents) + ", ".join(map(quote, parents))
        blocks.append(f"probability ( {head} ) {{\n{body}\n}}")
    return "\n".join([blocks[0], *rng.sample(blocks[1:], len(blocks) - 1)]) + "\n"


def as_xmlbif(variables, rng):
    text = rng.choice(
        ["", '<?xml version="1.0"?>\n<!DOCTYPE BIF [ <!ELEMENT BIF ( NETWORK )*> ]>\n']
    )
    text += '<BIF VERSION="0.3">\n<NETWORK><NAME>n</NAME>\n'
    for name, states, parents, rows in variables:
        listed = "".join(f"<OUTCOME>{x.replace('<', '&lt;')}</OUTCOME>" for x in states)
        given = "".join(f"<GIVEN>{parent}</GIVEN>" for parent in parents)
        text += f'<VARIABLE TYPE="nature"><NAME>{name}</NAME>{listed}</VARIABLE>\n'
        text += f"<DEFINITION><FOR>{name}</FOR>{given}"
        text += f"<TABLE>{flat(rows.values())}</TABLE></DEFINITION>\n"
    return text + "</NETWORK></BIF>\n"


def as_hugin(variables, rng):
    text = "net\n{\n  node_size = (80 40);\n}\n"
    for name, states, _, _ in variables:
        listed = " ".join(f'"{state}"' for state in states)
        text += rng.choice(["", "discrete "])
        text += f'node {name} {{ label = "50%;"; states = ({listed}); }}\n'
    for name, _, parents, rows in variables:
        data = "\n".join(f"( {flat([row])} ) % {label}" for label, row in rows.items())
        text += f"potential ( {name} | {' '.join(parents)} )\n{{\n  data = ({data}\n);\n}}\n"
    return text


@seeds
@pytest.mark.parametrize("write", [as_bif, as_xmlbif, as_hugin])
def test_bayesian_networks(write, seed):
    rng = random.Random(seed)
    names = ["Age", "B_2", "c" if write is as_hugin else "C group", "Risk"]
    variables, chance = random_network(rng, names)
    asked = {"Risk": variables[-1][1][0]}
    text, signs = write(variables, rng), r'[(){}\[\]<>;,|"=./]'
    assert_never_misread(text, chance, rng, signs, r"[;>]\n", assume=asked)


@seeds
def test_uai(seed):
    rng, gap = random.Random(seed), random.Random(seed).choice([" ", "\n", " # a\n"])
    variables, chance = random_network(rng, range(4))
    lines = ["BAYES", "4", flat([[len(states)] for _, states, _, _ in variables]), "4"]
    lines += [flat([[len(parents) + 1, *parents, name]]) for name, _, parents, _ in variables]
    lines += [f"{len(v[1]) * len(v[3])} {flat(v[3].values())}" for v in variables]
    assert_never_misread(gap.join(lines), chance, rng, r"[ \n.]", " ", assume={3: 0})


@seeds
def test_smtlib(seed):
    rng, x = random.Random(seed), random.Random(seed).choice(["x", "|a b#|", "x!0"])
    steps = {"bvadd": operator.add, "bvmul": operator.mul, "bvxor": operator.xor}
    tests = {"bvult": operator.lt, "distinct": operator.ne, "bvuaddo": lambda a, b: a + b > 7}
    step, test, number = rng.choice(list(steps)), rng.choice(list(tests)), rng.randrange(8)
    value = rng.choice([f"#b{number:03b}", f"(_ bv{number} 3)"])
    body = rng.choice(
        [
            f"(assert (or p ({test} ({step} {x} y) {value})))",
            f"(assert (let ((z ({step} {x} y))) (! (=> (not p) ({test} z {value})) :named n)))",
            f"(define-fun f ((y (_ BitVec 3))) Bool ({test} y {value}))\n(push 1)\n"
            f"(assert (ite p true (f ({step} {x} y))))",
        ]
    )
    text = f"; a (comment\n(set-logic QF_BV)\n(declare-fun {x} () (_ BitVec 3))\n"
    text += f"(declare-const y (_ BitVec 3))\n(declare-const p Bool)\n{body}\n(check-sat)\n"
    pairs = itertools.product(range(8), repeat=2)
    count = 64 + sum(tests[test](steps[step](a, b) % 8, number) for a, b in pairs)
    assert_never_misread(text, count, rng, r"[()|#_;]", r"\)")


# pyAgrum crashes if a warning of its imports is an error.
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", range(4))
def test_pyagrum_networks_and_their_files(seed, tmp_path):
    import pyagrum

    pyagrum.initRandom(seed + 1)
    network = pyagrum.fastBN("A{lo|mid|hi}->C[2]<-B[1,2];D[0,1,2.5]->C->E{u|v|w};A->E")
    posterior = pyagrum.getPosterior(network, target="A", evs={"E": "v"}).tolist()
    models = [network]
    for suffix in "bif", "bifxml", "net":
        models.append(tmp_path / f"n.{suffix}")
        pyagrum.saveBN(network, str(models[-1]), allowModificationWhenSaving=suffix == "bif")
    for model in models:
        shares = satcount.marginals(model, assume={"E": "v"})
        assert list(shares["A"].values()) == pytest.approx(posterior, rel=1e-4)
    pyagrum.saveBN(network, str(path := tmp_path / "n.uai"))
    with pytest.warns(satcount.InputWarning, match="pyAgrum"):
        assert list(satcount.marginals(path, assume={4: 1})["0"].values()) == pytest.approx(
            posterior, rel=1e-4
        )
    field = pyagrum.fastMRF("A{lo|mid|hi}--B[2]--C[4];C--D[3]")
    inference = pyagrum.ShaferShenoyMRFInference(field)
    assert list(satcount.marginals(field)["C"].values()) == pytest.approx(
        inference.posterior("C").tolist()
    )
