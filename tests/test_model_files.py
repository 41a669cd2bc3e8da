"""AIGER circuits and feature models, and what all the readers of models share."""

import codecs
import gzip
import io
import itertools
import json
import random
from pathlib import Path

import pytest

import satcount
from satcount import InputError, UsageError
from satcount.formats.detect import format_of

EXAMPLES = Path(__file__).parent.parent / "examples"
BIKE = EXAMPLES / "bike.uvl"
FILES = {
    "a.aag": ("aag 3 2 0 1 1\n2\n4\n7\n6 2 4\ni0 Größe\no0 out\nc\nby hand\n", "Größe", 1),
    "a.opb": ("* by hand\n+2 a +1 b\n +1 ~c >= 2 ;\n", "a", 4),
    "a.knf": ("c 1 One\np knf 4 2\nk 2 1 2 3 0\n-1 4 0\n", "One", 3),
    "a.uvl": (BIKE.read_text(), "Motor", 8),
    "a.xml": (
        '<?xml version="1.0" encoding="UTF-8"?>\n<featureModel>\n<struct><or name="r">\n'
        '<feature name="Größe"/><feature name="b"/>\n</or></struct></featureModel>\n',
        "Größe",
        2,
    ),
    "a.bif": ((EXAMPLES / "server.bif").read_text(), "Load=heavy", 0.3),
    "a.uai": ("MARKOV\n2\n2 3\n1\n2 0 1\n\n6\n1 2 3 4 5 6\n", "0=1", 15),
    "a.smt2": (
        "(declare-const x (_ BitVec 3))\n(declare-const p Bool)\n(assert (bvult x #b011))\n",
        "p",
        3,
    ),
}
SAVINGS = {
    "plain": str.encode,
    "crlf and a mark": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "no last line feed": lambda text: text.rstrip().encode(),
    "loose": lambda text: ("\n" + text.replace("\n", " \t\n\n")).encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("name", FILES)
def test_a_model_is_known_by_its_content_however_it_was_saved(file, name, saving):
    text, assumed, count = FILES[name]
    assert (
        float(satcount.count(file(SAVINGS[saving](text), "model"), assume=[assumed]).count) == count
    )


@pytest.mark.filterwarnings("ignore::satcount.InputWarning")
@pytest.mark.parametrize("name", FILES)
def test_a_damaged_model_is_read_or_refused(name):
    rng, clean = random.Random(name), FILES[name][0].encode()
    pieces = [
        b"",
        b"0",
        b"-1",
        b"99999999999999999999",
        b"\n",
        b"(",
        b"}",
        b'"',
        b"\xff",
        b"\0",
        *clean.split(),
    ]
    refused = 0
    for _ in range(300):
        content = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.choice([0, 1, 1, 5])] = rng.choice(pieces)
        try:
            satcount.count(io.BytesIO(content), memory="500M", timeout=5)
        except (InputError, UsageError):
            refused += 1
    assert 0 < refused < 300


def test_every_command_takes_every_model(cli, file, tmp_path):
    paths = [file(text, name) for name, (text, _, _) in FILES.items()]
    for path, (_, assumed, count) in zip(paths, FILES.values(), strict=True):
        saved = tmp_path / "saved.nnf"
        assert cli("compile", path, "-o", saved)[0] == 0
        assert float(cli("query", saved, f"--assume={assumed}")[1]) == pytest.approx(count)
        shares = [json.loads(cli("marginals", source, "--json")[1]) for source in (path, saved)]
        assert shares[0]["marginals"] == pytest.approx(shares[1]["marginals"])
        drawn = json.loads(cli("sample", path, "--names")[1])
        assert drawn.keys() == shares[0]["by_name"].keys() == shares[1]["by_name"].keys()
        assert set(json.loads(cli("support", path, "--json")[1])["support"]) <= set(
            map(int, shares[0]["marginals"])
        )
        smaller = io.StringIO(cli("simplify", path)[1])
        assert float(satcount.count(smaller).count) == pytest.approx(
            float(satcount.count(path).count)
        )
    assert cli("batch", tmp_path, paths[4], "--out", tmp_path / "out.jsonl", "--jobs", 1)[
        1
    ].startswith("8 files: 8 answered")


def random_circuit(rng, outputs):
    ands = [
        (code, *sorted((rng.randrange(code), rng.randrange(code)), reverse=True))
        for code in range(12, 400, 2)
    ]
    roots = [rng.randrange(400) for _ in range(outputs)]
    rows = []
    for bits in itertools.product([False, True], repeat=5):
        values = [False, True, *(bit != flip for bit in bits for flip in (False, True))]
        for _, left, right in ands:
            values += [both := values[left] and values[right], not both]
        rows.append(tuple(values[root] for root in roots))
    header, listed = f" 199 5 0 {outputs} {len(ands)}\n", "".join(f"{root}\n" for root in roots)
    text = f"aag{header}2\n4\n6\n8\n10\n{listed}" + "".join(
        f"{a} {b} {c}\n" for a, b, c in rng.sample(ands, len(ands))
    )
    gaps = (gap for code, left, right in ands for gap in (code - left, left - right))
    binary = bytes(
        byte for gap in gaps for byte in ([gap] if gap < 128 else [gap & 127 | 128, gap >> 7])
    )
    return [
        text.encode() + b"o0 first\n",
        f"aig{header}{listed}".encode() + binary + b"o0 first\n",
    ], rows


@pytest.mark.parametrize("seed", range(20))
def test_circuits_against_simulation(seed):
    rng = random.Random(seed)
    contents, rows = random_circuit(rng, 3)
    for formula in (satcount.read(io.BytesIO(content)) for content in contents):
        assert satcount.count(formula, assume=["first", "-o2"]).count == sum(
            a and not c for a, _, c in rows
        )
        assert satcount.compile(formula).count(["o1"]) == sum(b for _, b, _ in rows)
        assert satcount.count(formula, project=["o0", "o1", "o2"]).count == len(set(rows))
        with pytest.raises(UsageError, match="3 outputs"):
            satcount.count(formula)
    [content, _], rows = random_circuit(rng, 1)
    counter = satcount.Counter(io.BytesIO(content))
    for assume, value in [((), True), (["o0"], True), (["-o0"], False)] * 2:
        assert counter.count(assume=assume).count == rows.count((value,))


def random_feature_model(rng):
    names, groups, lines, tree = ["f0"], [], [], []

    def grow(parent, depth):
        lines.append(
            "  " * (2 * depth + 1) + rng.choice([parent, f'"{parent}" {{abstract, a [1, 2]}}'])
        )
        if len(names) > 8 or (depth and rng.random() < 0.4):
            return tree.append(f'<feature name="{parent}"/>')
        children = [f"f{len(names) + at}" for at in range(rng.randint(1, 3))]
        names.extend(children)
        size = len(children)
        kind, least, most = rng.choice(
            [
                ("or", 1, size),
                ("alternative", 1, 1),
                ("optional", 0, size),
                ("mandatory", size, size),
                ("[2..*]", 2, size),
                ("[0..2]", 0, 2),
            ]
        )
        groups.append((parent, children, least, most, kind))
        lines.append("  " * (2 * depth + 2) + kind)
        tag = {"or": "or", "alternative": "alt"}.get(kind, "and")
        tree.append(f'<{tag} name="{parent}"><description>text</description>')
        for child in children:
            at = len(tree)
            grow(child, depth + 1)
            tree[at] = tree[at].replace(
                " name", ' mandatory="true" name' if kind == "mandatory" else " name"
            )
        return tree.append(f"</{tag}>")

    grow("f0", 0)
    a, b, c, d = rng.choices(names, k=4)
    uvl = "\n".join(
        [
            "features",
            *lines,
            "constraints",
            f"\t{a} & !{b} | {c} => ({d} <=>\n {a}) // why",
            f"\t!{b} => {d} | !{c}",
        ]
    )
    v = {name: f"<var>{name}</var>" for name in names}
    rules = (
        f"<rule><imp><disj><conj>{v[a]}<not>{v[b]}</not></conj>{v[c]}</disj>"
        f"<eq>{v[d]}{v[a]}</eq></imp></rule>"
        f"<rule><disj>{v[b]}{v[d]}<not>{v[c]}</not></disj></rule>"
    )
    xml = f"<featureModel><struct>{''.join(tree)}</struct>"
    xml += f"<constraints>{rules}</constraints></featureModel>"
    valid = []
    for bits in itertools.product([False, True], repeat=len(names)):
        has = dict(zip(names, bits, strict=True))
        sizes = [
            (has[parent], sum(map(has.get, children)), least, most)
            for parent, children, least, most, _ in groups
        ]
        is_tree = has["f0"] and all(
            least <= n <= most if chosen else not n for chosen, n, least, most in sizes
        )
        if (
            is_tree
            and (has[d] == has[a] or not ((has[a] and not has[b]) or has[c]))
            and (has[b] or has[d] or not has[c])
        ):
            valid.append(sorted(has.items()))
    return [uvl, *[xml] * all("[" not in group[-1] for group in groups)], valid


@pytest.mark.parametrize("seed", range(60))
def test_feature_models_against_brute_force(seed):
    texts, valid = random_feature_model(random.Random(seed))
    for text in texts:
        circuit = satcount.compile(io.StringIO(text))
        assert sorted(
            sorted(circuit.by_name(model).items()) for model in circuit.models()
        ) == sorted(valid)
        assert satcount.count(io.StringIO(text)).count == len(valid)


def test_a_large_alternative_group_and_constraints_in_attributes():
    children = "".join(f"\t\t\tc{n}\n" for n in range(50))
    text = "features\n\tr {constraint !c1, constraints [!c2, (!c3)], d {constraint 1}}\n"
    text += f"\t\talternative\n{children}"
    assert satcount.count(io.StringIO(text)).count == 47
    assert satcount.sample(io.StringIO(text), assume=["c7"]).models == [
        [v if v in (1, 9) else -v for v in range(1, 52)]
    ]


def test_imports_stay_within_the_folder(tmp_path):
    (folder := tmp_path / "model" / "parts").mkdir(parents=True)
    (part := folder / "Motor.uvl").write_text(
        "features\n M\n  or\n   A\n   B\n   C\nconstraints\n A => B"
    )
    main = folder.with_name("main.uvl")
    text = (
        "imports\n parts.Motor as m\nfeatures\n R\n  optional\n   m.M\n   X\nconstraints\n X => m.A"
    )
    main.write_text(text)
    assert satcount.count(main).count == 6 + 2
    assert satcount.count(main, assume=["m.A"]).count == 4
    part.rename(tmp_path / "Motor.uvl")
    with pytest.raises(InputError, match=r"line 6: .*is missing"):
        satcount.count(main)
    part.symlink_to(tmp_path / "Motor.uvl")
    for name in "parts.Motor", f'"{tmp_path}/Motor"':
        main.write_text(text.replace("parts.Motor", name))
        with pytest.raises(InputError, match="leaves the model's folder"):
            satcount.count(main)
    main.write_text(text.replace("parts.Motor", "main").replace("m.M", "m.R"))
    with pytest.raises(InputError, match="circle"):
        satcount.count(main)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("aag 1 0 1 0 0\n2 3\n", "line 1: latches"),
        ("aag 2 0 0 1 2\n2\n2 4 1\n4 2 1\n", "depends on itself"),
        ("* #variable= 2\n+1 x1 >= 0;\n\n+1 x1 x2 >= 1;\n", "line 4: nonlinear"),
        ("* #variable= 2\n+1 x1 >= 0;\n+1 x2 >= 1\n", "line 3: expected a constraint"),
        ("* #variable= 2\nsoft: 3;\n", "line 2: soft"),
        ("p knf 2 1\n\nk 1 1 3 0\n", "line 3: 3 is not a literal"),
        ("features\n Motor\nconstraints\n Moter\n", "line 4: .*did you mean 'Motor'"),
        ('<!DOCTYPE x [<!ENTITY a "b">]>\n<featureModel/>', "line 1: a DOCTYPE"),
        ("MARKOV\n1\n2\n1\n1 0\n3\n1 2 3\n", "line 6: a table has 3 entries"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(text, message):
    with pytest.raises(InputError, match=message):
        satcount.count(io.StringIO(text))


def test_names_on_the_command_line(cli, file):
    assert cli(BIKE, "--assume=Motor,-Rack")[1].endswith("s mc 4\n")
    assert cli(BIKE, "--project", "Motor,Rack")[1].endswith("s mc 4\n")
    assert cli(BIKE, "--assume=Motor", "--weights=Rack=2")[1].endswith("s wmc 12\n")
    status, _, message = cli(BIKE, "--assume=Moter")
    assert status == 2 and "did you mean 'Motor'?" in message
    assert cli("query", BIKE, "--batch", file("Motor\nMotor, -Rack\n", "rows"))[1] == "8\n4\n"
    assert satcount.compile(BIKE).count_batch(
        [["Motor"], {"Motor": True, "Rack": False}]
    ).tolist() == [8, 4]
    assert (
        json.loads(cli("query", BIKE, "--backbone", "--names", "--assume=Road")[1])["Rack"] is False
    )


def test_opb_comments_may_project_and_weigh():
    text = "* #variable= 3 #constraint= 1\n* p show 1 2 0\n* w 1 0.5\n+1 x1 +1 x2 +1 x3 >= 2 ;\n"
    assert satcount.count(io.StringIO(text)).count == 1.5


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("size", [1, 7, 1 << 20])
@pytest.mark.parametrize(
    ("statement", "name"), [("p cnf 1 0", "DIMACS"), ("p knf 1 0", "KNF or cnf+")]
)
def test_a_format_is_told_however_its_text_is_cut(end, size, statement, name):
    text = end.join(["c a comment"] * 300 + [statement, ""]).encode()
    found, whole = format_of(text[at : at + size] for at in range(0, len(text), size))
    assert (found.name, b"".join(whole)) == (name, text)
