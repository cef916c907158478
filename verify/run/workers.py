"""Running tasks in local processes."""

import gc
import os
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any, TypeVar

K = TypeVar("K")

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Done:
    """A task's value or, if it failed, why."""

    value: Any
    seconds: float
    failure: str | None = None


def use_one_thread() -> None:
    """Takes effect in processes that have not loaded NumPy yet."""
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))


def collect_garbage_rarely() -> None:
    """Loading the libraries makes a million objects, which every full collection would visit."""
    gc.set_threshold(50_000, 5, 5)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_tasks(tasks: Mapping[K, Callable[[], object]], jobs: int) -> Iterator[tuple[K, Done]]:
    """Starts the tasks in order, and yields each as it ends.

    Each worker has a pool to itself, so that a crash fails one task and no other.
    """
    use_one_thread()
    waiting = list(tasks)[::-1]
    running: dict[Future[Done], tuple[K, ProcessPoolExecutor]] = {}

    def start(pool: ProcessPoolExecutor | None = None) -> None:
        key = waiting.pop()
        pool = pool or ProcessPoolExecutor(
            1, mp_context=get_context("spawn"), initializer=collect_garbage_rarely
        )
        running[pool.submit(_timed, tasks[key])] = key, pool

    try:
        for _ in range(min(jobs, len(waiting))):
            start()
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                key, pool = running.pop(future)
                crashed = isinstance(future.exception(), BrokenProcessPool)
                if crashed or not waiting:
                    pool.shutdown()
                if waiting:
                    start(None if crashed else pool)
                failure = "the worker process died; it may have run out of memory"
                yield key, Done(None, 0.0, failure) if crashed else future.result()
    finally:
        for _, pool in running.values():
            pool.shutdown(wait=False, cancel_futures=True)


def _timed(task: Callable[[], object]) -> Done:
    start = time.process_time()
    try:
        return Done(task(), time.process_time() - start)
    except Exception as error:
        return Done(None, time.process_time() - start, f"{type(error).__name__}: {error}")
