"""Errata and damage in words, for the report. Each rests on one refuted claim."""

from verify.judge.erratum import IN_OUR_COPY, IN_THE_TEXT, UNDECIDED, Erratum

ERRATA = (
    Erratum(
        "(1.4), the quadratic solenoidal basis",
        IN_OUR_COPY,
        "Our copy lists the field $(y, 0)$ twice.",
        "The list then spans 8 of the 9 dimensions. With $(0, x^2)$ it is a basis.",
        ["montlaur.basis.*quadratic"],
    ),
    Erratum(
        "Before (2.26), the sign of the divergence term",
        UNDECIDED,
        r"Convection is replaced by $(u \cdot \nabla) u - \frac{1}{2} (\nabla \cdot u) u$.",
        "That form does work on fields that vanish on the walls. With a plus sign it does none.",
        ["montlaur.convection.*sign"],
    ),
    Erratum(
        "Theorem 2.1.2, the bound (2.13b)",
        IN_THE_TEXT,
        "The error of the hybrid pressure is bounded by a seminorm of the velocity alone.",
        "In a fluid at rest the bound is zero, but a polynomial cannot match every pressure. With "
        "a term in the pressure, as (2.13c) has, the bound holds and the rates stay the same.",
        ["montlaur.theorem2-1-2.*hybrid-bound"],
    ),
    Erratum(
        "The sizes of IPM and IPMP on 72 elements",
        UNDECIDED,
        "At $k = 4$ the thesis has 848 and 640 unknowns on 72 elements.",
        "There are 1896 and 1440. The printed pair belongs to 32 elements.",
        ["montlaur.dofs.*thesis"],
    ),
    Erratum(
        "The first article, the size of IPM",
        IN_THE_TEXT,
        "With fourth-order velocities on 72 elements, IPM has 1350 unknowns.",
        "It has 1896. The printed number belongs to $k = 3$.",
        ["montlaur.dofs.*article"],
    ),
    Erratum(
        "The first article, the size of IPMP",
        UNDECIDED,
        "Beside IPM's 1350 unknowns, IPMP has 1308.",
        "It has 1008.",
        ["montlaur.dofs.*article-ipmp"],
    ),
    Erratum(
        "Figure 2.2 and (2.17), the inf-sup test",
        IN_THE_TEXT,
        r"By (2.16) and (2.17), the inf-sup constant comes from $B^T M_q B v = \mu^2 M_v v$.",
        "It needs $M_q^{-1}$, and then falls like $h^{1/2}$. The printed eigenproblem gives "
        "$h^{3/2}$. Hypothesis (2.12) holds all the same.",
        ["montlaur.inf-sup.erratum.*", "montlaur.inf-sup.slopes.k2"],
    ),
    Erratum(
        "Figure 3.1, the second SDIRK scheme",
        IN_THE_TEXT,
        r"With $\gamma = (3 - \sqrt{3}) / 6$ the scheme is stable for small enough steps.",
        r"That holds without a constraint. A constraint acts like an infinite eigenvalue, and "
        r"$R(\infty) = 2.73$, so the error grows as the steps shrink.",
        ["montlaur.stability.erratum.small-steps", "montlaur.stability.functions"],
    ),
    Erratum(
        "Appendix C, the order of projected RK4",
        IN_THE_TEXT,
        "With a constraint, more stages do not give the orders that they give without one.",
        "The velocity has order 4 on the appendix's own problem. The order 2 that the thesis "
        "observes appears if the force is taken at the printed stage times.",
        [f"montlaur.appendix-c.{name}" for name in ("erratum.barrier", "printed-times", "rk4")],
    ),
    Erratum(
        "(C.2) and (C.3), the weights",
        UNDECIDED,
        "These are given as the stages of projected RK4.",
        "Taken to the letter they do not converge. With RK4's weights they do.",
        ["montlaur.appendix-c.damage.literal", "montlaur.appendix-c.rk4"],
    ),
)
