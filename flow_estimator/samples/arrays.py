"""A stretch of samples as arrays. A complex number is east + i·north."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from flow_estimator.fitting.types import Complexes, Floats, Mask


@dataclass(frozen=True)
class Samples:
    """`yaw` is unwrapped. It, and all after it, may be NaN."""

    time: Floats
    velocity: Complexes
    yaw: Floats
    position: Complexes
    vel_up: Floats
    height: Floats
    pitch: Floats
    relative_speed: Floats
    roll: Floats

    @staticmethod
    def of(rows: Floats) -> Samples:
        """From an array with one `Sample` a row."""
        time, east, north, yaw, x, y, vel_up, height, pitch, roll, reading = rows.T.copy()
        velocity, position = east + 1j * north, x + 1j * y
        return Samples(
            time, velocity, _unwrapped(yaw), position, vel_up, height, pitch, reading, roll
        )

    @staticmethod
    def joined(parts: Iterable[Samples]) -> Samples:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        whole = Samples(*map(np.concatenate, columns))
        return dataclasses.replace(whole, yaw=_unwrapped(whole.yaw))

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, index: Mask | slice) -> Samples:
        return Samples(*(column[index] for column in vars(self).values()))


def _unwrapped(yaw: Floats) -> Floats:
    if len(yaw) and not yaw.max() - yaw.min() < math.pi:
        known = np.isfinite(yaw)
        yaw[known] = np.unwrap(yaw[known])
    return yaw
