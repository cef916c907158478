"""What a second worker and the cache save on a whole run."""

import json
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.turns import Command, Timed, by_turns
from verify.run.machine import available_cores

_TWO_WORKERS = 1.7
_FROM_THE_CACHE = 10
# Two equal runs that differ by more than this share show a machine too noisy to judge on.
_NOISE = 0.05


def _run(folder: Path, jobs: int, *patterns: str) -> Command:
    """Each folder has a cache of its own."""
    options = ["--json", "--out", str(folder / "report"), "--jobs", str(jobs)]
    return Command(
        [sys.executable, "-m", "verify", "run", *patterns, *options],
        os.environ | {"FLOWVERIFY_CACHE": str(folder / "cache")},
        turn=2 / jobs,
    )


def _evidence(run: Timed) -> list[object]:
    return [claim["evidence"] for claim in json.loads(run.output)["claims"]]


def workers() -> bool:
    """Wall time of the quick profile, with start-up and the report. It needs two idle cores."""
    if available_cores() < 2:
        print("There is only one core, so no comparison ran.")
        return False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # The libraries are then compiled and in memory, so that no timed run pays for that.
        by_turns(_run(folder / "first", 1, "methods.*taylor-hood*"))
        left, right = by_turns(*(_run(folder / side, 1, "methods") for side in ("left", "right")))
        one, two = by_turns(_run(folder / "one", 1), _run(folder / "two", 2))
        (warm,) = by_turns(_run(folder / "two", 2))
    control, gain, saving = (
        slow.seconds / fast.seconds for slow, fast in ((left, right), (one, two), (two, warm))
    )
    same, steady = _evidence(one) == _evidence(two) == _evidence(warm), abs(control - 1) <= _NOISE
    print(f"control, one worker against one: {control:.2f}{'' if steady else ', TOO NOISY'}")
    print(f"one worker {one.seconds:.0f} s, two {two.seconds:.0f} s: {gain:.2f} times as fast")
    print(f"again from the cache {warm.seconds:.1f} s: {saving:.1f} times as fast")
    print(f"the evidence is {'identical' if same else 'DIFFERENT'} in all three")
    return same and steady and gain >= _TWO_WORKERS and saving >= _FROM_THE_CACHE
