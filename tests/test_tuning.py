"""The table of tuning values, and the run record."""

import json
import math
import os
import random
import re
import subprocess
import sys
import types
from fractions import Fraction
from pathlib import Path

import pytest
import scenarios

import brute
import formulas
import satcount
from internals import at_stage, context_of
from satcount.core import tuning
from satcount.portfolio import turns
from satcount.prepare.prepared import Goal


def test_every_value_is_used_and_has_its_default_in_range():
    source = "".join(path.read_text() for path in Path(satcount.__file__).parent.rglob("*.py"))
    assert set(re.findall(r"\btuning\.(\w+)", source)) == set(tuning.TABLE)
    assert all(entry.least <= entry.default <= entry.most for entry in tuning.TABLE.values())


def draw_settings(rng, monkeypatch):
    for name, entry in tuning.TABLE.items():
        ends = entry.least, entry.most
        value = rng.choice((*ends, entry.default, rng.uniform(*ends)))
        monkeypatch.setattr(tuning, name, type(entry.default)(value))


def holds(result, truth):
    lower = -math.inf if result.lower is None else Fraction(result.lower)
    return lower <= truth <= (math.inf if result.upper is None else Fraction(result.upper))


@pytest.mark.parametrize("method", ["exact", "auto", "approx"])
def test_any_setting_gives_a_right_answer(method, monkeypatch):
    for seed in range(120):
        draw_settings(random.Random(seed), monkeypatch)
        formula = formulas.mixed(seed, 14, weights=seed % 2, signed=method == "exact")
        result = satcount.count(formula, method, delta=1e-4, threads=1 + seed % 3 // 2)
        assert holds(result, brute.count(formula)), seed


@pytest.mark.usefixtures("clock_of_polls")
def test_random_settings_reach_every_value_and_every_strategy(monkeypatch, tmp_path):
    read, ran = set(), set()

    class Watched(types.ModuleType):
        def __getattribute__(self, name):
            read.add(name)
            return super().__getattribute__(name)

    def recorded(kind, strategy, *rest, plain=turns._recorded):
        ran.update([type(strategy)] * (kind == "run"))
        return plain(kind, strategy, *rest)

    monkeypatch.setattr(tuning, "__class__", Watched)
    monkeypatch.setattr(turns, "_recorded", recorded)
    for seed in range(4):
        for number, scenario in enumerate(scenarios.ALL):
            rng, folder = random.Random(1000 * seed + number), tmp_path / f"{seed} {number}"
            folder.mkdir()
            with monkeypatch.context() as patch:
                if seed:
                    draw_settings(rng, patch)
                scenario(rng, patch, folder)
    assert sorted(tuning.TABLE.keys() - read) == []
    assert {each.name for each in scenarios.STRATEGIES} <= {each.name for each in ran}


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


def test_the_bounds_refuse_a_bound_on_another_problem():
    context = context_of(satcount.Formula([[1, 2]], weights={1: 5}))
    unweighted = at_stage(context, 0, Goal.COMPILE)
    with pytest.raises(ValueError, match="not known to have the count"):
        context.bounds.at_most(unweighted, 3)


@pytest.mark.parametrize("limit", [[], ["--timeout", 0.5]])
@pytest.mark.usefixtures("clock_of_polls")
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
    assert last["search"]["treewidth"] > 0 and last["search"]["log2_upper"] <= size
