"""A vehicle's progress along the stage that it is flying."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from flow_estimator.planning.stages import Stage
from flow_estimator.planning.track import Track


@dataclass
class Flight:
    stage: Stage
    track: Track  # the stage's, and what follows it
    progress: float = 0.0  # m
    counts: bool = True  # false once the vehicle is only waiting on this track

    @property
    def is_on_lap(self) -> bool:
        return self.progress >= self.stage.entry

    def advance(self, place: complex) -> float:
        """Move on to the point that is abeam of `place`, and return the distance between them."""
        self.progress = self.track.abeam(place, self.progress)
        return abs(place - self.track.place_at(self.progress))

    def seconds_to(self, distance: float) -> float:
        stage = self.stage
        here, there = np.interp([self.progress, distance], stage.track.distance, stage.times)
        return float(there - here)

    def pointing_error(self, place: complex, yaw: float) -> float:
        lap = self.stage.lap
        beam = yaw + lap.sense * math.pi / 2
        return math.remainder(beam - cmath.phase(lap.centre - place), math.tau)

    def linger(self) -> None:
        """Keep going round the orbit, without counting it as flown."""
        self.track, self.counts = self.stage.track.then(self.stage.lap.track()), False
