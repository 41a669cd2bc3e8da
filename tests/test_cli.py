import json
import os
import subprocess
import sys
from fractions import Fraction

import gmpy2
import pytest

import formulas
from satcount.calls.registry import METHODS
from test_reader import EXPECTED, INPUTS

COMMAND = [sys.executable, "-m", "satcount"]
KEYS = {"count", "log2", "lower", "upper", "confidence", "guarantee", "complete", "satisfiable"}


@pytest.mark.parametrize(("name", "outcome", "expected"), EXPECTED)
def test_known_files(cli, name, outcome, expected):
    status, out, err = cli(INPUTS / name, "--json")
    if outcome == "error":
        assert (status, out, err.count("\n")) == (1, "", 1)
        assert name in err and expected in err
    else:
        assert status == 0
        assert Fraction(json.loads(out)["count"]) == Fraction(expected)
        assert ("warning" in err) == (outcome == "warn")


def test_json_of_an_exact_count(cli):
    _, out, _ = cli("count", INPUTS / "plain.cnf", "--json", "--seed", 5)
    record = json.loads(out)
    assert out.count("\n") == 1
    assert record.keys() >= KEYS | {"method", "seed", "seconds"}
    assert {key: record[key] for key in KEYS} == {
        "count": "13",
        "log2": pytest.approx(3.70044),
        "lower": "13",
        "upper": "13",
        "confidence": 1,
        "guarantee": "exact",
        "complete": True,
        "satisfiable": True,
    }
    assert (record["method"], record["seed"]) == ("auto", 5)


def test_an_estimate_in_each_format(cli, file):
    path = file(formulas.as_dimacs(formulas.random_cnf(1, 60, 40), 60))
    words = (path, "--method", "approxmc", "--epsilon", 0.5, "--delta", 0.1)
    record = json.loads(cli(*words, "--json")[1])
    count = int(record["count"])
    assert (record["guarantee"], record["confidence"]) == ("pac", 0.9)
    assert (int(record["lower"]), int(record["upper"])) == ((2 * count + 2) // 3, 3 * count // 2)
    text = cli(*words)[1]
    assert "confidence 0.9" in text and text.endswith(f"\ns mc {count}\n")
    assert f"c s approx arb int {count}\n" in cli(*words, "--competition")[1]


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        (
            "plain",
            [
                "s SATISFIABLE",
                "c s type mc",
                "c s log10-estimate 1.11394335230684",
                "c s exact arb int 13",
            ],
        ),
        (
            "show-nothing",
            ["s SATISFIABLE", "c s type pmc", "c s log10-estimate 0", "c s exact arb int 1"],
        ),
        (
            "empty-clause",
            ["s UNSATISFIABLE", "c s type mc", "c s log10-estimate -inf", "c s exact arb int 0"],
        ),
    ],
)
def test_competition_lines(cli, name, lines):
    out = cli(INPUTS / f"{name}.cnf", "--competition")[1]
    assert [line for line in out.splitlines() if not line.startswith("c o ")] == lines


def test_project_and_assume(cli):
    assert cli(INPUTS / "plain.cnf", "--project", "1,3-4", "--assume=-4,1")[1].endswith("s mc 2\n")


def test_methods_are_listed(cli):
    records = json.loads(cli("methods", "--json")[1])
    assert [record["name"] for record in records] == list(METHODS)
    assert all(
        {"cnf", "dnf"} & set(record["accepts"]) and record["guarantee"] for record in records
    )
    assert all(name in cli("methods")[1] for name in METHODS)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--method nothing", "no method 'nothing'"),
        ("--epsilon 0 --method approxmc", "epsilon must be"),
        ("--epsilon nan", "epsilon must be"),
        ("--delta 1", "delta must be"),
        ("--timeout -1", "timeout must be"),
        ("--threads 0", "threads must be"),
        ("--memory lots", "memory must be"),
        ("--project 9", "variable 9"),
        ("--project 3-1", "backwards"),
        ("--project 1-99999999999", "limit"),
        ("--assume=0", "0 is not a literal"),
        ("--assume=-6", "variable 6"),
        ("--method monte-carlo --oracle cms", "no option oracle"),
        ("--json --competition", "not allowed"),
        ("--jso", "unrecognized"),
    ],
)
def test_bad_usage(cli, words, message):
    status, out, err = cli(INPUTS / "plain.cnf", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_unreadable_paths(cli, tmp_path):
    for path in tmp_path / "missing.cnf", tmp_path:
        status, out, err = cli(path)
        assert (status, out, err.count("\n")) == (1, "", 1)
        assert str(path) in err


def test_standard_input():
    done = subprocess.run(
        [*COMMAND, "-"], input=b"p cnf 2 1\n1 2 0\n", capture_output=True, check=True
    )
    assert done.stdout.split()[-1] == b"3"


def test_a_count_of_a_million_digits_prints(cli, file):
    record = json.loads(cli(file("p cnf 3400000 1\n1 3400000 0\n"), "--json")[1])
    assert len(record["count"]) > 10**6
    assert gmpy2.mpz(record["count"]) == 3 << 3_399_998


def test_start_up_imports_nothing_heavy():
    script = "import sys, satcount.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "scipy", "gmpy2", "rich", "pycryptosat"} & set(loaded)


def test_a_failed_write_leaves_the_old_file(cli, file, monkeypatch):
    def disk_full(_descriptor):
        raise OSError(28, "No space left on device")

    output = file("precious", "out.cnf")
    monkeypatch.setattr(os, "fsync", disk_full)
    status, _, err = cli("simplify", INPUTS / "plain.cnf", "-o", output)
    assert status == 1 and "out.cnf: No space left" in err
    assert output.read_text() == "precious"
    assert list(output.parent.iterdir()) == [output]
