"""How a message type is declared, and what its reader gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import nan
from typing import Literal, NamedTuple

from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.frames import Quaternion, Vector

NO_VECTOR = (nan, nan, nan)
NO_QUATERNION = (nan, nan, nan, nan)


class Fields(NamedTuple):
    """One message. What it lacks, or marks as absent, is NaN."""

    stamp: float  # zero where there is none
    frame_id: bytes = b""
    position: Vector = NO_VECTOR  # m, or latitude, longitude and altitude
    orientation: Quaternion = NO_QUATERNION
    linear: Vector = NO_VECTOR
    variance: float = 0.0  # of linear x; zero where none is given
    number: float = nan  # a bare heading or speed
    child_frame_id: bytes = b""
    flagged_valid: bool = True  # counts only on a topic that has set it, as some never do
    through_flow: bool | None = None  # whether `linear` is relative to the flow
    knows_north: bool = True
    resets: int = 0  # counts the resets of the source's filter
    is_synthetic: bool = False  # an airspeed that no sensor measured
    in_air: bool | None = None
    vtol_state: int = 0  # MAVLink's MAV_VTOL_STATE


@dataclass(frozen=True)
class MessageType:
    name: str
    read: Callable[[Cursor], Fields]
    velocity: Literal["twist", "position", None] = None  # what gives the ground velocity
    heading: Literal["orientation", "number", None] = None
    relative_speed: bool = False  # whether it can be a speed sensor
    flight_state: bool = False  # whether it says if the vehicle is in the air
    # What `velocity.frame: auto` stands for. "fixed" is for a reader that gives east-north-up
    # and forward-left-up by the type's own definition, so that no setting applies.
    frame: Literal["enu", "body", "frd", "fixed"] = "enu"
    position: Literal["local", "geodetic", None] = None
    # The field that names the frame of an orientation's body, or of a body-frame velocity.
    sensor_frame: Literal["frame_id", "child_frame_id", None] = None
    tilt_from: str = ""  # the type that has the whole attitude, where this has only a heading
    if_unreadable: str = ""  # what to tell the user, where there is more to say than usual
    has_header: bool = True
    rank: int = 2  # of a bag's velocity topics, replay takes the one of the lowest rank

    def frame_of_sensor(self, fields: Fields) -> bytes:
        return getattr(fields, self.sensor_frame) if self.sensor_frame else b""
