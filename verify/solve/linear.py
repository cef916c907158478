"""Factorisations of saddle-point matrices, each proved usable before it is used.

A factor is that of a slightly perturbed matrix, so it serves as a preconditioner for an iteration
on the true residual. The perturbation lets LDL' run without pivoting and without pinning the
pressure, and never reaches the answer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import ngsolve as ng
import numpy as np
import pyngcore
from netgen.meshing import NgException
from numpy.typing import NDArray
from scipy import sparse

from verify.methods.assembly import Matrix, on_arrays
from verify.problems.triangulation import Floats, Indices
from verify.solve.condensation import BackSolve, condensed
from verify.solve.errors import SingularSystem

# Shifts of the pressure block, relative to a matrix scaled to a unit diagonal and a unit Schur
# complement. Without pivoting a small one amplifies round-off, which a stiff penalty cannot bear;
# but such a penalty also makes a large one harmless.
_SHIFTS_WITHOUT_PIVOTING = (1e-8, 1e-4, 1e-2)
# This one goes on the velocity block too, so that a kernel there looks the same as any other.
_LEAST_SHIFT = 1e-14
# Integrals of orthogonal shape functions leave round-off where zeros belong, and it causes fill.
_NOISE = 3e-15
_PROBE_STEPS = 8
_PROBE_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Gauge:
    """The free pressure constant, and the weights that define the mean pressure."""

    constant: Floats
    weights: Floats

    @cached_property
    def _volume(self) -> float:
        return float(self.constant @ self.weights)

    def solvable(self, residual: Floats) -> Floats:
        """The residual less the part that a multiplier for the mean pressure would absorb."""
        return residual - self.weights * (self.constant @ residual / self._volume)

    def mean_free(self, y: Floats) -> Floats:
        return y - self.constant * (self.weights @ y / self._volume)


def natural_scale(matrix: Matrix, is_pressure: NDArray[np.bool_]) -> Floats:
    """Weights under which all unknowns count alike, whatever nu, dt and h are."""
    diagonal, is_velocity = abs(matrix.diagonal()), ~is_pressure
    sizes = abs(matrix.data) * is_velocity[matrix.indices]
    filled = np.flatnonzero(np.diff(matrix.indptr))
    velocity = diagonal.copy()
    velocity[filled] = np.maximum(
        diagonal[filled], 1e-3 * np.maximum.reduceat(sizes, matrix.indptr[filled])
    )
    velocity[velocity == 0] = velocity[~is_pressure].max(initial=0) or 1.0
    schur = diagonal.copy()
    schur[is_pressure] += matrix[np.flatnonzero(is_pressure)] ** 2 @ (is_velocity / velocity)
    schur[schur == 0] = 1.0
    return np.sqrt(np.where(is_pressure, schur, velocity))


def scaled_by(matrix: Matrix, scale: Floats) -> Matrix:
    scaled = sparse.csr_array(matrix, copy=True)
    scaled.data /= np.repeat(scale, np.diff(scaled.indptr)) * scale[scaled.indices]
    scaled.data[abs(scaled.data) < _NOISE] = 0
    scaled.eliminate_zeros()
    return scaled


class Factor:
    # What making it and applying it once cost.
    factorisations = back_solves = 1

    def __init__(
        self,
        matrix: Matrix,
        is_pressure: NDArray[np.bool_],
        gauge: Gauge | None,
        symmetric: bool,
        cell_unknowns: Indices | None = None,
    ) -> None:
        """Raises SingularSystem unless an iteration with the factor recovers a random vector."""
        matrix = sparse.csr_array(matrix)
        self.scale = natural_scale(matrix, is_pressure)
        self._gauge = gauge
        scaled = scaled_by(matrix, self.scale)
        fast = partial(_ngsolve_factor, solver="sparsecholesky") if symmetric else unpivoted_lu
        attempts: list[tuple[Callable[[Matrix], BackSolve], float]] = [
            *((fast, shift) for shift in _SHIFTS_WITHOUT_PIVOTING),
            # Pivoting copes with any regular matrix, at ten to fifty times the cost.
            (partial(_ngsolve_factor, solver="umfpack"), _LEAST_SHIFT),
        ]
        for factorise, shift in attempts:
            shifts = np.where(is_pressure, -shift, _LEAST_SHIFT)
            shifted = sparse.csr_array(scaled + sparse.diags_array(shifts))
            try:
                self._back_solve = condensed(shifted, cell_unknowns, factorise)
            except (NgException, RuntimeError, np.linalg.LinAlgError):
                continue
            if self._recovers_a_random_vector(matrix):
                return
        raise SingularSystem(
            "the system is singular: the pair has spurious pressure modes on this mesh, or "
            "nothing fixes the velocity (no wall, viscosity or time derivative)"
        )

    def solve(self, residual: Floats) -> Floats:
        gauge = self._gauge
        residual = gauge.solvable(residual) if gauge else residual
        update = self._back_solve(residual / self.scale) / self.scale
        return gauge.mean_free(update) if gauge else update

    def _recovers_a_random_vector(self, matrix: Matrix) -> bool:
        """The error of the iteration dies out, except for its part in the kernel."""
        error = np.random.default_rng(0).normal(size=len(self.scale)) / self.scale
        start = np.linalg.norm(self.scale * error)
        for _ in range(_PROBE_STEPS):
            error = self._gauge.mean_free(error) if self._gauge else error
            error -= self.solve(matrix @ error)
            remaining = np.linalg.norm(self.scale * error) / start
            if remaining < _PROBE_TOLERANCE:
                return True
            if not remaining < 1e6:
                break
        return False


def unpivoted_lu(matrix: Matrix) -> BackSolve:
    options = {"SymmetricMode": True}
    return sparse.linalg.splu(
        matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options
    ).solve


def _ngsolve_factor(matrix: Matrix, solver: str) -> BackSolve:
    """One of NGSolve's direct solvers on a SciPy matrix."""
    entries = sparse.coo_array(sparse.tril(matrix) if solver == "sparsecholesky" else matrix)
    arrays = []
    for part, kind in (
        (entries.row, pyngcore.Array_I_S),
        (entries.col, pyngcore.Array_I_S),
        (entries.data, pyngcore.Array_D_S),
    ):
        arrays.append(kind(len(part)))
        arrays[-1].NumPy()[:] = part
    own = ng.la.SparseMatrixd.CreateFromCOO(*arrays, *matrix.shape)
    inverse = own.Inverse(inverse=solver)

    def back_solve(rhs: ng.BaseVector, result: ng.BaseVector, _keep_alive: object = own) -> None:
        inverse.Mult(rhs, result)

    return on_arrays(back_solve, matrix.shape[0])
