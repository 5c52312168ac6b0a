"""Rewrites the tables of docs/warnings.md. Run it from the repository's root."""

from __future__ import annotations

from pathlib import Path

from flow_estimator.base.codes import SECTIONS
from flow_estimator.base.files import write_whole

PAGE = Path("docs/warnings.md")
_START = "<!-- The rest is written by python -m flow_estimator.base.codes.page -->\n"


def page_text(current: str) -> str:
    """`current`, with all after its opening written anew."""
    lines = []
    for section in SECTIONS:
        lines += ["", f"## {section.title}", ""]
        lines += [section.introduction, ""] if section.introduction else []
        lines += ["| Code | Cause | Cure |", "|---|---|---|"]
        lines += [
            f"| `{name}` | {code.cause} | {code.cure} |" for name, code in section.codes.items()
        ]
    return current.partition(_START)[0] + _START + "\n".join(lines) + "\n"


if __name__ == "__main__":
    write_whole(PAGE, page_text(PAGE.read_text("utf-8")))
