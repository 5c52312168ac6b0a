"""Holding a straight course, or a circle over the ground, at a steady speed through the flow."""

from __future__ import annotations

import cmath
import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.belief import Uncertain, as_flow, flow_cloud, require, speed_cloud


@dataclass(frozen=True)
class Leg:
    """How to hold a course. Angles are radians, counter-clockwise.

    Where it cannot be held, the ground speed is zero, the duration infinite, and the heading is
    the one whose track comes nearest to the course.
    """

    can_hold: bool  # in the estimated flow
    chance: float  # that it can be held in the true flow
    heading: Uncertain  # yaw; `value` is within ±π, and the interval is not wrapped
    crab: Uncertain  # heading minus course
    ground_speed: Uncertain  # m/s
    duration: Uncertain  # s

    @property
    def heading_deg(self) -> float:
        """The heading to steer, in compass degrees."""
        return (450.0 - math.degrees(self.heading.value)) % 360.0


@dataclass(frozen=True)
class Orbit:
    """How a circle over the ground goes. Where it cannot be held, the lap time is infinite."""

    can_hold: bool  # in the estimated flow
    chance: float  # that it can be held in the true flow
    max_crab: Uncertain  # radians; reached once to each side, where the track crosses the flow
    lap_time: Uncertain  # s
    least_radius: Uncertain | None = None  # m; the tightest that a given turn rate can hold


def hold_course(
    flow: Any, *, speed: float, course: float, distance: float, speed_sigma: float = 0.0
) -> Leg:
    """Find the heading that holds `course` (a yaw, in radians) for `distance` metres.

    `flow` is whatever `as_flow` takes, and `speed` is through it. A flow faster than the vehicle
    leaves two headings for a course or none; of two, this gives the faster.
    """
    require("course", course)
    require("distance", distance, 0.0)
    flows = flow_cloud(as_flow(flow)) * cmath.rect(1.0, -course)
    crab, ground_speed = wind_triangle(flows, speed_cloud(speed, speed_sigma))
    held = ground_speed > 0.0
    duration = np.divide(distance, ground_speed, out=np.full(len(held), np.inf), where=held)
    heading = math.remainder(course + crab[0], math.tau) + (crab - crab[0])
    return Leg(
        can_hold=bool(held[0]),
        chance=float(held.mean()),
        heading=Uncertain.of(heading),
        crab=Uncertain.of(crab),
        ground_speed=Uncertain.of(ground_speed),
        duration=Uncertain.of(duration),
    )


def hold_orbit(
    flow: Any,
    *,
    speed: float,
    radius: float,
    speed_sigma: float = 0.0,
    turn_rate: float | None = None,
) -> Orbit:
    """Find the largest crab angle and the lap time, which are the same either way round.

    `turn_rate` is the vehicle's fastest, in rad/s. Without it, any turn is taken to be possible.
    """
    require("radius", radius, 1e-6)
    flow = as_flow(flow)
    flows, speeds = flow_cloud(flow), speed_cloud(speed, speed_sigma)
    # Each answer is least in still water, so a central interval would always leave that out.
    may_be_still = abs(flows[0]) <= np.quantile(np.abs(flows - flows[0]), 0.95)

    def summary(cloud: Floats, in_still_water: Floats) -> Uncertain:
        answer = Uncertain.of(cloud)
        low = min(Uncertain.of(in_still_water).low, answer.value) if may_be_still else answer.low
        return dataclasses.replace(answer, low=low)

    held, least_radius = np.abs(flows) < speeds, None
    if turn_rate is not None:
        require("turn_rate", turn_rate, 1e-9)
        least = least_radii(flows, speeds, turn_rate)
        held, least_radius = least <= radius, summary(least, speeds / turn_rate)
    lap_time = np.where(held, lap_times(flows, speeds, radius), np.inf)
    return Orbit(
        can_hold=bool(held[0]),
        chance=float(held.mean()),
        max_crab=summary(np.arcsin(np.minimum(np.abs(flows) / speeds, 1.0)), np.zeros(1)),
        lap_time=summary(lap_time, math.tau * radius / speeds),
        least_radius=least_radius,
    )


def lap_times(flows: Complexes, speeds: Floats, radius: float) -> Floats:
    """`4·R·v·E(w²/v²) / (v² - w²)`, with E the complete elliptic integral."""
    from scipy.special import ellipe

    squared = np.minimum(np.abs(flows) / speeds, 1.0) ** 2
    with np.errstate(divide="ignore"):
        return 4.0 * radius / speeds * ellipe(squared) / (1.0 - squared)


def least_radii(flows: Complexes, speeds: Floats, turn_rate: float) -> Floats:
    """`(v + w)² / (v·ω)`: a circle needs its fastest turn where it runs with the flow."""
    least = (speeds + np.abs(flows)) ** 2 / (speeds * turn_rate)
    # A radius that the caller has worked out by this formula is not refused for its rounding.
    return np.where(np.abs(flows) < speeds, least * (1.0 - 1e-14), np.inf)


def orbit_crab(
    flow: Any, *, speed: float, bearing: float, clockwise: bool = False, speed_sigma: float = 0.0
) -> Uncertain:
    """The crab angle at one point of an orbit: how far a side-looking sonar misses the centre.

    `bearing` is the direction from the centre to the vehicle, as a yaw. The angle is positive
    where the nose points left of the track, and does not depend on the radius.
    """
    require("bearing", bearing)
    tangent = bearing + (-math.pi if clockwise else math.pi) / 2
    return hold_course(flow, speed=speed, course=tangent, distance=0, speed_sigma=speed_sigma).crab


def wind_triangle(flows: Complexes, speeds: Floats) -> tuple[Floats, Floats]:
    """Crab angle and ground speed along the real axis; the speed is 0 where that is not held."""
    spare = speeds**2 - flows.imag**2
    forward = np.sqrt(spare.clip(0.0))
    held = (spare >= 0.0) & (forward + flows.real > 0.0)
    # The track nearest to a course that is out of reach lies square to the nose.
    toward = np.angle(flows)
    nearest = toward - np.copysign(np.arccos(-speeds / np.maximum(np.abs(flows), speeds)), toward)
    crab = np.where(held, np.arctan2(-flows.imag, forward), nearest)
    return crab, np.where(held, forward + flows.real, 0.0)
