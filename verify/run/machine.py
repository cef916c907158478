"""The cores and memory that a run may use."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A container's limit, which the operating system's own figures do not show.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def use_one_thread() -> None:
    """Takes effect if NumPy has not been loaded yet."""
    os.environ.update(ONE_THREAD)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_gigabytes() -> float:
    limits = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return float(min(limits) / 1e9)


def too_large(needed: float, available: float) -> str | None:
    if needed <= available:
        return None
    return f"the case needs about {needed:,.1f} GB of memory, and {available:.1f} GB are available"
