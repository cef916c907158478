"""A user's Python file, with all that it imports, as a value that can be hashed and shipped."""

import ast
import atexit
import hashlib
import importlib.util
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import packages_distributions, version
from pathlib import Path
from types import ModuleType

from manufactured.errors import InputError, describe, is_users_file

# flowverify itself, and the libraries whose versions every cache key has.
_ACCOUNTED_FOR = {
    "manufactured",
    "reference_data",
    "verify",
    "ngsolve",
    "netgen",
    "numpy",
    "scipy",
    "sympy",
}


@dataclass(frozen=True)
class UserCode:
    # Each file's place on the import path, its path here, and its content. The user's own is first.
    files: tuple[tuple[str, str, bytes], ...]
    libraries: tuple[str, ...]

    @classmethod
    def read(cls, path: Path) -> "UserCode":
        files: dict[Path, tuple[str, str, bytes]] = {}
        libraries, pending = set(), [(path.absolute(), path.name)]
        with _importing_from(path.absolute().parent):
            while pending:
                file, place = pending.pop()
                if file in files:
                    continue
                try:
                    files[file] = place, str(file), file.read_bytes()
                except OSError as error:
                    raise InputError(f"cannot read {file.name}: {error.strerror}") from None
                for name in sorted(
                    _imported(files[file][2]) - _ACCOUNTED_FOR - sys.stdlib_module_names
                ):
                    found = _sources_of(name)
                    pending += [each for each in found if is_users_file(str(each[0]))]
                    if found and not is_users_file(str(found[0][0])):
                        libraries |= _distributions(name)
        return cls(tuple(files.values()), tuple(sorted(libraries)))

    def identity(self) -> str:
        """It changes when a file that is still in its place no longer has this content."""
        digest = hashlib.sha256(repr((self.libraries, self._is_in_place())).encode())
        for place, _, content in self.files:
            digest.update(repr((place, content)).encode())
        return digest.hexdigest()

    def _is_in_place(self) -> bool:
        try:
            return all(Path(path).read_bytes() == content for _, path, content in self.files)
        except OSError:
            return False

    def module(self) -> ModuleType:
        return _module(self)


@cache
def _module(code: UserCode) -> ModuleType:
    """From its own folder, where its data files are, or on another machine from a copy."""
    (place, path, content), *helpers = code.files
    if not code._is_in_place():
        folder = Path(tempfile.mkdtemp())
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for each, _, text in code.files:
            (folder / each).parent.mkdir(parents=True, exist_ok=True)
            (folder / each).write_bytes(text)
        path = str(folder / place)
    tops = {Path(each).parts[0].removesuffix(".py") for each, _, _ in helpers}
    for name in [name for name in sys.modules if name.split(".")[0] in tops]:
        del sys.modules[name]  # An earlier version of a helper may be loaded.
    module = ModuleType(f"variant_{code.identity()[:12]}")
    module.__file__, sys.modules[module.__name__] = path, module
    # The folder stays on the path, since a form may import a helper only when it is called.
    sys.path.insert(0, str(Path(path).parent))
    importlib.invalidate_caches()
    for _, helper, _ in helpers:
        with suppress(OSError):  # Python takes bytecode for fresh within the same second.
            Path(importlib.util.cache_from_source(helper)).unlink()
    try:
        exec(compile(_decoded(content), path, "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {place}: {describe(error)}") from None
    return module


def _decoded(content: bytes) -> str | bytes:
    """Python reads UTF-8 and declared encodings itself. Windows tools also save the other two."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16")
    try:
        importlib.util.decode_source(content)
    except (SyntaxError, UnicodeDecodeError):
        return content.decode("cp1252", errors="replace")
    return content


def _imported(content: bytes) -> set[str]:
    """The top-level modules named in import statements, also inside functions."""
    try:
        nodes = list(ast.walk(ast.parse(_decoded(content))))
    except (SyntaxError, ValueError):
        return set()  # Loading it says where.
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [n.module for n in nodes if isinstance(n, ast.ImportFrom) and n.module and not n.level]
    for node in nodes:
        called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        if isinstance(node, ast.Call) and called.endswith(("import_module", "__import__")):
            names += [str(a.value) for a in node.args[:1] if isinstance(a, ast.Constant)]
    return {name.split(".")[0] for name in names} - {""}


def _sources_of(name: str) -> list[tuple[Path, str]]:
    """A module's file or all of a package's, each with its place on the import path."""
    loaded = sys.modules.pop(name, None)  # It may have come from another variant's folder.
    try:
        spec = importlib.util.find_spec(name)
    finally:
        if loaded is not None:
            sys.modules[name] = loaded
    if spec is None:
        return []
    folders = [Path(folder) for folder in spec.submodule_search_locations or []]
    if not folders:
        return [(Path(spec.origin), Path(spec.origin).name)] if spec.origin else []
    return [
        (file, file.relative_to(folder.parent).as_posix())
        for folder in folders
        for file in sorted(folder.rglob("*.py"))
    ]


def _distributions(module: str) -> set[str]:
    return {f"{name} {version(name)}" for name in packages_distributions().get(module, [])}


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
