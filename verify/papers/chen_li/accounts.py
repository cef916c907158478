"""Errata and damage in words, for the report. Each rests on one refuted claim."""

from verify.judge.erratum import IN_THE_TEXT, UNDECIDED, Erratum

ERRATA = (
    Erratum(
        "Section 5.1, the Gresho pressure",
        UNDECIDED,
        r"The constant of the outer ring is $5.2 - 4 \log 0.4$. Our copy names it $C_1$, twice.",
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
        ["chen-li.table2.*domain.pressure"],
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
)
