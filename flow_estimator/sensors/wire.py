"""The table of message types, whose few fields that matter are read straight from the bytes.

Building a whole Odometry in Python costs more than all else that is done with it, and this way a
bag needs no message package. A new type is a file in `types/` and a line in `TYPES`.
"""

from __future__ import annotations

import re
from struct import error as StructError

from flow_estimator.sensors.encoding import ROS1, START, Cursor
from flow_estimator.sensors.types import airspeed, dvl, flight_state, gps_fix, px4, standard
from flow_estimator.sensors.types.declaration import Fields

# The likeliest to be the wanted topic come first.
TYPES = {
    kind.name: kind
    for kind in (
        standard.IMU,
        standard.QUATERNION,
        standard.ODOMETRY,
        px4.VEHICLE_ODOMETRY,
        px4.VEHICLE_ATTITUDE,
        px4.LOCAL_POSITION,
        standard.TWIST,
        standard.TWIST_WITH_COVARIANCE,
        dvl.DVL,
        gps_fix.GPS_FIX,
        px4.AIRSPEED_VALIDATED,
        airspeed.VFR_HUD,
        airspeed.ARDUPILOT,
        standard.VECTOR,
        standard.FIX,
        *standard.POSES,
        *standard.FLOATS,
        *standard.BARE_TWISTS,
        *flight_state.TYPES,
    )
}

# For each input, by the name of its group of settings, the types that can give it.
ROLES = {
    role: tuple(name for name, kind in TYPES.items() if getattr(kind, role))
    for role in ("velocity", "heading", "relative_speed", "flight_state")
}
VELOCITY_TYPES, HEADING_TYPES, SPEED_TYPES, FLIGHT_STATE_TYPES = ROLES.values()
ODOMETRY, VECTOR, DVL = standard.ODOMETRY.name, standard.VECTOR.name, dvl.DVL.name


def parse(msgtype: str, raw: bytes) -> Fields | None:
    """The message's fields, or None if the bytes are not such a message."""
    try:
        return TYPES[msgtype].read(Cursor(raw))
    except (KeyError, StructError):
        return None


def from_ros1(msgtype: str, raw: bytes) -> bytes:
    """Mark a ROS 1 message for `parse`. The mark replaces the header's sequence number."""
    has_header = msgtype in TYPES and TYPES[msgtype].has_header
    return ROS1 + (raw[START:] if has_header else raw)


def unversioned(topic: str) -> str:
    """A topic's name without the `_v2` that PX4 adds once a message's definition has changed."""
    return re.sub(r"_v\d+$", "", topic)
