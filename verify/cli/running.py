"""The commands `run` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

from manufactured.errors import InputError
from verify.cli.options import Jobs, Json, NoCache, Out, Scheduler, Timeout
from verify.cli.output import emit_json, print_failures, print_table, progress_bar, require_writable
from verify.run.machine import available_cores
from verify.run.results import Results


def run(
    patterns: Annotated[
        list[str] | None, typer.Argument(metavar="[PATTERN]...", help="Globs on claim ids.")
    ] = None,
    profile: Annotated[str, typer.Option(help="quick, full or paper.")] = "quick",
    out: Out = Path("build/verify"),
    jobs: Jobs = None,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the drawn cases.")] = 0,
    no_cache: NoCache = False,
    scheduler: Scheduler = None,
    timeout: Timeout = None,
    as_json: Json = False,
) -> None:
    """Check claims, and write the report."""
    from verify.claims.claim import Run
    from verify.claims.registry import select
    from verify.report.writer import write_report
    from verify.run.runner import BuiltIn, Execution, run_claims

    require_writable(out)
    jobs = jobs or available_cores()
    with progress_bar("checking") as progress:
        how = Execution(jobs, not no_cache, scheduler, timeout, progress)
        results = run_claims(BuiltIn(), select(patterns or []), Run(profile, seed), how)
    write_report(results, out, jobs, cached=not no_cache)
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


def _print_summary(results: Results, out: Path) -> None:
    print_failures(results)
    print_table([{"text": paper.title} | results.tally(paper.key) for paper in results.papers])
    wrong, ran = len(results.unexpected), len(results.claims)
    outcome = f"{wrong} of {ran} claims NOT as expected" if wrong else f"{ran} claims as expected"
    print(f"\n{outcome}.{results.cache_note} Report: {out / 'index.html'}")
