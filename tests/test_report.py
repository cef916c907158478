import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import nbformat
import pytest
from nbclient import NotebookClient

from manufactured.errors import InputError
from verify.judge.verdict import Curve
from verify.report.writer import write_report
from verify.run.results import ClaimResult, Evidence, NotRun, PaperInfo, Results

HOSTILE = "=1+1 <script>alert(1)</script> $\\oops$"


def claim(name, role="claim", outcome="confirmed", kind="order", values=None):
    curve = Curve(HOSTILE, [0.5, 0.25], [1.0, 0.25], used=[0, 1], expected_slope=2)
    evidence = Evidence(HOSTILE, values or {}, [{"case": HOSTILE}], [] if values else [curve])
    expected = "confirmed" if role == "claim" else "refuted"
    return ClaimResult(
        f"p.{name}", HOSTILE, "p", "Table 1", kind, role, expected, outcome, evidence, "again", 0.1
    )


ENTRY = {
    **{"series": "k=1", "norm": "velocity_l2", "n": 10, "dofs": 901, "printed_dofs": 901},
    **{"printed": "1.00e-3", "computed": 1.007e-3, "deviation": 0.007, "digits_match": False},
}
RESULTS = Results(
    "quick",
    0,
    {"python": "3"},
    [PaperInfo("p", HOSTILE, HOSTILE, {"Table 1": HOSTILE})],
    [
        claim("holds"),
        claim("entry", kind="printed-value", values=ENTRY),
        claim("control", "control", "refuted"),
        claim("toothless", "control", "confirmed"),
        claim("crashed", outcome="error"),
    ],
    [NotRun("p.large", "Too large.", "p", "Table 1", "paper")],
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(RESULTS, folder)
    return folder


def test_results_load_as_saved(folder):
    assert Results.load(folder / "results.json") == RESULTS


def test_every_claim_is_counted_once(folder):
    assert list(RESULTS.tally().values()) == [2, 1, 0, 0, 2, 1]
    index = (folder / "index.html").read_text()
    assert "2 of 5 claims not as expected" in index
    assert "p.toothless" in index


def test_a_deviation_is_shown(folder):
    assert "+0.70%" in (folder / "p.html").read_text()


def test_junit(folder):
    totals = ElementTree.parse(folder / "junit.xml").getroot().attrib
    assert [totals[key] for key in ("tests", "failures", "errors", "skipped")] == list("6111")


@pytest.mark.parametrize("name", ["index.html", "p.html"])
def test_pages_keep_text_as_text_and_need_no_network(folder, name):
    page = (folder / name).read_text()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert not re.search(r"(src|href)=.?https?:", page)


def test_a_spreadsheet_sees_no_formula(folder):
    rows = list(csv.DictReader((folder / "claims.csv").read_text().splitlines()))
    assert rows[0]["statement"] == f"'{HOSTILE}"
    assert rows[-1]["outcome"] == "not run"


def test_the_notebook_reruns_to_its_saved_outputs(folder):
    def outputs(notebook):
        return [o.data for cell in notebook.cells for o in cell.get("outputs", [])]

    notebook = nbformat.read(folder / "p.ipynb", as_version=4)
    nbformat.validate(notebook)
    saved = outputs(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    assert [set(output) for output in outputs(notebook)] == [set(output) for output in saved]
    assert outputs(notebook)[-1] == saved[-1]


def test_report_redraws_but_keeps_another_runs_results(command, folder, tmp_path):
    assert command("report", folder / "results.json", "--out", "again").status == 0
    assert (tmp_path / "again/p.html").read_text() == (folder / "p.html").read_text()
    (tmp_path / "other.json").write_text(replace(RESULTS, seed=1).to_json())
    assert command("report", "other.json", "--out", "again").status == 2
    assert Results.load(tmp_path / "again/results.json") == RESULTS


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"format_version": 99}', "reads 1"), ("[]", "not a flowverify"), ("{", "not a flowverify")],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(InputError, match=message):
        Results.load(tmp_path / "results.json")
