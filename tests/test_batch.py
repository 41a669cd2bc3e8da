import csv
import gzip
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import formulas

GOOD = "p cnf 2 1\n1 2 0\n"
ENDLESS = formulas.as_dimacs(formulas.endless(), 272)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def records(path="out.jsonl"):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def by_name():
    return {record["file"]: record for record in records()}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_files_folders_and_patterns(cli, folder):
    (folder / "in/deep").mkdir(parents=True)
    Path("in/a.cnf").write_text(GOOD)
    Path("in/deep/B.CNF.GZ").write_bytes(gzip.compress(b"1 2 3 0"))
    Path("in/notes.txt").write_text("not a formula")
    Path("bad.cnf").write_text("p cnf 1 1\n1 2 0\n")
    Path("hard[1].cnf").write_text(ENDLESS)
    status, out, err = cli(
        "batch",
        "in",
        "b*.cnf",
        "./in/a.cnf",
        "hard[1].cnf",
        "gone.cnf",
        "--timeout",
        0.3,
        "--out",
        "out.jsonl",
    )
    assert (status, out) == (1, "5 files: 2 answered, 1 stopped by a limit, 2 failed\n")
    found = by_name()
    assert len(records()) == 5 and len({tuple(sorted(record)) for record in records()}) == 1
    assert (found["in/a.cnf"]["count"], found["in/deep/B.CNF.GZ"]["count"]) == ("3", "7")
    assert "header" in found["in/deep/B.CNF.GZ"]["warnings"][0]
    assert found["bad.cnf"]["error"].startswith("line 2") and "bad.cnf: line 2" in err
    assert (
        found["hard[1].cnf"]["stopped"] == "timeout"
        and "No such file" in found["gone.cnf"]["error"]
    )
    assert cli("batch", "*.dnf", "--out", "out.jsonl")[0] == 1
    assert cli("batch", "in", "--out", "out.jsonl", "--epsilon", -1)[0] == 2


def test_a_second_run_skips_what_is_done(cli, folder):
    for name in "a.cnf", "b.cnf":
        Path(name).write_text(GOOD)
    run = lambda *more: (cli("batch", "--out", "out.jsonl", *more)[0], len(records()))  # noqa: E731
    assert run(".") == run(folder, "--threads", 2) == (0, 2)
    Path("b.cnf").write_text("p cnf 2 0\n")
    assert run(".") == (0, 3)
    assert run(".", "--seed", 2) == (0, 5)


@pytest.mark.parametrize("cut", [1, 2, 30, -5])
def test_a_torn_last_line_is_survived(cli, folder, cut):
    for name in "a.cnf", "b.cnf":
        Path(name).write_text(GOOD)
    cli("batch", ".", "--out", "out.jsonl")
    first, second = Path("out.jsonl").read_bytes().splitlines(keepends=True)
    Path("out.jsonl").write_bytes(b"\xef\xbb\xbf" + first.replace(b"\n", b"\r\n") + second[:-cut])
    assert cli("batch", ".", "--out", "out.jsonl")[0] == 0
    lines = Path("out.jsonl").read_text("utf-8-sig").splitlines()
    assert sorted(json.loads(line)["file"] for line in lines) == ["a.cnf", "b.cnf"]


@pytest.mark.parametrize("precious", ["p cnf 1 0", "{}\n", '{"version": 2}\n', '{"name": "x"'])
def test_other_files_are_not_written_over(cli, folder, precious):
    Path("a.cnf").write_text(GOOD)
    Path("out.jsonl").write_text(precious)
    status, _, err = cli("batch", "a.cnf", "--out", "out.jsonl")
    assert (status, Path("out.jsonl").read_text()) == (1, precious) and "line 1" in err


def test_results_of_released_versions_still_open(cli, folder):
    Path("a.cnf").write_text(GOOD)
    shutil.copy(Path(__file__).parent / "stored/version-1.jsonl", "out.jsonl")
    assert cli("batch", "a.cnf", "--out", "out.jsonl", "--csv", "t.csv")[0] == 0
    assert len(records()) == 1 and "0.000612" in Path("t.csv").read_text()


def test_the_table_and_the_plot(cli, folder):
    names = ["=1+1.cnf", "1e5", "TRUE", "größe, new.cnf", "@x.cnf"]
    for name in names:
        Path(name).write_text(GOOD)
    assert cli("batch", *names, "--out", "out.jsonl", "--csv", "t.csv", "--plot", "p.svg")[0] == 0
    with open("t.csv", encoding="utf-8-sig", newline="") as table:
        rows = [(row["file"], row["count"]) for row in csv.DictReader(table)]
    assert rows == [(name if name[0] == "g" else f"./{name}", "3") for name in names]
    assert "files answered, of 5" in Path("p.svg").read_text()
    assert cli("batch", *names, "--out", "out.jsonl", "--csv", "out.jsonl")[0] == 2


def test_a_crash_or_a_memory_limit_costs_one_record(cli, folder):
    Path("a.cnf").write_text(GOOD)
    Path("b.cnf").write_text(ENDLESS)
    Path("c.cnf").write_text("p cnf 3 1\n" + "1 2 3 0\n" * 4_000_000)
    Path("d.cnf").write_text(GOOD)

    def kill_the_worker():
        wait_until(lambda: os.path.exists("out.jsonl") and os.path.getsize("out.jsonl"))
        time.sleep(0.3)
        multiprocessing.active_children()[0].kill()

    threading.Thread(target=kill_the_worker).start()
    assert cli("batch", ".", "--out", "out.jsonl", "--jobs", 1, "--memory", "30M")[0] == 1
    found = by_name()
    assert (found["b.cnf"]["error"], found["c.cnf"]["stopped"]) == (
        "the worker process died",
        "memory",
    )
    assert found["a.cnf"]["count"] == found["d.cnf"]["count"] == "3"


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130), (signal.SIGTERM, 3)]
)
def test_a_killed_batch_ends_with_each_file_once(cli, folder, number, status):
    for index in range(30):
        Path(f"{index}.cnf").write_text(ENDLESS)
    words = ["batch", ".", "--out", "out.jsonl", "--timeout", "0.05", "--jobs", "2"]
    with subprocess.Popen(
        [sys.executable, "-m", "satcount", *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        wait_until(lambda: os.path.exists("out.jsonl") and os.path.getsize("out.jsonl"))
        child.send_signal(number)
        child.communicate(timeout=60)  # returns only once the workers have let go of the pipes
    assert child.returncode == status and len(records()) < 30
    assert cli(*words)[0] == 3
    assert sorted(record["file"] for record in records()) == sorted(
        f"{index}.cnf" for index in range(30)
    )
