"""The flow by place: arrows along the ground track, and the profile in height."""

from __future__ import annotations

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.report import rejections, words
from flow_estimator.report.contents import MANEUVERS, PUBLISHED, SMOOTHED, Contents
from flow_estimator.report.flow_series import FlowHistory, broken
from flow_estimator.report.plot import Axis, Plot, equal_axes, figure, round_step
from flow_estimator.samples.arrays import Samples
from flow_estimator.tracking.records import Flow

_CANDIDATES = 300  # moments that may get an arrow
# As fractions of the track's extent:
_ARROW, _SPACING, _BARB = 0.11, 0.075, 0.016
_BARB_TURN = np.exp(1j * np.radians(155))
_KILOMETRES_FROM = 5000.0  # m
_LEAST_HEIGHTS = 10.0  # m from the lowest estimates to the highest
_PROFILE_DOTS = 600


def flow_map(contents: Contents) -> list[str]:
    if contents.track is None:
        return []
    track = contents.track[np.isfinite(contents.track.position)]
    if not len(track):
        return []
    path = track.position - track.position[0]
    unit, metres = ("km", 1000.0) if np.abs(path).max() > _KILOMETRES_FROM else ("m", 1.0)
    path = path / metres
    extent = max(np.ptp(path.real), np.ptp(path.imag), 1.0)

    chosen = np.unique(np.linspace(0, len(track) - 1, _CANDIDATES).astype(int))
    times, places = track.time[chosen], path[chosen]
    best, live = contents.best.at(times), contents.published.at(times)
    speeds = _arrow_speeds(best, contents) or _arrow_speeds(live, contents)
    strong = float(np.percentile(speeds, 90)) if speeds else 0.0
    scale = _ARROW * extent / strong if speeds else 0.0  # map units for 1 m/s
    kept = _spread_out(places, best, scale, _SPACING * extent)
    tips = [
        places[i] + scale * f.vector for i in kept if (f := best[i]) and _gets_arrow(f, contents)
    ]

    height_ratio = float(np.clip(np.ptp(path.imag) / max(np.ptp(path.real), 1e-9), 0.6, 1.0))
    x, y = equal_axes(np.append(path, tips), extent * 1.1, height_ratio)
    plot = Plot(f"North of the start ({unit})", x, y, f"East of the start ({unit})", height_ratio)
    jumps = np.diff(track.time) < 0
    plot.line(broken(path.real, jumps), broken(path.imag, jumps), "course", "Ground track")
    layers = [(live, "published", PUBLISHED)]
    if contents.smoothed:
        layers.append((best, "smoothed", SMOOTHED))
    for flows, style, key in layers:
        for index in kept:
            place, flow, when = places[index], flows[index], {"data-time": f"{times[index]:.1f}"}
            if flow and _gets_arrow(flow, contents):
                arrow = _arrow(place, scale * flow.vector, _BARB * extent)
                plot.line(arrow.real, arrow.imag, f"arrow {style}", key, **when)
            elif flow and style == layers[-1][1]:
                plot.dots(place.real, place.imag, "still", "No measurable direction", **when)
    _label(plot, contents, track, path, _SPACING * extent)
    _mark_rejections(plot, contents, track, path)

    caption = "Where the log has no positions, the track is summed from the ground velocity."
    if speeds:
        _scale_bar(plot, round_step(strong / 2), scale)
        caption = (
            f"Each arrow points where the {contents.medium.value} went as the vehicle passed. "
            f"Zoom a time plot to pick out the arrows of that time. {caption}"
        )
    if contents.maneuvers:
        caption += " The numbers are those of the table of manoeuvres."
    return [figure([plot], caption, "map")]


def _arrow_speeds(flows: list[Flow | None], contents: Contents) -> list[float]:
    return [flow.speed for flow in flows if flow and _gets_arrow(flow, contents)]


def _gets_arrow(flow: Flow, contents: Contents) -> bool:
    """In still water, one estimate in twenty exceeds its error bar by chance."""
    return contents.headline.kind != "still" and words.has_direction(flow.vector, flow.semi_axis)


def _spread_out(
    places: Complexes, flows: list[Flow | None], scale: float, spacing: float
) -> list[int]:
    """Choose arrows that do not overlap, the most certain first. Return their indices."""
    known = [(flow.semi_axis, index, flow.vector) for index, flow in enumerate(flows) if flow]
    ends: dict[int, tuple[complex, complex]] = {}
    for _, index, vector in sorted(known):
        tail, tip = complex(places[index]), complex(places[index] + scale * vector)
        if all(max(abs(tail - a), abs(tip - b)) > spacing for a, b in ends.values()):
            ends[index] = tail, tip
    return sorted(ends)


def _arrow(tail: complex, shaft: complex, barb: float) -> Complexes:
    tip, back = tail + shaft, shaft * min(barb / abs(shaft), 0.4)
    return np.array([tail, tip, tip + back * _BARB_TURN, tip, tip + back / _BARB_TURN])


def _scale_bar(plot: Plot, speed: float, scale: float) -> None:
    width = plot.x.high - plot.x.low
    tail = complex(plot.x.low + 0.04 * width, plot.y.low + 0.025 * width)
    arrow = _arrow(tail, speed * scale, _BARB * width)
    plot.line(arrow.real, arrow.imag, "maneuver")
    plot.label(tail.real, tail.imag, f"{speed:g} m/s")


def _label(plot: Plot, contents: Contents, track: Samples, path: Complexes, spacing: float) -> None:
    """Name the ends and number the manoeuvres, leaving out labels that would overlap."""
    middles = _nearest(track, contents.maneuvers.time)
    numbered = [(path[index], str(count)) for count, index in enumerate(middles, start=1)]
    taken: list[complex] = []
    for place, text in [(path[0], "Start"), (path[-1], "End"), *numbered]:
        if all(abs(place - other) > 2 * spacing for other in taken):
            taken.append(place)
            plot.label(place.real, place.imag, text)
            plot.dots(place.real, place.imag, "maneuver small")


def _mark_rejections(plot: Plot, contents: Contents, track: Samples, path: Complexes) -> None:
    marked = contents.rejected_turns[: rejections.MAX_MARKS]
    places = path[_nearest(track, np.array([(one.start + one.end) / 2 for one in marked]))]
    for place, one in zip(places, marked, strict=True):
        plot.mark(place.real, place.imag, rejections.mark(contents, one), rejections.KEY)


def height_profile(contents: Contents) -> list[str]:
    """Empty unless the flow was estimated at different heights."""
    series, track = contents.best, contents.track
    if track is None or not series:
        return []
    heights = track.height[_nearest(track, series.time)]
    usable = np.isfinite(heights) & (series.error_bar <= 2 * np.median(series.error_bar))
    if not usable.any() or np.ptp(np.percentile(heights[usable], (5, 95))) < _LEAST_HEIGHTS:
        return []
    usable &= np.cumsum(usable) % (usable.sum() // _PROFILE_DOTS + 1) == 0
    plots = [_profile(contents, series[usable], heights[usable], index) for index in (0, 1)]
    caption = "The flow may also have changed with time and place between one height and the next."
    return [figure(plots, caption, "pair")]


def _profile(contents: Contents, series: FlowHistory, heights: Floats, index: int) -> Plot:
    values, _ = series.component(index)
    turns, reach = contents.maneuvers.component(index)
    levels = np.array([one.position.up for one in contents.result.estimates])
    name = f"{contents.medium.value.capitalize()} toward the {('east', 'north')[index]} (m/s)"
    x = Axis.around(values, turns, least_span=2 * float(np.median(series.error_bar)))
    plot = Plot("Height (m)", x, Axis.around(heights, levels), name, height_ratio=0.75)
    style, key = ("smoothed", SMOOTHED) if contents.smoothed else ("published", PUBLISHED)
    plot.dots(values, heights, f"{style} small", key)
    plot.bars((turns - reach, turns + reach), (levels, levels), "maneuver")
    plot.dots(turns, levels, "maneuver", MANEUVERS)
    return plot


def _nearest(track: Samples, times: Floats) -> np.ndarray:
    """The index of the track's sample at each time."""
    order = np.argsort(track.time, kind="stable")
    return order[np.minimum(np.searchsorted(track.time[order], times), len(track) - 1)]
