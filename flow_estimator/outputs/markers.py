"""The markers that draw the flow in RViz. Each draws the drift over `seconds`."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from flow_estimator.outputs.fields import Fields, point_fields
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import ELLIPSE_95, Flow

MARKED_SAMPLES = 50  # the markers show this many of the latest manoeuvres
# m. RViz's view from above has its camera at 500 m, and does not show what is higher.
MAX_HEIGHT = 400.0

# Constants of visualization_msgs/Marker.
_ARROW, _LINE_STRIP, _LINE_LIST, _SPHERE_LIST, _TEXT = 0, 4, 5, 7, 9
_BLUE = {"r": 0.1, "g": 0.6, "b": 1.0, "a": 1.0}
_ORANGE = {"r": 1.0, "g": 0.6, "b": 0.1, "a": 1.0}
_GREY = {"r": 0.7, "g": 0.8, "b": 0.9, "a": 1.0}
_CIRCLE = [(math.cos(step * math.tau / 24), math.sin(step * math.tau / 24)) for step in range(25)]


def flow_markers(flow: Flow, origin: complex, up: float, seconds: float) -> list[Fields]:
    """An arrow, the 95% ellipse round its tip, and the figures as text."""
    up = min(up, MAX_HEIGHT)
    tip = point_fields(origin + seconds * flow.vector, up)
    x, y, z = tip.values()
    major, minor = (seconds * axis for axis in _semi_axes(flow))
    a, b, c, d = major.real, minor.real, major.imag, minor.imag
    outline = [
        {"x": x + a * cos + b * sin, "y": y + c * cos + d * sin, "z": z} for cos, sin in _CIRCLE
    ]
    width = _line_width(flow.speed, seconds)
    arrow = {
        "ns": "flow",
        "type": _ARROW,
        "points": [point_fields(origin, up), tip],
        "scale": {"x": width, "y": 2.5 * width},
        "color": _BLUE,
    }
    ellipse = {
        "ns": "ellipse_95",
        "type": _LINE_STRIP,
        "points": outline,
        "scale": {"x": 0.4 * width},
        "color": _ORANGE,
    }
    label = {
        "ns": "label",
        "type": _TEXT,
        "text": f"{flow.speed:.2f} m/s toward {flow.toward_deg:.0f} deg",
        "pose": {"position": point_fields(origin + 6j * width, up), "orientation": {"w": 1.0}},
        "scale": {"z": 4.0 * width},
        "color": _BLUE,
    }
    return [arrow, ellipse, label]


def past_markers(past: Sequence[FlowSample], seconds: float) -> list[Fields]:
    """A dot where each of the latest manoeuvres was, and a line for the drift from it."""
    if not past:
        return []
    ends = []
    for sample in list(past)[-MARKED_SAMPLES:]:
        place = complex(sample.position.east, sample.position.north)
        up = min(sample.position.up, MAX_HEIGHT)
        ends += [point_fields(place, up), point_fields(place + seconds * sample.flow.vector, up)]
    width = _line_width(past[-1].flow.speed, seconds)
    dots = {"type": _SPHERE_LIST, "points": ends[::2], "scale": dict.fromkeys("xyz", 2.5 * width)}
    lines = {"type": _LINE_LIST, "points": ends, "scale": {"x": 0.6 * width}}
    return [
        dots | {"ns": "past_places", "color": _GREY},
        lines | {"ns": "past_flows", "color": _GREY},
    ]


def _semi_axes(flow: Flow) -> tuple[complex, complex]:
    """The two of the 95% ellipse, as east + i·north. The closed form is far quicker than `eigh`."""
    (east, both), (_, north) = flow.covariance.tolist()
    mean = (east + north) / 2
    spread, twice_angle = cmath.polar(complex((east - north) / 2, both))
    major, minor = (math.sqrt(ELLIPSE_95 * max(mean + sign * spread, 0.0)) for sign in (1, -1))
    direction = cmath.rect(1.0, twice_angle / 2)
    return major * direction, 1j * minor * direction


def _line_width(flow_speed: float, seconds: float) -> float:
    return 0.04 * seconds * max(flow_speed, 0.1)
