"""What was written against a release, or stored with it, works in this one."""

import json
import re
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import models_program
import program

FOLDER = Path(__file__).parent / "release"
RELEASES = sorted(path.parent for path in FOLDER.glob("*/seen.json"))

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def only_keys_of(then, now):
    """A later release may add keys, and may round a float otherwise in its last digit."""
    if isinstance(then, str) and isinstance(now, str):
        if then.startswith('{"') and now.startswith('{"'):
            parsed = json.loads(then)
            return then if only_keys_of(parsed, json.loads(now)) == parsed else now
        if re.fullmatch(r"0\.\d{17,}", then) and re.fullmatch(r"0\.\d+", now):
            return then if abs(Decimal(now) / Decimal(then) - 1) < 2e-16 else now
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: only_keys_of(then[key], now[key]) for key in then if key in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(only_keys_of, then, now))
    return now


def assert_kept(release, part, now, record="seen.json"):
    then = json.loads((release / record).read_text())[part]
    assert only_keys_of(then, json.loads(json.dumps(now))) == then


@every_release
@pytest.mark.parametrize("part", ["surface", "calls", "commands"])
def test_its_programs_see_the_same(release, part):
    assert_kept(release, part, getattr(program, part)())


@every_release
def test_its_circuits_and_pickles_open_whole(release):
    assert_kept(release, "stored", program.stored_in(release))


@every_release
def test_its_batch_goes_on_without_counting_again(release, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "copy"))
    files = "plain.cnf", "stray-word.cnf", "weights.cnf"
    status, out, _ = cli("batch", *files, "--out", "batch.jsonl", "--csv", "table.csv")
    assert (status, out) == (1, "3 files: 2 answered, 0 stopped by a limit, 1 failed\n")
    assert Path("batch.jsonl").read_bytes() == (release / "batch.jsonl").read_bytes()
    assert "weights.cnf,499/14," in Path("table.csv").read_text()


@pytest.fixture
def with_models(tmp_path, monkeypatch):
    """A copy of the files of the first release that read models, as the working folder."""
    monkeypatch.chdir(copy := shutil.copytree(FOLDER / "4a4b6c9", tmp_path / "copy"))
    return copy


@pytest.mark.parametrize("part", ["calls", "commands"])
def test_programs_on_models_see_the_same(with_models, part):
    assert_kept(with_models, part, getattr(models_program, part)(), "models.json")


def test_circuits_and_pickles_of_models_open_whole(with_models):
    assert_kept(with_models, "stored", models_program.stored_in(with_models), "models.json")


def test_finished_checkpoints_give_their_counts(with_models):
    now = {name: models_program.finished_run(name) for name in models_program.FINISHED}
    assert_kept(with_models, "finished", now, "models.json")


@pytest.mark.parametrize("name", models_program.STOPPED)
def test_stopped_checkpoints_go_on_from_their_bounds(with_models, name):
    then = json.loads(Path("models.json").read_text())["stopped"][name]
    status, now = models_program.stopped_run(name, 3)
    assert status in (0, 3)
    rounding = Decimal("1.000000000001")  # A bound that is taken over is rounded outwards.
    assert Decimal(then["lower"]) <= Decimal(now["lower"]) * rounding
    assert Decimal(now["lower"]) <= Decimal(now["upper"]) <= Decimal(then["upper"]) * rounding
