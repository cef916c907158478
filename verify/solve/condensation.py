"""Static condensation: eliminating the unknowns that couple within one cell only."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from verify.methods.assembly import Matrix
from verify.problems.triangulation import Floats, Indices

BackSolve: TypeAlias = Callable[[Floats], Floats]


def shared_unknowns(size: int, by_cell: Indices | None) -> Indices:
    return np.arange(size) if by_cell is None else np.setdiff1d(np.arange(size), by_cell)


def condensed(
    matrix: Matrix, by_cell: Indices | None, factorise: Callable[[Matrix], BackSolve]
) -> BackSolve:
    """Factorises only the Schur complement on the unknowns that are in no row of `by_cell`."""
    if by_cell is None:
        return factorise(matrix)
    cells, width = by_cell.shape
    local = by_cell.ravel()
    shared = shared_unknowns(matrix.shape[0], by_cell)
    local_rows, shared_rows = matrix[local], matrix[shared]
    entries = sparse.coo_array(local_rows[:, local])
    if (entries.row // width != entries.col // width).any():
        raise ValueError("the method asks for condensation, but its cell unknowns are coupled")
    blocks = np.zeros((cells, width, width))
    blocks[entries.row // width, entries.row % width, entries.col % width] = entries.data
    starts = np.arange(cells + 1, dtype=np.int32)  # Wider ones would spread to every product.
    diagonal = (np.linalg.inv(blocks), starts[:-1], starts)
    inverse = sparse.bsr_array(diagonal).tocsr()
    extend, restrict = inverse @ local_rows[:, shared], shared_rows[:, local]
    solve_shared = factorise(shared_rows[:, shared] - restrict @ extend)

    def back_solve(rhs: Floats) -> Floats:
        result, inside = np.empty_like(rhs), inverse @ rhs[local]
        result[shared] = solve_shared(rhs[shared] - restrict @ inside)
        result[local] = inside - extend @ result[shared]
        return result

    return back_solve
