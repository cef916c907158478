"""The product of liftings in CDG and LDG: Montlaur (2009), (B.11)-(B.21).

With C12 = +-n/2, r + s lifts a facet's jump into one of its two cells. The lifting R of [u] n' is
found entry by entry from scalar matrices: (R_ij, q) = <[u_i] n_j, q>.
"""

from collections.abc import Callable
from itertools import count, product

import ngsolve as ng
import numpy as np
from scipy import sparse

from verify.methods.assembly import Matrix, assemble_matrix, to_scipy, vector_assembler
from verify.methods.base import Assembled
from verify.methods.fields import CF
from verify.methods.setting import Setting
from verify.problems.triangulation import Floats


def facet_colours(s: Setting) -> list[CF]:
    """Indicators of groups of facets such that no cell has two of one group."""
    grid = s.grid
    cells_at: dict[int, list[int]] = {}
    for cell, facets in enumerate(grid.cell_facets.tolist()):
        for facet in facets:
            cells_at.setdefault(facet, []).append(cell)
    colour = np.full(len(grid.facet_owner), -1)
    for facet, cells in cells_at.items():
        taken = set(colour[grid.cell_facets[cells]].flat)
        colour[facet] = next(candidate for candidate in count() if candidate not in taken)
    colour = colour[grid.facet_owner]
    return [grid.facet_function(1.0 * (colour == each)) for each in np.unique(colour)]


class Liftings:
    def __init__(self, s: Setting, order: int, chosen: CF, degree: int, symmetric: bool) -> None:
        """`chosen` is 1 where a facet lifts into its first cell, and 0 where into the other."""
        self._s, self._chosen, self._symmetric = s, chosen, symmetric
        self._scalars = ng.L2(s.mesh, order=order, dgjumps=True)
        u, q = self._scalars.TnT()
        inclusion = to_scipy(ng.ConvertOperator(ng.L2(s.mesh, order=degree), self._scalars))
        mass = inclusion.T @ assemble_matrix(self._scalars, s.cells(u * q)) @ inclusion
        # The shape functions are orthogonal, so this takes moments to orthonormal coefficients.
        self._normalise = sparse.diags_array(mass.diagonal() ** -0.5) @ inclusion.T

    def product(self, groups: list[CF], weight: float) -> Assembled:
        """weight (R u, R v), summed over the groups of facets that are lifted together."""
        parts = [(self._lifting(group), self._datum(group)) for group in groups]
        matrix = weight * sum(lifting.T @ lifting for lifting, _ in parts)
        return Assembled(
            sparse.csr_array(matrix),
            lambda: weight * np.sum([lifting.T @ datum() for lifting, datum in parts], axis=0),
        )

    def _lifting(self, group: CF) -> Matrix:
        s, (u, q) = self._s, self._scalars.TnT()
        lifted = self._chosen * q + (1 - self._chosen) * q.Other()
        along = []
        for j in range(s.dim):
            form = s.facets(group * (u - u.Other()) * s.n[j] * lifted)
            form += s.sides(group * u * s.n[j] * q, "velocity")
            along.append(self._normalise @ assemble_matrix(self._scalars, form))
        component = np.eye(s.dim)
        entries = self._entries(lambda i, j: sparse.kron(component[[i]], along[j], "csr"))
        return sparse.vstack(entries, "csr")

    def _datum(self, group: CF) -> Callable[[], Floats]:
        s, q = self._s, self._scalars.TestFunction()
        moments = {
            (i, j): vector_assembler(
                self._scalars, s.sides(group * s.data.u.value[i] * s.n[j] * q, "velocity")
            )
            for i, j in product(range(s.dim), repeat=2)
        }
        return lambda: np.concatenate(self._entries(lambda i, j: self._normalise @ moments[i, j]()))

    def _entries(self, entry: Callable[[int, int], Matrix]) -> list[Matrix]:
        tensor = {(i, j): entry(i, j) for i, j in product(range(self._s.dim), repeat=2)}
        if not self._symmetric:
            return list(tensor.values())
        return [(tensor[i, j] + tensor[j, i]) / 2 for i, j in tensor]
