"""Pressure robustness by testing the force with an H(div) interpolant: Lederer (2021), (2.23)."""

import ngsolve as ng
from scipy import sparse

from verify.methods.assembly import to_scipy, vector_assembler
from verify.methods.base import Assembled
from verify.methods.fields import CF
from verify.methods.setting import Form, Setting


def reconstructed_load(s: Setting, velocity: ng.FESpace, order: int) -> Assembled:
    """Replaces v by its interpolant R v wherever the pressure's share of the data meets it."""

    def pressure_terms(v: CF) -> Form:
        return s.cells(s.force * v) + s.sides((s.traction * s.n) * (v * s.n), "traction")

    normal_continuous = ng.HDiv(s.mesh, order=order)
    interpolate = to_scipy(ng.ConvertOperator(velocity, normal_continuous, bonus_intorder_ab=4))
    tested, plain = (
        vector_assembler(space, pressure_terms(space.TestFunction()))
        for space in (normal_continuous, velocity)
    )
    nothing = sparse.csr_array((velocity.ndof, velocity.ndof))
    return Assembled(nothing, lambda: interpolate.T @ tested() - plain())
