"""Checks the adapters that are named, or all and their faults; then it rewrites the report."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.solvers.adapters import ADAPTERS, Adapter, build, card_of
from benchmarks.solvers.faults import FAULTS
from manufactured.errors import InputError, look_up

_PAGE, _OUT = Path("reports/solvers.md"), Path("build/solvers")
_INTRODUCTION = """\
# Other solvers

The scorecards of the adapters in [examples/solvers](../examples/solvers), beside those of three
built-in methods. `nox -s solvers` writes this page. A card is that of an adapter's discretisation,
and no judgement of the library under it. **Bold** is a promise; the rest is only measured. A dash
is a line that the subject cannot take.
"""
_SHORT = {"confirmed": "holds", "refuted": "no", "inconclusive": "undecided"}


def _checked(adapter: Adapter) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        file = adapter.copied_to(Path(folder, "solver"))
        build(file.parent)
        return card_of(file, _OUT / adapter.name)


def _differences(theirs: dict[str, Any], ours: dict[str, Any]) -> list[str]:
    shared = [name for name in theirs["lines"] if name in ours["lines"]]
    return [n for n in shared if theirs["lines"][n]["outcome"] != ours["lines"][n]["outcome"]]


def _cell(line: dict[str, Any] | None) -> str:
    if line is None or "not checked" in line["evidence"]["values"]:
        return "-"
    if line["kind"] == "errors.stokes":
        curves = {curve["label"]: curve["y"][-1] for curve in line["evidence"]["curves"]}
        return f"{curves['velocity_h1']:.3e}" if "velocity_h1" in curves else "-"
    word = _SHORT.get(line["outcome"], line["outcome"])
    if line["kind"] == "inf-sup" and ", beta" in line["evidence"]["summary"]:
        word += f", {line['evidence']['summary'].split(', beta ')[1].split()[0]}"
    return f"**{word}**" if line["role"] == "claim" else word


def _table(rows: list[list[str]]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _page(cards: list[dict[str, Any]], faults: list[list[str]]) -> str:
    names = [name for name in cards[1]["lines"] if not name.startswith("errors.")]
    titles = [card["papers"][0]["title"].partition("(")[0] for card in cards]
    rows = [["", *titles]]
    rows += [[name, *(_cell(card["lines"].get(name)) for card in cards)] for name in names]
    rows.append(["H1 error", *(_cell(card["lines"].get("errors.stokes")) for card in cards)])
    return (
        f"{_INTRODUCTION}\n{_table(rows)}\n"
        "Beside `inf-sup` stands beta on the finest mesh. The error is the velocity's, on the "
        "fixed Stokes problem at n = 12.\n\n## Seeded faults\n\n"
        "Each is one edit to an adapter. Only the line that should catch it was run.\n\n"
        + _table([["adapter", "fault", "line", "outcome"], *faults])
    )


def main(names: list[str]) -> int:
    chosen = [look_up("adapter", name, ADAPTERS) for name in names or ADAPTERS]
    cards, faults, failures = [], [], 0
    present = [adapter for adapter in chosen if adapter.is_installed]
    for adapter in chosen:
        if adapter not in present:
            print(f"{adapter.name}: ABSENT, and not checked ({adapter.package})")
            continue
        card, unlike = _checked(adapter), []
        if adapter.ours and not names:
            cards.append(card_of(adapter.ours, _OUT / adapter.ours))
            unlike = _differences(card, cards[-1])
        cards.append(card)
        failures += card["verdict"] != "passed" or bool(unlike)
        print(f"{adapter.name}: {card['verdict']}", *(f"; unlike ours in {n}" for n in unlike))
    for fault in (f for f in FAULTS if not names and ADAPTERS[f.adapter] in present):
        with TemporaryDirectory() as folder:
            file = fault.seeded_in(Path(folder, "solver"))
            card = card_of(file, Path(folder, "out"), "--only", fault.line)
        outcome = card["lines"][fault.line]["outcome"]
        failures += outcome != "refuted"
        faults.append([fault.adapter, fault.what, fault.line, outcome])
        print(f"{fault.adapter}, {fault.what}: {fault.line} is {outcome}", flush=True)
    if not names and present == chosen:
        _PAGE.write_text(_page(cards, faults), encoding="utf-8")
    # One that was asked for by name must be there.
    return int(bool(failures) or not present or (bool(names) and present != chosen))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except InputError as error:
        sys.exit(f"error: {error}")
