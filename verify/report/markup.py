"""Pieces of HTML. Every text passes through `escape` here, so it stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files

from verify.judge.verdict import Value
from verify.run.results import ClaimResult


class Html(str):
    """Markup that is already safe."""


def text(value: Value) -> Html:
    if isinstance(value, Html):
        return value
    if isinstance(value, float):
        value = f"{value:.4g}"
    return Html(escape("" if value is None else str(value)))


def tag(name: str, *children: Value, **attributes: str) -> Html:
    opening = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    return Html(f"<{name}{opening}>{''.join(map(text, children))}</{name}>")


def joined(parts: Iterable[Value]) -> Html:
    return Html("\n".join(map(text, parts)))


def table(rows: Sequence[Mapping[str, Value]]) -> Html:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    head = tag("tr", *(tag("th", column) for column in columns))
    body = [tag("tr", *(tag("td", row.get(column)) for column in columns)) for row in rows]
    return tag("table", tag("thead", head), tag("tbody", joined(body)))


def badge(claim: ClaimResult) -> Html:
    """The outcome in words and by a sign, so that colour is never the only signal."""
    if not claim.as_expected:
        return tag("b", f"\N{BALLOT X} {claim.outcome}, expected {claim.expected}", class_="bad")
    if claim.role == "measured":
        return tag("b", "recorded" if claim.is_record else f"{claim.outcome} (not promised)")
    if claim.role == "open":
        return tag("b", "? open", class_="open")
    role = "" if claim.role == "claim" else f" ({claim.role})"
    return tag("b", f"\N{CHECK MARK} {claim.outcome}{role}", class_="good")


def page(title: str, body: Html) -> str:
    """A whole document that needs no network."""
    style = Html(files(__package__).joinpath("style.css").read_text(encoding="utf-8"))
    head = Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')
    document = tag(
        "html",
        tag("head", head, tag("title", title), tag("style", style)),
        tag("body", body),
        lang="en",
    )
    return f"<!doctype html>\n{document}\n"
