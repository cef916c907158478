"""Writes every file of a report."""

import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import nbformat

from verify.report.exports import csv_tables, junit_xml
from verify.report.overview import overview_page
from verify.run.cache import Cache, digest
from verify.run.environment import EVERYTHING, source_digest
from verify.run.results import PaperInfo, Results, write_whole


def write_report(results: Results, folder: Path, jobs: int = 1, cached: bool = False) -> None:
    # The results go first: they took longest, and all the rest can be made from them.
    write_whole(folder / "results.json", results.to_json())
    # A key read from a results file must not be able to name a place outside the folder.
    stems = {paper.key: re.sub(r"[^\w-]", "_", paper.key) for paper in results.papers}
    documents = csv_tables(results) | {"junit.xml": junit_xml(results)}
    pages = _render_all(results, jobs, Cache(cached))
    for paper, (notebook, page) in zip(results.papers, pages, strict=True):
        documents[f"{stems[paper.key]}.ipynb"] = notebook
        documents[f"{stems[paper.key]}.html"] = page
    documents["index.html"] = overview_page(results, stems)
    for name, text in documents.items():
        write_whole(folder / name, text)


def _render_all(results: Results, jobs: int, cache: Cache) -> list[tuple[str, str]]:
    """Drawing takes longer than all else in a run whose results come from the cache."""
    code = [source_digest(EVERYTHING), *map(version, ("matplotlib", "nbconvert", "nbformat"))]
    keys = [digest(code, _shown(results, paper)) for paper in results.papers]
    pages: dict[str, Any] = {key: cache.get(key) for key in keys}
    missing = {
        key: paper for key, paper in zip(keys, results.papers, strict=True) if not pages[key]
    }
    render, jobs = partial(_render, results), min(jobs, len(missing))
    if jobs <= 1:
        drawn = list(map(render, missing.values()))
    else:
        with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
            drawn = list(pool.map(render, missing.values()))
    for key, documents in zip(missing, drawn, strict=True):
        pages[key] = documents
        cache.put(key, documents)
    return [pages[key] for key in keys]


def _shown(results: Results, paper: PaperInfo) -> str:
    claims = [replace(c, seconds=0, cached=False) for c in results.claims if c.paper == paper.key]
    return replace(results, papers=[paper], claims=claims).to_json()


def _render(results: Results, paper: PaperInfo) -> tuple[str, str]:
    # Slow to load, and not needed if every page is in the cache.
    from verify.report.notebooks import notebook_page, paper_notebook

    notebook = paper_notebook(results, paper)
    return nbformat.writes(notebook) + "\n", notebook_page(notebook, paper.title)
