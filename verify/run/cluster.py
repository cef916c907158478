"""Running tasks on a Dask cluster. Everything that a task needs travels inside it."""

import pickle
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from manufactured.errors import InputError
from verify.run.environment import LIBRARIES, describe_environment
from verify.run.machine import available_gigabytes, too_large
from verify.run.workers import Done, Task, Worker

K = TypeVar("K")

_CONNECT_SECONDS = 15
_WAIT_FOR_WORKERS_SECONDS = 600
# Long enough for a worker that is being restarted.
_WITHOUT_WORKERS_SECONDS = 30
_POLL_SECONDS = 1.0
_MUST_AGREE = ("source_sha256", *LIBRARIES)

# On a Dask worker: a child process for each run and thread. NGSolve cannot share a process, and a
# crash in it must not take the Dask worker along.
_children: dict[tuple[str, int], Worker] = {}


def _run_there(
    run: str, request: bytes, gigabytes: float, time_limit: float, environment: dict[str, str]
) -> Done:
    key = run, threading.get_ident()
    if key not in _children:
        own = describe_environment()
        if differing := [name for name in _MUST_AGREE if own[name] != environment[name]]:
            name = differing[0]
            return Done(None, 0.0, f"a worker has {name} {own[name]}, not {environment[name]}")
        _children[key] = Worker()
    if reason := too_large(gigabytes, available_gigabytes()):
        return Done(None, 0.0, reason)
    return _children[key].run(request, time_limit)


def _stop_children(run: str) -> None:
    for key in [key for key in _children if key[0] == run]:
        _children.pop(key).close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install flowverify with its extra [dask]"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        if not client.nthreads():
            waiting = f"waiting up to {_WAIT_FOR_WORKERS_SECONDS} s for one"
            print(f"the scheduler at {address} has no worker yet; {waiting}", file=sys.stderr)
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"the scheduler at {address} has no worker") from None
    return client


def run_on_cluster(
    tasks: Mapping[K, Task],
    address: str,
    time_limit: float,
    on_start: Callable[[], None] = lambda: None,
) -> Iterator[tuple[K, Done]]:
    """Dask hands the tasks of a lost worker to another."""
    if not tasks:
        return
    run, environment = uuid.uuid4().hex, describe_environment()
    with _connect(address) as client:
        on_start()
        keys = {
            client.submit(
                _run_there,
                *(run, pickle.dumps(task.call), task.gigabytes, time_limit, environment),
                priority=-position,
                pure=False,
            ): key
            for position, (key, task) in enumerate(tasks.items())
        }
        try:
            yield from _as_they_end(client, dict(keys))
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.cancel(list(keys))
                    client.run(_stop_children, run, on_error="ignore")


def _as_they_end(client: Any, pending: dict[Any, K]) -> Iterator[tuple[K, Done]]:
    """Dask itself would wait for ever for new workers."""
    ended: SimpleQueue[Any] = SimpleQueue()
    for future in pending:
        future.add_done_callback(ended.put)
    last_seen = time.monotonic()
    while pending and time.monotonic() - last_seen < _WITHOUT_WORKERS_SECONDS:
        try:
            future = ended.get(timeout=_POLL_SECONDS)
            done = future.result(timeout=_WITHOUT_WORKERS_SECONDS)
        except Empty:
            last_seen = time.monotonic() if _has_workers(client) else last_seen
            continue
        except Exception as error:
            done = Done(None, 0.0, f"the cluster lost the task: {error!r}")
        yield pending.pop(future), done
        last_seen = time.monotonic() if not done.failure or _has_workers(client) else last_seen
    gone = f"the cluster's workers are gone: none has answered for {_WITHOUT_WORKERS_SECONDS} s"
    yield from ((key, Done(None, 0.0, gone)) for key in pending.values())


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:
        return False
