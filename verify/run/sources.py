"""Digests of flowverify's own code and data, as they are now, so that an edited checkout shows."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

_ROOT = Path(__file__).parents[2]
PACKAGES = ("manufactured", "reference_data", "verify")
_IMPORT = re.compile(
    r"^\s*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", flags=re.MULTILINE
)


def all_files() -> list[Path]:
    found = (path for package in PACKAGES for path in (_ROOT / package).rglob("*"))
    return sorted(path for path in found if path.suffix in (".py", ".csv", ".css"))


def all_modules() -> list[str]:
    places = (path.relative_to(_ROOT) for path in all_files() if path.suffix == ".py")
    return [".".join(place.with_suffix("").parts) for place in places]


def stamp(files: Iterable[Path]) -> list[int | None]:
    """Changes with any edit to these, and is far quicker to get than a digest."""
    return [_modified(path) for path in files]


def _modified(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def files_behind(modules: Iterable[str]) -> list[Path]:
    """Those of the modules and of all that they import, inside functions too."""
    found: set[Path] = set()
    pending, seen = list(modules), set()
    while pending:
        module = pending.pop()
        if module in seen or module.split(".")[0] not in PACKAGES:
            continue
        seen.add(module)
        if (path := file_of(module)) is None:
            continue
        found.add(path)
        if path.name == "__init__.py":
            found.update(path.parent.glob("*.csv"))
        for package, names, whole in _IMPORT.findall(path.read_text(encoding="utf-8")):
            # A name that is imported from a package may be a module of it.
            pending += [whole or package, *(f"{package}.{n}" for n in re.findall(r"\w+", names))]
    return sorted(found)


def file_of(module: str) -> Path | None:
    place = _ROOT.joinpath(*module.split("."))
    return next(filter(Path.is_file, (place.with_suffix(".py"), place / "__init__.py")), None)


def digest_of(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in files:
        digest.update(path.relative_to(_ROOT).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]
