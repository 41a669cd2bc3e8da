"""Work on other processes. The scheduler and its workers are real, and on loopback."""

import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from fractions import Fraction

import pytest

import formulas
import satcount
from internals import only
from satcount import UsageError
from satcount.core import tuning
from satcount.engine.checkpoint import Checkpoint
from satcount.parallel.state import SharedState
from satcount.portfolio.levels import Levels
from satcount.portfolio.queries import count as portfolios
from satcount.portfolio.strategies.hashing import HashCounter
from satcount.portfolio.strategies.refutation import Refutation
from satcount.portfolio.strategies.relaxation import ImportanceEstimator
from satcount.portfolio.strategies.search import Search
from satcount.portfolio.strategy import Estimator
from satcount.runtime import remote
from satcount.runtime.budget import resident_bytes
from test_batch import ENDLESS, GOOD, wait_until

distributed = pytest.importorskip("distributed")
# Dask leaves sockets for the garbage collector to close.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)

FORMULA = formulas.random_cnf(1, 45, 120)
SPREAD = [
    ("exact", {}),
    ("approxmc", {"delta": 0.01}),
    ("ldpc-lower", {}),
    ("mbound", {"hybrid": True, "trials": 6}),
    ("min-distance", {}),
    ("bpcount", {"residual": 20}),
    ("samplecount", {"residual": 20, "trials": 6}),
    ("minicount", {"trials": 30}),
]


@pytest.fixture(autouse=True)
def spread_at_once(monkeypatch):
    monkeypatch.setattr(tuning, "spread_after", -1)
    monkeypatch.setattr(tuning, "shared_after", 0)
    monkeypatch.setattr(tuning, "task_seconds", 0.05)


@contextmanager
def local_client(workers, **more):
    settings = {
        "n_workers": workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        "silence_logs": 50,
    }
    with (
        distributed.LocalCluster(**settings | more) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with local_client(2, memory_limit="400MB") as client:
        yield client


def figures(result):
    return result.count, result.lower, result.upper, result.guarantee, result.complete


def busy(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.state.executing)).values())


def executed(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(("method", "options"), SPREAD)
def test_the_same_answers_as_a_local_run(client, method, options):
    before = executed(client)
    spread = satcount.count(FORMULA, method, seed=3, executor=client, **options)
    assert figures(spread) == figures(satcount.count(FORMULA, method, seed=3, threads=1, **options))
    assert executed(client) > before + 1


def test_any_executor_will_do():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for method, options in SPREAD[:3]:
            assert figures(satcount.count(FORMULA, method, executor=pool, **options)) == figures(
                satcount.count(FORMULA, method, threads=1, **options)
            )
        # Leaving the block waits for the workers, which would never finish this.
        assert not satcount.count(formulas.endless(), "exact", executor=pool, timeout=0.5).complete
    with pytest.raises(UsageError, match="executor must be"):
        satcount.count(FORMULA, executor="tcp://scheduler")


def test_a_problem_is_sent_only_where_it_is_missing():
    class Watched(ThreadPoolExecutor):
        def submit(self, function, message, *more):
            sent.append(message.content is not None)
            return super().submit(function, message, *more)

    sent = []
    remote._unpacked.clear()
    with Watched(1) as pool:
        satcount.count(FORMULA, "minicount", executor=pool)
    assert len(sent) >= 100 and 1 <= sum(sent) <= 3


@pytest.fixture
def own_client():
    """For a test that kills a worker, which Dask does not always restart, or that must not see
    the tasks of another test."""
    with local_client(2) as client:
        yield client


def test_a_worker_killed_in_mid_count_changes_nothing(own_client):
    client = own_client
    formula, pids = formulas.random_cnf(2, 80, 230), list(client.run(os.getpid).values())
    before = executed(client)
    killer = threading.Thread(
        target=lambda: (
            wait_until(lambda: executed(client) > before + 1),
            os.kill(pids[0], signal.SIGKILL),
        )
    )
    killer.start()
    result = satcount.count(formula, "samplecount", residual=10, trials=50, executor=client)
    assert not killer.is_alive()
    assert figures(result) == figures(
        satcount.count(formula, "samplecount", residual=10, trials=50)
    )


LONG = formulas.random_cnf(2, 76, 205)


@pytest.fixture
def search_alone(monkeypatch):
    only(monkeypatch, Search)


@pytest.fixture(scope="module")
def long_count():
    return satcount.count(LONG, "exact", threads=1).count


def after_parts(monkeypatch, how_many, action):
    """Acts once so many reports of a search have come in. Gives the names of their authors."""
    enter, authors = SharedState.enter, []

    def watched(state, tree, leaf, report, author):
        enter(state, tree, leaf, report, author)
        authors.append(author)
        if len(authors) == how_many:
            action()

    monkeypatch.setattr(SharedState, "enter", watched)
    return authors


def test_a_worker_killed_in_mid_search_changes_nothing(
    own_client, long_count, search_alone, monkeypatch
):
    client = own_client
    pid = next(iter(client.run(os.getpid).values()))
    authors = after_parts(monkeypatch, 5, lambda: os.kill(pid, signal.SIGKILL))
    assert satcount.count(LONG, "exact", executor=client).count == long_count
    assert len(authors) > 5


def test_a_cluster_that_starts_empty_and_grows(long_count, search_alone, monkeypatch):
    with local_client(0) as client:
        trials = satcount.count(FORMULA, "minicount", trials=30, executor=client)
        assert figures(trials) == figures(satcount.count(FORMULA, "minicount", trials=30))

        def watched(cluster, *arguments):
            clusters.append(cluster)
            connect(cluster, *arguments)

        def grow():
            client.cluster.scale(2)
            # The search would otherwise race with the run's next look at the cluster's size.
            wait_until(lambda: clusters[-1].size == 2)

        clusters, connect = [], remote.Cluster.__init__
        monkeypatch.setattr(remote.Cluster, "__init__", watched)
        after_parts(monkeypatch, 3, grow)
        assert satcount.count(LONG, "exact", executor=client).count == long_count
        assert executed(client) > 2


def test_a_scheduler_that_dies_leaves_the_count_to_this_machine(
    long_count, search_alone, monkeypatch, tmp_path
):
    with local_client(1) as owner, distributed.Client(owner.scheduler.address, timeout=1) as client:
        closing = threading.Thread(target=owner.cluster.close)
        after_parts(monkeypatch, 3, closing.start)
        result = satcount.count(LONG, "exact", executor=client, checkpoint=tmp_path / "kept")
        closing.join()
    assert result.count == long_count and "on this machine" in result.notes[0]
    assert Checkpoint(tmp_path / "kept").saved.answer


def test_a_small_worker_keeps_its_cache_within_its_limit(client, search_alone, monkeypatch):
    """The workers have 400 MB, most of it in use, and exact keys make the cache grow fast."""

    def ballast():
        sys.ballast = b"x" * (240_000_000 - resident_bytes())

    wide = formulas.random_cnf(1, 3000, 6000)
    pids = client.run(os.getpid)
    client.run(ballast)
    authors = after_parts(monkeypatch, 0, None)
    result = satcount.count(wide, "exact", executor=client, timeout=5, cache_keys="exact")
    sizes = client.run(resident_bytes)
    client.run(exec, "import sys; del sys.ballast")
    assert (result.stopped, result.notes, client.run(os.getpid)) == ("timeout", (), pids)
    assert len(set(authors)) >= 2 and max(sizes.values()) < 0.8 * 400e6


@pytest.mark.parametrize("estimator", [HashCounter, ImportanceEstimator])
def test_auto_sends_its_draws_and_gives_the_answer_of_one_thread(client, estimator, monkeypatch):
    only(monkeypatch, Search, estimator)
    monkeypatch.setattr(tuning, "draws_batch", 50_000)
    monkeypatch.setattr(tuning, "exact_delay", 1e12)
    monkeypatch.setattr(tuning, "subtasks_after", 0)
    before, alone = executed(client), satcount.count(FORMULA, threads=1, delta=0.001)
    spread = satcount.count(FORMULA, executor=client, delta=0.001)
    assert figures(spread) == figures(alone) and not spread.notes
    assert alone.guarantee == "pac" and executed(client) > before + 1


@pytest.mark.parametrize("weights", [None, {1: 0.25, 2: 3}])
def test_bounds_come_back_from_the_workers(client, weights, monkeypatch):
    formula = satcount.Formula(FORMULA, 50, weights=weights)
    truth = satcount.count(formula, "exact", precision="exact").count
    only(monkeypatch, Search, HashCounter, Refutation, *portfolios.BOUNDS)
    monkeypatch.setattr(tuning, "exact_delay", 1e18)
    monkeypatch.setattr(Estimator, "cost_limit", lambda *_: 0)
    monkeypatch.setattr(HashCounter, "is_ready", lambda *_: False)
    monkeypatch.setattr(tuning, "bounds_delay", -1e7)

    def idle(_levels, below, _record):
        time.sleep(0.02)
        below.meter.charge(10**6)
        return below

    monkeypatch.setattr(Levels, "advance", idle)
    before, seen = executed(client), []

    def watch(progress):
        seen.append(progress)
        if progress.lower and progress.upper < 100 * progress.lower:
            raise StopAsyncIteration

    with pytest.raises(StopAsyncIteration):
        satcount.count(formula, executor=client, progress=watch, timeout=30, delta=0.001)
    assert Fraction(seen[-1].lower) <= truth <= Fraction(seen[-1].upper)
    assert executed(client) > before


def test_a_timeout_stops_the_remote_work(client):
    assert (
        satcount.count(formulas.endless(), "exact", executor=client, timeout=0.7).stopped
        == "timeout"
    )
    # The scheduler takes a client's messages in order, so no earlier task can start after this one.
    client.submit(os.getpid, pure=False).result(timeout=60)
    wait_until(lambda: busy(client) == 0)


@pytest.mark.parametrize(
    "command", [["count", "--method", "exact"], ["batch", "--out", "out.jsonl"]]
)
def test_ctrl_c_stops_the_remote_work(own_client, file, tmp_path, command):
    """Only on a cluster of its own does a busy worker show that the command has started."""
    client = own_client
    words = [
        sys.executable,
        "-m",
        "satcount",
        *command,
        file(ENDLESS),
        "--cluster",
        client.scheduler.address,
    ]
    with subprocess.Popen(
        words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        wait_until(lambda: busy(client) > 0)
        child.send_signal(signal.SIGINT)
        assert b"Traceback" not in child.communicate(timeout=60)[1]
    assert child.returncode == 130
    wait_until(lambda: busy(client) == 0)


def test_a_batch_on_a_local_cluster(file, tmp_path):
    words = [
        "batch",
        file(GOOD, "a.cnf"),
        file("nonsense", "b.cnf"),
        "--out",
        tmp_path / "out.jsonl",
        "--cluster",
        "local",
        "--jobs",
        "1",
    ]
    assert (
        subprocess.run(
            [sys.executable, "-m", "satcount", *words], capture_output=True, check=False
        ).returncode
        == 1
    )
    first, _ = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
    assert (first["count"], first["error"]) == ("3", None)


def test_an_unreachable_scheduler_is_a_clear_error(cli, file):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        status, _, err = cli(file(GOOD), "--cluster", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert status == 1 and "no Dask scheduler answered" in err
    for address in "nonsense://127.0.0.1:1", "127.0.0.1:port":
        assert cli(file(GOOD), "--cluster", address)[0] == 2
