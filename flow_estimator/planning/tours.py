"""A tour of orbits in a flow: their order, the way round each, and where to enter it.

This is the orbiting Dubins travelling salesman problem (Wolek, McMahon and others, 2021). A lap
takes as long from any entry and either way round, so only the transits are searched.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.belief import (
    PlanningError,
    Uncertain,
    as_flow,
    as_numbers,
    require,
    small_clouds,
)
from flow_estimator.planning.laps import Lap
from flow_estimator.planning.paths import Motion, Transit, as_pose, every
from flow_estimator.planning.steering import lap_times, least_radii
from flow_estimator.planning.tour_search import quickest_laps

MAX_ORBITS = 50


@dataclass(frozen=True)
class Tour:
    """Every tuple is in the order flown. Times are seconds from the start.

    Their intervals are for a vehicle that keeps to this track over the ground in the true flow.
    """

    order: tuple[int, ...]  # indices into the orbits that were given
    clockwise: tuple[bool, ...]
    entries: tuple[tuple[float, float, float], ...]  # the pose at which each lap begins and ends
    arrivals: tuple[Uncertain, ...]  # at each entry
    departures: tuple[Uncertain, ...]  # a lap later
    duration: Uncertain
    chance: float  # that every orbit can be held in the true flow
    _pieces: tuple[Transit | Lap, ...] = field(repr=False, compare=False)

    @property
    def can_hold(self) -> bool:
        """Always true: where it would not be, there is a `PlanningError` in place of a tour."""
        return True

    def poses(self, step: float) -> Floats:
        """Rows of time, east, north and yaw, as `Path.poses` gives them."""
        times = every(step, self.duration.value)
        begins = np.cumsum([0.0, *(piece.duration for piece in self._pieces[:-1])])
        shares = np.split(times, np.searchsorted(times, begins[1:]))
        rows, last_yaw = [], None
        for piece, begin, share in zip(self._pieces, begins, shares, strict=True):
            place, yaw = piece.at(np.array([0.0, *(share - begin), piece.duration]))
            if last_yaw is not None:
                yaw = yaw + math.tau * round((last_yaw - yaw[0]) / math.tau)
            rows.append(np.column_stack([share, place.real[1:-1], place.imag[1:-1], yaw[1:-1]]))
            last_yaw = yaw[-1]
        return np.vstack(rows)


def orbit_tour(
    flow: Any,
    start: Sequence[float],
    orbits: Iterable[Sequence[float]],
    *,
    speed: float,
    turn_rate: float,
    end: Sequence[float] | None = None,
    clockwise: bool | None = None,
    speed_sigma: float = 0.0,
) -> Tour:
    """Find the quickest tour that goes once round each orbit `(east, north, radius)`.

    It runs from the pose `start` to the end of the last lap, or on to the pose `end`. For a sonar
    that looks to one side only, `clockwise` fixes the way round.
    """
    flow, circles = as_flow(flow), as_orbits(orbits)
    first, last = as_pose("start", start), None if end is None else as_pose("end", end)
    motion = Motion(flow.vector, speed, turn_rate)
    flows, speeds = small_clouds(flow, speed, speed_sigma)
    least = least_radii(flows, speeds, turn_rate)
    _refuse_tight(circles[:, 2], float(least[0]))

    laps = quickest_laps(motion, first, circles, last, clockwise)
    pieces = join(motion, first, laps.values(), last)
    clouds = np.cumsum([_durations(piece, flows, speeds) for piece in pieces], axis=0)
    times = tuple(Uncertain.of(cloud) for cloud in clouds)
    held = np.isfinite(least) & (least <= circles[:, 2].min(initial=np.inf))
    return Tour(
        order=tuple(laps),
        clockwise=tuple(lap.sense < 0 for lap in laps.values()),
        entries=tuple(tuple(lap.entry.tolist()) for lap in laps.values()),
        arrivals=times[: 2 * len(laps) : 2],
        departures=times[1::2],
        duration=times[-1],
        chance=float(held.mean()),
        _pieces=pieces,
    )


def as_orbits(orbits: Iterable[Sequence[float]]) -> Floats:
    """Rows of east, north and radius."""
    try:
        given = list(itertools.islice(orbits, MAX_ORBITS + 1))
    except TypeError:
        raise PlanningError("the orbits are a list of (east, north, radius)") from None
    if len(given) > MAX_ORBITS:
        raise PlanningError(f"a tour has at most {MAX_ORBITS} orbits: split this one")
    rows = np.zeros((len(given), 3))
    for index, orbit in enumerate(given):
        rows[index] = as_numbers(f"orbit {index}", orbit, ("east", "north", "radius"))
        require(f"the radius of orbit {index}", rows[index, 2], 1e-6)
    return rows


def join(
    motion: Motion, start: Floats, laps: Iterable[Lap], end: Floats | None = None
) -> tuple[Transit | Lap, ...]:
    """Transits and laps by turns, beginning with a transit."""
    pieces: list[Transit | Lap] = []
    for lap in laps:
        pieces += [Transit.between(motion, start, lap.entry), lap]
        start = lap.entry
    if end is not None or not pieces:
        pieces.append(Transit.between(motion, start, start if end is None else end))
    return tuple(pieces)


def _refuse_tight(radii: Floats, least: float) -> None:
    tight = [f"orbit {i} (radius {radius:g} m)" for i, radius in enumerate(radii) if radius < least]
    if tight:
        raise PlanningError(
            f"{', '.join(tight)} cannot be flown: at this flow, speed and turn rate the least "
            f"radius is {math.ceil(least * 10) / 10:.1f} m"
        )


def _durations(piece: Transit | Lap, flows: Complexes, speeds: Floats) -> Floats:
    """In each flow and speed. The first is the piece's own duration, exactly."""
    if isinstance(piece, Lap):
        cloud = lap_times(flows, speeds, piece.radius)
    else:
        cloud = piece.track().durations(flows[:, None], speeds[:, None]).sum(axis=1)
    return piece.duration * (cloud / cloud[0] if cloud[0] else np.ones(len(cloud)))
