"""Closed pipes, odd terminals, scarce threads and an interpreter that exits."""

import json
import os
import pickle
import resource
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import nnf.dsharp
import pytest

import formulas
import satcount
from internals import changed
from satcount import Formula
from test_reader import INPUTS

COMMAND = [sys.executable, "-m", "satcount"]
NAMED = "c 1 \x1b[2JЩи\np cnf 1 1\n1 0\n"


def shell(script, *words, **environment):
    """`$0` is Python."""
    return subprocess.run(
        ["sh", "-c", script, sys.executable, *map(str, words)],
        capture_output=True,
        env=os.environ | environment,
        timeout=60,
    )


@pytest.mark.parametrize(("method", "threads"), [("auto", 1), ("auto", 2), ("approxmc", 2)])
def test_a_count_in_a_daemon_thread_lets_the_interpreter_exit(method, threads):
    script = f"""
import satcount, threading, time
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)
slow = Slow()
settings = dict(method={method!r}, threads={threads})
formula = {formulas.random_cnf(1, 200, 600)}
threading.Thread(target=satcount.count, args=[formula], kwargs=settings, daemon=True).start()
time.sleep(0.4)"""
    done = shell('exec "$0" -c "$1"', script)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_warning_that_nobody_reads_does_not_cost_the_answer():
    reading, writing = os.pipe()
    os.close(reading)
    words = [*COMMAND, INPUTS / "no-header.cnf", "--json"]
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=writing)
    os.close(writing)
    closed = shell('"$0" -m satcount "$1" --json 2>&-', INPUTS / "no-header.cnf")
    assert [(run.returncode, json.loads(run.stdout)["count"]) for run in (done, closed)] == [
        (0, "13")
    ] * 2


@pytest.mark.parametrize("command", ["count", "marginals", "simplify"])
@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
def test_an_answer_that_cannot_be_printed_is_an_error(command, redirection):
    done = shell(f'"$0" -m satcount {command} "$1" {redirection}', INPUTS / "plain.cnf")
    assert done.returncode == 1 and done.stderr.startswith(b"satcount: error: standard output: ")
    assert done.stderr.count(b"\n") == 1


def test_names_stay_text(cli, file, tmp_path):
    path = file(NAMED)
    assert cli("marginals", path)[1] == "1\t1\t\\x1b[2JЩи\n"
    done = shell('"$0" -m satcount marginals "$1"', path, PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stderr) == (0, b"") and b"\\u0429" in done.stdout
    odd = tmp_path / "a\x1b[31m\nb.cnf"
    missing = cli(odd)[2]
    odd.write_text("nonsense")
    for err in missing, cli(odd)[2], cli("batch", odd, "--out", tmp_path / "out")[2]:
        assert "\x1b" not in err and err.count("\n") == 1 and "b.cnf" in err


@pytest.mark.parametrize("flag", ["--memory", "--seed", "--threads", "--epsilon", "--maxrss"])
def test_a_number_of_many_digits_is_refused(cli, flag):
    status, _, err = cli(INPUTS / "plain.cnf", flag, "9" * 400)
    assert status == 2 and len(err) < 200


def test_huge_numbers_in_python():
    assert satcount.count([[1]], timeout=10**400).complete
    with pytest.raises(satcount.UsageError, match="memory"):
        satcount.count([[1]], memory=10**5000)


def test_a_pipe_with_a_high_descriptor(request):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    request.addfinalizer(lambda: resource.setrlimit(resource.RLIMIT_NOFILE, limits))
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
    reading, writing = os.pipe()
    os.write(writing, b"p cnf 2 1\n1 2 0\n")
    os.close(writing)
    with os.fdopen(os.dup2(reading, 1500), "rb") as source:
        assert satcount.count(source).count == 3
    os.close(reading)


@pytest.mark.parametrize("method", ["auto", "approxmc", "minicount"])
def test_no_room_for_a_thread(method, monkeypatch):
    def refuse(_thread):
        raise RuntimeError("can't start new thread")

    formula = formulas.random_cnf(1, 56, 150)
    alone = satcount.count(formula, method, threads=1)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    result = satcount.count(formula, method, threads=4)
    assert (result.count, result.upper) == (alone.count, alone.upper)


def test_a_batch_tries_again_where_its_worker_died(cli, file, tmp_path):
    words = "batch", file("p cnf 2 1\n1 2 0\n"), "--out", (out := tmp_path / "out.jsonl")
    cli(*words)
    died = {"count": None, "complete": False, "error": "the worker process died"}
    out.write_text(json.dumps(json.loads(out.read_text()) | died) + "\n")
    assert cli(*words)[0] == cli(*words)[0] == 0
    assert [json.loads(line)["count"] for line in out.read_text().splitlines()] == [None, "3"]


def test_a_batch_writes_to_a_device_or_a_pipe(cli):
    path = INPUTS / "plain.cnf"
    assert cli("batch", path, "--out", "/dev/zero")[0] == 0
    status, _, err = cli("batch", path, "--out", "/dev/full")
    assert status == 1 and "/dev/full: No space" in err
    done = shell('"$0" -m satcount batch "$1" --out /dev/stdout | cat', path)
    assert json.loads(done.stdout.splitlines()[0])["count"] == "13"


@pytest.mark.parametrize(("clauses", "count"), [([], 3), ([[]], 0)])
def test_a_circuit_without_variables_suits_other_readers(tmp_path, clauses, count):
    satcount.compile(Formula(clauses, 0, multiplier=3)).save(path := tmp_path / "c.nnf")
    assert nnf.dsharp.loads(Path(path).read_text()).model_count() * 3 == count
    assert satcount.Circuit.load(path).count() == count


def test_circuits_and_counters_pickle():
    for seed in range(60):
        formula = changed(
            formulas.mixed(seed, weights=seed % 2, signed=False), multiplier=Fraction(1, 3)
        )
        circuit, counter = satcount.compile(formula), satcount.Counter(formula)
        counts = [counter.count().count for _ in range(3)]
        twin, other = pickle.loads(pickle.dumps((circuit, counter)))
        assert [twin.count(), other.count().count] == [circuit.count(), counts[0]]
        assert twin.variables == circuit.variables
        if counts[0]:
            assert twin.sample(8, seed=seed) == circuit.sample(8, seed=seed)
