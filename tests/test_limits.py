"""Runs that are stopped. How soon they stop is measured in benchmarks/, not here."""

import itertools
import json
import os
import signal
import subprocess
import sys
import threading
from decimal import Decimal

import gmpy2
import pytest

import formulas
import satcount
from internals import load
from satcount import Formula, _native
from satcount.calls.registry import METHODS
from satcount.core import tuning
from satcount.core.numerals import in_full
from satcount.core.polling import offloaded
from satcount.portfolio.strategies.annealing import PopulationAnnealing
from satcount.portfolio.strategies.monte_carlo import UniformSampler
from satcount.runtime.budget import Budget, Stopped

COMMAND = [sys.executable, "-m", "satcount"]
CNF_METHODS = [name for name, method in METHODS.items() if "cnf" in method.accepts]
ENDLESS = formulas.endless()
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.mark.parametrize("method", CNF_METHODS)
def test_a_timeout_returns_bounds(method, request):
    timeout = 0.1
    if method in ("thurley-upper", "bethe", "annealing"):
        # These need no solver, so they do finish, and a real clock would race with them.
        request.getfixturevalue("clock_of_polls")
        timeout = 0.005
    result = satcount.count(ENDLESS, method, timeout=timeout)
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
    problem = load(formula, _native.Meter(budget.check))
    assert (problem.num_vars, problem.doublings) == (3, 99_999_997)
    assert budget.spare_memory() > 0


def peak_and_outcome(*words):
    """In MiB. A small launcher stands between, since a child inherits its parent's peak."""
    launcher = (
        "import os, sys; child = os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]);"
        "_, status, usage = os.wait4(child, 0);"
        "print(usage.ru_maxrss >> 10, os.waitstatus_to_exitcode(status), file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", launcher, *COMMAND, *map(str, words)],
        capture_output=True,
        timeout=120,
    )
    peak, status = map(int, done.stderr.split()[-2:])
    return peak, status, done.stdout


@pytest.mark.parametrize(
    "command", ["count --json", "support", "marginals", "sample", "compile --smooth", "query"]
)
def test_a_hundred_million_variables_stay_within_the_limits(file, command):
    path = file("p cnf 100000000 1\n1 2 0\n")
    peak, status, out = peak_and_outcome(*command.split(), path, "--timeout", 1, "--memory", "200M")
    assert status == 3 and peak < 220
    if out:
        record = json.loads(out)
        assert Decimal(record["lower"]) < Decimal("2.77e30102999") > Decimal(record["upper"])
        assert Decimal(record["lower"]) > Decimal("2.76e30102999") and not record["complete"]


def test_a_long_chain_is_counted_within_the_memory(file):
    path = file(formulas.as_dimacs([[-var, var + 1] for var in range(1, 200_000)], 200_000))
    peak, status, out = peak_and_outcome(path, "--memory", "300M", "--timeout", 100)
    assert (status, out.split()[-1]) == (0, b"200001") and peak < 330


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("route", [PopulationAnnealing, UniformSampler])
def test_a_side_route_that_runs_out_of_memory_is_dropped(monkeypatch, route, threads):
    def greedy(*_arguments):
        failures.append(route)
        raise MemoryError
        yield

    failures, formula = [], formulas.random_cnf(1, 64, 170)
    monkeypatch.setattr(route, "run" if route is PopulationAnnealing else "pilot", greedy)
    monkeypatch.setattr(tuning, "bounds_delay", 0)
    result = satcount.count(formula, threads=threads)
    assert set(failures) == {route}
    assert (
        result.lower <= satcount.count(formula, "exact").count <= result.upper and result.complete
    )


def test_a_kernel_is_refused_one_large_allocation():
    meter = _native.Meter(lambda: None)
    _native.release_memory()  # or what earlier tests have freed would leave room
    with Budget(memory=20 << 20).enforced(), pytest.raises(MemoryError):
        _native.LdpcRows(10**7, 10, 3, False, 1, meter)
    assert len(_native.LdpcRows(10**6, 10**6, 3, False, 1, meter).row(5)) == 125_001


def test_long_fractions_are_reduced_and_can_be_stopped():
    def formula(size):
        weights = {s * var: w for var in range(1, size + 1) for s, w in ((1, "-1e-9999"), (-1, 3))}
        return Formula([range(1, size + 1)], weights=weights)

    truth = (3 - gmpy2.mpq(1, 10**9999)) ** 40 - 3**40
    for count in satcount.count(formula(40)).count, satcount.compile(formula(40)).count():
        assert (count.numerator, count.denominator) == (truth.numerator, truth.denominator)
    assert satcount.count(formula(300), timeout=0.3).stopped == "timeout"


@pytest.mark.parametrize("digits", [700, 99_999, 400_000, 400_001, 1_000_003])
def test_long_numbers_in_full(digits):
    for value in gmpy2.mpz(10) ** digits, 1 - gmpy2.mpz(10) ** digits, gmpy2.mpz(7) ** digits:
        assert in_full(int(value)) == value.digits()


def test_an_endless_generator_of_clauses_meets_its_timeout():
    assert satcount.count(itertools.repeat([1, 2]), timeout=0.1).stopped == "timeout"


@posix_only
@pytest.mark.parametrize("flags", [["--timeout", "1"], []])
def test_a_command_ends_though_nobody_reads_its_output(file, flags):
    words = [*COMMAND, "sample", file("p cnf 50 0\n"), "-n", "100000000", *flags]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.read(1)
        if not flags:
            child.terminate()
        assert child.wait(timeout=60) == 3


@posix_only
def test_ctrl_c_while_a_cluster_starts(file):
    script = (
        "import distributed, os, signal, sys; from satcount.cli.main import main;"
        "start = distributed.LocalCluster.__init__;"
        "interrupted = lambda *a, **k: os.killpg(0, signal.SIGINT) or start(*a, **k);"
        "distributed.LocalCluster.__init__ = interrupted;"
        "sys.exit(main())"
    )
    words = (
        file(formulas.as_dimacs(ENDLESS, 272)),
        "--cluster",
        "local",
        "--json",
        "--timeout",
        "60",
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, start_new_session=True
    )
    assert (done.returncode, json.loads(done.stdout)["stopped"]) == (130, "interrupt")


def test_work_that_cannot_poll_is_stopped_too():
    release = threading.Event()
    with pytest.raises(Stopped):
        offloaded(lambda: release.wait(60), Budget(0.1).check)
    release.set()


def test_a_very_long_clause_compiles_to_a_shallow_circuit():
    circuit = satcount.compile([range(1, 50_001)])
    assert circuit.count() == 2**50_000 - 1
    assert circuit.count(assume=range(-50_000, -2), weights={1: 2}) == 5
