"""The paper's cost surfaces: two slices through the optimum, with the constraints shaded."""

from __future__ import annotations

import io
import math
from collections.abc import Callable

import numpy as np
from PIL import Image

from flow_estimator.fitting import vpsi, xypsi
from flow_estimator.fitting.types import Floats
from flow_estimator.report import compass, methods
from flow_estimator.report.maneuver_plots import HEIGHT_RATIO
from flow_estimator.report.markup import Markup
from flow_estimator.report.plot import Axis, Plot, figure, round_step
from flow_estimator.settings import Settings
from flow_estimator.tracking.records import Detail, Estimate

_GRID, _PIXELS = 48, 384  # the cost is computed on the grid, and interpolated to the pixels
_MAX_SAMPLES = 60  # enough to keep the surface's shape; each costs a pass over the grid
_SHADES = 16
_PALETTE = np.linspace((255, 255, 224), (20, 90, 160), _SHADES).astype(np.uint8).tobytes()


def cost_slices(estimate: Estimate, detail: Detail, settings: Settings) -> Markup:
    """The cost J is shown as sqrt(2J/N), which has the same contours and is a speed."""
    v, w, theta = estimate.optimum
    name, misfit = _misfit(estimate, detail)
    top = 1.5 * max(v, w, 0.01)
    toward = float(compass.degrees(np.exp(1j * theta)))
    centres = (np.arange(_GRID) + 0.5) / _GRID
    across, up = np.meshgrid(top * centres, top * centres[::-1])
    thetas = theta + math.tau * (0.5 - across / top)
    surfaces = misfit(across, up, np.full_like(up, theta)), misfit(np.full_like(up, v), up, thetas)
    step = round_step(max(float(surfaces[0].max()), 0.001) / (1.5 * _SHADES))

    speeds = Axis.between(0.0, top)
    title = "Flow speed w (m/s), at the fitted"
    by_speed = Plot(f"{title} direction", speeds, speeds, "Vehicle speed v (m/s)", HEIGHT_RATIO)
    by_direction = Plot(
        f"{title} v", compass.axis(toward - 180), speeds, "Flow goes toward", HEIGHT_RATIO
    )
    by_speed.image(_contours(surfaces[0] / step))
    by_direction.image(_contours(surfaces[1] / step))
    _shade_constraints(by_speed, by_direction, estimate, settings)
    by_speed.dots(v, w, "outlier", "Optimum")
    by_direction.dots(toward, w, "outlier")
    caption = (
        f"The {name} cost of other answers. Each darker shade adds {step:g} m/s of RMS misfit, so "
        "the smaller the pale patch, the better the manoeuvre settles the flow."
    )
    return figure([by_speed, by_direction], caption, "pair")


def _contours(levels: Floats) -> bytes:
    """A PNG in which each whole number of `levels` has its own shade."""
    smooth = Image.fromarray(levels.astype(np.float32)).resize((_PIXELS, _PIXELS))
    picture = Image.fromarray(np.clip(np.asarray(smooth), 0, _SHADES - 1).astype(np.uint8))
    picture.putpalette(_PALETTE)
    file = io.BytesIO()
    picture.save(file, "png")
    return file.getvalue()


def _misfit(
    estimate: Estimate, detail: Detail
) -> tuple[str, Callable[[Floats, Floats, Floats], Floats]]:
    """The cost that the estimate's method minimises. quadratic has none, and shares vpsi's data."""
    inliers = np.flatnonzero(detail.inliers if detail.inliers.any() else ~detail.inliers)
    used = inliers[:: math.ceil(len(inliers) / _MAX_SAMPLES)]
    z, e = detail.samples.velocity[used], methods.noses(detail, estimate)[used]
    name = "vpsi" if estimate.method == "quadratic" else estimate.method

    def misfit(v: Floats, w: Floats, theta: Floats) -> Floats:
        if name == "xypsi":
            cost = xypsi.cost(v, w, theta, z, e)
        elif name == "vpsi":
            cost = vpsi.cost(v, w, theta, np.abs(z), e)
        else:
            radii = np.abs(z - (w * np.exp(1j * theta))[..., None])
            cost = np.sum((radii - v[..., None]) ** 2, axis=-1) / 2
        return np.sqrt(np.maximum(2 * cost / len(z), 0.0))

    return name, misfit


def _shade_constraints(
    by_speed: Plot, by_direction: Plot, estimate: Estimate, settings: Settings
) -> None:
    """The paper's w ≤ v is drawn even where the settings leave it out, but lighter."""
    limits, top, v = settings.constraints, by_speed.y.high, estimate.optimum[0]
    forbidden = "forbidden", "Outside the constraints"
    allowed = "allowed", "Flow faster than the vehicle, which the settings allow"
    faster = forbidden if limits.flow_below_speed or estimate.method == "vpsi" else allowed
    by_speed.polygon([0, top, 0], [0, top, top], *faster)
    left, right = by_direction.x.low, by_direction.x.high
    by_direction.polygon([left, right, right, left], [v, v, top, top], *faster)
    for low, high in ((0.0, limits.min_speed), (limits.max_speed, top)):
        if low < high:
            by_speed.polygon([low, high, high, low], [0, 0, top, top], *forbidden)
