"""Reaching a Dask scheduler, or starting one."""

from __future__ import annotations

import logging
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import Any

from satcount.core.errors import UsageError

_LONGEST_WAIT_SECONDS = 4


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Ctrl-C reaches the whole process group. Workers inherit the block, and leave the signal to
    the command, where it only waits."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def connected(address: str, local_workers: int) -> Iterator[Any]:
    """A client. The address `local` starts so many worker processes on loopback."""
    try:
        from distributed import Client, LocalCluster
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise UsageError("--cluster needs Dask: pip install 'satcount[cluster]'") from None
    # Dask logs a traceback for each task that is stopped, and for each lost connection.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        target = address
        if address == "local":
            with _interrupts_blocked():
                cluster = LocalCluster(
                    n_workers=local_workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    # Dask always serves HTTP, by default on a fixed port.
                    dashboard_address="127.0.0.1:0",
                    scheduler_kwargs={"dashboard": False},
                    memory_limit=0,
                    silence_logs=logging.CRITICAL,
                )
            target = stack.enter_context(cluster)
        try:
            if address != "local":
                get_address_host_port(address)  # a client that fails on this would hang at exit
            client = Client(target, timeout=_LONGEST_WAIT_SECONDS, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise UsageError(
                f"{address!r} is not a scheduler's address that can be used: {error}"
            ) from None
        except OSError:
            raise OSError(
                f"no Dask scheduler answered at {address} within {_LONGEST_WAIT_SECONDS} s: "
                "start one with `dask scheduler`, or use --cluster local"
            ) from None
        yield stack.enter_context(client)
