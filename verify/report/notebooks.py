"""A notebook a paper, with its outputs filled in, and the same as a page."""

import re

import nbformat
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from verify.report.markup import Html, joined, page, tag
from verify.report.sections import bundles
from verify.run.results import PaperInfo, Results

_SET_UP = """\
from verify.report.sections import show
from verify.run.results import Results

results = Results.load("results.json")
"""
_LEGEND = (
    "A control breaks a hypothesis on purpose, and an erratum restates a misprint: both must be "
    "refuted. In the plots, filled markers are the levels that an order rests on, and a triangle "
    "has the expected slope."
)


def _literal(text: str) -> str:
    """As Markdown that shows exactly this text."""
    return re.sub(r"[\\`*_\[\]<>#$&|~!\n]", lambda match: f"&#{ord(match[0])};", text)


def paper_notebook(results: Results, paper: PaperInfo) -> nbformat.NotebookNode:
    def code(source: str, statement: str | None) -> nbformat.NotebookNode:
        outputs = [new_output("display_data", b) for b in bundles(results, paper.key, statement)]
        return new_code_cell(source, outputs=outputs)

    run = f"Profile {results.profile}, seed {results.seed}."
    introduction = [f"# {_literal(paper.title)}", _literal(paper.citation), _literal(run), _LEGEND]
    cells = [
        new_markdown_cell("\n\n".join(introduction)),
        code(f"{_SET_UP}show(results, {paper.key!r})", None),
    ]
    present = {c.source for c in results.claims if c.paper == paper.key}
    present |= {c.source for c in results.not_run if c.paper == paper.key}
    for label, summary in paper.statements.items():
        if label in present:
            cells.append(new_markdown_cell(f"## {_literal(label)}\n\n{_literal(summary)}"))
            cells.append(code(f"show(results, {paper.key!r}, {label!r})", label))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # Random ids would change every cell at every run.
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def notebook_page(notebook: nbformat.NotebookNode, title: str) -> str:
    # The other templates load their scripts from the network.
    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.data:
                output.metadata["image/png"] = {"alt": output.data["text/plain"]}
    body, _ = exporter.from_notebook_node(notebook)
    back = tag("p", tag("a", "\N{LEFTWARDS ARROW} all results", href="index.html"))
    return page(title, joined([back, Html(body)]))
