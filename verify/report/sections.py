"""One section of a report: the claims about one statement. Notebook cells call `show`."""

from base64 import b64encode
from collections.abc import Sequence

from verify.judge.verdict import Value
from verify.report import figures
from verify.report.markup import Html, badge, joined, table, tag
from verify.report.pictures import picture_figure
from verify.run.results import ClaimResult, Results

# What a notebook displays, by media type.
Bundle = dict[str, str]


def show(results: Results, paper: str, source: str | None = None) -> None:
    """Displays a statement's evidence in a notebook or, with no source, the paper's tally."""
    from IPython.display import display  # present wherever there is a notebook to show it in

    for bundle in bundles(results, paper, source):
        display(bundle, raw=True)


def bundles(results: Results, paper: str, source: str | None = None) -> list[Bundle]:
    if source is None:
        return [{"text/html": str(table([results.tally(paper)]))}]
    claims = [c for c in results.claims if (c.paper, c.source) == (paper, source)]
    entries = [claim for claim in claims if is_table_entry(claim)]
    others = [claim for claim in claims if claim not in entries]
    parts = [_printed_table(entries)] if entries else []
    # An entry that needs attention gets its full account too.
    parts += [claim_card(c) for c in claims if c in others or not c.as_expected or c.role == "open"]
    if skipped := [c for c in results.not_run if (c.paper, c.source) == (paper, source)]:
        rows = [{"claim": tag("code", c.id), "first run by profile": c.profile} for c in skipped]
        parts.append(tag("details", tag("summary", f"{len(skipped)} not run"), table(rows)))
    fields = [picture for claim in claims for picture in claim.evidence.pictures]
    drawn = (
        figures.printed_figure(entries),
        figures.evidence_figure(others),
        picture_figure(fields) if fields else None,
    )
    pictures = [
        {"image/png": b64encode(figures.png(figure)).decode(), "text/plain": f"Plots for {source}"}
        for figure in drawn
        if figure is not None
    ]
    return [*pictures, {"text/html": str(joined(parts))}]


def is_table_entry(claim: ClaimResult) -> bool:
    is_printed = claim.kind == "printed-value" and "computed" in claim.evidence.values
    return is_printed and claim.role in ("claim", "open")


def claim_card(claim: ClaimResult) -> Html:
    evidence = claim.evidence
    details = [tag("p", "Replay: ", tag("code", claim.replay))]
    if "case" in evidence.values:
        details.append(tag("p", "Case shown: ", tag("code", evidence.values["case"])))
    if evidence.table:
        details.append(table(evidence.table))
    opened = {} if claim.as_expected else {"open": ""}
    return tag(
        "div",
        tag("p", badge(claim), " ", tag("code", claim.id)),
        tag("p", claim.statement),
        tag("p", evidence.summary, class_="finding"),
        tag("p", f"Suggests: {evidence.values['suggests']}.")
        if "suggests" in evidence.values
        else "",
        tag("details", tag("summary", "evidence"), joined(details), **opened),
        class_="claim",
    )


def _printed_table(entries: Sequence[ClaimResult]) -> Html:
    """One row a run, as the paper has it."""
    rows: dict[tuple[Value, Value], dict[str, Value]] = {}
    for entry in entries:
        values = entry.evidence.values
        varies = "dt" if "dt" in values else "n"
        dofs = values["dofs"]
        if values["printed_dofs"] not in (None, dofs):
            dofs = f"{dofs} (printed {values['printed_dofs']})"
        row = rows.setdefault(
            (values["series"], values[varies]),
            {
                "run": tag("span", values["series"], class_="whole"),
                varies: values[varies],
                "dofs": dofs,
            },
        )
        field = str(values["norm"]).split("_")[0]
        agreement = "digits match" if values["digits_match"] else f"{values['deviation']:+.2%}"
        sign, style = ("\N{CHECK MARK}", "good")
        if entry.outcome != "confirmed":
            sign, style = "\N{BALLOT X}", "bad"
        row[f"{field}, printed"] = values["printed"]
        row[f"{field}, computed"] = f"{values['computed']:.3e}"
        row[f"{field}, agreement"] = tag(
            "span", f"{sign} {agreement}", class_=style, title=entry.id
        )
    return table(list(rows.values()))
