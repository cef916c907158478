"""Running tasks on a Dask cluster. Everything that a task needs travels inside it."""

import pickle
import threading
import uuid
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from manufactured.errors import InputError
from verify.run.environment import describe_environment
from verify.run.machine import available_gigabytes, too_large
from verify.run.workers import Done, Task, Worker

K = TypeVar("K")

_CONNECT_SECONDS = 15
_WAIT_FOR_WORKERS_SECONDS = 600
_MUST_AGREE = ("source_sha256", "ngsolve", "numpy", "scipy", "sympy", "hypothesis")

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
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"the scheduler at {address} has no worker") from None
    return client


def run_on_cluster(
    tasks: Mapping[K, Task], address: str, time_limit: float
) -> Iterator[tuple[K, Done]]:
    """Dask hands the tasks of a lost worker to another."""
    if not tasks:
        return
    run, environment = uuid.uuid4().hex, describe_environment()
    with _connect(address) as client:
        from distributed import as_completed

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
            for future in as_completed(keys, loop=client.loop):
                try:
                    done = future.result()
                except Exception as error:
                    done = Done(None, 0.0, f"the cluster lost the task: {error!r}")
                yield keys[future], done
        finally:
            if client.status == "running":
                client.cancel(list(keys))
                client.run(_stop_children, run, on_error="ignore")
