"""Montlaur (2009): solenoidal discontinuous Galerkin, and Runge-Kutta steps of index 2."""

from verify.checks.claim import Paper, Statement
from verify.papers.montlaur import (
    accuracy,
    bounds,
    conditioning,
    explicit,
    formulas,
    infsup,
    operators,
    penalty,
    sizes,
    stability,
    time_orders,
    wave,
)
from verify.papers.montlaur.accounts import ERRATA

PAPER = Paper(
    "montlaur",
    "Montlaur (2009)",
    "A. de Montlaur, High-order discontinuous Galerkin methods for incompressible flows, doctoral "
    "thesis, Universitat Politecnica de Catalunya. Its two appended articles repeat chapter 2, "
    "and are covered by the same claims.",
    (
        Statement("(1.4), (1.5), (2.6)", "Polynomials split into solenoidal and irrotational."),
        Statement(
            "(2.7)", "Velocity and hybrid pressure are solved for without the cell pressure."
        ),
        Statement("Lemmas A.0.1-A.0.3", "The form a_IP is symmetric, continuous and coercive."),
        Statement(
            "Hypothesis 2.1.1, Figure 2.2", "The hybrid pressure's inf-sup constant is >= ch."
        ),
        Statement(
            "Lemma A.0.6", "The cell pressure has an inf-sup constant that is bounded below."
        ),
        Statement("Theorem 2.1.2", "Error bounds; Theorems A.0.4, A.0.5 and A.0.7 are its parts."),
        Statement("Figure 2.1", "The observed orders are optimal."),
        Statement("Section 2.1.5, Appendix B", "CDG is compact, and needs no interior penalty."),
        Statement("Figure 2.3", "CDG's freedom in C11 does not improve its conditioning."),
        Statement("Figure 2.4, Table I", "Solenoidal bases save unknowns."),
        Statement("Sections 2.1.6, 2.3.1", "IPMP trades the hybrid pressure for a large penalty."),
        Statement("(2.24), (2.26)", "The upwind and skew-symmetric convection forms."),
        Statement("(2.28)", "Differences in time give the interior pressure."),
        Statement("Body forces", "The three printed forces belong to their exact solutions."),
        Statement("Figure 2.7", "CDG and IPM are about equally accurate, whatever C11 is."),
        Statement(
            "Figures 2.8, 2.9",
            "The driven cavity.",
            unchecked="See flows.cavity.ramped.* and flows.cavity.rectangle.",
        ),
        Statement("Section 2.3.4", "Flow in a porous channel.", unchecked="See flows.porous.*."),
        Statement("Tables 3.2, 3.4", "The Butcher arrays."),
        Statement(
            "Table 3.3", "Orders of Radau and Lobatto schemes, with a constraint and without."
        ),
        Statement(
            "Table 3.5",
            "Orders of SDIRK schemes. For five stages it gives no array.",
        ),
        Statement("Figure 3.1", "The stability functions, and which schemes are A-stable."),
        Statement("Figure 3.2", "The Oseen spectrum lies in the stable half-plane."),
        Statement("Figures 3.4, 3.5", "Orders in time on the travelling wave."),
        Statement("Figures 3.6, 3.7", "For high accuracy, three-stage Radau IIA is the cheapest."),
        Statement(
            "Section 3.2.3, Table 3.6",
            "Flow past a cylinder.",
            unchecked="See flows.cylinder.open-stream.*.",
        ),
        Statement(
            "Chapter 4",
            "Summary, and plans for future work.",
            unchecked="It claims nothing beyond the statements above.",
        ),
        Statement("Appendix C", "Projected explicit schemes are said to stop at second order."),
    ),
    tuple(
        claim
        for part in (
            formulas,
            operators,
            conditioning,
            sizes,
            infsup,
            accuracy,
            bounds,
            penalty,
            time_orders,
            wave,
            stability,
            explicit,
        )
        for claim in part.claims()
    ),
    ERRATA,
)
