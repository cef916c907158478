"""What a run ran on. It names no host, user or path, since results get shared."""

import hashlib
import platform
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = ("flowverify", "ngsolve", "netgen-mesher", "numpy", "scipy", "sympy", "hypothesis")
_ROOT = Path(__file__).parents[2]

# The code that a solve depends on; that a check depends on; and all of it.
SOLVING = (
    "manufactured",
    *(f"verify/{name}" for name in ("problems", "methods", "solve", "measure")),
)
CHECKING = (
    *SOLVING,
    "reference_data",
    "verify/judge",
    "verify/claims",
    "verify/run",
    "verify/api.py",
)
EVERYTHING = ("manufactured", "reference_data", "verify")


@cache
def library_versions() -> dict[str, str]:
    return {
        **{name: version(name) for name in _LIBRARIES},
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }


def describe_environment() -> dict[str, str]:
    return library_versions() | {"source_sha256": source_digest(EVERYTHING)}


def source_digest(places: Sequence[str]) -> str:
    """Of the code and data as they are, so that an edited checkout shows."""
    digest = hashlib.sha256()
    for path in _sources(places):
        digest.update(path.relative_to(_ROOT).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def source_stamp() -> list[tuple[str, int]]:
    """Changes with any edit, and is far quicker to get than a digest."""
    return [(path.name, path.stat().st_mtime_ns) for path in _sources(CHECKING)]


def _sources(places: Sequence[str]) -> list[Path]:
    found = (path for place in places for path in (_ROOT / place, *(_ROOT / place).rglob("*")))
    return sorted(path for path in found if path.suffix in (".py", ".csv", ".css"))
