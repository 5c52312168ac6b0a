"""What kind of vehicle an autopilot's log says it is, and a tailsitter's attitude on the wing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flow_estimator.fitting.types import Floats, Mask
from flow_estimator.samples.measurements import VehicleType

MULTIROTOR, FIXED_WING, MARINE = "multirotor", "fixed_wing", "marine"
HELICOPTER = "helicopter"

# Values of MAVLink's MAV_TYPE.
VTOLS = (19, 20, 21, 22, 23, 24, 25)
TAILSITTERS = (19, 20, 23)
NOT_AIRCRAFT = (10, 11, 12)  # their autopilots say "landed" whenever they are disarmed
BY_MAV_TYPE: dict[float, str] = {
    1: FIXED_WING,
    4: HELICOPTER,
    **dict.fromkeys((2, 3, 13, 14, 15, 29, 35, 43), MULTIROTOR),
    **dict.fromkeys((11, 12), MARINE),
}


def throughout(vehicle_type: str | None) -> list[VehicleType]:
    return [VehicleType(0.0, vehicle_type)] if vehicle_type else []


def vtol_phases(time: Floats, on_wing: Floats | Mask) -> list[VehicleType]:
    """A VTOL's type at the first of these times, and at each time that it changes."""
    changes = np.flatnonzero(np.diff(on_wing.astype(int), prepend=-1))
    return [VehicleType(float(time[i]), FIXED_WING if on_wing[i] else MULTIROTOR) for i in changes]


def is_on_wing(phases: Sequence[VehicleType], times: Floats) -> Mask:
    if not phases:
        return np.zeros(len(times), bool)
    index = np.searchsorted([phase.time for phase in phases], times, side="right") - 1
    return np.array([phase.type == FIXED_WING for phase in phases])[np.maximum(index, 0)]


def in_wing_frame(angles: Sequence[Floats], on_wing: Mask) -> list[Floats]:
    """A PX4 tailsitter's yaw, pitch and roll, turned to the wing's axes where it is `on_wing`.

    PX4 always gives the hover frame, whose up is the wing's forward.
    """
    (cos_yaw, cos_pitch, cos_roll), (sin_yaw, sin_pitch, sin_roll) = np.cos(angles), np.sin(angles)
    nose_north = -(cos_yaw * sin_pitch * cos_roll + sin_yaw * sin_roll)
    nose_east = -(sin_yaw * sin_pitch * cos_roll - cos_yaw * sin_roll)
    turned = (
        np.arctan2(nose_east, nose_north),
        np.arcsin(np.clip(cos_pitch * cos_roll, -1, 1)),
        np.arctan2(cos_pitch * sin_roll, -sin_pitch),
    )
    return [np.where(on_wing, new, old) for new, old in zip(turned, angles, strict=True)]
