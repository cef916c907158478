"""Speed and memory, as ratios within one run. Name parts, or none for all."""

import math
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.processes import measured
from benchmarks.three_d import million, release
from benchmarks.whole_runs import workers
from verify.cli.output import print_table

# The options that give the peer's own discretisation.
_LIKE_THE_PEER = {
    "taylor-hood": "--set stress=full",
    "hdiv-dg": "--set stress=symmetric --set seam_terms=false",
}
_REQUIRED = (("taylor-hood", 2, 40), ("hdiv-dg", 2, 20))
_STEPS, _TURNS, _AGAINST_TUNED = 100, 5, 1.5
_AGREEMENT = 1e-5


def _options(method: str, order: int, n: int) -> list[str]:
    words = (
        f"{method} taylor-green-periodic --order {order} --n {n} {_LIKE_THE_PEER.get(method, '')}"
    )
    return words.split()


def _ours(method: str, order: int, n: int, options: str = "") -> dict[str, Any]:
    words = [*_options(method, order, n), *options.split()]
    return measured(sys.executable, "-m", "benchmarks.one_solve", *words)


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
    """Whole processes against legacy FEniCS: a script that factorises once, and a plain one."""
    if (python := _peer_python()) is None:
        print("The peer is absent, so no comparison ran. Get python3-dolfin, or set FENICS_PYTHON.")
        return True
    rows, passed = [], True
    script = (python, Path(__file__).with_name("fenics_peer.py"))
    for case in _REQUIRED:
        command = (sys.executable, "-m", "verify", "solve", *_options(*case), "--json")
        for way in ("tuned", "plain"):  # Compiles its forms, which it then finds in its cache.
            measured(*script, way, *case[:2], 3, 3)
        measured(*command)  # So does Python with our modules.
        # They take turns, so that the machine's drift meets both alike.
        pairs = [
            (measured(*script, "tuned", *case, _STEPS), measured(*command)) for _ in range(_TURNS)
        ]
        ratios = sorted(theirs["seconds"] / ours["seconds"] for theirs, ours in pairs)
        tuned, seconds = (statistics.median(pair[i]["seconds"] for pair in pairs) for i in (0, 1))
        plain, ours = measured(*script, "plain", *case, _STEPS), pairs[0][1]
        peers, norms = (plain, pairs[0][0]), ("velocity_l2", "pressure_l2")
        gap = max(abs(ours["errors"][n] / theirs[n] - 1) for n in norms for theirs in peers)
        agrees = ours["ndof"] == plain["ndof"] and gap < _AGREEMENT
        passed &= agrees and statistics.median(ratios) >= _AGAINST_TUNED
        rows.append(
            {
                "case": "{} {}, n={}".format(*case),
                "ours s": f"{seconds:.1f}",
                "tuned s": f"{tuned:.1f}",
                "ratio": f"{statistics.median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})",
                "plain s": f"{plain['seconds']:.1f}",
                "its ratio": f"{plain['seconds'] / seconds:.0f}",
                "errors differ by": f"{gap:.0e}" + ("" if agrees else " DISAGREE"),
            }
        )
    print_table(rows)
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
    parts = {part.__name__: part for part in (peer, families, scaling, release, million, workers)}
    if unknown := set(names) - set(parts):
        raise SystemExit(f"unknown part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    missed = []
    for name in names or parts:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        missed += [] if parts[name]() else [name]
    print(f"\nBelow the requirement: {', '.join(missed)}" if missed else "")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
