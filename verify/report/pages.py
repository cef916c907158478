"""A notebook as a web page that needs no network and runs no script."""

import re
from base64 import b64encode
from copy import deepcopy
from html import escape
from importlib.resources import files

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import MathTextParser
from nbconvert import HTMLExporter
from nbformat import NotebookNode

from manufactured.errors import InputError
from verify.report.figures import vector
from verify.report.markup import FORMULA, Html, joined, literal, tag
from verify.report.outline import OVERVIEW, Outline

_POINTS = 12


def page_name(stem: str) -> str:
    return "index.html" if stem == OVERVIEW else f"{stem}.html"


def page_of(outline: Outline, notebook: NotebookNode) -> str:
    notebook = deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = FORMULA.sub(lambda match: _formula(match[0]), cell.source)
        for output in cell.get("outputs", []):
            if "image/png" in output.data:
                output.metadata["image/png"] = {"alt": escape(output.data["text/plain"])}
    body, _ = _exporter().from_notebook_node(notebook)
    body = re.sub(r'<a href="([\w-]+)\.ipynb"', lambda m: f'<a href="{page_name(m[1])}"', body)
    links = [tag("a", "notebook", href=f"{outline.stem}.ipynb")]
    if outline.stem != OVERVIEW:
        links.insert(0, tag("a", "\N{LEFTWARDS ARROW} all results", href=page_name(OVERVIEW)))
    style = Html(files(__package__).joinpath("style.css").read_text(encoding="utf-8"))
    head = Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')
    document = tag(
        "html",
        tag("head", head, tag("title", Html(escape(outline.title))), tag("style", style)),
        tag("body", joined([tag("nav", joined(links)), Html(body), tag("footer")])),
        lang="en",
    )
    return f"<!doctype html>\n{document}\n"


def _exporter() -> HTMLExporter:
    # The other templates load their scripts from the network.
    try:
        return HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    except ValueError:
        raise InputError(
            "nbconvert does not find its templates: install it in this environment, or set "
            "JUPYTER_PATH to its share/jupyter folder. Then `flowverify report` draws results.json"
        ) from None


def _formula(latex: str) -> str:
    """As an image of its outlines, so that it needs no font either."""
    font = FontProperties(size=_POINTS, math_fontfamily="stix")
    try:
        width, height, depth, *_ = MathTextParser("path").parse(latex, dpi=72, prop=font)
    except ValueError:
        return literal(latex)
    figure = Figure(figsize=(width / 72, height / 72), facecolor="none")
    figure.text(0, depth / height, latex, fontproperties=font)
    source = f"data:image/svg+xml;base64,{b64encode(vector(figure, 'svg')).decode()}"
    style = f"height: {height:.1f}pt; vertical-align: {-depth:.1f}pt"
    return f'<img class="formula" alt="{literal(latex[1:-1])}" style="{style}" src="{source}">'
