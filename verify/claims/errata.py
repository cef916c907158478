"""The errata in words, for the report. Each rests on claims with the role `erratum`.

The texts were read as extracted from PDF. A difference counts as the text's own only if it is a
whole statement, or if several places agree on it. One symbol or digit stays undecided.
"""

from verify.judge.erratum import IN_OUR_COPY, IN_THE_TEXT, UNDECIDED, Erratum

_CHEN_LI = [
    Erratum(
        "Section 5.1, the Gresho pressure",
        IN_THE_TEXT,
        r"The constant of the outer ring is $5.2 - 4 \log 0.4$.",
        r"With it the pressure jumps by $4/5$ at $r = 0.4$. It is continuous with "
        r"$C_2 = 6 - 4 \log 0.4$ and $C_1 = 2 - 4 \log 2$. The velocity is not affected.",
        ["chen-li.gresho.*constants"],
    ),
    Erratum(
        "Tables 1 and 2, the unknowns at k = 0, n = 40",
        IN_THE_TEXT,
        "Both tables have 22041.",
        "There are 22401, as Tables 4 and 5 print for the same spaces.",
        ["chen-li.table1.*dofs"],
    ),
    Erratum(
        "Table 2, the domain",
        IN_THE_TEXT,
        r"Kovasznay's flow is posed on $[-0.5, 0] \times [1.5, 2]$.",
        r"The printed errors, and the printed pressure's zero mean, belong to "
        r"$[-0.5, 1.5] \times [0, 2]$. Two corners seem to stand in place of two intervals.",
        ["chen-li.table2.*domain.*"],
    ),
    Erratum(
        "Table 3, the domain",
        IN_THE_TEXT,
        r"The domain is $[-0.5, -0.5] \times [0.5, 0.5]$, which is one point.",
        r"The printed mesh size belongs to $[-0.5, 0.5]^2$. These too seem to be corners.",
        ["chen-li.table3.*domain"],
    ),
    Erratum(
        "Table 3, the final time",
        UNDECIDED,
        "The errors are those at $T = 0.8$.",
        "They are reproduced at $T = 0.4$. At $T = 0.8$ the first is half the printed value.",
        ["chen-li.table3.*final-time"],
    ),
    Erratum(
        "Table 5, the errors under the largest penalty",
        IN_THE_TEXT,
        r"At $\gamma = 10^6$ the errors stall on the finest meshes. The authors note that a "
        "tighter tolerance for Newton's method mends this.",
        "We agree. The printed values are those of a Newton iterate that meets their "
        "residual test; converged, dG1 is as accurate as dG2.",
        ["chen-li.table5.erratum.*", "chen-li.table5.converged.*"],
    ),
]

_MONTLAUR = [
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
        "Appendix B, the lifting space of CDG",
        IN_THE_TEXT,
        "CDG needs no interior penalty. The appendix lifts into a space within the symmetric "
        "tensors of degree $k - 1$.",
        "With $C_{11} = 0$ inside, the form is indefinite even for all of those. It is coercive "
        "when it lifts into all tensors of degree $k$.",
        ["montlaur.cdg.erratum.no-interior-penalty", "montlaur.cdg.no-interior-penalty.cdg"],
    ),
    Erratum(
        "The sizes of IPM and IPMP on 72 elements",
        IN_THE_TEXT,
        "At $k = 4$ the thesis has 848 and 640 unknowns, and the article 1350 and 1308.",
        "There are 1896 and 1440. The first pair belongs to 32 elements; the second to $k = 3$, "
        "with 1008 for 1308.",
        ["montlaur.dofs.*thesis", "montlaur.dofs.*article"],
    ),
    Erratum(
        "Figure 2.2 and (2.17), the inf-sup test",
        IN_THE_TEXT,
        r"The constant of (2.12) falls like $h$, as computed from $B^T M_q B v = \mu^2 M_v v$.",
        "The constant needs $M_q^{-1}$, and falls like $h^{1/2}$. The printed eigenproblem gives "
        "$h^{3/2}$, and $h$ appears if $M_q$ is left out. Hypothesis (2.12) holds all the same.",
        ["montlaur.inf-sup.erratum.*", "montlaur.inf-sup.slopes.k2"],
    ),
    Erratum(
        "Figure 2.1, the order of the hybrid pressure",
        IN_THE_TEXT,
        "The hybrid pressure has order $k$ in the $L^2$ norm.",
        "It has in the norm weighted with $h^{1/2}$. In the plain $L^2$ norm of the facets its "
        "order is $k - 1/2$.",
        ["montlaur.orders.*hybrid-unweighted"],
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
        "The projection limits the scheme to order 2.",
        "It has order 4 on the appendix's own problem. Order 2 appears if the force is taken at "
        "the printed stage times.",
        [f"montlaur.appendix-c.{name}" for name in ("erratum.barrier", "printed-times", "rk4")],
    ),
    Erratum(
        "(C.2) and (C.3), the weights",
        UNDECIDED,
        "These are given as the stages of projected RK4.",
        "Taken to the letter they do not converge. With RK4's weights they do.",
        ["montlaur.appendix-c.erratum.literal", "montlaur.appendix-c.rk4"],
    ),
]

_LEDERER = [
    Erratum(
        "Section 2.6.1, the load of the interior penalty method",
        UNDECIDED,
        r"The penalty term $\alpha k^2 h^{-1} u_D v$ stands under the minus sign of the sum.",
        "The exact solution satisfies the method only if that term is added.",
        ["lederer.interior-penalty.erratum.load", "lederer.interior-penalty.form.consistent"],
    ),
    Erratum(
        "Section 3.2, the boundary layer",
        IN_THE_TEXT,
        r"$u = x (1 - e^{(x - 1) / \nu})$ solves $-\nu u'' + u' = 1$.",
        r"It leaves the residual $e^{(x - 1) / \nu}$. The solution is "
        r"$x - (e^{(x - 1) / \nu} - e^{-1 / \nu}) / (1 - e^{-1 / \nu})$, with the same layer.",
        ["lederer.layer.*solution"],
    ),
    Erratum(
        "Theorem 23, continuity",
        IN_THE_TEXT,
        "The upwind form is continuous in the DG norm.",
        "Two fixed polynomials give a ratio that grows like $1 / h$. The form is continuous in "
        "the stronger norm of Lemma 23, and the inf-sup part of the theorem holds.",
        ["lederer.theorem23.*continuity"],
    ),
    Erratum(
        "Section 4.2, Crank-Nicolson",
        IN_THE_TEXT,
        "The scheme is not A-stable.",
        r"It is, since $|R| \leq 1$ on the left half plane. It does not damp stiff modes, which "
        "may be what is meant.",
        ["lederer.theta.*a-stable"],
    ),
    Erratum(
        "Section 4.2, BDF2",
        IN_THE_TEXT,
        r"The right side has the term $-\tau [A + C(u^n)] u^n$.",
        "With it the scheme does not converge. Without it the order is 2.",
        ["lederer.bdf2.*order"],
    ),
    Erratum(
        "Section 4.2.1, the second step of the split theta scheme",
        IN_THE_TEXT,
        r"Convection has the weights $\beta$ and $\alpha$ of the viscous term.",
        r"The order is then 1. It is 2 if convection is wholly implicit in this step.",
        ["lederer.split-theta.erratum.step2", "lederer.split-theta.order"],
    ),
    Erratum(
        "Section 4.2.1, the third step of the split theta scheme",
        UNDECIDED,
        r"Convection has the weight $\tau$.",
        r"The scheme then does not converge. It needs $\theta \tau$, as in the first step.",
        ["lederer.split-theta.erratum.step3", "lederer.split-theta.order"],
    ),
    Erratum(
        "(4.8), the load of IMEX",
        UNDECIDED,
        r"The load is $\theta \tau F$.",
        r"The scheme then does not converge. With $\tau F$ it has order 1.",
        ["lederer.imex.*order"],
    ),
]

ERRATA = {"chen-li": _CHEN_LI, "montlaur": _MONTLAUR, "lederer": _LEDERER}
