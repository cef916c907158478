"""The steppers by name."""

from verify.solve import tableaux
from verify.solve.fractional import FractionalTheta, SplitTheta
from verify.solve.runge_kutta import ImplicitRungeKutta, ProjectedRungeKutta
from verify.solve.splitting import Chorin, Imex, MixedProjection
from verify.solve.steppers import BDF, LinearisedTheta, Midpoint, Stepper, Theta

_IMPLICIT = (
    tableaux.RADAU_IIA_2,
    tableaux.RADAU_IIA_3,
    tableaux.RADAU_IA_2,
    tableaux.RADAU_IA_3,
    tableaux.LOBATTO_IIIC_2,
    tableaux.LOBATTO_IIIC_3,
    tableaux.SDIRK_2,
    tableaux.SDIRK_3,
)

STEPPERS: dict[str, Stepper] = {
    "bdf1": BDF((1, -1)),
    "bdf2": BDF((3 / 2, -2, 1 / 2)),
    "bdf3": BDF((11 / 6, -3, 3 / 2, -1 / 3)),
    "midpoint": Midpoint(),
    "theta": Theta(),
    "crank-nicolson": Theta(0.5),
    "theta-linearised": LinearisedTheta(),
    "fractional-theta": FractionalTheta(),
    "split-theta": SplitTheta(),
    "imex": Imex(),
    "chorin": Chorin(),
    "hdiv-projection": MixedProjection(),
    **{tableau.name: ImplicitRungeKutta(tableau) for tableau in _IMPLICIT},
    **{tableau.name: ProjectedRungeKutta(tableau) for tableau in (tableaux.HEUN, tableaux.RK4)},
}
