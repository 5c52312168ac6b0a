"""HTML in which a plain `str` is always text: only what is built here counts as markup."""

from __future__ import annotations

import base64
import hashlib
import html
from collections.abc import Collection, Iterable, Sequence
from importlib import resources


class Markup(str):
    """HTML that is safe as it stands."""


def join(parts: Iterable[str]) -> Markup:
    return Markup(
        "".join(part if isinstance(part, Markup) else html.escape(part) for part in parts)
    )


def tag(name: str, /, *children: str, **attributes: str) -> Markup:
    """An element. A trailing underscore lets an attribute be a keyword, as in `class_`."""
    return Markup(f"{_opening(name, attributes)}{join(children)}</{name}>")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text: Collection[int]) -> Markup:
    """Numbers are set flush right; `text` lists the columns that hold words."""

    def line(kind: str, cells: Sequence[str]) -> Markup:
        built = (
            tag(kind, cell, class_="text") if column in text else tag(kind, cell)
            for column, cell in enumerate(cells)
        )
        return Markup(tag("tr", *built) + "\n")

    body = tag("tbody", *(line("td", row) for row in rows))
    return tag("div", tag("table", tag("thead", line("th", header)), body), class_="scroll")


def aside(text: str) -> Markup:
    return tag("p", text, class_="aside")


def fold(summary: str, *body: str, **attributes: str) -> Markup:
    return tag("details", tag("summary", summary), *body, **attributes)


def document(title: str, *body: str) -> Markup:
    """The page may load nothing, and may run no script but its own."""
    style, script = (
        Markup(resources.files("flow_estimator.report").joinpath(name).read_text("utf-8"))
        for name in ("page.css", "zoom.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    policy += f"; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        _opening("meta", {"charset": "utf-8"}),
        _opening("meta", {"http-equiv": "Content-Security-Policy", "content": policy}),
        _opening("meta", {"name": "viewport", "content": "width=device-width, initial-scale=1"}),
        tag("title", title),
        tag("style", style),
    )
    whole = tag("html", head, tag("body", *body, tag("script", script)), lang="en")
    return Markup(f"<!DOCTYPE html>\n{whole}\n")


def _opening(name: str, attributes: dict[str, str]) -> Markup:
    pairs = (f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items())
    return Markup(f"<{name}{''.join(pairs)}>")
