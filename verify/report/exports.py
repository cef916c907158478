"""Results for other programs: CSV and JUnit XML."""

import re
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

import pandas as pd

from verify.judge.verdict import Value
from verify.report.sections import is_table_entry
from verify.run.results import Results

_FORBIDDEN_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def csv_tables(results: Results) -> dict[str, str]:
    """By file name."""
    columns = ("id", "role", "kind", "source", "expected", "outcome", "cached", "statement")
    claims: list[dict[str, Value]] = [
        {column: getattr(claim, column) for column in columns} | {"finding": claim.evidence.summary}
        for claim in results.claims
    ]
    claims += [
        {"id": c.id, "source": c.source, "outcome": "not run", "statement": c.statement}
        for c in results.not_run
    ]
    printed = [{"id": c.id} | c.evidence.values for c in results.claims if is_table_entry(c)]
    points: list[dict[str, Value]] = [
        {"id": claim.id, "curve": curve.label, "x_label": curve.x_label, "x": x, "y": y}
        for claim in results.claims
        for curve in claim.evidence.curves
        for x, y in zip(curve.x, curve.y, strict=True)
    ]
    return {
        "claims.csv": _csv(claims),
        "printed_values.csv": _csv(printed),
        "curves.csv": _csv(points),
    }


def _csv(rows: Sequence[Mapping[str, Value]]) -> str:
    def inert(value: Value) -> Value:
        """A spreadsheet would run text that starts like a formula."""
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else value

    safe = [{key: inert(value) for key, value in row.items()} for row in rows]
    frame = pd.DataFrame(safe, dtype=object) if safe else pd.DataFrame(columns=["id"])
    return str(frame.to_csv(index=False, lineterminator="\n"))


def junit_xml(results: Results) -> str:
    """A control that is refuted passes; a claim that the profile leaves out is skipped."""
    root = ElementTree.Element("testsuites", name="flowverify")
    for paper in results.papers:
        suite = ElementTree.SubElement(root, "testsuite", name=paper.key)
        for claim in (claim for claim in results.claims if claim.paper == paper.key):
            case = ElementTree.SubElement(
                suite, "testcase", classname=paper.key, name=claim.id, time=str(claim.seconds)
            )
            if not claim.as_expected:
                message = f"{claim.outcome}, expected {claim.expected}: {claim.evidence.summary}"
                kind = "error" if claim.outcome == "error" else "failure"
                lines = (claim.statement, claim.evidence.values.get("case", ""), claim.replay)
                ElementTree.SubElement(case, kind, message=message).text = "\n".join(
                    map(str, lines)
                )
        for skipped in (claim for claim in results.not_run if claim.paper == paper.key):
            case = ElementTree.SubElement(suite, "testcase", classname=paper.key, name=skipped.id)
            ElementTree.SubElement(case, "skipped", message=f"needs --profile {skipped.profile}")
    for element in (root, *root):
        for total, name in (
            ("tests", "testcase"),
            ("failures", "failure"),
            ("errors", "error"),
            ("skipped", "skipped"),
        ):
            element.set(total, str(len(element.findall(f".//{name}"))))
    ElementTree.indent(root)
    document = ElementTree.tostring(root, encoding="unicode", xml_declaration=True)
    return _FORBIDDEN_IN_XML.sub("?", document) + "\n"
