"""The inf-sup constant of a large system in 3D, with no factor of the saddle-point matrix."""

from collections.abc import Callable

import numpy as np
import scipy
from scipy import sparse

from verify.methods.assembly import Matrix
from verify.problems.triangulation import Floats
from verify.solve.krylov import Stalled
from verify.solve.linear import unpivoted_lu
from verify.solve.multilevel import Multilevel
from verify.solve.system import System
from verify.solve.unknowns import RestingUnknowns

LEAST_UNKNOWNS = 8_000
_INNER_TOLERANCE, _MOST_INNER_STEPS = 1e-5, 300
_MOST_STEPS, _WINDOW = 400, 10
# Of beta^2 over that many steps. It leaves beta about three digits.
_SETTLED = 1e-3
# A kernel's share of a random start is about 1 / sqrt(size). Lanczos's steps must have amplified
# a share this small until it would show.
_SHARE = 1e-6
# Under this share of the largest eigenvalue, only a factor can tell one from zero.
_DOUBTFUL = 1e-3


def is_worth_iterating(system: System) -> bool:
    return system.problem.dim == 3 and system.ndof >= LEAST_UNKNOWNS


def iterated_beta(system: System, stiffness: Matrix, mass: Matrix) -> float | None:
    """None unless the constant is plainly the only zero mode. The factor then counts them."""
    velocities, pressures = np.flatnonzero(~system.is_pressure), np.flatnonzero(system.is_pressure)
    rows = system.reduce(RestingUnknowns(system).constraint)[pressures]
    divergence, damping, mass = (
        rows[:, velocities],
        -rows[:, pressures],
        mass[pressures][:, pressures],
    )
    constant = system.coordinates(system.constant_pressure)[pressures]
    if abs(constant @ divergence).max() > 1e-10 * (abs(constant) @ abs(divergence)).max():
        return None
    try:
        inverse = _inverse(
            system, sparse.csr_array(stiffness[velocities][:, velocities]), velocities
        )
        gradient = sparse.csr_array(divergence.T)
        return _lanczos(lambda p: divergence @ inverse(gradient @ p) + damping @ p, mass, constant)
    except Exception:  # A space that NGSolve cannot convert to ends here, as a stall does.
        return None


def _inverse(system: System, matrix: Matrix, unknowns: np.ndarray) -> Callable[[Floats], Floats]:
    cycle = Multilevel(system, matrix, unknowns, np.ones(len(unknowns)))
    preconditioner = sparse.linalg.LinearOperator(matrix.shape, cycle.symmetric, dtype=float)

    def solve(rhs: Floats) -> Floats:
        x, failed = sparse.linalg.cg(
            matrix, rhs, rtol=_INNER_TOLERANCE, maxiter=_MOST_INNER_STEPS, M=preconditioner
        )
        if failed:
            raise Stalled
        return x

    return solve


def _lanczos(schur: Callable[[Floats], Floats], mass: Matrix, constant: Floats) -> float | None:
    """The root of the least eigenvalue against the mass, on the pressures of zero mean."""
    unweighted = unpivoted_lu(mass)
    basis = np.empty((_MOST_STEPS + 1, len(constant)))
    basis[0] = constant / np.sqrt(constant @ mass @ constant)
    following = np.random.default_rng(0).normal(size=len(constant)) / np.sqrt(mass.diagonal())
    diagonal, lengths, least = [], [], []
    for count in range(1, _MOST_STEPS + 1):
        for _ in range(2):
            following = following - basis[:count] @ (mass @ following) @ basis[:count]
        lengths.append(np.sqrt(following @ mass @ following))
        basis[count] = following / lengths[-1]
        image = schur(basis[count])
        diagonal.append(basis[count] @ image)
        values = scipy.linalg.eigvalsh_tridiagonal(diagonal, lengths[1:])
        least.append(values[0])
        if values[0] < _DOUBTFUL * values[-1]:
            return None
        # The Lanczos polynomial at zero, by which a kernel has been amplified.
        gain = np.log(values).sum() - np.log(lengths[1:]).sum() - np.log(values[-1])
        if (
            count > _WINDOW
            and least[-_WINDOW - 1] < (1 + _SETTLED) * least[-1]
            and gain > -np.log(_SHARE)
        ):
            return float(np.sqrt(least[-1]))
        following = unweighted(image)
    return None
