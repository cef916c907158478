"""The benchmark flows, against published numbers."""

from verify.claims.claim import Paper, Statement
from verify.claims.flows import beyond, cavity, channels

PAPER = Paper(
    "flows",
    "Benchmark flows",
    "Against Ghia et al. (1982), Botella and Peyret (1998) and Nabh (1998). Their numbers were "
    "read from public copies, not from the originals.",
    (
        Statement(cavity.LID.source, "A lid of speed 1 drives the flow in the unit square."),
        Statement(cavity.RAMPED.source, "Montlaur (2009), section 2.3.3."),
        Statement(
            channels.CYLINDER.source, "Steady flow in the channel of Schaefer and Turek (1996)."
        ),
        Statement(channels.POROUS.source, "Montlaur (2009), section 2.3.4."),
        Statement(beyond.EIGENVALUE.source, "The slowest mode of Stokes flow in a square."),
        Statement(beyond.BELTRAMI.source, "An exact solution that varies along all three axes."),
    ),
    (*cavity.claims(), *channels.claims(), *beyond.claims()),
)
