"""Steady Stokes flow in the cube: against release 0.1.0, and at a million dofs."""

import math
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.processes import measured
from verify.cli.output import print_table

_RELEASE = "2fc5c80"
_PROBLEM = Path(__file__).with_name("cube.toml")
# By method, degree and n: the ratio that is required.
_AGAINST = {("taylor-hood", 2, 16): 5, ("hdiv-hdg", 2, 8): 3, ("hdiv-hdg", 1, 10): 3}
_AGREEMENT = 1e-6
_MOST_GIGABYTES, _MOST_GROWTH = 10, 1.2


def _solved(method: str, order: int, n: int, folder: Path | None = None) -> dict[str, Any]:
    """Python imports from the folder that it starts in."""
    words = ("solve", method, _PROBLEM, "--order", order, "--n", n, "--json")
    return measured(sys.executable, "-m", "verify", *words, folder=folder)


def release() -> bool:
    """Whole processes in 3D, against release 0.1.0 from this checkout's history."""
    rows, passed = [], True
    with TemporaryDirectory() as name:
        packages = ("manufactured", "reference_data", "verify")
        archive = subprocess.check_output(["git", "archive", _RELEASE, *packages])
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(name)
        for folder in (Path(name), None):  # So that neither pays for compiling its modules.
            _solved("taylor-hood", 2, 2, folder)
        for case, required in _AGAINST.items():
            old, new = _solved(*case, Path(name)), _solved(*case)
            norms = ("velocity_l2", "velocity_h1", "pressure_l2")
            gap = max(abs(new["errors"][norm] / old["errors"][norm] - 1) for norm in norms)
            ratio = old["seconds"] / new["seconds"]
            passed &= ratio >= required and gap <= _AGREEMENT
            rows.append(
                {
                    "case": "{} {}, n={}".format(*case),
                    "dofs": new["ndof"],
                    "release s": f"{old['seconds']:.1f}",
                    "now s": f"{new['seconds']:.1f}",
                    "ratio": f"{ratio:.1f} ({required})",
                    "errors differ by": f"{gap:.0e}",
                    "GB": f"{old['gigabytes']:.1f}, {new['gigabytes']:.1f}",
                }
            )
    print_table(rows)
    return passed


def million() -> bool:
    """Taylor-Hood in 3D, up to a million dofs."""
    levels = [_solved("taylor-hood", 2, n) for n in (16, 24, 34)]
    columns = ("ndof", "seconds", "gigabytes")
    print_table([{name: f"{level[name]:.7g}" for name in columns} for level in levels])
    first, last = levels[0], levels[-1]
    growth = math.log(last["seconds"] / first["seconds"]) / math.log(last["ndof"] / first["ndof"])
    print(f"The time grows like dofs^{growth:.2f}")
    return growth <= _MOST_GROWTH and last["gigabytes"] <= _MOST_GIGABYTES
