"""How far estimates are from the truth, and from each other."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from flow_estimator.settings import Settings
from flow_estimator.tracking.records import Flow

PAPER = Settings().updated({"vehicle_model": False})


def rms(errors: Iterable[complex]) -> float:
    return float(np.sqrt(np.mean(np.abs(list(errors)) ** 2)))


def agreement(flows: Sequence[Flow]) -> float:
    """The share of consecutive pairs whose difference is inside its 95% ellipse."""
    differences = [
        Flow(b.time, b.east - a.east, b.north - a.north, a.covariance + b.covariance)
        for a, b in itertools.pairwise(flows)
    ]
    return float(np.mean([difference.holds(0j) for difference in differences]))


def median_flow(flows: Sequence[Flow]) -> complex:
    return complex(*np.median([(flow.east, flow.north) for flow in flows], axis=0))


def scatter(flows: Sequence[Flow]) -> float:
    """RMS distance from the mean."""
    points = np.array([flow.vector for flow in flows])
    return rms(points - points.mean())
