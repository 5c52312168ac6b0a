"""The covariance of the flow, and of the samples' errors, as sums of simple parts.

Each part has a fixed shape and an unknown size, which `learning.py` finds from the samples. So a
change is put down to time, place or height according to which part explains it best.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Floats

HOUR = 3600.0
_TIDE = 12.42 * HOUR  # the lunar semidiurnal period


class Separations(NamedTuple):
    """From each of some points (rows) to each of others (columns)."""

    duration: Floats
    east: Floats
    north: Floats
    distance: Floats
    climb: Floats

    @staticmethod
    def between(points: Floats, others: Floats) -> Separations:
        """Each point is a row of time, east, north and up."""
        time, east, north, up = points.T[:, :, None] - others.T[:, None, :]
        return Separations(np.abs(time), east, north, np.sqrt(east**2 + north**2), np.abs(up))


class Part(NamedTuple):
    """The prior on its standard deviation: the likeliest, and that one sigma below and above."""

    low: float
    usual: float
    high: float
    correlation: Callable[[Separations], Floats]


def rough(span: Floats) -> Floats:
    return np.exp(-np.minimum(span, 50.0))


def smooth(span: Floats) -> Floats:
    """Matérn's, of order 3/2."""
    return (1 + span) * rough(span)


def _very_smooth(span: Floats) -> Floats:
    """Matérn's, of order 5/2."""
    return (1 + span * (1 + span / 3)) * rough(span)


def _tide(apart: Separations) -> Floats:
    return np.cos(math.tau / _TIDE * apart.duration) * smooth(apart.duration / _TIDE)


def _eddies(width: float, life: float) -> Callable[[Separations], Floats]:
    return lambda apart: _very_smooth(
        np.sqrt((apart.distance / width) ** 2 + (apart.duration / life) ** 2)
    )


def _channel(direction_deg: float) -> Callable[[Separations], Floats]:
    """A flow that changes across one direction and hardly along it, as in a river."""
    cos, sin = math.cos(math.radians(direction_deg)), math.sin(math.radians(direction_deg))

    def correlation(apart: Separations) -> Floats:
        across = apart.north * cos - apart.east * sin
        squared = (across / 400.0) ** 2 + (apart.distance / 4000.0) ** 2
        return _very_smooth(np.sqrt(squared + (apart.duration / (6 * HOUR)) ** 2))

    return correlation


def _layers(thickness: float, life: float) -> Callable[[Separations], Floats]:
    return lambda apart: smooth(apart.climb / thickness) * smooth(apart.duration / life)


# Sizes are in units of `Observations.speed`. A flow can change far faster with place than with
# time, so a fast change along a transit is put down to place.
TIME_PARTS = (
    Part(0.002, 0.015, 0.035, lambda apart: rough(apart.duration / HOUR)),
    Part(0.0007, 0.015, 0.025, lambda apart: _very_smooth(apart.duration / 400.0)),
    Part(0.002, 0.03, 0.05, lambda apart: smooth(apart.duration / (1.5 * HOUR))),
    Part(0.005, 0.09, 0.13, _tide),
)
PLACE_PARTS = (
    Part(0.0005, 0.002, 0.008, _eddies(80.0, 3 * HOUR)),
    Part(0.001, 0.005, 0.03, _eddies(350.0, 6 * HOUR)),
    Part(0.001, 0.02, 0.15, _eddies(1200.0, 24 * HOUR)),
    Part(0.015, 0.2, 5.0, _eddies(40e3, 1000 * HOUR)),  # on a survey, this is an even shear
    *(Part(0.0005, 0.002, 0.012, _channel(direction)) for direction in (0, 45, 90, 135)),
)
HEIGHT_PARTS = (
    Part(0.001, 0.01, 0.03, _layers(6.0, HOUR)),
    Part(0.013, 0.04, 0.12, _layers(25.0, 4 * HOUR)),
    Part(0.15, 0.3, 0.6, _layers(300.0, 48 * HOUR)),
)
# The sizes were chosen on the measured flows of `benchmarks.map_ahead`.
FLOW_PARTS = TIME_PARTS + PLACE_PARTS + HEIGHT_PARTS
FLOW_SIZES = np.array([(part.low, part.usual, part.high) for part in FLOW_PARTS])

# Sizes are in units of the sigma that a sample states. Only one vehicle's samples share an error.
ERROR_PARTS = (
    Part(0.15, 0.5, 1.2, lambda apart: 1.0 * (apart.duration + apart.distance + apart.climb == 0)),
    Part(0.03, 0.1, 0.2, lambda apart: rough(apart.duration / 120.0)),
    Part(0.03, 0.1, 0.2, lambda apart: rough(apart.duration / 1200.0)),
)


def unexplored(apart: Separations, speed: float) -> Floats:
    """The sigma that each row's point has for being far from every column's.

    It does not depend on what was learned: a uniform flow in one bay says little of the next.
    """
    in_time = 0.3 * speed * apart.duration**2 / (apart.duration**2 + (3 * HOUR) ** 2)
    in_place = max(5e-5, speed / 100e3) * apart.distance**2 / (apart.distance + 1500.0)
    in_height = 0.01 * apart.climb**2 / (apart.climb + 300.0)
    return np.minimum(np.sqrt(in_time**2 + in_place**2 + in_height**2).min(axis=1), speed)


def travel_time(apart: Separations, speed: float) -> Floats:
    """Time, place and height as one span in seconds. A metre of height counts as 100 across."""
    return np.sqrt(apart.duration**2 + (apart.distance**2 + (100.0 * apart.climb) ** 2) / speed**2)
