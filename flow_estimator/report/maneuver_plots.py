"""One manoeuvre's plots: the velocity circle, and ground speed against heading."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from flow_estimator.fitting.types import Fit, Floats, Mask
from flow_estimator.report import compass, methods
from flow_estimator.report.flow_series import broken
from flow_estimator.report.plot import Axis, Plot, equal_axes
from flow_estimator.tracking.records import ELLIPSE_95, Detail, Estimate

HEIGHT_RATIO = 0.8
_UNIT_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 73))


def velocity_circle(estimate: Estimate, detail: Detail) -> Plot:
    velocity, flow = detail.samples.velocity, estimate.flow.vector
    circle = flow + estimate.speed * _UNIT_CIRCLE
    x, y = equal_axes(np.concatenate([velocity, circle, [0j]]), 0.01, HEIGHT_RATIO)
    plot = Plot("Ground velocity, north (m/s)", x, y, "Ground velocity, east (m/s)", HEIGHT_RATIO)
    _scatter(plot, velocity.real, velocity.imag, detail.inliers)
    plot.line(circle.real, circle.imag, "maneuver thin", "Fit")
    variances, directions = np.linalg.eigh(estimate.flow.covariance)
    semi_axes = directions * np.sqrt(ELLIPSE_95 * np.abs(variances))
    east, north = semi_axes @ [_UNIT_CIRCLE.real, _UNIT_CIRCLE.imag]
    plot.polygon(flow.real + east, flow.imag + north, "smoothed")
    plot.dots(flow.real, flow.imag, "smoothed", "Flow, with its 95% ellipse")
    return plot


def speed_curves(estimate: Estimate, detail: Detail, fits: Mapping[str, Fit | str]) -> Plot:
    heading = compass.degrees(methods.noses(detail, estimate))
    left = compass.middle(heading) - 180  # so that a part turn through north stays in one piece
    heading = left + (heading - left) % 360
    speeds = np.abs(detail.samples.velocity)
    sweep = np.linspace(left, left + 360, 91)
    nose = np.exp(1j * np.radians(90 - sweep))
    curves = {
        method: np.abs(fit.speed * nose + complex(*fit.flow))
        for method, fit in fits.items()
        if isinstance(fit, Fit)
    }
    name = "Heading" if methods.has_heading(detail) else "Heading implied by the fit"
    y = Axis.around(speeds, *curves.values())
    plot = Plot("Ground speed (m/s)", compass.axis(left), y, name, HEIGHT_RATIO)
    _scatter(plot, heading, speeds, detail.inliers)
    for method, curve in curves.items():
        plot.line(sweep, curve, method, method)
    if estimate.vehicle:
        cuts = np.abs(np.diff(heading)) > 180
        modelled = broken(np.abs(detail.modelled), cuts)
        plot.line(broken(heading, cuts), modelled, "maneuver thin", "Fit")
    return plot


def _scatter(plot: Plot, x: Floats, y: Floats, inliers: Mask) -> None:
    plot.dots(x[inliers], y[inliers], "course small", "Samples")
    plot.dots(x[~inliers], y[~inliers], "outlier small", "Outliers")
