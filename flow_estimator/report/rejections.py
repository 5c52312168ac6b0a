"""The turns that gave no estimate: their table, and their marks on the plots."""

from __future__ import annotations

from flow_estimator.base import codes
from flow_estimator.report import tables
from flow_estimator.report.contents import Contents
from flow_estimator.report.markup import Markup, aside, tag, zoom_link
from flow_estimator.report.plot import Plot
from flow_estimator.tracking.records import Rejection

MAX_MARKS = 200  # on each plot; the shading and the table go on beyond that
KEY = "Rejected turn (click to zoom)"


def rejected_section(contents: Contents) -> list[str]:
    rejected, time = contents.rejected, contents.time
    if not rejected:
        return []

    def row(one: Rejection) -> list[str]:
        start = time.label(one.start)
        return [
            zoom_link(start, one.start, one.end) if contents.track else start,
            time.label(one.end),
            tag("code", one.code),
            codes.without_cure(one.code, one.message),
            contents.cure_of(one),
        ]

    header = ("From", "To", "Code", "Why", "What to do")
    about = "These parts of the log gave no estimate of their own. Click a time to see the inputs."
    return [aside(about), tables.long_table(header, rejected, row, text=[2, 3, 4], first_line=3)]


def mark(contents: Contents, rejection: Rejection) -> Markup:
    finding = codes.without_cure(rejection.code, rejection.message)
    title = f"Rejected at {contents.time.label(rejection.start)}: {finding}"
    return zoom_link("×", rejection.start, rejection.end, title=title)


def mark_times(contents: Contents, plot: Plot) -> None:
    """Shade the rejected turns on a time plot. A short one is too thin to see, so each has a ×."""
    plot.shade(((one.start, one.end) for one in contents.rejected_turns), "rejected")
    for one in contents.rejected_turns[:MAX_MARKS]:
        plot.mark((one.start + one.end) / 2, plot.y.high, mark(contents, one), KEY)
