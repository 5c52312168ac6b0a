"""A multirotor's drag against its airspeed."""

from __future__ import annotations

import numpy as np

from flow_estimator.report.plot import Axis, Plot, figure
from flow_estimator.tracking.records import DragCurve

_MAX_DOTS = 2000


def drag_against_airspeed(curve: DragCurve) -> list[str]:
    x = Axis.around(0.0, curve.airspeed, least_span=1.0)
    sweep = np.linspace(0.0, x.high, 60)
    fitted = curve.linear * sweep + curve.quadratic * sweep**2
    y = Axis.around(0.0, curve.drag, fitted)
    plot = Plot("Drag per unit mass (m/s²)", x, y, "Airspeed (m/s)", height_ratio=0.62)
    every = len(curve.airspeed) // _MAX_DOTS + 1
    plot.dots(curve.airspeed[::every], curve.drag[::every], "course small", "Shown by the tilt")
    plot.line(sweep, fitted, "smoothed", "Learned in flight")
    caption = (
        "A multirotor leans against its drag, so its tilt gives its airspeed, and with the ground "
        f"velocity that gives the wind. The curve is {curve.linear:.3g}·v + "
        f"{curve.quadratic:.3g}·v² at an airspeed of v. The dots should follow it. If they cover "
        "only a narrow range of airspeed, the wind's strength is less certain than its direction."
    )
    return [figure([plot], caption, "map")]
