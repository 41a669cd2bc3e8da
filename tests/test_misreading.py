"""Files that were once misread, or refused though they are ordinary. Each keeps its right value."""

import io
import json
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

import satcount
from satcount import InputError, InputWarning, UsageError

FAULTS = Path(__file__).parent / "inputs/faults"
BIKE = Path(__file__).parent.parent / "examples/bike.uvl"


def count_of(text, **settings):
    return satcount.count(io.StringIO(text), precision="exact", **settings).count


@pytest.mark.parametrize(
    ("name", "flags", "count", "warning"),
    [
        ("opb-xor.opb", "", "4", None),
        ("opb-one-weight.opb", "", "18/25", None),
        ("opb-from-zero.opb", "", "3", None),
        ("ind-with-semicolon.opb", "", "2", None),
        ("hyphen-names.opb", "", "3", None),
        ("truncated.opb", "", "9", "declares 3 constraints, but there are 2"),
        ("not-equal.opb", "", "5", None),
        ("opb-no-semicolons.opb", "", "4", None),
        ("uvl-number-names.uvl", "--assume=2", "0", None),
        ("uvl-number-names.uvl", "--assume=-4", "1", None),
        ("uvl-number-names.uvl", "--assume=#2", "1", None),
        ("uvl-number-names.uvl", "--project=2", "1", None),
        ("uvl-number-names.uvl", "--weights=4=5", "6", None),
        ("mixed-indent.uvl", "", "20", "line 8: .*a tab is taken for 4 spaces"),
        ("uvl-two-roots.uvl", "", "4", "line 5: this is a second root"),
        ("hindi-name.uvl", "--assume=मोटर", "8", None),
        ("hindi-name.uvl", "", "20", None),
        ("declared-cp1251.xml", "--assume=Мотор", "8", None),
        ("uai-by-pgmpy.uai", "", "217/200", "pgmpy .* save it as BIF"),
        ("uai-by-pyagrum.uai", "--assume=1=1", "0.44375", "pyAgrum wrote it"),
        ("uai-by-pyagrum-same-network.bif", "--assume=C=yes", "0.44375", None),
        ("uai-evidence.uai", f"--evidence={FAULTS}/uai-evidence-none.evid", "10", "no variable"),
        ("bif-comment.bif", "--assume=B=yes", "0.59", None),
        ("bif-interval-states.bif", "--assume=B=yes", "0.59", None),
        ("bif-interval-states.bif", "--assume=T=(5,9],B=yes", "0.56", None),
        ("bif-parent-with-space.bif", "--assume=Risk=yes", "0.32", None),
        ("state-property.bif", "", "1", None),
        ("bar-and-spaces.bif", "", "1", None),
        ("xmlbif-by-pgmpy.xml", "--assume=Risk=yes", "0.32", None),
        ("hugin-by-pgmpy.net", "--assume=Risk=yes", "0.32", None),
        ("overflow-predicate.smt2", "", "28", None),
        ("hash-ends-name.smt2", "", "4", None),
        ("source-backslash.smt2", "", "96", None),
        ("smt-projvar.smt2", "", "7", None),
        ("aiger-two-names.aag", "--assume=ok", "3", None),
        ("aiger-bus.aag", "--assume=y=3", "1", None),
        ("aiger-bus.aag", "--project=y", "4", None),
    ],
)
def test_the_count_of_a_file(cli, name, flags, count, warning):
    status, out, messages = cli(FAULTS / name, *[flags] * bool(flags), "--json")
    assert status == 0
    assert Fraction(json.loads(out)["count"]) == pytest.approx(Fraction(count), rel=1e-4)
    if warning is None:
        assert not messages
    else:
        with pytest.warns(InputWarning, match=warning):
            warnings.warn(messages, InputWarning, stacklevel=1)


@pytest.mark.parametrize(
    ("name", "flags", "status", "message"),
    [
        ("unclosed-comment.uvl", "", 1, "line 17: this comment is never closed"),
        ("mandatory-True.xml", "", 1, "line 7: mandatory must be 'true' or 'false'"),
        ("unknown-section.xml", "", 1, "line 20: expected one of struct, constraints"),
        ("two-variables.uai", f"--evidence={FAULTS}/no-such-variable.evid", 2, "named '2'"),
        ("z3-resync.smt2", "", 1, "line 8: "),
    ],
)
def test_the_error_of_a_file(capfd, name, flags, status, message):
    assert satcount.cli.main.main([str(FAULTS / name), *[flags] * bool(flags)]) == status
    [line] = capfd.readouterr().err.splitlines()
    assert line.startswith("satcount: error: ") and message in line


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("* #variable= 3\n* xor x1 x2 x3 0\n* xor x3 1 ;\n", 2),
        ("* #variable= 4\n* ind 1 3 0\n+1 x0 +1 x1 >= 2 ;\n", 2),
        ("* ind b 0\n* w ~b 1/4\n+1 a +1 b >= 2 ; * why\n", Fraction(3, 4)),
        ("* ind is short for independent\n+1 x1-1 x2 >= 0;\n", 3),
        ("+1 item-1 +1 item-2 \u2264 1 ;\n", 3),
        ("min: +1 x3\nx1 - x2 > 0\n", 2),
        ("features\n a {x 1.5, y 'é', z {w -2}, v [1, 2], abstract true}\n", 1),
        ("(declare-const p Bool)(push)(declare-const q Bool)(assert q)(pop 1)", 2),
        ("(declare-const p Bool)(push 2)(assert p)(pop)(push)(assert (not p))", 1),
        ("(declare-const q Bool)(assert q)(reset)(declare-const q (_ BitVec 2))", 4),
        (
            "(declare-const p Bool)(declare-const q Bool)(declare-weight p 0.8)(assert p)",
            Fraction(4, 5),
        ),
        ("(declare-const p Bool)(declare-weight p 2)(declare-weight -p 3)", 5),
        ("(set-info :source |\nnamespace std\nfeatures\n|)(declare-const p Bool)", 2),
        (
            "(declare-datatypes ((C 0)) (((r) (g) (b))))(declare-const c C)"
            "(assert (not ((_ is g) c)))",
            2,
        ),
        ("(declare-datatypes () ((C r g b)))(declare-const c C)(assert (distinct c r g))", 1),
        (
            "(define-sort W () (_ BitVec 3))(declare-const x W)"
            "(assert (exists ((y W)) (= x (bvadd y y))))",
            4,
        ),
        ("(declare-const a (Array Bool (_ BitVec 2)))(assert (= (select a true) #b01))", 4),
        ("(declare-const n Int)(assert (< (- 3) n 4))(assert ((_ divisible 2) n))", 3),
        ('net {} node a { states = ("" ""); } potential (a) { data = (0.5 0.5); } % end', 1),
    ],
)
def test_ordinary_variations(text, count):
    assert count_of(text) == count


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("* #variable= 2\n* ind 1 x9 0\n+1 x1 >= 1;\n", "line 2: 'x9' is not among the 2"),
        ("* #variable= 2\n* xor x1 x2\n", "line 2: expected '. xor'"),
        ("* #variable= 2\n* w 1 0.5 2\n", "line 2: expected '. w LITERAL WEIGHT'"),
        ("+1 a-b +1 a >= 1;\n", "'a-b' may be a name or a difference"),
        ("p knf 3 2\n1 2\nk 1 1 3 0\n3 0\n", "line 3: the clause before"),
        (
            "features\n\ta\n\t\tor\n\t\t\tb\n\t\t\t\tor\n\t\t\t\t\t\tc\n" + " " * 12 + "d\n",
            "width of a tab",
        ),
        ("features\n a\n    or\n      b\n     c\n", "line 5: this line is indented as none"),
        ("features\n a {x [1}\n", "line 2: '}' closes no bracket"),
        (
            "variable a { type discrete [2] {x, y}; }\n/* rest",
            "line 2: this comment is never closed",
        ),
        ("<BIF><NETWORK><VARIABLE TYPE='utility'/></NETWORK></BIF>", "type 'utility'"),
        ("net {}\ncontinuous node a {}", "line 2: 'continuous node' is not supported"),
        ("(declare-const p Bool)\n(pop)", "line 2: there are not 1 levels"),
        ("(declare-const x (_ BitVec 2))\n(assert (bvult x #b001))", "line 2: bvult cannot take"),
        ("(declare-const p Bool)(set-logic A (assert p))", "'set-logic' is not supported in this"),
        ("(assert (not (exists ((q Bool)) q)))", "quantifiers are supported only"),
    ],
)
def test_what_has_no_one_meaning_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        count_of(text)


@pytest.mark.parametrize(
    ("text", "count", "message"),
    [
        ("a-b >= 0;\n", 3, "'a-b' is read as a difference"),
        ("* #variable= 1\n+1 a +1 b >= 1;\n", 3, "header declares 1"),
        ("features\n a {constrant !a}\n", 1, "'constrant ! a' is no attribute"),
        ("imports\n other as o\nfeatures\n a\n", 1, "line 2: the import 'o' is not in the tree"),
        ('<featureModel><struct><and name="r"><feature name="a" Mandatory="true"/></and></struct>'
         "</featureModel>", 2, "attribute 'Mandatory'"),
        ("aag 1 1 0 1 0\n2\n2\no1 out\n", 1, "line 4: there is no o1"),
        ("net {} node a { states = (x y); } potential (a) { data = (1 3); }", 1, "by its sum"),
        ("(declare-const p Bool)(push)(assert p)(check-sat)(pop)", 2, "a check-sat has seen"),
    ],
)  # fmt: skip
def test_what_is_passed_over_is_named(text, count, message):
    with pytest.warns(InputWarning, match=message):
        assert count_of(text) == count


@pytest.mark.parametrize(
    ("name", "opening", "closing"),
    [
        ("not-equal.opb", "* ", ""),
        ("hindi-name.uvl", "// ", ""),
        ("hindi-name.uvl", "/*\nfeatures\n", "*/"),
        ("bif-comment.bif", "/* ", "*/"),
        ("hugin-by-pgmpy.net", "% ", ""),
        ("two-variables.uai", "# ", ""),
        ("smt-projvar.smt2", "; ", ""),
        ("xmlbif-by-pgmpy.xml", "<!-- ", "-->"),
    ],
)
@pytest.mark.parametrize("lines", [1, 3000])
def test_a_long_opening_comment_changes_nothing(name, opening, closing, lines):
    text = (FAULTS / name).read_text().removeprefix("<?xml version='1.0' encoding='utf-8'?>")
    line = "word " * (60_000 // lines) + "\n"
    comment = f"{opening}{line * lines}{closing}\n" if closing else f"{opening}{line}" * lines
    assert count_of(comment + text) == count_of(text)


def test_a_number_on_the_command_line_that_is_also_a_name_in_dimacs(cli, file):
    features = file("c 1 Phone\nc 2 1\np cnf 2 1\n1 0\n")
    status, _, message = cli(features, "--assume=-1")
    assert status == 2 and "ambiguous" in message
    assert cli(features, "--assume=-#1")[1].endswith("s mc 0\n")
    assert cli(features, '--assume=-"1"')[1].endswith("s mc 1\n")
    renumbered = file("c 1 2\nc 2 1\np cnf 2 1\n1 0\n")
    assert cli(renumbered, "--assume=-1")[1].endswith("s mc 0\n")


def test_a_batch_takes_numbers_for_names_too(cli, tmp_path):
    cli("batch", FAULTS / "uvl-number-names.uvl", "--assume=2", "--out", out := tmp_path / "r")
    assert json.loads(out.read_text())["count"] == "0"


def test_a_repeated_flag_is_named(cli):
    assert "only the last --assume counts" in cli(BIKE, "--assume=Motor", "--assume=Rack")[2]


def test_marginals_of_a_circuit_with_several_outputs():
    shares = satcount.marginals(FAULTS / "aiger-bus.aag", assume=["y[1]"])
    assert (shares["a"], shares["b"], shares["c"]) == (1, 0.5, 1)


def test_probabilities_wherever_weights_are_taken(cli, tmp_path):
    formula = satcount.Formula([[1, 2]], names={1: "Pump", 2: "Valve"})
    given, right = {"probabilities": {"Pump": 0.01, "-Valve": "9/10"}}, Fraction(109, 1000)
    circuit, counter = satcount.compile(formula), satcount.Counter(formula)
    assert satcount.count(formula, **given).count == circuit.count(**given) == right
    assert [counter.count(**given).count for _ in range(3)] == [right] * 3
    counter.set_probability("Pump", 0.01), counter.set_probability(2, 0.1)
    assert counter.count().count == right
    assert (
        satcount.count(satcount.Formula([[1, 2]], probabilities={1: 0.01, 2: 0.1})).count == right
    )
    for shares in satcount.marginals(formula, **given), circuit.marginals(**given):
        assert shares[1] == pytest.approx(10 / 109)
    assert circuit.most_probable(**given) == [-1, 2]
    certain = {"probabilities": {"Pump": 1, "Valve": 0}}
    assert (
        satcount.sample(formula, 3, **certain).models
        == circuit.sample(3, **certain)
        == [[1, -2]] * 3
    )
    rows = {"probabilities": {"Pump": [0.01, 1], "Valve": 0.1}}
    assert circuit.count_batch(**rows).tolist() == pytest.approx([0.109, 1])
    assert circuit.count_batch(**rows, output="exact").tolist() == [right, 1]
    flag = "--probabilities=Motor=0.25"
    assert cli(BIKE, flag)[1].endswith("s wmc 11\n") and cli("query", BIKE, flag)[1] == "11\n"
    cli("batch", BIKE, flag, "--out", out := tmp_path / "r")
    assert json.loads(out.read_text())["count"] == "11"
    for wrong in {"probabilities": {1: 1.5}}, {"probabilities": {1: 0.5}, "weights": {-1: 2}}:
        with pytest.raises(UsageError, match="probability"):
            satcount.count(formula, **wrong)


def test_weights_that_look_like_probabilities_are_named():
    formula = satcount.Formula([[1, 2]], names={1: "Pump"})
    for count, key in (
        (lambda **given: satcount.count(formula, **given).count, 1),
        (satcount.compile(formula).count, "Pump"),
    ):
        with pytest.warns(InputWarning, match="give probabilities instead"):
            assert count(weights={key: 0.01}) == Fraction(102, 100)
        assert count(weights={key: 0.01, -1: 1}) == Fraction(102, 100)
        assert count(weights={key: 0.5, 2: 2}) == Fraction(7, 2)
