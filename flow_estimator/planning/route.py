"""How long a route of straight legs takes through a flow that varies along it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.belief import PlanningError, Uncertain, require, speed_cloud
from flow_estimator.planning.steering import wind_triangle

MAX_WAYPOINTS = 200
_LEAST_PIECES, _MOST_PIECES = 24, 200  # besides one a leg
_PIECE = 100.0  # m, where those limits allow
_DRAWS = 2000
_LINEAR = 3600.0  # s for which a flow's rate of change is followed
_SEARCH_STEP = 600.0  # s, at least, between departures tried; a shorter window may be missed
_SEARCH_TOLERANCE = 5.0  # s


@dataclass(frozen=True)
class Route:
    """Leg 0 runs from the first waypoint to the second. Times are seconds from setting out.

    From the first leg that cannot be held they are infinite.
    """

    can_hold: bool  # every leg, in the estimated flow
    chance: float  # that every leg can be held in the true flow
    first_blocked_leg: int | None  # the first that cannot be held in the estimated flow
    duration: Uncertain
    arrivals: tuple[Uncertain, ...]  # at the end of each leg

    @staticmethod
    def of(arrivals: Floats) -> Route:
        """Sum up `Pieces.arrivals`."""
        blocked = np.flatnonzero(np.isinf(arrivals[0]))
        times = tuple(Uncertain.of(cloud) for cloud in arrivals.T)
        return Route(
            can_hold=not blocked.size,
            chance=float(np.isfinite(arrivals[:, -1]).mean()),
            first_blocked_leg=int(blocked[0]) if blocked.size else None,
            duration=times[-1],
            arrivals=times,
        )


def as_waypoints(waypoints: Iterable[Sequence[float]], up: float) -> Floats:
    """Rows of east, north and up. A waypoint with no height keeps that of the one before."""
    rows = []
    try:
        for waypoint in waypoints:
            east, north, *height = map(float, waypoint)
            (up,) = height or [up]
            rows.append((east, north, up))
            if len(rows) > MAX_WAYPOINTS:
                break
    except (TypeError, ValueError):
        raise PlanningError("a waypoint is (east, north) or (east, north, up)") from None
    if not 2 <= len(rows) <= MAX_WAYPOINTS:
        raise PlanningError(f"a route has from 2 to {MAX_WAYPOINTS} waypoints, its start included")
    require("a waypoint", float(np.abs(rows).max()))
    return np.array(rows)


class Pieces:
    """A route cut into pieces, over each of which the flow is taken as uniform."""

    def __init__(self, waypoints: Floats) -> None:
        legs = np.diff(waypoints, axis=0)
        lengths = np.linalg.norm(legs, axis=1)
        total = max(lengths.sum(), 1e-9)
        wanted = np.clip(total / _PIECE, _LEAST_PIECES, _MOST_PIECES)
        counts = 1 + (wanted * lengths / total).astype(int)
        leg = np.repeat(np.arange(len(legs)), counts)
        along = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
        self.middles = waypoints[leg] + along[:, None] * legs[leg]
        self.lengths = (lengths / counts)[leg]
        self._directions = (legs / np.maximum(lengths, 1e-9)[:, None])[leg]
        self._last_of_leg = np.cumsum(counts) - 1

    def durations(self, flows: Floats, speeds: Floats | float, pieces: Any = ...) -> Floats:
        """Of each piece, for flows of shape (..., pieces, 2). The speed is along the path."""
        along = (flows * self._directions[:, :2][pieces]).sum(axis=-1)
        across = np.sqrt(np.maximum((flows**2).sum(axis=-1) - along**2, 0.0))
        _, ground_speed = wind_triangle(along + 1j * across, np.asarray(speeds))
        lengths = self.lengths[pieces]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(lengths > 0.0, lengths / ground_speed, 0.0)

    def arrivals(
        self,
        flows: Floats,
        covariance: Floats,
        speed: float,
        speed_sigma: float,
        rates: Floats | None = None,
    ) -> Floats:
        """The time to the end of each leg (columns), in each of many likely flows (rows).

        Each flow is drawn whole, so that errors add up as they would. With `rates`, the flows'
        changes in a second, a vehicle that falls behind meets a later tide.
        """
        variances, axes = np.linalg.eigh(covariance)
        normals = np.random.default_rng(0).standard_normal((_DRAWS, len(variances)))
        errors = (normals * np.sqrt(variances.clip(0.0))) @ axes.T
        errors[0] = 0.0  # the estimate itself comes first, as in `flow_cloud`
        speeds = speed_cloud(speed, speed_sigma)[:_DRAWS]
        drawn = flows + errors.reshape(_DRAWS, -1, 2)
        if rates is None:
            durations = self.durations(drawn, speeds[:, None])
        else:
            durations, behind = np.empty(drawn.shape[:2]), np.zeros(_DRAWS)
            for piece, rate in enumerate(rates):
                later = drawn[:, piece] + behind.clip(-_LINEAR, _LINEAR)[:, None] * rate
                durations[:, piece] = taken = self.durations(later, speeds, piece)
                if np.isfinite(taken[0]):
                    behind += taken - taken[0]
        return np.cumsum(durations, axis=1)[:, self._last_of_leg]


def last_start(time_to_spare: Callable[[float], float], first: float, last: float) -> float | None:
    """The last time from `first` to `last` at which the function is not negative.

    A tide may close the way and open it again, so the search steps back before it narrows.
    """
    if last < first:
        return None
    late = start = last
    while time_to_spare(start) < 0.0:
        if start == first:
            return None
        late, start = start, max(start - max(_SEARCH_STEP, (last - start) / 24), first)
    while late - start > _SEARCH_TOLERANCE:
        middle = (start + late) / 2
        start, late = (start, middle) if time_to_spare(middle) < 0.0 else (middle, late)
    return start
