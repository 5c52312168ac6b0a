"""marine_acoustic_msgs/Dvl: bottom track is a ground velocity, and water track a speed sensor."""

from __future__ import annotations

from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.types.declaration import NO_VECTOR, Fields, MessageType

_WATER_TRACK = 2
_LEAST_BEAMS = 3  # for a velocity; a driver that does not count them says 0


def _read(message: Cursor) -> Fields:
    header, (mode, _kind) = message.header(), message.read("B", "2B")
    *velocity, variance, altitude, beams = message.read("d", "4d64xd16xB")
    _sound_speed, _has_ranges, has_velocities = message.read("f", "f??")
    sees_nothing = mode != _WATER_TRACK and altitude < 0 and not (beams or has_velocities)
    return Fields(
        *header,
        linear=NO_VECTOR if 0 < beams < _LEAST_BEAMS or sees_nothing else tuple(velocity),
        variance=variance,
        # No field says that the velocity is valid. Water Linked's driver uses this one.
        flagged_valid=has_velocities,
        through_flow=mode == _WATER_TRACK,
    )


DVL = MessageType(
    "marine_acoustic_msgs/msg/Dvl",
    _read,
    velocity="twist",
    relative_speed=True,
    frame="frd",
    sensor_frame="frame_id",
    rank=1,
)
