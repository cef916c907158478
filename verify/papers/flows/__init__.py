"""The benchmark flows, against published numbers."""

from verify.checks.claim import Paper, Statement
from verify.papers.flows import (
    beyond,
    cavity,
    channel_cylinder,
    gresho,
    open_cylinder,
    porous,
    step,
    viscous_gresho,
)

PAPER = Paper(
    "flows",
    "Benchmark flows",
    "Against Ghia et al. (1982), Armaly et al. (1983), Gartling (1990), Schaefer and Turek (1996), "
    "Botella and Peyret (1998) and Nabh (1998). Their numbers were read from public copies, not "
    "from the originals.",
    (
        Statement(cavity.LID.source, "A lid of speed 1 drives the flow in the unit square."),
        Statement(cavity.RAMPED.source, "Montlaur (2009), section 2.3.3."),
        Statement(step.STEP.source, "Labeur and Wells (2012), section 7.3."),
        Statement(channel_cylinder.STEADY.source, "Case 2D-1 of Schaefer and Turek (1996)."),
        Statement(channel_cylinder.PULSED.source, "Case 2D-3, whose inflow rises and falls once."),
        Statement(channel_cylinder.STREET.source, "Chen et al. (2021), section 5.5."),
        Statement(open_cylinder.OPEN.source, "Montlaur (2009), section 3.2.3 and Table 3.6."),
        Statement(gresho.INVISCID.source, "Chen et al. (2021), section 5.1."),
        Statement(
            viscous_gresho.VISCOUS.source, "Chen and Williams (2020), section 8, with nu = 5e-6."
        ),
        Statement(porous.POROUS.source, "Montlaur (2009), section 2.3.4."),
        Statement(beyond.EIGENVALUE.source, "The slowest mode of Stokes flow in a square."),
        Statement(beyond.BELTRAMI.source, "An exact solution that varies along all three axes."),
    ),
    tuple(
        claim
        for flow in (
            cavity,
            step,
            channel_cylinder,
            open_cylinder,
            gresho,
            viscous_gresho,
            porous,
            beyond,
        )
        for claim in flow.claims()
    ),
)
