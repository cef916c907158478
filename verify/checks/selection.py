"""Choosing among claims by their ids."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache

from manufactured.errors import unknown
from verify.checks.claim import Claim


def selected(
    claims: Sequence[Claim], patterns: Sequence[str], former: Mapping[str, str] | None = None
) -> list[Claim]:
    """Those whose ids match a glob, or start with one up to a dot. No pattern means all.

    `former` has the id that each renamed claim has now.
    """

    def fits(identifier: str, pattern: str) -> bool:
        return fnmatchcase(identifier, pattern) or fnmatchcase(identifier, f"{pattern}.*")

    @cache
    def matching(pattern: str) -> set[str]:
        """A glob that still finds something is taken to mean the claims of today."""
        renamed = {now for old, now in (former or {}).items() if fits(old, pattern)}
        return {claim.id for claim in claims if fits(claim.id, pattern)} or renamed

    def matches(claim: Claim, pattern: str) -> bool:
        return claim.id in matching(pattern)

    for pattern in patterns:
        if not any(matches(claim, pattern) for claim in claims):
            parts = [claim.id.split(".") for claim in claims]
            prefixes = {".".join(part[:end]) for part in parts for end in range(1, len(part) + 1)}
            raise unknown("claim", pattern, sorted(prefixes))
    return [claim for claim in claims if not patterns or any(matches(claim, p) for p in patterns)]
