"""Once round a circle over the ground, at a steady speed through a uniform flow."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.paths import Motion
from flow_estimator.planning.track import TRACK_STEP, Track

_TABLE = 4096  # bearings, between which a time is interpolated


@dataclass(frozen=True)
class Lap:
    motion: Motion
    centre: complex
    radius: float
    bearing: float  # of the entry, from the centre
    sense: int  # 1 is counter-clockwise, and -1 clockwise

    @property
    def entry(self) -> Floats:
        return poses_on(self.motion, self.centre, self.radius, np.array(self.bearing), self.sense)

    @property
    def duration(self) -> float:
        return float(self._times(np.array([0.0, math.tau]))[1])

    def at(self, times: Floats) -> tuple[Complexes, Floats]:
        """The places and the yaws at these times from the entry."""
        swept = np.linspace(0.0, math.tau, _TABLE)
        return self._swept_to(np.interp(times, self._times(swept), swept))

    def track(self) -> Track:
        swept = np.linspace(0.0, math.tau, round(math.tau / TRACK_STEP) + 1)
        ratio = self.motion.flow / self.motion.speed
        return Track.flown(*self._swept_to(swept), ratio)

    def _swept_to(self, swept: Floats) -> tuple[Complexes, Floats]:
        bearings = self.bearing + self.sense * swept
        east, north, yaw = poses_on(self.motion, self.centre, self.radius, bearings, self.sense).T
        return east + 1j * north, yaw

    def _times(self, swept: Floats) -> Floats:
        """From the entry, where `swept` begins at 0.

        With the course θ off the flow's, it is `R·(v·E(θ | w²/v²) - w·sin θ) / (v² - w²)`.
        """
        from scipy.special import ellipeinc

        flow, speed = self.motion.flow, self.motion.speed
        off = self.sense * (self.bearing - np.angle(flow)) + math.pi / 2 + swept
        times = speed * ellipeinc(off, abs(flow / speed) ** 2) - abs(flow) * np.sin(off)
        return (times - times[0]) * self.radius / (speed**2 - abs(flow) ** 2)


def poses_on(
    motion: Motion, centre: complex, radius: float, bearings: Floats, senses: Floats | int
) -> Floats:
    """The poses that hold a circle at these bearings from its centre, on a new last axis."""
    place, course = centre + radius * np.exp(1j * bearings), bearings + senses * math.pi / 2
    crab = -np.arcsin((motion.flow * np.exp(-1j * course)).imag / motion.speed)
    return np.stack([place.real, place.imag, course + crab], axis=-1)
