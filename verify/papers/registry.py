"""All claims, and choosing among them."""

from collections.abc import Sequence

from verify.checks.claim import Claim
from verify.checks.selection import selected
from verify.papers import (
    chen_li,
    chen_williams,
    comparison,
    flows,
    labeur_wells,
    lederer,
    methods,
    montlaur,
)
from verify.papers.former_ids import FORMER_IDS

PAPERS = {
    text.PAPER.key: text.PAPER
    for text in (
        methods,
        chen_williams,
        chen_li,
        labeur_wells,
        montlaur,
        lederer,
        flows,
        comparison,
    )
}
CLAIMS = {claim.id: claim for paper in PAPERS.values() for claim in paper.claims}


def select(patterns: Sequence[str]) -> list[Claim]:
    return selected(list(CLAIMS.values()), patterns, FORMER_IDS)
