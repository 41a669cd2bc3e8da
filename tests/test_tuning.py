"""The table of tuning values, and the run record."""

import json
import os
import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount.core import tuning
from satcount.prepare.prepared import Goal


def test_every_value_is_used_and_has_its_default_in_range():
    source = "".join(path.read_text() for path in Path(satcount.__file__).parent.rglob("*.py"))
    assert set(re.findall(r"\btuning\.(\w+)", source)) == set(tuning.TABLE)
    assert all(entry.least <= entry.default <= entry.most for entry in tuning.TABLE.values())


@pytest.mark.parametrize("method", ["exact", "auto", "approx"])
def test_any_setting_gives_a_right_answer(method, monkeypatch):
    for seed in range(120):
        rng = random.Random(seed)
        for name, entry in tuning.TABLE.items():
            value = rng.choice(
                (entry.least, entry.most, entry.default, rng.uniform(entry.least, entry.most))
            )
            monkeypatch.setattr(tuning, name, type(entry.default)(value))
        formula = formulas.mixed(seed, 14, weights=seed % 2, signed=method == "exact")
        result = satcount.count(formula, method, delta=1e-4, threads=1 + seed % 3 // 2)
        assert Fraction(result.lower) <= brute.count(formula) <= Fraction(result.upper), seed


@pytest.mark.parametrize(
    ("setting", "shown"), [("search_slices=3", "3"), ("search_slices=0", "must be from 1")]
)
def test_the_environment_overrides_a_value(setting, shown):
    command = [
        sys.executable,
        "-c",
        "from satcount.core import tuning; print(tuning.search_slices)",
    ]
    child = subprocess.run(
        command,
        env=os.environ | {"SATCOUNT_TUNING": setting},
        capture_output=True,
        text=True,
        check=False,
    )
    assert shown in child.stdout + child.stderr


def test_the_bounds_refuses_a_bound_on_another_problem():
    context = context_of(satcount.Formula([[1, 2]], weights={1: 5}))
    unweighted = at_stage(context, 0, Goal.COMPILE)
    with pytest.raises(ValueError, match="not known to have the count"):
        context.bounds.at_most(unweighted, 3)


@pytest.mark.parametrize("limit", [[], ["--timeout", 0.5]])
def test_stats_hold_each_pass_and_strategy(cli, file, tmp_path, limit):
    size = 400 if limit else 60
    path = file(formulas.as_dimacs(formulas.random_cnf(1, size, 3 * size), size))
    _, _, err = cli(
        path,
        "--method",
        "exact",
        "--threads",
        1,
        "--stats",
        tmp_path / "stats",
        "--verbose",
        *limit,
    )
    entries = json.loads((tmp_path / "stats").read_text())
    assert len(entries) == err.count(" ticks: ")
    assert all(entry["ticks"] > 0 and entry["seconds"] >= 0 for entry in entries)
    last = {entry["name"]: entry["achieved"] for entry in entries}
    assert 0 < last["shrink_support"]["support"] <= size
    assert last["search"]["width"] > 0 and last["search"]["log2_upper"] <= size
