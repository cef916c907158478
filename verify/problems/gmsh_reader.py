"""Gmsh's files: formats 2.2, 4.0 and 4.1, as text or binary.

meshio refuses those that are saved whole, parametric or partitioned, and keeps only one group of
a curve that has several. Gmsh's own module needs OpenGL's libraries even to read a file.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from manufactured.errors import InputError
from verify.problems.triangulation import Floats, Indices

ONE_SHAPE = (
    "its cells must be of first or second order, and all triangles, quadrilaterals, tetrahedra "
    "or hexahedra"
)
# By Gmsh's number: the dimension, the corners and the nodes.
_TYPES = {
    **{15: (0, 1, 1), 1: (1, 2, 2), 8: (1, 2, 3), 2: (2, 3, 3), 9: (2, 3, 6)},
    **{3: (2, 4, 4), 16: (2, 4, 8), 10: (2, 4, 9), 4: (3, 4, 4), 11: (3, 4, 10)},
    **{5: (3, 8, 8), 17: (3, 8, 20), 12: (3, 8, 27)},
}
_SHAPES = {(2, 3): "triangle", (2, 4): "quad", (3, 4): "tetra", (3, 8): "hexahedron"}
_FLAT = 1e-9

# Elements of one type, with the numbers of their groups and their nodes.
Block: TypeAlias = tuple[int, list[int], Indices]


@dataclass(frozen=True)
class Content:
    points: Floats
    # Each row starts with its corners.
    cells: Indices
    corners: int
    # The facets of each group, by its name and by its number. Names come first.
    groups: dict[str, Indices]


class _Section:
    """Its numbers, in order. `kind` is a C type: int, size_t or double."""

    def __init__(self, raw: bytes, name: str, is_binary: bool) -> None:
        start = re.search(rb"\$%b[ \t\r]*\n" % name.encode(), raw)
        assert start is not None
        self._raw = raw[start.end() : raw.index(b"$End" + name.encode(), start.end())]
        self._words, self._at = None if is_binary else np.array(self._raw.split(), dtype=float), 0

    def many(self, kind: str, count: int) -> Any:
        if self._words is not None:
            found, self._at = self._words[self._at : self._at + count], self._at + count
            return (
                found.reshape(count) if kind == "double" else found.reshape(count).astype(np.intp)
            )
        layout = np.dtype({"int": "<i4", "size_t": "<i8", "double": "<f8"}[kind])
        found = np.frombuffer(self._raw, layout, count, self._at)
        self._at += count * layout.itemsize
        return found

    def one(self, kind: str) -> int:
        return int(self.many(kind, 1)[0])

    def count_line(self) -> int:
        """In format 2 it is text even in a binary file."""
        if self._words is not None:
            return self.one("int")
        self._at = self._raw.index(b"\n") + 1
        return int(self._raw[: self._at])

    def nodes(self, count: int, width: int) -> tuple[Indices, Floats]:
        """Each with its number in front."""
        if self._words is not None:
            rows = self.many("double", count * (1 + width)).reshape(count, 1 + width)
            return rows[:, 0].astype(np.intp), rows[:, 1:4]
        layout = np.dtype([("number", "<i4"), ("place", "<f8", width)])
        found = np.frombuffer(self._raw, layout, count, self._at)
        self._at += count * layout.itemsize
        return found["number"], found["place"][:, :3]


def read_gmsh(raw: bytes) -> Content:
    if raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        raw = raw.decode("utf-16").encode()
    header = re.search(rb"\$MeshFormat\s+([\d.]+)\s+([01])\s", raw[:10_000])
    if header is None or not 2 <= float(header[1]) <= 4.1 or int(float(header[1])) == 3:
        raise InputError("it is not in Gmsh's format 2.2, 4.0 or 4.1")
    version, is_binary = float(header[1]), header[2] == b"1"
    read = _format_2 if version < 3 else _format_4
    numbers, points, blocks = read(raw, version, is_binary)
    top = max((_TYPES[kind][0] for kind, _, nodes in blocks if len(nodes)), default=0)
    if top < 2:
        raise InputError(
            "it has no triangles or other cells; in Gmsh, give them a physical group too"
        )
    kinds = {kind for kind, _, nodes in blocks if _TYPES[kind][0] == top and len(nodes)}
    if len(kinds) > 1:
        shapes = sorted({_SHAPES[_TYPES[kind][:2]] for kind in kinds})
        raise InputError(f"it has {' and '.join(shapes)} cells of {len(kinds)} types; {ONE_SHAPE}")
    order, (kind,) = np.argsort(numbers), kinds

    def indices(nodes: Indices) -> Indices:
        found = order[np.searchsorted(numbers, nodes, sorter=order) % len(order)]
        return np.where(numbers[found] == nodes, found, -1)

    cells = indices(np.vstack([nodes for each, _, nodes in blocks if each == kind]))
    used = points[np.unique(cells)]
    if top == 2 and np.ptp(used[:, 2]) > _FLAT * np.ptp(used, axis=0).max():
        raise InputError(
            "its cells must all have the same z; in 3D, give the volume a physical group"
        )
    facets = defaultdict(list)
    for each, tags, nodes in blocks:
        for tag in tags if _TYPES[each][0] == top - 1 else ():
            facets[abs(tag)].append(nodes[:, : _TYPES[each][1]])  # A reversed curve's is negative.
    numbered = {tag: indices(np.vstack(parts)) for tag, parts in facets.items() if tag}
    groups: dict[str, Indices] = {}
    for tag, name in [*_names(raw, top - 1), *((tag, str(tag)) for tag in numbered)]:
        if tag in numbered:
            groups[name] = np.vstack([groups.get(name, numbered[tag]), numbered[tag]])
    return Content(points[:, :top], cells, _TYPES[kind][1], groups)


def _names(raw: bytes, dim: int) -> list[tuple[int, str]]:
    section = re.search(rb"\$PhysicalNames(.*?)\$EndPhysicalNames", raw, re.DOTALL)
    rows = re.findall(rb'(\d+)[ \t]+-?(\d+)[ \t]+"(.*)"', section[1] if section else b"")

    def decoded(name: bytes) -> str:
        try:
            return name.decode()
        except UnicodeDecodeError:
            return name.decode("cp1252", errors="replace")

    return [(int(tag), decoded(name)) for own, tag, name in rows if int(own) == dim]


def _nodes_of(kind: int) -> int:
    if kind not in _TYPES:
        raise InputError(f"it has elements of Gmsh's type {kind}; {ONE_SHAPE}")
    return _TYPES[kind][2]


def _format_2(raw: bytes, _: float, is_binary: bool) -> tuple[Indices, Floats, list[Block]]:
    if b"$ParametricNodes" in raw:
        section, rows = _Section(raw, "ParametricNodes", is_binary), []
        for _node in range(section.count_line()):
            rows.append([section.one("int"), *section.many("double", 3)])
            section.many("double", int(section.many("int", 2)[0]) % 3)
        numbers, points = np.array(rows)[:, 0].astype(np.intp), np.array(rows)[:, 1:]
    else:
        section = _Section(raw, "Nodes", is_binary)
        numbers, points = section.nodes(section.count_line(), 3)
    section, found = _Section(raw, "Elements", is_binary), defaultdict(list)
    left = section.count_line()
    while left > 0:
        if is_binary:
            kind, count, tags = section.many("int", 3).tolist()
        else:
            count, (kind, tags) = 1, section.many("int", 3)[1:].tolist()
        width = is_binary + tags + _nodes_of(kind)
        for row in section.many("int", count * width).reshape(count, width)[:, is_binary:].tolist():
            found[kind, row[0] if tags else 0].append(row[tags:])
        left -= max(count, 1)
    return numbers, points, [(kind, [tag], np.array(rows)) for (kind, tag), rows in found.items()]


def _format_4(raw: bytes, version: float, is_binary: bool) -> tuple[Indices, Floats, list[Block]]:
    is_old, groups = version < 4.1, dict[tuple[int, int], list[int]]()
    for name in ("Entities", "PartitionedEntities"):
        if f"${name}".encode() in raw:
            groups |= _entities(_Section(raw, name, is_binary), is_old, name != "Entities")

    def blocks_of(section: _Section) -> Any:
        for _ in range(section.many("size_t", 2 if is_old else 4)[0]):
            first, second, third = section.many("int", 3).tolist()
            yield (second, first) if is_old else (first, second), third, section.one("size_t")

    section, nodes = _Section(raw, "Nodes", is_binary), []
    for (dim, _), is_parametric, count in blocks_of(section):
        width = 3 + is_parametric * (dim % 3)
        if is_old:
            nodes.append(section.nodes(count, width))
        else:
            numbers = section.many("size_t", count)
            nodes.append((numbers, section.many("double", count * width).reshape(-1, width)[:, :3]))
    section, blocks = _Section(raw, "Elements", is_binary), []
    for entity, kind, count in blocks_of(section):
        width = 1 + _nodes_of(kind)
        rows = section.many("int" if is_old else "size_t", count * width).reshape(count, width)
        blocks.append((kind, groups.get(entity, []), rows[:, 1:]))
    return np.hstack([each for each, _ in nodes]), np.vstack([each for _, each in nodes]), blocks


def _entities(section: _Section, is_old: bool, is_parted: bool) -> dict[tuple[int, int], list[int]]:
    """The groups of each, by its dimension and number."""
    if is_parted:
        section.one("size_t")
        section.many("int", 2 * section.one("size_t"))
    groups = {}
    for dim, count in enumerate(section.many("size_t", 4).tolist()):
        for _ in range(count):
            tag, parent = section.one("int"), dim
            if is_parted:
                parent = int(section.many("int", 2)[0])
                section.many("int", section.one("size_t"))
            section.many("double", 6 if dim or is_old else 3)
            own = section.many("int", section.one("size_t")).tolist()
            # A cut between partitions may carry the groups of the region that it cuts.
            groups[dim, tag] = own if parent == dim else []
            section.many("int", section.one("size_t") if dim else 0)
    return groups
