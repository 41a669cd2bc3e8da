"""What was written against a release, or stored with it, works in this one."""

import importlib.util
import json
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "release"
RELEASES = sorted(path.parent for path in FOLDER.glob("*/seen.json"))

_spec = importlib.util.spec_from_file_location("program", FOLDER / "program.py")
program = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(program)

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def only_keys_of(then, now):
    """A later release may add keys, and nothing else."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {key: only_keys_of(then[key], now[key]) for key in then if key in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(only_keys_of, then, now))
    return now


def assert_kept(release, part, now):
    then = json.loads((release / "seen.json").read_text())[part]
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
    status, out, _ = cli("batch", "*.cnf", "--out", "batch.jsonl", "--csv", "table.csv")
    assert (status, out) == (1, "3 files: 2 answered, 0 stopped by a limit, 1 failed\n")
    assert Path("batch.jsonl").read_bytes() == (release / "batch.jsonl").read_bytes()
    assert "weights.cnf,499/14," in Path("table.csv").read_text()
