"""A mission's plan, as stages: the way to one orbit and the lap of it, each in its own flow."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.belief import PlanningError
from flow_estimator.planning.flow_map import FlowMap
from flow_estimator.planning.laps import Lap
from flow_estimator.planning.pace import DRAWS, Pace
from flow_estimator.planning.paths import Motion, Transit
from flow_estimator.planning.steering import least_radii
from flow_estimator.planning.tour_search import quickest_laps
from flow_estimator.planning.track import Track

# Shares of the turn rate that a plan uses. The rest is for correcting errors.
_TRANSIT_SHARE, _ORBIT_SHARE = 0.55, 0.9
_STRONGEST = 0.9  # of the speed; in a stronger flow no orbit is tried
_PATHS = 50_000  # tried in finding the order; each entry is searched again afterwards
_KNOTS = np.linspace(0.0, 1.0, 4)  # shares of a stage's length at which the map is asked
_FOLLOWING = 0.015  # sigma of a time, as a share of it, from not keeping exactly to the track
_SETTLING = 0.15  # radian times; the same for joining a transit and leaving it


class Outset(NamedTuple):
    """Where and how a stage begins."""

    time: float
    place: complex
    course: float
    effort: float  # see `Pace`


@dataclass(frozen=True)
class Handling:
    """What is known of the vehicle."""

    pace: Pace
    turn_rate: float
    clockwise: bool | None

    def motion(self, flow: complex) -> Motion:
        speed = float(self.pace.straight[0])
        if abs(flow) > _STRONGEST * speed:
            raise PlanningError(
                f"a flow of {abs(flow):.2f} m/s is too strong for a speed of {speed:.2f} m/s"
            )
        return Motion(flow, speed, _TRANSIT_SHARE * self.turn_rate)

    def widened(self, orbit: Floats, flow: complex) -> Floats:
        least = least_radii(np.array(flow), self.pace.straight[0], _ORBIT_SHARE * self.turn_rate)
        return np.array([*orbit[:2], max(orbit[2], float(least))])


@dataclass(frozen=True)
class Stage:
    target: int
    orbit: Floats  # east, north and radius, as asked for
    lap: Lap  # as it will be flown
    track: Track  # the transit and the lap
    entry: float  # m along the track
    flows: Complexes  # a row for each draw, and a column for each of `_KNOTS`
    times: Floats  # s from the outset to each point of the track, in the estimated flow
    durations: Floats  # of the transit and the lap, in a row for each draw
    outset: Outset
    end: Outset


def plan_stages(
    chart: FlowMap,
    outset: Outset,
    orbits: Mapping[int, Floats],
    handling: Handling,
    keep_order: bool,
) -> tuple[list[Stage], list[str]]:
    """The stages, and why any orbit has none. This is the slow part of planning.

    The order is found in the flow at the outset, since a flow hardly changes the best order.
    """
    flow = chart.at(outset.place.real, outset.place.imag, time=outset.time).vector
    motion, targets = handling.motion(flow), list(orbits)
    circles = np.array([handling.widened(orbit, flow) for orbit in orbits.values()])
    laps = quickest_laps(
        motion, _pose(outset, motion), circles, None, handling.clockwise, keep_order, _PATHS
    )
    stages, start = [], outset
    for index, lap in laps.items():
        flows = np.full((1, len(_KNOTS)), flow)
        stages.append(_stage(targets[index], orbits[targets[index]], start, lap, flows, handling))
        start = stages[-1].end

    problems = []
    for is_last in False, True:  # the first pass finds better when each place is reached
        rough, stages, start = stages, [], outset
        for stage, flows, later in zip(
            rough, _flows_along(chart, rough), [*rough[1:], None], strict=True
        ):
            try:
                stages.append(approach(replace(stage, flows=flows), start, later, handling))
                start = stages[-1].end
            except PlanningError as error:
                problems.append(f"orbit {stage.target} is put off: {error}")
        if is_last or not stages:
            break
    return stages, problems


def approach(stage: Stage, outset: Outset, later: Stage | None, handling: Handling) -> Stage:
    """Plan one stage afresh from `outset`, with the entry that best leads on to `later`."""
    flows = stage.flows[0]
    handling.motion(complex(flows[np.abs(flows).argmax()]))  # refuses a flow that is too strong
    on_lap = flows[np.searchsorted(_KNOTS, stage.entry / stage.track.length, side="right") - 1 :]
    circle = handling.widened(stage.orbit, complex(np.abs(on_lap).max()))
    motion = handling.motion(complex(flows.mean()))
    onward = None if later is None else replace(later.lap, motion=motion).entry
    laps = quickest_laps(motion, _pose(outset, motion), circle[None], onward, handling.clockwise)
    return _stage(stage.target, stage.orbit, outset, laps[0], stage.flows, handling)


def retimed(stage: Stage, progress: float, new: Stage, handling: Handling) -> Stage | None:
    """A stage flown for `progress` m, in the flows of a new plan for the rest of it.

    None if the new plan is for another orbit or radius. Otherwise the track is kept, since a
    fresh one that starts close to an orbit may need a loop.
    """
    if stage.target != new.target or not 0.97 <= stage.lap.radius / new.lap.radius <= 1.1:
        return None
    length = stage.track.length
    flows = _between_knots(new.flows, (_KNOTS * length - progress) / (length - progress))
    return _stage(stage.target, stage.orbit, stage.outset, stage.lap, flows, handling)


def _stage(
    target: int, orbit: Floats, outset: Outset, lap: Lap, flows: Complexes, handling: Handling
) -> Stage:
    transit = Transit.between(lap.motion, _pose(outset, lap.motion), lap.entry).track()
    track = transit.then(lap.track())
    middles = (track.distance[1:] + track.distance[:-1]) / (2 * track.length)
    times, effort = handling.pace.times(track, _between_knots(flows, middles), outset.effort)

    arrival, departure = times[:, len(transit.place) - 1], times[:, -1]
    durations = np.column_stack([arrival, departure - np.nan_to_num(arrival)]).clip(0.0)
    errors = np.random.default_rng(target).standard_normal((len(flows), 2))
    errors[0] = 0.0
    sigmas = np.hypot(_FOLLOWING * durations[0], _SETTLING / handling.turn_rate)
    durations = (durations + sigmas * errors).clip(0.0)
    end = Outset(outset.time + times[0, -1], track.place[-1], track.course[-1], effort)
    return Stage(target, orbit, lap, track, transit.length, flows, times[0], durations, outset, end)


def _flows_along(chart: FlowMap, stages: Sequence[Stage]) -> list[Complexes]:
    """Each stage's `flows`. A draw is of the whole mission, so that errors add up as they would."""
    points = []
    for stage in stages:
        for distance in _KNOTS * stage.track.length:
            place = stage.track.place_at(distance)
            left = stage.times[-1] - np.interp(distance, stage.track.distance, stage.times)
            points.append((stage.end.time - left, place.real, place.imag))
    flows, covariance = chart._along(np.array(points))
    variances, axes = np.linalg.eigh(covariance)
    normals = np.random.default_rng(0).standard_normal((DRAWS, len(variances)))
    normals[0] = 0.0
    drawn = flows.ravel() + (normals * np.sqrt(variances.clip(0.0))) @ axes.T
    return np.split(drawn[:, ::2] + 1j * drawn[:, 1::2], len(stages), axis=1)


def _between_knots(flows: Complexes, shares: Floats) -> Complexes:
    return flows @ np.array([np.interp(shares, _KNOTS, row) for row in np.eye(len(_KNOTS))])


def _pose(outset: Outset, motion: Motion) -> Floats:
    """The pose that holds the outset's course in this flow."""
    across = (motion.flow * cmath.rect(1.0, -outset.course)).imag / motion.speed
    return np.array([outset.place.real, outset.place.imag, outset.course - math.asin(across)])
