"""Printing. Results go to standard output, and progress to standard error."""

import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer
from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from manufactured.errors import InputError
from verify.judge.verdict import Verdict
from verify.run.results import Results, to_json

# In a log, where a bar cannot be redrawn, progress is at most this many lines.
_LOG_LINES = 10
_MOST_FAILURES_PRINTED = 20
_MOST_LEVELS_PRINTED = 100


def emit_json(document: object) -> None:
    sys.stdout.write(to_json(document))


def terminal_width(otherwise: int) -> int:
    return Console().width if sys.stdout.isatty() else otherwise


def print_table(rows: Sequence[Mapping[str, object]], widest: int = 1000) -> None:
    """What does not fit is wrapped, and never cut off."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        table.add_column(Text(column), overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(column, row.get(column))) for column in columns))
    console = Console(width=terminal_width(widest))
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _cell(column: str, value: object) -> str:
    if isinstance(value, float):
        return format(value, {"rate": ".2f", "value": ".10g"}.get(column, ".4e"))
    return "" if value is None else str(value)


def print_failures(results: Results) -> None:
    """One exception can fail many claims, and is told once."""
    told: set[str] = set()
    warnings = [claim for claim in results.claims if claim.is_warning]
    for claim in [*results.unexpected, *warnings][:_MOST_FAILURES_PRINTED]:
        evidence = claim.evidence
        expected = "" if claim.role == "measured" else f", expected {claim.expected}"
        label = "WARNING" if claim.is_warning else "FAILED"
        print(f"{label} {claim.id}: {claim.outcome}{expected}")
        cause = evidence.summary.removeprefix("counterexample: ").removeprefix(
            "smallest failing case found: "
        )
        if claim.outcome == "error" and cause in told:
            print("  with the same error\n")
            continue
        told.add(cause)
        lines = {"claim": claim.statement, "seen": evidence.summary}
        lines |= {
            name: str(evidence.values[name])
            for name in ("case", "suggests", "rerun")
            if name in evidence.values
        }
        for name, text in (lines | {"replay": claim.replay}).items():
            print(f"  {name + ':':<9} {text}")
        print()


def require_writable(folder: Path) -> None:
    """Found out before a run rather than after it."""
    existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def finish(verdict: Verdict, document: Mapping[str, object], as_json: bool) -> None:
    """Prints the levels and their verdict, and exits with its status."""
    if as_json:
        emit_json({"verdict": verdict.outcome, "summary": verdict.summary, **document})
    else:
        if (hidden := len(verdict.table) - _MOST_LEVELS_PRINTED) > 0:
            print(f"The first {hidden} levels are not shown; --json has them all.\n")
        print_table(verdict.table[-_MOST_LEVELS_PRINTED:])
        print(f"\n{verdict.outcome}: {verdict.summary}")
    raise typer.Exit(0 if verdict.confirmed else 1)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    if not console.is_terminal:

        def log(done: int, total: int) -> None:
            lines = min(_LOG_LINES, 1 + total // 5)
            if done and done * lines // total > (done - 1) * lines // total:
                print(f"{label}: {done}/{total}", file=sys.stderr, flush=True)

        yield log
        return
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
