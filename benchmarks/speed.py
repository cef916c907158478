"""Speed and memory, as ratios within one run. Name parts, or none for all but `grid`."""

import json
import math
import os
import resource
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.whole_runs import workers
from verify.cli.output import print_table
from verify.run.machine import ONE_THREAD

# The options that give the peer's own discretisation.
_LIKE_THE_PEER = {
    "taylor-hood": "--set stress=full",
    "hdiv-dg": "--set stress=symmetric --set seam_terms=false",
}
_REQUIRED = (("taylor-hood", 2, 40), ("hdiv-dg", 2, 20))
_GRID = tuple(product(_LIKE_THE_PEER, (2, 3), (10, 20, 40)))
_AGREEMENT = 1e-5


def _output(*words: object) -> dict[str, Any]:
    environment = os.environ | ONE_THREAD
    done = subprocess.run(list(map(str, words)), env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{words} failed:\n{done.stderr}")
    return json.loads(done.stdout.strip().split("\n")[-1])


def _ours(method: str, order: int, n: int, options: str = "") -> dict[str, Any]:
    words = (
        f"{method} taylor-green-periodic --order {order} --n {n} {_LIKE_THE_PEER.get(method, '')}"
    )
    before = _childrens_seconds()
    solved = _output(sys.executable, "-m", "benchmarks.one_solve", *words.split(), *options.split())
    return solved | {"seconds": _childrens_seconds() - before}


def _childrens_seconds() -> float:
    """A process cannot count its own exit."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _peer_python() -> str | None:
    """Debian's python3-dolfin belongs to the system's Python, and not to a virtual environment."""
    for python in (os.environ.get("FENICS_PYTHON"), shutil.which("python3", path=os.defpath)):
        if (
            python
            and not subprocess.run([python, "-c", "import dolfin"], capture_output=True).returncode
        ):
            return python
    return None


def peer() -> bool:
    """CPU time against legacy FEniCS. Ours includes start-up and exit; the peer's does not."""
    return _against_the_peer(_REQUIRED)


def grid() -> bool:
    """The same over degrees and sizes, for which the peer needs over an hour."""
    return _against_the_peer(_GRID)


def _against_the_peer(cases: Iterable[tuple[str, int, int]]) -> bool:
    if (python := _peer_python()) is None:
        print("The peer is absent, so no comparison ran. Get python3-dolfin, or set FENICS_PYTHON.")
        return True
    rows, ratios, passed = [], [], True
    for case in cases:
        name = "{} {}, n={}".format(*case)
        print(f"timing {name}", file=sys.stderr)
        theirs, ours = (
            _output(python, Path(__file__).with_name("fenics_peer.py"), *case),
            _ours(*case),
        )
        gap = max(abs(ours["errors"][n] / theirs[n] - 1) for n in ("velocity_l2", "pressure_l2"))
        ratios.append(theirs["seconds"] / ours["seconds"])
        agrees = ours["ndof"] == theirs["ndof"] and gap < _AGREEMENT
        passed &= agrees and (ratios[-1] >= 10 or case not in _REQUIRED)
        rows.append(
            {
                "case": name,
                "peer s": f"{theirs['seconds']:.1f}",
                "ours s": f"{ours['seconds']:.1f}",
                "ratio": f"{ratios[-1]:.1f}",
                "errors differ by": f"{gap:.0e}" + ("" if agrees else " DISAGREE"),
                "in solver": f"{ours['in_solver'] / ours['seconds']:.0%}",
            }
        )
    print_table(rows)
    print(f"Geometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}")
    return passed


def families() -> bool:
    """The tuned path against Newton's method that refactorises, for the other families."""
    rows, passed = [], True
    for method, stepper in (("dg2", "bdf3"), ("hdiv-hdg", "bdf3"), ("taylor-hood", "radau2")):
        options = f"--stepper {stepper} --t-end 0.2 --iteration "
        tuned, newton = (_ours(method, 2, 12, options + name) for name in ("tuned", "newton"))
        passed &= math.isclose(*(r["errors"]["velocity_l2"] for r in (tuned, newton)), rel_tol=1e-6)
        rows.append(
            {
                "case": f"{method}, {stepper}",
                "factorisations": " against ".join(
                    str(r["work"]["factorisations"]) for r in (tuned, newton)
                ),
                "CPU of Newton / tuned": f"{newton['seconds'] / tuned['seconds']:.1f}",
            }
        )
    print_table(rows)
    return passed


def scaling() -> bool:
    """Ten times the dofs. Memory is the peak beyond the loaded libraries."""
    rows, passed = [], True
    for method, order, n in _REQUIRED:
        small, large = (_ours(method, order, size) for size in (n, math.ceil(n * 10**0.5)))
        dofs, seconds, memory = (large[key] / small[key] for key in ("ndof", "seconds", "added"))
        allowed = dofs * math.log(large["ndof"]) / math.log(small["ndof"])
        passed &= seconds <= dofs**1.5 and memory <= allowed
        rows.append(
            {
                "case": f"{method}, {small['ndof']} to {large['ndof']} dofs",
                "time (dofs^1.5)": f"{seconds:.1f} ({dofs**1.5:.1f})",
                "memory (dofs log dofs)": f"{memory:.1f} ({allowed:.1f})",
                "large s": f"{large['seconds']:.0f}",
                "large GB": f"{large['peak']:.2f}",
                "in solver": f"{large['in_solver'] / large['seconds']:.0%}",
            }
        )
    print_table(rows)
    return passed


def main(names: list[str]) -> int:
    parts = {part.__name__: part for part in (peer, families, scaling, workers, grid)}
    if unknown := set(names) - set(parts):
        raise SystemExit(f"unknown part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    missed = []
    for name in names or [name for name in parts if name != "grid"]:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        missed += [] if parts[name]() else [name]
    print(f"\nBelow the requirement: {', '.join(missed)}" if missed else "")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
