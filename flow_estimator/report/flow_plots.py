"""The flow's east and north parts against time, and its distance from a reference."""

from __future__ import annotations

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.report import rejections, silences
from flow_estimator.report.comparison import AveragedReference
from flow_estimator.report.contents import MANEUVERS, PUBLISHED, SMOOTHED, Contents
from flow_estimator.report.flow_series import FlowHistory, broken
from flow_estimator.report.plot import Axis, Plot, figure

_WIDEST_SHOWN = 2.0  # times the median band, so that one uncertain moment does not flatten the plot
_MANY = 60  # manoeuvres, above which their dots are small


def flow_over_time(contents: Contents) -> list[str]:
    references = [one for one in (contents.reference, contents.autopilot) if one and one.overlaps]
    if not (contents.smoothed or contents.published or contents.maneuvers or references):
        return []
    missing = silences.spans(contents)
    plots = [_component(contents, references, missing, index) for index in (0, 1)]
    if contents.compared and contents.differences and (contents.smoothed or contents.published):
        plots.append(_distances(contents, contents.compared))
    return [figure(plots, _caption(contents, missing))]


def _caption(contents: Contents, missing: list[silences.Span]) -> str:
    sentences = [
        f"Positive values mean that the {contents.medium.value} goes toward the east or the north.",
        "The bands and bars show where the true value should lie 95% of the time.",
        silences.in_words(contents, missing),
    ]
    if contents.published:
        sentences.append("The live estimate is what the node would have published as ~/flow.")
    if contents.published.breaks.any():
        sentences.append("It stops when it is too old or no longer applies, as after a landing.")
    if contents.autopilot:
        source = contents.autopilot.source
        sentences.append(f"The autopilot's wind is its own estimate, from the log's {source.name}.")
        if not source.flow.any():
            sentences.append("It is zero throughout, which means that the autopilot had none.")
    return " ".join([*filter(None, sentences), f"Times: {contents.time.name}."])


def _lines(contents: Contents) -> list[tuple[FlowHistory, str, str]]:
    """Each series with its style and its name, from the back of the plot to the front."""
    lines = (contents.published, "published", PUBLISHED), (contents.smoothed, "smoothed", SMOOTHED)
    return [line for line in lines if line[0]]


def _component(
    contents: Contents,
    references: list[AveragedReference],
    missing: list[silences.Span],
    index: int,
) -> Plot:
    """The plot of the east (0) or the north (1) part."""
    part, side = (np.imag, "north") if index else (np.real, "east")

    def readable(name: str, series: FlowHistory | None = None) -> dict[str, str]:
        """The attributes for readout.js. The east part carries the error bars, in mm/s."""
        attributes = {"data-name": name, "data-part": side}
        if series and not index:
            bars = np.ceil(1000 * series.error_bar).tolist()
            attributes["data-bars"] = " ".join(f"{bar:.0f}" for bar in bars)
        return attributes

    shown = [part(reference.vector) for reference in references]
    for series in filter(None, (contents.published, contents.smoothed, contents.maneuvers)):
        shown += _worth_showing(*series.component(index))
    title = f"{contents.medium.value.capitalize()} toward the {side} (m/s)"
    plot = Plot(title, contents.time.axis(), Axis.around(*shown))

    plot.shade(missing, "silent", "No estimate in hindsight")
    rejections.mark_times(contents, plot)
    for series, style, _ in _lines(contents):
        values, reach = series.component(index)
        edges = (series.time, values - reach, values + reach)
        time, low, high = (broken(edge, series.breaks) for edge in edges)
        plot.band(time, low, high, style)
    for reference in references:
        source = reference.source
        style = "autopilot" if source.is_autopilots else "reference"
        name = source.label.capitalize()
        plot.line(reference.time, part(reference.vector), style, name, **readable(name))
    for series, style, name in _lines(contents):
        values = broken(part(series.vector), series.breaks)
        plot.line(broken(series.time, series.breaks), values, style, name, **readable(name, series))
    time, (values, reach) = contents.maneuvers.time, contents.maneuvers.component(index)
    plot.bars((time, time), (values - reach, values + reach), "maneuver")
    style = "maneuver small" if len(time) > _MANY else "maneuver"
    plot.dots(time, values, style, MANEUVERS, **readable(MANEUVERS, contents.maneuvers))
    return plot


def _worth_showing(values: Floats, reach: Floats) -> list[Floats]:
    """The edges of the band, capped. A very uncertain value may lie off the plot."""
    cap = _WIDEST_SHOWN * np.median(reach)
    excess = np.maximum(reach - cap, 0.0)
    middle = np.median(values)
    pulled_in = np.clip(middle, values - excess, values + excess)
    return [pulled_in - np.minimum(reach, cap), pulled_in + np.minimum(reach, cap)]


def _distances(contents: Contents, reference: AveragedReference) -> Plot:
    lines = []
    for series, style, _ in _lines(contents):
        rows = [
            (abs(flow.vector - truth), flow.semi_axis) if flow else (np.nan, np.nan)
            for flow, truth in zip(series.at(reference.time), reference.vector, strict=True)
        ]
        lines.append((*np.array(rows).T, style))
    usual_bar = _WIDEST_SHOWN * np.median(contents.best.error_bar)
    y = Axis.around(0.0, usual_bar, *(distances for distances, _, _ in lines))
    title = f"Distance from the {reference.source.label} (m/s), with the error bar shaded"
    plot = Plot(title, contents.time.axis(), y)
    for _, error_bars, style in lines:
        plot.band(reference.time, 0 * error_bars, error_bars, style)
    for distances, _, style in lines:
        plot.line(reference.time, distances, style)
    return plot
