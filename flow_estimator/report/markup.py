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


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text: Collection[int], first_line: int = 0
) -> Markup:
    """Numbers are set flush right; `text` lists the columns that hold words.

    A table that is too wide for a phone gives `first_line`. A narrow screen then shows only that
    many columns side by side, and the rest of each row below them, each cell after its title.
    """

    def attributes(column: int) -> dict[str, str]:
        below = {"data-title": header[column]} if 0 < first_line <= column else {}
        return below | ({"class_": "text"} if column in text else {})

    def line(kind: str, cells: Sequence[str]) -> Markup:
        built = (tag(kind, cell, **attributes(column)) for column, cell in enumerate(cells))
        return Markup(tag("tr", *built) + "\n")

    parts = tag("thead", line("th", header)), tag("tbody", *(line("td", row) for row in rows))
    return tag("div", tag("table", *parts), class_="table wide" if first_line else "table")


def zoom_link(text: str, start: float, end: float, **attributes: str) -> Markup:
    """Zooms the time plots to a span of the log. Without the script it only leads to the inputs."""
    span = {"data-from": f"{start:.1f}", "data-to": f"{end:.1f}"}
    return tag("a", text, href="#inputs", **span, **attributes)


def aside(text: str) -> Markup:
    return tag("p", text, class_="aside")


def fold(summary: str, *body: str, **attributes: str) -> Markup:
    return tag("details", tag("summary", summary), *body, **attributes)


def document(title: str, *body: str) -> Markup:
    """The page may load nothing, and may run no script but its own."""
    style, script = _files("page.css"), _files("zoom.js", "readout.js")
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


def _files(*names: str) -> Markup:
    folder = resources.files("flow_estimator.report")
    return Markup("".join(folder.joinpath(name).read_text("utf-8") for name in names))


def _opening(name: str, attributes: dict[str, str]) -> Markup:
    pairs = (f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items())
    return Markup(f"<{name}{''.join(pairs)}>")
