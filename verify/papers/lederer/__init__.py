"""Lederer (2021): lecture notes on finite element methods for fluid dynamics."""

from verify.checks.claim import Paper, Statement
from verify.papers.lederer import (
    accuracy,
    bdm,
    bounds,
    inequalities,
    nonlinear,
    operators,
    poisson,
    stability,
    time_schemes,
    transport,
    upwinding,
)
from verify.papers.lederer.accounts import ERRATA

PAPER = Paper(
    "lederer",
    "Lederer (2021)",
    "P. L. Lederer, Finite element methods for fluid dynamics, lecture notes, Vienna, version of "
    "17 May 2021, which calls itself preliminary.",
    (
        Statement(
            "Chapter 1",
            "The equations follow from the conservation laws.",
            unchecked="Modelling. Its identity for the stresses is chen-williams.eq2-7.solenoidal.",
        ),
        Statement("Theorem 1", "A polynomial's trace is bounded by k / sqrt(h) times its norm."),
        Statement(
            "Theorems 2-5",
            "The inequalities of Cauchy and Schwarz, Young, Poincare and Friedrichs.",
            unchecked="Textbook results that involve no discretisation.",
        ),
        Statement("Theorem 6", "Korn's inequality."),
        Statement("Theorem 7", "Only rigid motions have no strain."),
        Statement(
            "Theorems 8-10",
            "Stokes flow is unique; the inf-sup theorem; Brezzi's theorem.",
            unchecked="Abstract results. Their hypotheses and bounds are checked below.",
        ),
        Statement("Theorem 11, Examples 1-4", "A spurious pressure mode destroys uniqueness."),
        Statement("Examples 5-10", "Six conforming pairs are inf-sup stable."),
        Statement("Theorems 12-14, Example 11", "Clement's operator leads to a Fortin operator."),
        Statement("Section 2.5.4", "Stabilisation cures an unstable pair, as MINI's bubbles do."),
        Statement("Lemmas 1-3, Theorem 15", "The error is near the best that the spaces allow."),
        Statement(
            "Theorem 16, Table 2.1",
            "The order is the least of k_V, k_Q + 1 and what the solution's regularity allows. "
            "The claims methods.order.*.3d have the orders in 3D.",
        ),
        Statement("Figure 2.3", "Without pressure robustness, the error grows like 1 / nu."),
        Statement("Section 2.5.6, Scott-Vogelius", "The pair is stable on split meshes only."),
        Statement("Theorem 17, Examples 12, 13", "The reconstruction keeps the order."),
        Statement("Lemmas 4, 5", "Piola's map carries the divergence over."),
        Statement("Lemmas 6, 7", "The degrees of freedom of BDM are independent."),
        Statement("Lemma 8, (2.20)-(2.22)", "BDM interpolation is a reconstruction."),
        Statement("Lemma 9", "Nitsche's forms are consistent, coercive and continuous."),
        Statement("Section 2.6.1, interior penalty", "So is the interior penalty form."),
        Statement("Lemmas 10-14, Theorem 18", "So is the hybrid form, which has optimal order."),
        Statement("Figures 2.4, 2.5", "Condensation removes the cost of discontinuous elements."),
        Statement("Lemma 15", "The hybrid Stokes methods are consistent."),
        Statement("Lemmas 16, 17", "They are inf-sup stable."),
        Statement("Remark 12", "With H(div) velocities, that holds uniformly in the degree."),
        Statement("Theorems 19, 20", "They have optimal order; hdiv-hdg is pressure-robust."),
        Statement(
            "Section 2.6.3",
            "The section is empty. The method is that of Gopalakrishnan, Lederer and Schoeberl "
            "(2020), which Figure 2.3 uses.",
        ),
        Statement("Lemma 18", "When each convection form is skew-symmetric."),
        Statement(
            "Lemma 19, Theorems 21, 24",
            "The force bounds a steady solution. Uniqueness for small forces is not checked.",
        ),
        Statement("Section 3.2, the layer", "Small diffusion makes a boundary layer."),
        Statement("Theorem 22", "With given fluxes on outflow sides only, the form is coercive."),
        Statement(
            "Section 3.2, the Peclet number",
            "Galerkin's method needs a small mesh Peclet number. The bound on overshoots is ours, "
            "and the notes' P_h is twice the Pe used here.",
        ),
        Statement("Lemma 20, Section 3.2.2", "SUPG and least squares are coercive for every nu."),
        Statement("Sections 3.2.1-3.2.4, accuracy", "The scalar methods are exact, and converge."),
        Statement("Lemma 21", "Upwinding is consistent."),
        Statement("Lemma 22", "Upwinding dissipates the jumps."),
        Statement("Theorem 23, Lemma 23", "The upwind form is inf-sup stable, and continuous."),
        Statement("Section 3.2.3, conservation", "Each cell's fluxes balance its source."),
        Statement("Section 3.2.4", "For pure transport, the hybrid method changes nothing."),
        Statement("Section 3.3.1", "Newton is quadratic; Picard is linear, with a wide reach."),
        Statement(
            "Sections 4.1, 4.2.2",
            "Existence, uniqueness and error analysis in time.",
            unchecked="The sections are empty.",
        ),
        Statement("Section 4.2, theta schemes", "Their orders and stability."),
        Statement("Section 4.2, BDF2", "It has second order."),
        Statement("Section 4.2, fractional theta", "It has second order, and is A-stable."),
        Statement(
            "Section 4.2.1, split theta",
            "Splitting separates the constraint from convection. The notes state no order for it.",
        ),
        Statement("(4.8), Remark 16", "Explicit convection gives a scheme of first order."),
        Statement("Section 4.2.1, projections", "A projection in H(div) leaves no divergence."),
    ),
    tuple(
        claim
        for part in (
            inequalities,
            stability,
            operators,
            accuracy,
            bdm,
            poisson,
            nonlinear,
            bounds,
            transport,
            upwinding,
            time_schemes,
        )
        for claim in part.claims()
    ),
    ERRATA,
)
