"""A domain whose mesh is made when first used. Most runs use none, and all list the claims."""

import hashlib
import inspect
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from verify.problems.domain import Domain
from verify.problems.meshed import Circle, MeshedDomain


@dataclass(frozen=True, kw_only=True)
class DeferredDomain(MeshedDomain):
    make: partial[MeshedDomain] = field(compare=False, repr=False)
    mesh: Any = field(init=False, compare=False, repr=False)
    facets: Any = field(init=False, compare=False, repr=False)

    @property
    def sides(self) -> tuple[str, ...]:
        return (*Domain(self.bounds).sides, *([self.circle.side] if self.circle else []))

    def __getattr__(self, name: str) -> Any:
        if name not in ("mesh", "facets"):
            raise AttributeError(name)
        made = self.make()
        self.__dict__.update(mesh=made.mesh, facets=made.facets)
        return getattr(made, name)


def deferred(
    box: Domain, make: partial[MeshedDomain], hole: Circle | None = None
) -> DeferredDomain:
    """The recipe and its source stand for the mesh in comparisons and cache keys."""
    source = Path(inspect.getfile(make.func)).read_bytes()
    digest = hashlib.sha256(repr((make.func.__name__, make.args)).encode() + source).hexdigest()
    return DeferredDomain(box.bounds, digest=digest[:16], circle=hole, make=make)
