"""The commands `run` and `report`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from manufactured.errors import InputError
from verify.cli.output import Json, emit_json, print_table, progress_bar
from verify.run.results import Results
from verify.run.workers import available_cores

_MOST_FAILURES_PRINTED = 20

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the report.")]


def run(
    patterns: Annotated[
        list[str] | None, typer.Argument(metavar="[PATTERN]...", help="Globs on claim ids.")
    ] = None,
    profile: Annotated[str, typer.Option(help="quick, full or paper.")] = "quick",
    out: Out = Path("build/verify"),
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes; default: one a core.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the drawn cases.")] = 0,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Solve every case afresh, as every run does today.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check claims, and write the report."""
    from verify.report.writer import write_report
    from verify.run.runner import run_claims

    _require_writable(out)
    jobs = jobs or available_cores()
    with progress_bar("checking") as progress:
        results = run_claims(patterns or [], profile, seed, jobs, progress)
    write_report(results, out, jobs)
    if as_json:
        print(results.to_json(), end="")
    else:
        _print_summary(results, out)
    raise typer.Exit(1 if results.unexpected else 0)


def report(
    results_file: Annotated[Path, typer.Argument(metavar="RESULTS.json")],
    out: Out = Path("build/verify"),
    as_json: Json = False,
) -> None:
    """Write the report of a saved run again, without solving."""
    from verify.report.writer import write_report

    results = Results.load(results_file)
    saved = out / "results.json"
    if saved.exists() and not saved.samefile(results_file) and Results.load(saved) != results:
        raise InputError(f"{saved} holds another run's results; choose another --out")
    write_report(results, out, available_cores())
    if as_json:
        emit_json({"report": str(out / "index.html"), "tally": results.tally()})
    else:
        _print_summary(results, out)


def _require_writable(folder: Path) -> None:
    """Found out before the run rather than after it."""
    existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def _print_summary(results: Results, out: Path) -> None:
    for claim in results.unexpected[:_MOST_FAILURES_PRINTED]:
        print(f"FAILED {claim.id}: {claim.outcome}, expected {claim.expected}")
        print(f"  claim:  {claim.statement}\n  seen:   {claim.evidence.summary}")
        if "case" in claim.evidence.values:
            print(f"  case:   {claim.evidence.values['case']}")
        print(f"  replay: {claim.replay}\n")
    print_table([{"text": paper.title} | results.tally(paper.key) for paper in results.papers])
    wrong, ran = len(results.unexpected), len(results.claims)
    outcome = f"{wrong} of {ran} claims NOT as expected" if wrong else f"{ran} claims as expected"
    print(f"\n{outcome}. Report: {out / 'index.html'}")
