"""The mounting by which flows were measured, kept to find out whether TF has changed since."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flow_estimator.base.notices import Notices
from flow_estimator.sensors.frames import Angles
from flow_estimator.sensors.mounting import Mounting, differ
from flow_estimator.sensors.transforms import StaticTransforms

_STRAIGHT = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class UsedMounting:
    """Of a sensor whose mounting no parameter gives. `is_z_down` is as in `Mounting`."""

    frame: str
    is_z_down: bool
    angles: Angles = _STRAIGHT

    @staticmethod
    def loaded(content: Any) -> UsedMounting:
        """From its fields as JSON holds them. Raises `KeyError`, `TypeError` or `ValueError`."""
        yaw, pitch, roll = map(float, content["angles"])
        if not abs(yaw) + abs(pitch) + abs(roll) < 10:
            raise ValueError("a mounting is out of range")
        frame = str(content["frame"]).encode()[:256].decode()
        return UsedMounting(frame, bool(content["is_z_down"]), (yaw, pitch, roll))

    def by_tf(self, transforms: StaticTransforms, base_frame: str) -> Mounting:
        """How the same sensor would be read now."""
        mounting = Mounting("", _STRAIGHT, self.is_z_down, base_frame, transforms, Notices())
        mounting.update(self.frame.encode())
        return mounting

    def agrees_with(self, mounting: Mounting) -> bool:
        return not differ(self.angles, mounting.angles)
