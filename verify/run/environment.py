"""What a run ran on. It names no host, user or path, since results get shared."""

import hashlib
import platform
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

_LIBRARIES = ("flowverify", "ngsolve", "numpy", "scipy", "sympy", "hypothesis")


def describe_environment() -> dict[str, str]:
    return {
        **{name: version(name) for name in _LIBRARIES},
        "source_sha256": source_digest(),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }


def source_digest() -> str:
    """Of the code and reference data as they are, so that an edited checkout shows."""
    digest = hashlib.sha256()
    for package in ("manufactured", "reference_data", "verify"):
        root = Path(str(files(package)))
        for path in sorted([*root.rglob("*.py"), *root.rglob("*.csv")]):
            digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]
