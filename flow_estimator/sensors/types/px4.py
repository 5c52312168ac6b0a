"""px4_msgs/VehicleOdometry and AirspeedValidated, as from PX4 1.14 to 1.18."""

from __future__ import annotations

from math import isnan
from struct import error as StructError

from flow_estimator.samples.measurements import rotated
from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.frames import angles_of
from flow_estimator.sensors.types.declaration import NO_QUATERNION, NO_VECTOR, Fields, MessageType

_NED, _FRD, _BODY = 1, 2, 3  # FRD is a world frame at an arbitrary angle to north
_MAX_PADDING = 7  # bytes after the last field
_HALF = 0.5**0.5
_PITOTS = (1, 2, 3)  # the other sources of an airspeed are the ground speed and the throttle


def _odometry(message: Cursor) -> Fields:
    sent, sampled, pose_frame = message.read("Q", "QQB")
    north, east, down, w, x, y, z, velocity_frame = message.read("f", "7fB")
    # Between them lie the angular velocity and the variances of the pose.
    *velocity, variance, resets, _quality = message.read("f", "3f36xf8xBb")
    if len(message.raw) - message.offset > _MAX_PADDING:
        raise StructError("another release's layout")

    position, orientation = NO_VECTOR, NO_QUATERNION
    if pose_frame in (_NED, _FRD):
        position = east, north, -down
        orientation = _HALF * (x + y), _HALF * (x - y), _HALF * (w - z), _HALF * (w + z)
    linear: tuple[float, ...] = NO_VECTOR
    if velocity_frame == _BODY and (angles := angles_of(orientation)):
        linear = rotated((velocity[0], -velocity[1], -velocity[2]), angles)
    elif velocity_frame in (_NED, _FRD) and pose_frame in (0, velocity_frame):
        linear = velocity[1], velocity[0], -velocity[2]
    return Fields(
        (sampled or sent) / 1e6,
        b"",
        position,
        orientation,
        linear,
        variance if variance > 0 else 0.0,  # NaN where it is not known
        knows_north=_FRD not in (pose_frame, velocity_frame),
        resets=resets,
    )


def _airspeed(message: Cursor) -> Fields:
    """PX4 1.17 moved the airspeed's source forward, and left the name and the size as in 1.16.

    Bytes that make sense in the earlier layout are read by it. In the later layout, the source and
    its padding do not make a plausible speed.
    """
    sent, true_airspeed = message.read("Q", "Q8xf")
    after = message.offset
    ground_minus_wind, is_valid, source = message.read("f", "f4xBb")
    is_a_speed = isnan(ground_minus_wind) or 1e-6 < abs(ground_minus_wind or 1.0) < 1e3
    if not (is_a_speed and is_valid <= 1 and -1 <= source <= 4):
        message.offset = after
        is_valid, (source,) = True, message.read("b")
    if not is_valid and source in _PITOTS:
        return Fields(sent / 1e6)
    return Fields(sent / 1e6, number=true_airspeed, is_synthetic=source not in _PITOTS)


AIRSPEED_VALIDATED = MessageType(
    "px4_msgs/msg/AirspeedValidated", _airspeed, relative_speed=True, has_header=False
)
VEHICLE_ODOMETRY = MessageType(
    "px4_msgs/msg/VehicleOdometry",
    _odometry,
    velocity="twist",
    heading="orientation",
    frame="fixed",
    position="local",
    has_header=False,
    rank=0,
)
