"""Whether the flow of a log is a current or a wind."""

from __future__ import annotations

from enum import Enum

import numpy as np

from flow_estimator.replay import ReplayResult

_SLOWEST_PLANE = 8.0  # m/s
_FASTEST_BOAT = 30.0  # m/s
_USUAL_BOAT = 5.0  # m/s; anything faster may as well be a multirotor
_CLIMB = 25.0  # m: more than the height from a boat's GNSS wanders


class Medium(Enum):
    """The value is the page's word for the flow."""

    WATER = "current"
    AIR = "wind"
    UNKNOWN = "flow"


_OF_VEHICLE = {"marine": Medium.WATER, "fixed_wing": Medium.AIR, "multirotor": Medium.AIR}


def medium_of(result: ReplayResult) -> Medium:
    """By the vehicle's type where that is known, and otherwise by its speed and height."""
    if medium := _OF_VEHICLE.get(result.vehicle_type):
        return medium
    if result.drag:
        return Medium.AIR
    track = result.track
    if track is None or not len(track):
        return Medium.UNKNOWN
    speed = np.percentile(np.abs(track.velocity), 90)
    heights = track.height[np.isfinite(track.height)]
    low, high = np.percentile(heights, (2, 98)) if len(heights) else (0.0, 0.0)
    # An AUV changes height too, but stays below where it started or below zero.
    flies = high - low > _CLIMB and high > 0 and (speed > _USUAL_BOAT or high > heights[0] + _CLIMB)
    if speed > _FASTEST_BOAT or (flies and speed > _SLOWEST_PLANE):
        return Medium.AIR
    return Medium.WATER if speed < _USUAL_BOAT and not flies else Medium.UNKNOWN
