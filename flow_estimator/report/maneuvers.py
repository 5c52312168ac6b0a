"""The table of manoeuvres, and a fold with the plots of each."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from flow_estimator.report import cost_plots, maneuver_plots, methods, tables, words
from flow_estimator.report.contents import Contents
from flow_estimator.report.markup import aside, fold, tag
from flow_estimator.report.plot import figure
from flow_estimator.tracking.records import Estimate

MAX_ALL = 40  # up to this many manoeuvres are all plotted
FEW = 12  # how many are plotted when there are more

_GUIDE = (
    "In a steady flow, the ground velocities of a turn lie on a circle around the flow, and the "
    "ground speed peaks when the vehicle heads downstream. The paper's four methods fit velocity "
    "and heading (xypsi), speed and heading (vpsi), velocity alone (circle), and the peak and "
    "trough of the speed (quadratic). Here all four are given the same samples, without the "
    "outliers."
)


def maneuver_section(contents: Contents) -> list[str]:
    estimates = contents.result.estimates
    if not estimates:
        return []
    folds = {
        index: _fold(contents, index, reasons)
        for index, reasons in choose(estimates).items()
        if estimates[index].detail
    }
    parts: list[str] = [
        aside(f"Each row is the flow from one turn alone. Times: {contents.time.name}."),
        tables.maneuvers(estimates, folds, contents.time, contents.medium),
    ]
    if folds:
        some = f"{len(folds)} of the {len(estimates):,} are plotted, including the worst. "
        guide = aside(some + _GUIDE if len(folds) < len(estimates) else _GUIDE)
        title = "Plots of single manoeuvres, with the paper's cost surfaces"
        parts.append(fold(title, guide, *folds.values(), id="maneuver-details"))
    return parts


def choose(estimates: Sequence[Estimate]) -> dict[int, list[str]]:
    """The indices of the manoeuvres to plot, in order, each with the reasons for choosing it."""
    count = len(estimates)
    chosen: dict[int, list[str]] = {}
    if count > 3:
        error_bars = [estimate.flow.semi_axis for estimate in estimates]
        spoiled = [1 - estimate.inliers / estimate.samples for estimate in estimates]
        jumps = [abs(e.flow.vector - e.tracked.vector) for e in estimates]
        for index, reason in (
            (np.argsort(error_bars)[count // 2], "typical precision"),
            (np.argmax(error_bars), "least precise"),
            (np.argmax(spoiled) if max(spoiled) else None, "most outliers"),
            (np.argmax(jumps) if max(jumps) else None, "furthest from the live estimate"),
        ):
            if index is not None:
                chosen.setdefault(int(index), []).append(reason)
    spread = count if count <= MAX_ALL else FEW - len(chosen)
    for index in np.linspace(0, count - 1, spread):
        chosen.setdefault(round(index), [])
    return dict(sorted(chosen.items()))


def _fold(contents: Contents, index: int, reasons: Sequence[str]) -> str:
    estimate, settings = contents.result.estimates[index], contents.result.settings
    assert estimate.detail is not None
    fits = methods.fit_each(estimate.detail, settings)
    detail = methods.thinned(estimate.detail, methods.MAX_PLOTTED)
    flow = words.flow(estimate.flow.vector, estimate.flow.semi_axis, contents.medium)
    summary = tag(
        "span",
        tag("b", f"Manoeuvre {index + 1}"),
        f" at {contents.time.label(estimate.start)}, {words.turn(estimate.heading_change_deg)}: ",
        flow,
        f" ({', '.join(reasons)})" if reasons else "",
    )
    compared = contents.compared
    truth = compared.source.mean(estimate.start, estimate.end) if compared else math.nan
    plots = [
        maneuver_plots.velocity_circle(estimate, detail),
        maneuver_plots.speed_curves(estimate, detail, fits),
    ]
    body = (
        figure(plots, style="pair"),
        tables.fits(estimate, fits, truth),
        cost_plots.cost_slices(estimate, detail, settings),
    )
    return fold(summary, tag("div", *body, id=f"m{index + 1}"))
