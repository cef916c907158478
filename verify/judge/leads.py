"""The words with which a search introduces a failing case."""


def without_lead(summary: str) -> str:
    return summary.removeprefix("counterexample: ").removeprefix("smallest failing case found: ")
