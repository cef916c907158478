"""Forms of (w . grad) u for velocities that need no facet terms. All agree when div u = 0.

The first four are named as in Lederer (2021), chapter 3. EMAC is from Charnyi et al. (2017).
"""

from collections.abc import Callable
from dataclasses import dataclass

from verify.methods.fields import CF, Field


@dataclass(frozen=True)
class ConvectionForm:
    integrand: Callable[[Field, Field, Field], CF]
    conserves_energy: bool = False
    conserves_momentum: bool = False
    # See Method.kinetic_share.
    kinetic_share: float = 0.0
    # The share of <(w.n) u, v> that integrating by parts leaves on open sides.
    boundary_flux: float = 0.0


def _convective(w: Field, u: Field, v: Field) -> CF:
    return (u.grad * w.value) * v.value


def _skew(w: Field, u: Field, v: Field) -> CF:
    return (_convective(w, u, v) - _convective(w, v, u)) / 2


def _divergence(w: Field, u: Field, v: Field) -> CF:
    """Also (3.7) of Chen and Williams (2020), who call it skew-symmetric."""
    return (u.grad * w.value + w.div / 2 * u.value) * v.value


def _rotational(w: Field, u: Field, v: Field) -> CF:
    return ((w.grad - w.grad.trans) * u.value) * v.value


def _emac(w: Field, u: Field, v: Field) -> CF:
    return ((w.grad + w.grad.trans) * u.value + w.div * u.value) * v.value


def _conservative(w: Field, u: Field, v: Field) -> CF:
    return (u.grad * w.value + w.div * u.value) * v.value


CONVECTION_FORMS = {
    "convective": ConvectionForm(_convective),
    "skew": ConvectionForm(_skew, conserves_energy=True, boundary_flux=0.5),
    "divergence": ConvectionForm(_divergence, conserves_energy=True),
    "rotational": ConvectionForm(_rotational, conserves_energy=True, kinetic_share=1.0),
    "emac": ConvectionForm(
        _emac, conserves_energy=True, conserves_momentum=True, kinetic_share=-1.0
    ),
    "conservative": ConvectionForm(_conservative, conserves_momentum=True),
}
