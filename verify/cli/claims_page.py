"""The text of docs/claims.md."""

from collections import defaultdict

from verify.checks.claim import Claim, Paper
from verify.papers.registry import PAPERS

_HEADER = """\
# Claims

Each statement of each text, with the claims that check it or the reason why none does.
`nox -s docs` generates this page from the claims. `flowverify list claims` prints every id and
statement.

An id with `control`, `erratum`, `differs`, `damage` or `open` in it names the claim's
[role](verdicts.md). A profile in brackets is the first that runs the claim.
"""


def claims_page() -> str:
    return "\n".join([_HEADER, *(_paper(paper) for paper in PAPERS.values())])


def _paper(paper: Paper) -> str:
    lines = [f"## {paper.title}", "", paper.citation, "", "| statement | says | claims |"]
    lines.append("|---|---|---|")
    for statement in paper.statements:
        claims = [claim for claim in paper.claims if claim.source == statement.label]
        cells = (statement.label, statement.summary, _listed(claims) or statement.unchecked)
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


def _listed(claims: list[Claim]) -> str:
    """The entries of a table are listed by column, and other claims one by one."""
    columns: dict[str, int] = defaultdict(int)
    single = []
    for claim in claims:
        if claim.kind == "printed-value" and claim.expected == "confirmed":
            columns[".".join(claim.id.split(".")[:3])] += 1
        else:
            single.append(
                f"`{claim.id}`" + ("" if claim.runs_in("quick") else f" ({claim.profile})")
            )
    return "<br>".join([*(f"`{name}.*` ({n} entries)" for name, n in columns.items()), *single])
