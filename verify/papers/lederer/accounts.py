"""Errata and damage in words, for the report. Each rests on one refuted claim."""

from verify.judge.erratum import IN_THE_TEXT, UNDECIDED, Erratum

ERRATA = (
    Erratum(
        "Section 2.6.1, the load of the interior penalty method",
        UNDECIDED,
        r"The penalty term $\alpha k^2 h^{-1} u_D v$ stands under the minus sign of the sum.",
        "The exact solution satisfies the method only if that term is added.",
        ["lederer.interior-penalty.damage.load", "lederer.interior-penalty.form.consistent"],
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
        "Section 4.2.1, the third step of the split theta scheme",
        UNDECIDED,
        r"Convection has the weight $\tau$.",
        r"The scheme then does not converge. It needs $\theta \tau$, as in the first step.",
        ["lederer.split-theta.damage.step3", "lederer.split-theta.order"],
    ),
    Erratum(
        "(4.8), the load of IMEX",
        UNDECIDED,
        r"The load is $\theta \tau F$.",
        r"The scheme then does not converge. With $\tau F$ it has order 1.",
        ["lederer.imex.*order"],
    ),
)
