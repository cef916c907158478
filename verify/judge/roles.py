"""The roles of claims. Each says which outcome is expected, and how the claim is counted."""

from dataclasses import dataclass

CONFIRMED, REFUTED, ANY = "confirmed", "refuted", "any"


@dataclass(frozen=True)
class Role:
    expected: str
    # In a tally.
    heading: str
    # Whether a claim's id names it.
    is_in_id: bool = True


# In the order of a tally. docs/verdicts.md says when each applies.
ROLES = {
    "claim": Role(CONFIRMED, "confirmed", is_in_id=False),
    "convention": Role(CONFIRMED, "confirmed under a convention", is_in_id=False),
    "erratum": Role(REFUTED, "errata refuted"),
    "differs": Role(REFUTED, "differing from the text"),
    "open": Role(ANY, "open"),
    "damage": Role(REFUTED, "possible damage in our copy"),
    "control": Role(REFUTED, "controls refuted"),
    "measured": Role(ANY, "measured", is_in_id=False),
}
