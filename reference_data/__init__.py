"""Published numbers, as printed. SOURCES.md, beside the files, has the citations."""

import csv
from importlib.resources import files


def load(name: str) -> list[dict[str, str]]:
    """The rows of a table. Values stay text, because their printed digits matter."""
    text = files(__name__).joinpath(f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
