"""An outline as a notebook with its outputs filled in."""

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from verify.report.api import Report
from verify.report.outline import Call, Outline
from verify.report.sections import outputs_of

_SET_UP = """\
from verify.report.api import Report

report = Report.load("results.json")
"""
_HINT = "# section.figures are Matplotlib figures: change them here, and run the cell again."


def notebook_of(outline: Outline, report: Report) -> NotebookNode:
    cells, set_up, hint = [], _SET_UP, f"{_HINT}\n"
    for part in outline.parts:
        if not isinstance(part, Call):
            cells.append(new_markdown_cell(part))
            continue
        section = part.on(report)
        source = f"{set_up}{part}.show()"
        if section.figures:
            source, hint = f"{set_up}section = {part}\n{hint}section.show()", ""
        outputs = [new_output("display_data", data) for data in outputs_of(section)]
        cells.append(new_code_cell(source, outputs=outputs))
        set_up = ""
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"  # The default is random, and would change with every run.
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})
