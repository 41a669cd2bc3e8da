from types import SimpleNamespace

import pytest
from hypothesis import settings

from satcount import _native
from satcount.cli import running
from satcount.cli.main import main
from satcount.runtime import budget, threads
from satcount.runtime.steps import TICKS_A_SECOND

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Runs the command in this process, and returns its status, output and messages."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def file(tmp_path):
    def write(content, name="f.cnf"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def clock_of_polls(monkeypatch):
    """A timeout then stops a run at the same point on any machine: a kernel polls every so many
    ticks, each poll moves the clock on by their usual time, and there is one thread."""
    now, ticks, check, meter = [0.0], 100_000, budget.Budget.check, _native.Meter

    def counted(self):
        now[0] += ticks / TICKS_A_SECOND
        check(self)

    monkeypatch.setattr(budget, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(budget.Budget, "check", counted)
    monkeypatch.setattr(_native, "Meter", lambda poll: meter(poll, ticks))
    for module in threads, running:
        monkeypatch.setattr(module, "available_cores", lambda: 1)
