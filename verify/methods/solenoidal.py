"""A basis of the discontinuous polynomials that have no divergence inside any cell."""

import ngsolve as ng
import numpy as np
from scipy import sparse

from verify.methods.assembly import Matrix, to_scipy


def solenoidal_basis(velocity: ng.FESpace, order: int) -> Matrix:
    """Its columns are the kernel of each cell's divergence, by one batched SVD."""
    mesh = velocity.mesh
    scalars = ng.L2(mesh, order=order - 1)
    divergence = ng.Trace(ng.Grad(velocity.TrialFunction())) * scalars.TestFunction() * ng.dx
    entries = sparse.coo_array(to_scipy(ng.BilinearForm(divergence).Assemble().mat))
    # Velocity unknowns are numbered by component, then by cell; scalar ones by cell.
    rows = scalars.ndof // mesh.ne
    dofs = np.hstack(list(np.arange(velocity.ndof).reshape(mesh.dim, mesh.ne, -1)))
    place_in_cell = np.empty(velocity.ndof, dtype=np.intp)
    place_in_cell[dofs] = np.arange(dofs.shape[1])
    blocks = np.zeros((mesh.ne, rows, dofs.shape[1]))
    blocks[entries.row // rows, entries.row % rows, place_in_cell[entries.col]] = entries.data
    kernels = np.linalg.svd(blocks)[2][:, rows:].swapaxes(1, 2)
    by_cell = sparse.bsr_array((kernels, np.arange(mesh.ne), np.arange(mesh.ne + 1))).tocsr()
    return by_cell[np.argsort(dofs.ravel())]
