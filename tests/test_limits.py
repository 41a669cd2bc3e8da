"""Runs that are stopped. How soon they stop is measured in benchmarks/, not here."""

import json
import os
import signal
import subprocess
import sys
import threading

import pytest

import brute
import formulas
import satcount
from satcount import Formula, _native
from satcount.budget import Budget, Stopped
from satcount.methods.registry import METHODS
from satcount.prepare.schedule import load
from satcount.request import Request

COMMAND = [sys.executable, "-m", "satcount"]
CNF_METHODS = [name for name, method in METHODS.items() if "cnf" in method.accepts]
ENDLESS = formulas.pigeonhole(16)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.mark.parametrize("method", CNF_METHODS)
def test_a_timeout_returns_bounds(method):
    result = satcount.count(ENDLESS, method, timeout=0.1)
    if method in ("thurley-upper", "bethe") and result.complete:  # these need no solver
        return
    assert (result.complete, result.stopped, result.count) == (False, "timeout", None)
    assert (result.guarantee, result.confidence, result.lower) == ("bounds", 1, 0)
    assert 0 < result.upper <= 2 ** (16 * 17)


@posix_only
@pytest.mark.parametrize("options", [{}, {"method": "approxmc", "oracle": "cms"}])
def test_ctrl_c_raises_in_python(options, request):
    # A shell starts a job in the background with SIGINT ignored, and Python then leaves it so.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    threading.Timer(
        0.5, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]
    ).start()
    with pytest.raises(KeyboardInterrupt):
        satcount.count(ENDLESS, timeout=60, **options)


@posix_only
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 3)])
def test_a_signal_prints_the_bounds(file, number, status):
    # The warning about the header tells when the file has been read.
    path = file(formulas.as_dimacs(ENDLESS, 272).partition("\n")[2])
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, path, "--json"], **pipes) as child:
        assert "warning" in child.stderr.readline()
        child.send_signal(number)
        out, err = child.communicate(timeout=60)
    assert (child.returncode, err) == (status, "")
    assert json.loads(out)["complete"] is False


@posix_only
def test_a_timeout_ends_the_wait_for_a_pipe(cli, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    status, out, _ = cli(tmp_path / "pipe", "--timeout", 0.1, "--competition")
    assert status == 3 and "\ns UNKNOWN\n" in out


def test_the_memory_limit_stops_the_reader(file):
    path = file("p cnf 3 1\n" + "1 2 3 0\n" * 4_000_000)
    done = subprocess.run(
        [*COMMAND, path, "--json", "--memory", "40M"], capture_output=True, check=False
    )
    assert (done.returncode, done.stderr) == (3, b"")
    assert json.loads(done.stdout)["stopped"] == "memory"


def test_variables_that_occur_nowhere_take_no_memory(file):
    formula = satcount.read(file("p cnf 100000000 2\n1 -100000000 0\n50000000 1 0\n"))
    budget = Budget(memory=4 << 20)
    problem = load(formula, (), _native.Meter(budget.check))
    assert (problem.num_vars, problem.doublings) == (3, 99_999_997)
    assert budget.spare_memory() > 0


class StopsAtPoll(Budget):
    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    def check(self):
        self.polls -= 1
        if self.polls < 0:
            raise Stopped("timeout")


@pytest.mark.parametrize("method", CNF_METHODS)
def test_bounds_hold_wherever_the_run_stops(method, monkeypatch):
    meter = _native.Meter
    monkeypatch.setattr(_native, "Meter", lambda poll: meter(poll, ticks_between_polls=200))
    stopped = 0
    for seed in range(12):
        hidden = seed % 3 * ("projected" in METHODS[method].accepts)
        formula = Formula(formulas.random_cnf(seed, 17, 25), 17, project=range(1, 18 - hidden))
        truth = brute.count(formula)
        for polls in (0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233):
            result = Request(method, 0.8, 0.001, seed, 1).run(formula, None, (), StopsAtPoll(polls))
            assert (result.lower or 0) <= truth <= (truth if result.upper is None else result.upper)
            stopped += not result.complete
    assert stopped > 24
