"""A path over the ground as a line of points: what a vehicle follows, whatever the flow does."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats

TRACK_STEP = math.radians(2.0)  # of turn, between points


@dataclass(frozen=True)
class Track:
    place: Complexes
    course: Floats  # a yaw, not wrapped

    @staticmethod
    def flown(place: Complexes, yaw: Floats, flow_over_speed: complex) -> Track:
        return Track(place, yaw + np.angle(1.0 + flow_over_speed * np.exp(-1j * yaw)))

    @cached_property
    def distance(self) -> Floats:
        """From the start to each point, along the track."""
        return np.append(0.0, np.cumsum(np.abs(np.diff(self.place))))

    @property
    def length(self) -> float:
        return float(self.distance[-1])

    def place_at(self, distance: float) -> complex:
        return complex(np.interp(distance, self.distance, self.place))

    def course_at(self, distance: float) -> float:
        return float(np.interp(distance, self.distance, self.course))

    def then(self, later: Track) -> Track:
        """Join on a track that starts where this one ends."""
        turns = math.tau * round((self.course[-1] - later.course[0]) / math.tau)
        return Track(
            np.append(self.place, later.place[1:]), np.append(self.course, later.course[1:] + turns)
        )

    def abeam(self, place: complex, since: float) -> float:
        """The distance of the first point from `since` on that a vehicle at `place` has not passed.

        Searching forward keeps the vehicle's progress right where the track crosses itself.
        """
        index = max(int(np.searchsorted(self.distance, since, side="right")) - 1, 0)
        past = ((place - self.place[index:]) * np.exp(-1j * self.course[index:])).real
        ahead = np.flatnonzero(past < 0.0)
        if not ahead.size:
            return self.length
        if not (step := ahead[0]):
            return since
        before, after = self.distance[index + step - 1 : index + step + 1]
        share = past[step - 1] / (past[step - 1] - past[step])
        return max(float(before + share * (after - before)), since)

    def durations(self, flows: Complexes, speeds: Floats) -> Floats:
        """Of each step, on the last axis. They are infinite where the flow is the faster."""
        along = (flows * np.exp(-0.5j * (self.course[1:] + self.course[:-1]))).real
        spare = speeds**2 - np.abs(flows) ** 2
        ground_speed = along + np.sqrt(along**2 + spare.clip(1e-12))
        return np.where(spare > 0.0, np.diff(self.distance) / ground_speed.clip(1e-12), np.inf)
