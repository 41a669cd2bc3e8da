"""Work on other processes. The scheduler and its workers are real, and on loopback."""

import json
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import formulas
import satcount
from satcount import UsageError
from satcount.core import tuning
from satcount.runtime import remote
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


@pytest.fixture(scope="module")
def client():
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
        "silence_logs": 50,
    }
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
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
    assert executed(client) > before + 2


def test_any_executor_will_do():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for method, options in SPREAD[:3]:
            assert figures(satcount.count(FORMULA, method, executor=pool, **options)) == figures(
                satcount.count(FORMULA, method, threads=1, **options)
            )
        # Leaving the block waits for the workers, which would never finish this.
        assert not satcount.count(
            formulas.pigeonhole(16), "exact", executor=pool, timeout=0.5
        ).complete
    with pytest.raises(UsageError, match="executor must be"):
        satcount.count(FORMULA, executor="tcp://scheduler")


def test_a_problem_is_sent_only_where_it_is_missing():
    class Watched(ThreadPoolExecutor):
        def submit(self, function, parcel, *more):
            sent.append(parcel.content is not None)
            return super().submit(function, parcel, *more)

    sent = []
    remote._unpacked.clear()
    with Watched(1) as pool:
        satcount.count(FORMULA, "minicount", executor=pool)
    assert len(sent) >= 100 and 1 <= sum(sent) <= 3


def test_a_worker_killed_in_mid_count_changes_nothing(client):
    formula, pids = formulas.random_cnf(2, 80, 230), list(client.run(os.getpid).values())
    before = executed(client)
    killer = threading.Thread(
        target=lambda: (
            wait_until(lambda: executed(client) > before + 1),
            os.kill(pids[0], signal.SIGKILL),
        )
    )
    killer.start()
    result = satcount.count(formula, "samplecount", residual=10, trials=150, executor=client)
    assert not killer.is_alive()
    assert figures(result) == figures(
        satcount.count(formula, "samplecount", residual=10, trials=150)
    )
    client.wait_for_workers(2)


def test_a_timeout_stops_the_remote_work(client):
    assert (
        satcount.count(formulas.pigeonhole(16), "exact", executor=client, timeout=0.7).stopped
        == "timeout"
    )
    wait_until(lambda: busy(client) == 0)


@pytest.mark.parametrize(
    "command", [["count", "--method", "exact"], ["batch", "--out", "out.jsonl"]]
)
def test_ctrl_c_stops_the_remote_work(client, file, tmp_path, command):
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
