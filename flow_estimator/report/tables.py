"""The page's tables."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeVar

from flow_estimator.base.error_bar import plus_minus
from flow_estimator.fitting.types import Fit
from flow_estimator.report import words
from flow_estimator.report.comparison import Differences
from flow_estimator.report.markup import Markup, aside, fold, join, table, tag, zoom_link
from flow_estimator.report.medium import Medium
from flow_estimator.report.time_axis import TimeAxis
from flow_estimator.settings import DECLARATIONS, Settings, Value
from flow_estimator.tracking.records import Estimate

MAX_ROWS = 2000  # keeps the page of any log under 10 MB
_OPEN_ROWS = 30  # the rest are folded away

_T = TypeVar("_T")


def long_table(
    header: Sequence[str],
    items: Sequence[_T],
    row: Callable[[_T], Sequence[str]],
    text: Collection[int],
    first_line: int,
) -> Markup:
    """A row for each of any number of items. The other arguments are those of `table`."""
    parts = [table(header, map(row, items[:_OPEN_ROWS]), text, first_line)]
    if rest := items[_OPEN_ROWS:MAX_ROWS]:
        parts.append(fold(f"{len(rest):,} more", table(header, map(row, rest), text, first_line)))
    if len(items) > MAX_ROWS:
        note = f"These are the first {MAX_ROWS:,} of {len(items):,}; --format json gives them all."
        parts.append(tag("p", note))
    return join(parts)


def maneuvers(
    estimates: Sequence[Estimate], plotted: Collection[int], time: TimeAxis, medium: Medium
) -> Markup:
    """The flow comes first, so that a phone shows it on each row's first line."""
    sense, sign = ("From", -1) if medium is Medium.AIR else ("Toward", 1)
    header = ["No.", "Start", f"{medium.value.capitalize()} (m/s)", "Error bar (95%)", sense]
    header += ["East (m/s)", "North (m/s)", "Knots", "Turn", "Lasted (s)", "Samples used"]
    header += ["Vehicle speed (m/s)"]

    def row(index: int) -> list[str]:
        estimate = estimates[index]
        flow, error_bar, name = estimate.flow, estimate.flow.semi_axis, str(index + 1)
        start = time.label(estimate.start)
        known = words.has_direction(flow.vector, error_bar)
        return [
            tag("a", name, href=f"#m{name}") if index in plotted else name,
            zoom_link(start, estimate.start, estimate.end) if estimate.detail else start,
            words.number(flow.speed, error_bar),
            plus_minus(error_bar),
            words.bearing(sign * flow.vector) if known else "–",
            words.number(flow.east, error_bar),
            words.number(flow.north, error_bar),
            words.knots(flow.speed),
            words.turn(estimate.heading_change_deg),
            f"{estimate.end - estimate.start:.0f}",
            f"{estimate.inliers} of {estimate.samples}",
            f"{estimate.speed:.2f}",
        ]

    return long_table(header, range(len(estimates)), row, text=(), first_line=7)


def differences(by_name: Mapping[str, Differences], with_direction: bool) -> Markup:
    def column(found: Differences) -> dict[str, str]:
        cells = {
            "Within the estimate's error (95% ellipse)": f"{found.share_held:.0%}",
            "Median distance": f"{found.median_distance:.3f}",
            "RMS distance": f"{found.rms_distance:.3f}",
            "Largest distance": f"{found.largest_distance:.3f}",
            "Mean difference, east": f"{found.mean.real:+.3f}",
            "Mean difference, north": f"{found.mean.imag:+.3f}",
            "Mean difference in speed": f"{found.mean_speed:+.3f}",
        }
        if with_direction:
            cells["Median difference in direction"] = f"{found.median_direction_deg:.1f}°"
        return cells | {"Values compared": f"{found.count:,}"}

    columns = [column(found) for found in by_name.values()]
    rows = ([name, *(cells[name] for cells in columns)] for name in columns[0])
    return table(("Estimate minus reference (m/s)", *by_name), rows, text=[0])


def fits(estimate: Estimate, by_method: Mapping[str, Fit | str], reference: complex) -> Markup:
    """`reference` is NaN where there is none."""

    def row(name: str, speed: str, flow: complex) -> tuple[str, ...]:
        return name, speed, f"{abs(flow):.3f}", words.bearing(flow)

    how = f"{estimate.method} with the vehicle model" if estimate.vehicle else estimate.method
    rows = [row(tag("b", f"Reported: {how}"), f"{estimate.speed:.3f}", estimate.flow.vector)]
    refusals = []
    for method, fit in by_method.items():
        if isinstance(fit, Fit):
            rows.append(row(f"{method} alone", f"{fit.speed:.3f}", complex(*fit.flow)))
        else:
            refusals.append((method, fit))
    if cmath.isfinite(reference):
        rows.append(row("Reference", "", reference))
    notes = [
        f"No {', '.join(method for method, why in refusals if why == reason)} curve: {reason}."
        for reason in dict.fromkeys(why.rstrip(".") for _, why in refusals)
    ]
    if estimate.vehicle:
        terms = (f"{label.lower()} {text}" for label, text in words.terms(estimate.vehicle).items())
        notes.append(f"Vehicle terms: {'; '.join(terms)}.")
    header = ("Fit", "Vehicle speed (m/s)", "Flow speed (m/s)", "Flow toward")
    return join([table(header, rows, text=[0]), *map(aside, notes)])


def vehicle_terms(estimates: Sequence[Estimate]) -> Markup:
    first, last = (words.terms(estimates[index].vehicle) for index in (0, -1))
    rows = ((label, first[label], last[label]) for label in first)
    return table(("Term", "After the first manoeuvre", "After the last"), rows, text=[0])


def settings(used: Settings) -> Markup:
    """Those that were changed come first, in the open; the rest are folded away."""
    values = used.as_dict()
    changed = {name: value for name, value in values.items() if value != DECLARATIONS[name].default}
    rest = {name: value for name, value in values.items() if name not in changed}
    return join(
        [
            tag("p", "Changed from the defaults:" if changed else "All are at their defaults."),
            parameters(changed) if changed else "",
            fold(f"{len(rest)} at their defaults", parameters(rest)),
        ]
    )


def parameters(values: Mapping[str, Value]) -> Markup:
    def shown(value: Value, unit: str) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        return f"{value:g} {unit}" if isinstance(value, float) else str(value) or "(empty)"

    rows = (
        (tag("code", name), shown(value, DECLARATIONS[name].unit), DECLARATIONS[name].description)
        for name, value in values.items()
    )
    return table(("Parameter", "Value", "Meaning"), rows, text=[0, 1, 2], first_line=2)
