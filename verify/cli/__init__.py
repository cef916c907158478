"""The `flowverify` command."""

import sys
from collections.abc import Sequence

from manufactured.errors import InputError
from verify.run.workers import collect_garbage_rarely, use_one_thread
from verify.solve.errors import SolveError


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0 if all is as expected, 1 if a check or solve failed, and 2 on bad input."""
    use_one_thread()
    collect_garbage_rarely()
    from verify.cli.app import app
    from verify.cli.output import emit_json

    words = _spread_sizes(sys.argv[1:] if arguments is None else arguments)
    try:
        app(words, prog_name="flowverify")
    except (InputError, SolveError) as error:
        print(f"error: {error}", file=sys.stderr)
        if "--json" in words:
            emit_json({"error": str(error)})
        sys.exit(2 if isinstance(error, InputError) else 1)


def _spread_sizes(words: Sequence[str]) -> list[str]:
    """`--n 4 8 16` as `--n 4 --n 8 --n 16`, since Typer has no options of open length."""
    spread: list[str] = []
    for word in words:
        if word.isdigit() and spread[-2:-1] == ["--n"]:
            spread.append("--n")
        spread.append(word)
    return spread
