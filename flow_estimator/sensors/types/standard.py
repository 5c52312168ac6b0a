"""The types of ROS's common_interfaces, whose layouts are the same in every release."""

from __future__ import annotations

from dataclasses import replace

from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.types.declaration import NO_QUATERNION, NO_VECTOR, Fields, MessageType

# Pose, its covariance skipped, linear twist, angular twist skipped, first variance.
ODOMETRY_NUMBERS = "7d288x3d24xd"

_MAX_YAW_VARIANCE = 10.0  # rad²
# ublox_gps gives this variance to roll and pitch, and to a heading that is not valid. In 2.3.0 a
# valid one has the square of ten times its accuracy in degrees, which is often larger.
_UBLOX_UNKNOWN = 1000.0
_UBLOX_MAX_YAW_VARIANCE = (10 * 20.0) ** 2


def _odometry(message: Cursor) -> Fields:
    (stamp, frame), child = message.header(), message.string()
    values = message.read("d", ODOMETRY_NUMBERS)
    return Fields(
        stamp, frame, values[:3], values[3:7], values[7:10], values[10], child_frame_id=child
    )


def _vector(message: Cursor) -> Fields:
    return Fields(*message.header(), linear=message.read("d", "3d"))


def _bare_twist(message: Cursor) -> Fields:
    return Fields(0.0, linear=message.read("d", "3d"))


def _twist_with_covariance(message: Cursor) -> Fields:
    header, values = message.header(), message.read("d", "3d24xd")
    return Fields(*header, linear=values[:3], variance=values[3])


def _fix(message: Cursor) -> Fields:
    header, (status,), _service = message.header(), message.read("b"), message.read("H")
    position = message.read("d", "3d")
    # From Jazzy on, a driver that never sets the status sends -2, where it used to send "fix".
    has_fix = status >= 0 or (status == -2 and any(position[:2]))
    return Fields(*header, position if has_fix else NO_VECTOR)


def _pose(message: Cursor) -> Fields:
    header, values = message.header(), message.read("d", "7d")
    return Fields(*header, values[:3], values[3:])


def _imu(message: Cursor) -> Fields:
    header, values = message.header(), message.read("d", "13d")
    roll_variance, yaw_variance = values[4], values[12]
    if roll_variance == _UBLOX_UNKNOWN:
        absent = yaw_variance == _UBLOX_UNKNOWN or yaw_variance > _UBLOX_MAX_YAW_VARIANCE
    else:
        absent = roll_variance == -1.0 or yaw_variance > _MAX_YAW_VARIANCE
    return Fields(*header, orientation=NO_QUATERNION if absent else values[:4])


def _quaternion(message: Cursor) -> Fields:
    return Fields(*message.header(), orientation=message.read("d", "4d"))


def _float(name: str, letter: str) -> MessageType:
    def read(message: Cursor) -> Fields:
        return Fields(0.0, number=message.read(letter)[0])

    return MessageType(name, read, heading="number", relative_speed=True, has_header=False)


ODOMETRY = MessageType(
    "nav_msgs/msg/Odometry",
    _odometry,
    velocity="twist",
    heading="orientation",
    frame="body",
    position="local",
    sensor_frame="child_frame_id",
    rank=0,
)
TWIST = MessageType(
    "geometry_msgs/msg/TwistStamped",
    _vector,
    velocity="twist",
    relative_speed=True,
    sensor_frame="frame_id",
    rank=1,
)
TWIST_WITH_COVARIANCE = replace(
    TWIST, name="geometry_msgs/msg/TwistWithCovarianceStamped", read=_twist_with_covariance
)
# It is as often a magnetic field as a velocity.
VECTOR = replace(TWIST, name="geometry_msgs/msg/Vector3Stamped", rank=2)
BARE_TWISTS = [
    MessageType(f"geometry_msgs/msg/{name}", _bare_twist, relative_speed=True, has_header=False)
    for name in ("Twist", "TwistWithCovariance")
]
FIX = MessageType("sensor_msgs/msg/NavSatFix", _fix, velocity="position", position="geodetic")
POSES = [
    MessageType(
        f"geometry_msgs/msg/{name}",
        _pose,
        velocity="position",
        heading="orientation",
        position="local",
    )
    for name in ("PoseStamped", "PoseWithCovarianceStamped")
]
IMU = MessageType("sensor_msgs/msg/Imu", _imu, heading="orientation", sensor_frame="frame_id")
QUATERNION = MessageType("geometry_msgs/msg/QuaternionStamped", _quaternion, heading="orientation")
FLOATS = [_float("std_msgs/msg/Float64", "d"), _float("std_msgs/msg/Float32", "f")]
