"""The map's samples as arrays, and the choice of those that an answer rests on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.kernels import Separations
from flow_estimator.tracking.flow_sample import FlowSample

_LEAST_VARIANCE = 1e-10  # (m/s)², so that a singular covariance can be used
_OVERVIEW = 80  # samples
# How many metres over the ground a metre of height and a second count as, in choosing neighbours.
_PER_HEIGHT, _PER_SECOND = 30.0, 0.05

# Samples that are at most this far apart are successive values of one filter, as on ~/flow_track.
_TRACK_GAP = 31.0  # s
_FASTEST = 200.0  # m/s; a quicker step is a break in the track
_LAG = 45.0  # s over which such a filter averages, so its value belongs to places behind it
# The variance by which such a filter revises its answer while the flow stays as it is.
_REVISION_PER_CHANGE = 0.12  # of the change in its covariance
_REVISION_PER_SECOND = 4e-4  # of its covariance


@dataclass(frozen=True)
class Observations:
    """Oldest first. An unknown height counts as zero."""

    points: Floats  # n x 4: time, east, north, up
    flows: Floats  # n x 2
    roots: Floats  # n x 2 x 2: the symmetric square root of each one's covariance
    revisions: Floats  # n x 2 x 2: the covariance of all that its filter has revised since
    vehicles: Any  # n whole numbers
    has_mean: bool = True  # an unknown one; what a forecast leaves over is centred on zero

    @staticmethod
    def of(samples: Sequence[FlowSample], vehicle_names: Sequence[str]) -> Observations:
        if not samples:
            none = np.empty((0, 2, 2))
            return Observations(np.empty((0, 4)), np.empty((0, 2)), none, none, np.empty(0))
        points = np.nan_to_num(
            [(s.flow.time, s.position.east, s.position.north, s.position.up) for s in samples]
        )
        variances, axes = np.linalg.eigh([sample.flow.covariance for sample in samples])
        variances = np.maximum(variances, _LEAST_VARIANCE * (1.0 + variances[:, 1:]))
        covariances, vehicles = _matrices(variances, axes), np.unique(vehicle_names, False, True)[1]
        revisions = np.zeros_like(covariances)
        for vehicle in range(vehicles.max() + 1):
            own = vehicles == vehicle
            revisions[own] = _revisions(points[own, 0], covariances[own])
            points[own, 1:3] = _lagged_places(points[own])
        flows = np.array([(sample.flow.east, sample.flow.north) for sample in samples])
        roots = _matrices(np.sqrt(variances), axes)
        return Observations(points, flows, roots, revisions, vehicles)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Any) -> Observations:
        *arrays, has_mean = vars(self).values()
        points, flows, roots, revisions, vehicles = (values[index] for values in arrays)
        return Observations(points, flows, roots, revisions, vehicles, has_mean)

    def less(self, flows: Floats) -> Observations:
        return replace(self, flows=self.flows - flows.reshape(-1, 2), has_mean=False)

    def speed(self) -> float:
        """The vehicle's through the flow, which tells a wind from a current.

        A track shows it. Single manoeuvres do not, so it is guessed from their flow and error.
        """
        least_sigma = np.sqrt((self.roots**2).sum(axis=(1, 2)).min())
        guess = float(2 * np.median(np.hypot(*self.flows.T)) + 20 * least_sigma)
        own = self[self.vehicles == self.vehicles[-1]]
        steps = np.diff(own.points, axis=0)
        on_track = (steps[:, 0] > _TRACK_GAP / 4) & (steps[:, 0] <= _TRACK_GAP)
        velocities = steps[on_track, 1:3] / steps[on_track, :1] - own.flows[1:][on_track]
        if not on_track.any():
            return guess
        return max(float(np.median(np.hypot(*velocities.T))), guess / 4)  # it may drift or hover

    def overview(self) -> Any:
        """The indices of samples from the whole record, closer together the later they are."""
        steps = np.arange(min(len(self), _OVERVIEW))
        skipped = (len(self) - len(steps)) * np.linspace(0.0, 1.0, len(steps)) ** 2
        return (len(self) - 1 - steps - np.round(skipped).astype(int))[::-1]

    def around(self, points: Floats, neighbours: int) -> Observations:
        """The overview, and the other samples that are nearest to the points."""
        overview = self.overview()
        others = np.setdiff1d(np.arange(len(self)), overview)
        apart = Separations.between(points, self.points[others])
        # Every point's nearest sample comes before any point's second nearest.
        ranks = distances(apart).argsort(axis=1).argsort(axis=1).min(axis=0)
        return self[np.union1d(overview, others[np.argsort(ranks, kind="stable")[:neighbours]])]

    def redundant(self, count: int) -> Any:
        """The indices of old samples near a later one, so that a long stay erases no other place.

        Only every other one may go, or a whole evenly spaced line would go at once.
        """
        candidates = np.arange(1, len(self) - count, 2)
        apart = Separations.between(self.points[candidates], self.points)
        gaps = apart.distance + _PER_HEIGHT * apart.climb
        gaps[np.arange(len(self)) <= candidates[:, None]] = np.inf
        return candidates[np.argsort(gaps.min(axis=1), kind="stable")[:count]]


def distances(apart: Separations) -> Floats:
    """Metres over the ground, with height and time counted in."""
    return apart.distance + _PER_HEIGHT * apart.climb + _PER_SECOND * apart.duration


def _lagged_places(points: Floats) -> Floats:
    """East and north, through a first-order lag along each unbroken track."""
    elapsed, places = np.diff(points[:, 0]), (points[:, 1] + 1j * points[:, 2]).tolist()
    is_unbroken = (elapsed <= _TRACK_GAP) & (np.abs(np.diff(places)) <= _FASTEST * elapsed)
    kept = np.where(is_unbroken, np.exp(-elapsed / _LAG), 0.0)
    for index, share in enumerate(kept.tolist()):
        places[index + 1] += share * (places[index] - places[index + 1])
    return np.column_stack([np.real(places), np.imag(places)])


def _revisions(times: Floats, covariances: Floats) -> Floats:
    """A filter's later value already holds what its earlier ones knew.

    So an earlier value's error is the later one's plus the revisions in between. In a flow that
    does not change, the best use of the whole track is then its latest value, not its mean.
    """
    elapsed = np.diff(times)[:, None, None]
    changes, axes = np.linalg.eigh(np.diff(covariances, axis=0))
    steps = _REVISION_PER_CHANGE * _matrices(np.abs(changes), axes)
    steps += _REVISION_PER_SECOND * elapsed * covariances[:-1]
    steps = np.concatenate([steps * (elapsed <= _TRACK_GAP), np.zeros((1, 2, 2))])
    return np.cumsum(steps[::-1], axis=0)[::-1]


def _matrices(eigenvalues: Floats, axes: Floats) -> Floats:
    return axes * eigenvalues[:, None, :] @ axes.transpose(0, 2, 1)
