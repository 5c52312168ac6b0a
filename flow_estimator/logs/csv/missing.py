"""Numbers that instruments write where they have no reading, such as 511, -999 and 99.9."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.fitting.types import Floats, Mask
from flow_estimator.logs.csv.names import ALL_QUANTITIES, ANGLES, SPEEDS

# The negatives of these are markers too.
_MARKERS = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99_999, 999_999, 32_767, 32_768, 65_535)
_BY_UNITS = (
    (ANGLES, (*_MARKERS, 511, 655.35)),  # AIS's heading, and MAVLink's in degrees
    (SPEEDS, (*_MARKERS, 99, 99.9, 99.99, 102.3, 327.67, 327.68, 655.35)),  # 102.3 is AIS's
)
_UNBOUNDED = ("time", "pos_east", "pos_north")
_JUMP = 0.25  # of the marker's value; a neighbouring reading this close shows a real reading


class Markers:
    """Finds the markers in one column, a block at a time.

    A real reading may be 99 knots or 999 m. So a marker's value counts as missing only where the
    readings before and after it are far from it.
    """

    def __init__(self, quantity: str) -> None:
        units = ALL_QUANTITIES[quantity].units
        found = next((markers for kind, markers in _BY_UNITS if units is kind), _MARKERS)
        self._markers = () if quantity in _UNBOUNDED else found
        self._last = math.nan

    def find(self, values: Floats) -> Mask:
        suspect: Mask = np.isin(np.abs(values), self._markers)
        sound = np.flatnonzero(~suspect & np.isfinite(values))
        readings = np.concatenate([[self._last], values[sound], [math.nan]])
        self._last = readings[-2]
        places = np.flatnonzero(suspect)
        before, marked = np.searchsorted(sound, places), values[places]
        nearest = np.fmin(np.abs(readings[before] - marked), np.abs(readings[before + 1] - marked))
        suspect[places] = ~(nearest <= _JUMP * np.abs(marked))
        return suspect
