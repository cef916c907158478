"""Choosing among claims by their ids."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

from manufactured.errors import unknown
from verify.checks.claim import Claim


def selected(claims: Sequence[Claim], patterns: Sequence[str]) -> list[Claim]:
    """Those whose ids match a glob, or start with one up to a dot. No pattern means all."""

    def matches(claim: Claim, pattern: str) -> bool:
        return fnmatchcase(claim.id, pattern) or fnmatchcase(claim.id, f"{pattern}.*")

    for pattern in patterns:
        if not any(matches(claim, pattern) for claim in claims):
            parts = [claim.id.split(".") for claim in claims]
            prefixes = {".".join(part[:end]) for part in parts for end in range(1, len(part) + 1)}
            raise unknown("claim", pattern, sorted(prefixes))
    return [claim for claim in claims if not patterns or any(matches(claim, p) for p in patterns)]
