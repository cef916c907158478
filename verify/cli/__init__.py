"""The `flowverify` command."""

import gc
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from manufactured.errors import InputError, describe, users_line
from verify.run.machine import use_one_thread
from verify.solve.errors import SolveError


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0 if all is as expected, 1 if a check or solve failed, and 2 on bad input."""
    use_one_thread()
    # Loading the libraries makes a million objects, and every collection would visit them.
    gc.set_threshold(100_000)
    from verify.cli.app import app
    from verify.cli.output import TYPED, emit_json
    from verify.report.unfinished import withdraw_report

    TYPED[:] = sys.argv[1:] if arguments is None else arguments
    words = _spread_sizes(TYPED)
    folder = _report_folder(words)
    try:
        if folder:  # Before the options are parsed, which may fail too.
            withdraw_report(folder, "it was refused or stopped before its first check")
        app(words, prog_name="flowverify")
    except Exception as error:
        foreseen = isinstance(error, InputError | SolveError)
        message = str(error) if foreseen else describe(error)
        if folder:
            with suppress(InputError):
                withdraw_report(folder, message.rstrip("."), keep_results=True)
        if not (foreseen or users_line(error)):
            raise
        print(f"error: {message}", file=sys.stderr)
        if "--json" in words:
            emit_json({"error": message})
        sys.exit(1 if isinstance(error, SolveError) else 2)


def _report_folder(words: Sequence[str]) -> Path | None:
    """Of a command that makes a new report."""
    from verify.cli.options import REPORT_FOLDERS, REPORTING

    if not words or words[0] not in REPORTING or {"-h", "--help"} & set(words):
        return None
    split = [part for word in words for part in re.split("(?<=^--out)=", word)]
    given = [Path(value) for option, value in pairwise(split) if option == "--out"]
    return given[-1] if given else REPORT_FOLDERS.get(words[0])


def _spread_sizes(words: Sequence[str]) -> list[str]:
    """`--n 4 8 16` as `--n 4 --n 8 --n 16`, since Typer has no options of open length."""
    spread: list[str] = []
    lists = ["--n", "--steps", *["--dt", "--order"] * (list(words[:1]) == ["converge"])]
    for word in words:
        if re.fullmatch(r"[\d.]+([eE][+-]?\d+)?", word) and len(spread) > 1 and spread[-2] in lists:
            spread.append(spread[-2])
        spread.append(word)
    return spread
