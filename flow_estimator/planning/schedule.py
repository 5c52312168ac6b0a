"""What a mission tells of its plan: where the vehicle will be, and when."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.belief import Uncertain
from flow_estimator.planning.stages import Stage

_THINNING = 5  # points of a track for each pose, which makes 10° of a turn


class Visit(NamedTuple):
    target: int  # its index in the list that was given
    radius: float  # m, after any widening
    arrival: Uncertain  # at the start of the lap
    departure: Uncertain


@dataclass(frozen=True)
class Schedule:
    """The rest of the mission, in the order flown. Times are on the clock of the poses."""

    visits: tuple[Visit, ...]
    poses: Floats  # rows of time, east, north and yaw

    @staticmethod
    def of(now: float, stages: Sequence[Stage], progress: float) -> Schedule:
        """For a vehicle that is `progress` m along the first stage."""
        first = stages[0]
        spent = float(np.interp(progress, first.track.distance, first.times))
        durations = np.hstack([stage.durations for stage in stages])
        # What has been flown is no longer uncertain.
        flown = np.diff(np.minimum([0.0, *np.cumsum(durations[0, :2])], spent))
        left = (1.0 - flown / durations[0, :2].clip(1e-9)).clip(1e-12)
        durations[:, :2] *= left
        times = [Uncertain.of(now + cloud) for cloud in np.cumsum(durations, axis=1).T]
        visits = [
            Visit(stage.target, stage.lap.radius, arrival, departure)
            for stage, arrival, departure in zip(stages, times[::2], times[1::2], strict=True)
        ]
        poses = np.vstack(
            [_poses(stage, v.departure.value) for stage, v in zip(stages, visits, strict=True)]
        )
        return Schedule(tuple(visits), poses[poses[:, 0] >= now - 1e-3])


def _poses(stage: Stage, departure: float) -> Floats:
    track, motion = stage.track, stage.lap.motion
    crab = -np.arcsin((motion.flow * np.exp(-1j * track.course)).imag / motion.speed)
    times = departure - stage.times[-1] + stage.times
    rows = np.column_stack([times, track.place.real, track.place.imag, track.course + crab])
    return np.vstack([rows[:-1:_THINNING], rows[-1]])
