"""Printing. Results go to standard output, and progress to standard error."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from verify.judge.verdict import Verdict
from verify.run.results import to_json

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]

# In a log, where a bar cannot be redrawn, progress is this many lines.
_LOG_LINES = 10


def emit_json(document: object) -> None:
    sys.stdout.write(to_json(document))


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        table.add_column(Text(column), overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(row.get(column))) for column in columns))
    console = Console(width=None if sys.stdout.isatty() else 1000)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _cell(value: object) -> str:
    return f"{value:.4e}" if isinstance(value, float) else "" if value is None else str(value)


def finish(verdict: Verdict, document: Mapping[str, object], as_json: bool) -> None:
    """Prints a study's levels and verdict, and exits with its status."""
    if as_json:
        emit_json({"verdict": verdict.outcome, "summary": verdict.summary, **document})
    else:
        print_table(verdict.table)
        print(f"\n{verdict.outcome}: {verdict.summary}")
    raise typer.Exit(0 if verdict.confirmed else 1)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    if not console.is_terminal:

        def log(done: int, total: int) -> None:
            if done * _LOG_LINES // total > (done - 1) * _LOG_LINES // total:
                print(f"{label}: {done}/{total}", file=sys.stderr, flush=True)

        yield log
        return
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
