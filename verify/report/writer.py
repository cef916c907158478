"""Writes every file of a report."""

import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import nbformat

from verify.report.exports import csv_tables, junit_xml
from verify.report.notebooks import notebook_page, paper_notebook
from verify.report.overview import overview_page
from verify.run.results import PaperInfo, Results, write_whole


def write_report(results: Results, folder: Path, jobs: int = 1) -> None:
    # The results go first: they took longest, and all the rest can be made from them.
    write_whole(folder / "results.json", results.to_json())
    # A key read from a results file must not be able to name a place outside the folder.
    stems = {paper.key: re.sub(r"[^\w-]", "_", paper.key) for paper in results.papers}
    documents = csv_tables(results) | {"junit.xml": junit_xml(results)}
    for paper, (notebook, page) in zip(results.papers, _render_all(results, jobs), strict=True):
        documents[f"{stems[paper.key]}.ipynb"] = notebook
        documents[f"{stems[paper.key]}.html"] = page
    documents["index.html"] = overview_page(results, stems)
    for name, text in documents.items():
        write_whole(folder / name, text)


def _render_all(results: Results, jobs: int) -> list[tuple[str, str]]:
    render, jobs = partial(_render, results), min(jobs, len(results.papers))
    if jobs <= 1:
        return list(map(render, results.papers))
    with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
        return list(pool.map(render, results.papers))


def _render(results: Results, paper: PaperInfo) -> tuple[str, str]:
    notebook = paper_notebook(results, paper)
    return nbformat.writes(notebook) + "\n", notebook_page(notebook, paper.title)
