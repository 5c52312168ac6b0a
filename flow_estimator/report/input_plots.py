"""What the estimator was given, against time, with what was missing or left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Floats, Mask
from flow_estimator.report import compass, rejections, words
from flow_estimator.report.contents import Contents
from flow_estimator.report.flow_series import broken
from flow_estimator.report.plot import Axis, Plot, figure
from flow_estimator.report.time_axis import hours_minutes_seconds
from flow_estimator.samples.arrays import Samples
from flow_estimator.tracking.records import Estimate

_LATE = 0.75  # of the sample period. A step that is longer than usual by this lacks a sample.
_MAX_OUTLIERS = 3000  # more would only overprint one another


@dataclass(frozen=True)
class MissingInput:
    """Each mask has one entry for each step from a sample of the track to the next."""

    gaps: Mask  # long enough to end a turn
    dropouts: Mask  # shorter than that, but longer than the usual step

    @staticmethod
    def of(track: Samples, estimates: Sequence[Estimate], max_gap: float) -> MissingInput:
        """A long track keeps every n-th sample, so a missing one still lengthens its step."""
        steps = np.diff(track.time)
        usual = float(np.median(steps)) if len(steps) else 0.0
        periods = [(one.end - one.start) / one.samples for one in estimates]
        period = min(float(np.median(periods)), usual) if periods else usual
        jitter = 4 * float(np.median(np.abs(steps - usual))) if len(steps) else 0.0
        late = steps - usual > max(_LATE * period, jitter)
        gaps = late & (steps - usual + period > max_gap)
        return MissingInput(gaps, late & ~gaps)


def inputs_over_time(contents: Contents) -> list[str]:
    track, result = contents.track, contents.result
    if track is None:
        return []
    missing = MissingInput.of(track, result.estimates, result.settings.maneuver.max_gap)
    breaks = missing.gaps | (np.diff(track.time) < 0)
    time, x = broken(track.time, breaks), contents.time.axis()

    def shaded(title: str, y: Axis) -> Plot:
        plot = Plot(title, x, y)
        plot.shade(((one.start, one.end) for one in result.estimates), "used", "Fitted turn")
        rejections.mark_times(contents, plot)
        plot.shade(_spans(track.time, missing.gaps), "gap", "Gap")
        return plot

    def line(name: str, unit: str, values: Floats, least_span: float, *also: float) -> Plot:
        y = Axis.around(values, also, least_span=least_span)
        plot = shaded(f"{name} ({unit or 'in its own unit'})", y)
        decimals = 2 if least_span < 1 else 1
        plot.line(time, broken(values, breaks), "input", **_readable(name, unit, decimals))
        return plot

    speeds = np.abs(track.velocity)
    speed = line("Ground speed", "m/s", speeds, 0.1, 0.0)
    speed.dots(*_outliers(result.estimates), "outlier small", "Outlier, left out of the fit")
    after = np.flatnonzero(missing.dropouts)
    middles = (track.time[after] + track.time[after + 1]) / 2
    speed.dots(middles, speeds[after], "dropout small", "Samples missing or dropped")

    direction = shaded("Heading and course", compass.axis())
    for angles, style, key in (
        (compass.degrees(track.velocity), "course", "Course over the ground"),
        ((90 - np.degrees(track.yaw)) % 360, "heading", "Heading"),
    ):
        cuts = breaks | (np.abs(np.diff(angles)) > 180)
        points = broken(track.time, cuts), broken(angles, cuts)
        direction.line(*points, style, key, **_readable(key, "°", 0))

    plots = [speed, direction]
    if _varies(track.height):
        plots.append(line("Height", "m", track.height, 1.0))
    if np.isfinite(track.relative_speed).any():
        plots.append(line("Speed sensor", "", track.relative_speed, 0.1))
    if result.drag and _varies(track.pitch):
        plots.append(line("Pitch, nose down", "°", np.degrees(track.pitch), 1.0))
        plots.append(line("Roll, right side down", "°", np.degrees(track.roll), 1.0))
    return [figure(plots, _caption(contents, track, missing), "low")]


def _readable(name: str, unit: str, decimals: int) -> dict[str, str]:
    """The attributes by which readout.js gives a line's value."""
    suffix = unit if unit in ("", "°") else f" {unit}"
    return {"data-name": name, "data-unit": suffix, "data-decimals": str(decimals)}


def _caption(contents: Contents, track: Samples, missing: MissingInput) -> str:
    limit = f"{contents.result.settings.maneuver.max_gap:g} s"
    gaps, dropouts = int(missing.gaps.sum()), int(missing.dropouts.sum())
    sentences = [f"The usable input has no gap of over {limit}."]
    if gaps:
        total = hours_minutes_seconds(np.diff(track.time)[missing.gaps].sum())
        sentences = [
            f"The usable input has {words.counted(gaps, 'gap')} of over {limit}, {total} in all."
        ]
    if dropouts:
        count = words.counted(dropouts, "shorter dropout")
        sentences.append(f"It has {count}, where samples never came or were dropped as invalid.")
    if not np.isfinite(track.yaw).any():
        sentences.append("The log has no heading.")
    return " ".join([*sentences, f"Times: {contents.time.name}."])


def _spans(time: Floats, steps: Mask) -> list[tuple[float, float]]:
    return list(zip(time[:-1][steps], time[1:][steps], strict=True))


def _outliers(estimates: Sequence[Estimate]) -> tuple[Floats, Floats]:
    """Their times and ground speeds."""
    found = [one.detail.samples[~one.detail.inliers] for one in estimates if one.detail]
    time = np.concatenate([[], *(samples.time for samples in found)])
    speed = np.concatenate([[], *(np.abs(samples.velocity) for samples in found)])
    every = len(time) // _MAX_OUTLIERS + 1
    return time[::every], speed[::every]


def _varies(values: Floats) -> bool:
    return len(np.unique(values[np.isfinite(values)])) > 1
