"""index.html: the outcome of the whole run on one screen."""

from collections.abc import Mapping

from verify.judge.verdict import Value
from verify.report.markup import Html, joined, page, table, tag
from verify.report.sections import claim_card, is_table_entry
from verify.run.results import Results


def overview_page(results: Results, file_stems: Mapping[str, str]) -> str:
    rows: list[dict[str, Value]] = [
        {
            "text": tag("a", paper.title, href=f"{file_stems[paper.key]}.html"),
            **results.tally(paper.key),
            "notebook": tag("a", "ipynb", href=f"{file_stems[paper.key]}.ipynb"),
        }
        for paper in results.papers
    ]
    parts = [tag("h1", "flowverify"), _headline(results), table(rows), _printed_values(results)]
    for heading, claims in (
        ("Not as expected", results.unexpected),
        ("Open", [c for c in results.claims if c.role == "open" and c.as_expected]),
        ("Errata", [c for c in results.claims if c.role == "erratum" and c.as_expected]),
    ):
        if claims:
            parts += [tag("h2", heading), *map(claim_card, claims)]
    kinds = dict.fromkeys(claim.kind for claim in results.claims)
    parts += [tag("h2", "By kind of check"), table([_kind_row(results, kind) for kind in kinds])]
    run = {"profile": results.profile, "seed": str(results.seed)} | results.environment
    names = ("results.json", "claims.csv", "junit.xml")
    parts += [
        tag("h2", "This run"),
        table([run]),
        tag("p", joined(["Data:", *(tag("a", name, href=name) for name in names)])),
    ]
    return page("flowverify results", joined(parts))


def _headline(results: Results) -> Html:
    ran, wrong, skipped = len(results.claims), len(results.unexpected), len(results.not_run)
    if wrong:
        verdict = tag("b", f"\N{BALLOT X} {wrong} of {ran} claims not as expected.", class_="bad")
    else:
        verdict = tag("b", f"\N{CHECK MARK} All {ran} claims run are as expected.", class_="good")
    left_out = f" The {results.profile} profile leaves out {skipped} more." if skipped else ""
    return tag("p", verdict, left_out, results.cache_note, class_="headline")


def _printed_values(results: Results) -> Html:
    entries = [claim for claim in results.claims if is_table_entry(claim)]
    if not entries:
        return Html("")
    exact = sum(bool(entry.evidence.values["digits_match"]) for entry in entries)
    near = sum(e.outcome == "confirmed" and not e.evidence.values["digits_match"] for e in entries)
    return tag(
        "p",
        f"Of {len(entries)} printed errors recomputed, {exact} match every printed digit, "
        f"{near} more are within 1 %, and {len(entries) - exact - near} do not agree.",
    )


def _kind_row(results: Results, kind: str) -> dict[str, Value]:
    claims = [claim for claim in results.claims if claim.kind == kind]

    def share(role: str) -> str:
        chosen = [claim for claim in claims if claim.role == role]
        return f"{sum(claim.as_expected for claim in chosen)} of {len(chosen)}"

    return {"kind": kind, "claims confirmed": share("claim"), "controls refuted": share("control")}
