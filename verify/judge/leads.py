"""The words with which a search introduces a failing case."""

SHRUNK = "smallest failing case found"
NOT_SHRUNK = "counterexample"


def without_lead(summary: str) -> str:
    return summary.removeprefix(f"{NOT_SHRUNK}: ").removeprefix(f"{SHRUNK}: ")
