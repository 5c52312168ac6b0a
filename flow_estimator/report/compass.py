"""Compass directions of vectors. A complex number is east + i·north."""

from __future__ import annotations

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.report.plot import Axis, multiples

_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def degrees(vectors: Complexes | complex) -> Floats:
    return np.asarray((90.0 - np.angle(vectors, deg=True)) % 360.0)


def point(vector: complex) -> str:
    return _POINTS[round(float(degrees(vector)) / 45.0) % 8]


def axis(start_deg: float = 0.0) -> Axis:
    """One whole turn of the compass."""
    end_deg = start_deg + 360.0
    marks = {value: _POINTS[round(value / 45.0) % 8] for value in multiples(90, start_deg, end_deg)}
    return Axis(start_deg, end_deg, marks, fixed=True)


def middle(directions_deg: Floats) -> float:
    """The middle of the shortest arc that holds all the directions."""
    ordered = np.sort(directions_deg % 360.0)
    gaps = np.diff(ordered, append=ordered[0] + 360.0)
    widest = int(np.argmax(gaps))
    return float(ordered[widest] + gaps[widest] / 2 + 180.0) % 360.0
