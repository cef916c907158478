"""NGSolve's forms as SciPy matrices and NumPy vectors."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import ngsolve as ng
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from verify.methods.fields import CF
from verify.methods.mistakes import blaming
from verify.methods.setting import Form, Setting
from verify.problems.triangulation import Floats

Matrix: TypeAlias = sparse.csr_array

# Cases run side by side in processes, and threaded sums would not be repeatable.
ng.SetNumThreads(1)
ng.SetHeapSize(100_000_000)
ng.ngsglobals.msg_level = 0


def values_of(vector: ng.BaseVector) -> Floats:
    """A view of the vector's own memory."""
    return vector.FV().NumPy()


def to_scipy(matrix: ng.BaseMatrix) -> Matrix:
    # These are views of NGSolve's memory, of which only the entries that are not zero are copied.
    values, columns, starts = (np.asarray(part) for part in matrix.CSR())
    shape = (matrix.height, matrix.width)
    whole = sparse.csr_array((values, columns, starts.astype(columns.dtype)), shape=shape)
    return entries_where(whole, values != 0)


def entries_where(matrix: Matrix, kept: NDArray[np.bool_]) -> Matrix:
    """`kept` has a mark for each stored entry."""
    counts = np.zeros(len(matrix.indptr), dtype=matrix.indices.dtype)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    counts[filled + 1] = np.add.reduceat(kept, matrix.indptr[filled], dtype=counts.dtype)
    starts = np.cumsum(counts, dtype=counts.dtype)
    return sparse.csr_array((matrix.data[kept], matrix.indices[kept], starts), matrix.shape)


def in_rows(matrix: Matrix, rows: slice) -> Matrix:
    """With the other rows empty."""
    first, last = matrix.indptr[[rows.start, rows.stop]]
    starts = matrix.indptr.clip(first, last) - first
    entries = (matrix.data[first:last], matrix.indices[first:last], starts)
    return sparse.csr_array(entries, matrix.shape)


def _filled(target: Any, form: Form) -> Any:
    for integral in form:
        target += integral
    return target


def assemble_matrix(space: ng.FESpace, form: Form) -> Matrix:
    if not form:
        return sparse.csr_array((space.ndof, space.ndof))

    def assemble(terms: Form) -> ng.BilinearForm:
        return _filled(ng.BilinearForm(space, check_unused=False), terms).Assemble()

    with blaming(form, assemble):
        return to_scipy(assemble(form).mat)


def vector_assembler(space: ng.FESpace, form: Form) -> Callable[[], Floats]:
    """Assembles anew at every call, so that it follows the time and the states in the form."""

    def alone(terms: Form) -> None:
        _filled(ng.LinearForm(space), terms).Assemble()

    with blaming(form, alone):
        linear = _filled(ng.LinearForm(space), form)

    def assemble() -> Floats:
        with blaming(form, alone):
            return values_of(linear.Assemble().vec).copy()

    return assemble


def matrix_free(space: ng.FESpace, form: Form) -> Callable[[Floats], Floats]:
    """The form's action. It may be nonlinear in the trial function."""
    with blaming(form, partial(_filled, ng.BilinearForm(space, nonassemble=True))):
        operator = _filled(ng.BilinearForm(space, nonassemble=True), form)

    def act(argument: ng.BaseVector, result: ng.BaseVector) -> None:
        def alone(terms: Form) -> None:
            _filled(ng.BilinearForm(space, nonassemble=True), terms).Apply(argument, result)

        with blaming(form, alone):
            operator.Apply(argument, result)

    return on_arrays(act, space.ndof)


def on_arrays(
    act: Callable[[ng.BaseVector, ng.BaseVector], object], size: int
) -> Callable[[Floats], Floats]:
    """An operation from one of NGSolve's vectors into another, as a function of an array."""
    argument, result = ng.BaseVector(size), ng.BaseVector(size)
    inputs, outputs = values_of(argument), values_of(result)

    def apply(x: Floats) -> Floats:
        inputs[:] = x
        act(argument, result)
        return outputs.copy()

    return apply


def integrate_by_cell(s: Setting, form: Form) -> Floats:
    """A form with no trial or test function. An interior facet counts for one of its cells."""
    # NGSolve's Integrate does not visit facets, but its matrix assembly does.
    constants = ng.L2(s.mesh, order=0, dgjumps=True)
    one, indicator = constants.TnT()

    def weighted(integrand: CF) -> CF:
        return (integrand * one * indicator).Compile()

    terms = [weighted(integral.coef) * integral.symbol for part in form for integral in part]
    return assemble_matrix(constants, terms).diagonal()


def integrate(s: Setting, form: Form) -> float:
    return float(integrate_by_cell(s, form).sum())


class Nonlinear:
    """A form that may be nonlinear in the trial function, on cells and their boundaries."""

    def __init__(self, space: ng.FESpace, form: Form) -> None:
        self._space, self._terms = space, form
        self.apply = matrix_free(space, form) if form else np.zeros_like
        self._form = self._of(form)

    def _of(self, terms: Form) -> ng.BilinearForm:
        return _filled(ng.BilinearForm(self._space, check_unused=False), terms)

    def jacobian(self, x: Floats) -> Matrix:
        if not self._terms:
            return assemble_matrix(self._space, [])
        state = ng.BaseVector(len(x))
        values_of(state)[:] = x
        with blaming(self._terms, lambda terms: self._of(terms).AssembleLinearization(state)):
            self._form.AssembleLinearization(state)
        return to_scipy(self._form.mat)
