"""Writes every file of a report."""

import re
from pathlib import Path

import nbformat

from verify.report.exports import csv_tables, junit_xml
from verify.report.notebooks import notebook_page, paper_notebook
from verify.report.overview import overview_page
from verify.run.results import Results, write_whole


def write_report(results: Results, folder: Path) -> None:
    # The results go first: they took longest, and all the rest can be made from them.
    write_whole(folder / "results.json", results.to_json())
    # A key read from a results file must not be able to name a place outside the folder.
    stems = {paper.key: re.sub(r"[^\w-]", "_", paper.key) for paper in results.papers}
    documents = csv_tables(results) | {"junit.xml": junit_xml(results)}
    for paper in results.papers:
        notebook = paper_notebook(results, paper)
        documents[f"{stems[paper.key]}.ipynb"] = nbformat.writes(notebook) + "\n"
        documents[f"{stems[paper.key]}.html"] = notebook_page(notebook, paper.title)
    documents["index.html"] = overview_page(results, stems)
    for name, text in documents.items():
        write_whole(folder / name, text)
