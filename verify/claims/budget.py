"""Claims that wait for the full profile only so that the quick one stays within its time.

Most have a cheaper relative that stays: the same statement in 2D, at a lower degree, or with
another scheme.
"""

from dataclasses import replace
from fnmatch import fnmatchcase

from verify.claims.claim import Paper

DEFERRED = (
    "chen-williams.table?.*.k3.n10.*",
    "chen-williams.table?.central.k2.n10.*",
    "chen-williams.comparison.*",
    "chen-williams.section4.3d",
    "chen-williams.remark6-1.discontinuous.3d",
    "chen-li.table[12].theta*1.k1.n10",
    "chen-li.table[45].*.k1.n10",
    "chen-li.dg1.recovery",
    "chen-li.remark2.dg.3d",
    "chen-li.theorem[34].*.3d",
    "labeur-wells.prop4-[34].*3d",
    "labeur-wells.prop5-[12].*3d",
    "labeur-wells.beta.lower-order",
    "labeur-wells.divergence.continuous-pressure.k3",
    "montlaur.form.*.3d",
    "montlaur.cdg-accuracy.c11-1.*",
    "montlaur.cdg-accuracy.natural-switch.*",
    "montlaur.ipmp.scaled.k3",
    "montlaur.table3-3.radau-ia*",
    "montlaur.table3-3.lobatto*",
    "montlaur.table3-5.sdirk3.*",
    "montlaur.table3-5.control.full-order",
    "montlaur.eq2-28.[bc]",
    "lederer.corner.*",
    "lederer.table2-1.stabilised-p2-p2",
    "lederer.nitsche.*.order",
    "lederer.scalar.order.least-squares",
    "lederer.scalar.control.order.*",
    "lederer.theorem23.control.central",
    "lederer.imex.hdiv-hdg",
)


def within_budget(paper: Paper) -> Paper:
    claims = (
        replace(claim, profile="full")
        if claim.runs_in("quick") and any(fnmatchcase(claim.id, each) for each in DEFERRED)
        else claim
        for claim in paper.claims
    )
    return replace(paper, claims=tuple(claims))
