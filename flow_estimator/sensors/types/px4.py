"""PX4's odometry, local position, attitude and airspeed, as from PX4 1.14 to 1.18."""

from __future__ import annotations

from dataclasses import replace
from math import isfinite, nan, pi
from struct import error as StructError

from flow_estimator.samples.measurements import rotated
from flow_estimator.sensors.encoding import START, Cursor
from flow_estimator.sensors.frames import Quaternion, angles_of, quaternion_of
from flow_estimator.sensors.types.declaration import NO_QUATERNION, NO_VECTOR, Fields, MessageType

_NED, _FRD, _BODY = 1, 2, 3  # FRD is a world frame at an arbitrary angle to north
_MAX_PADDING = 7  # bytes after the last field
_HALF = 0.5**0.5
_PITOTS = (1, 2, 3)  # the other sources of an airspeed are the ground speed and the throttle
_OTHER_LAYOUT = (
    "Messages that are not laid out as in PX4 1.14 to 1.18 were dropped. Record "
    "fmu/out/vehicle_odometry in their place, or replay the flight's ULog"
)
_LATER_AIRSPEED_SIZE = START + 44  # bytes
# By VehicleLocalPosition's size in 1.14, in 1.15 and from 1.16, what is read after the heading:
# its count of resets, the velocity's sigma, and the flag of dead reckoning.
_LATER_FIELDS = {184: "4xB47xf4x?", 200: "12xB55xf4x?", 216: "12xB67xf4x?"}


def _odometry(message: Cursor) -> Fields:
    sent, sampled, pose_frame = message.read("Q", "QQB")
    north, east, down, w, x, y, z, velocity_frame = message.read("f", "7fB")
    # Between them lie the angular velocity and the variances of the pose.
    *velocity, variance, resets, _quality = message.read("f", "3f36xf8xBb")
    if len(message.raw) - message.offset > _MAX_PADDING:
        raise StructError("another release's layout")

    position = NO_VECTOR
    orientation: Quaternion = NO_QUATERNION
    if pose_frame in (_NED, _FRD):
        position = east, north, -down
        orientation = _in_enu(w, x, y, z)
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


def _local_position(message: Cursor) -> Fields:
    sent, sampled, *valid, north, east, down = message.read("Q", "QQ4?3f")
    has_place, has_height, has_velocity, has_climb = valid
    *velocity, resets, heading = message.read("f", "20x3f12xB23xf")
    sigma = 0.0
    if later := _LATER_FIELDS.get((len(message.raw) - START) // 8 * 8):
        heading_resets, sigma, is_dead_reckoning = message.read("f", later)
        # Dead reckoning makes the velocity out of the autopilot's own wind.
        resets, has_velocity = resets + 256 * heading_resets, has_velocity and not is_dead_reckoning
    place = (east, north) if has_place else (nan, nan)
    horizontal = (velocity[1], velocity[0]) if has_velocity else (nan, nan)
    return Fields(
        (sampled or sent) / 1e6,
        b"",
        (*place, -down if has_height else nan),
        quaternion_of((pi / 2 - heading, 0.0, 0.0)) if isfinite(heading) else NO_QUATERNION,
        (*horizontal, -velocity[2] if has_climb else nan),
        sigma * sigma if sigma > 0 else 0.0,
        resets=resets,
    )


def _attitude(message: Cursor) -> Fields:
    sent, sampled, w, x, y, z, resets = message.read("Q", "QQ4f16xB")
    return Fields((sampled or sent) / 1e6, orientation=_in_enu(w, x, y, z), resets=resets)


def _in_enu(w: float, x: float, y: float, z: float) -> Quaternion:
    """From the rotation of a forward-right-down body in north-east-down."""
    return _HALF * (x + y), _HALF * (x - y), _HALF * (w - z), _HALF * (w + z)


def _airspeed(message: Cursor) -> Fields:
    """PX4 1.17 moved the airspeed's source forward, and left the name and the size as in 1.16.

    A remapped topic has no version in its name, and PX4 leaves old bytes in its padding. So the
    layout is told by bytes that both layouts fill. Where the earlier one has a flag and a source,
    the later one has half of a float. If that half is zero, it reads as "the ground speed minus
    the wind", and the earlier layout would then hold that same speed twice.
    """
    sent, true_airspeed, later_source = message.read("Q", "Q8xfb")
    ground_minus_wind, is_valid, source = message.read("f", "fBb")
    is_earlier = is_valid <= 1 and -1 <= source <= 4
    if not (is_valid or source):
        is_earlier = ground_minus_wind == true_airspeed or len(message.raw) < _LATER_AIRSPEED_SIZE
    if not is_earlier:
        is_valid, source = True, later_source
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
VEHICLE_ATTITUDE = MessageType(
    "px4_msgs/msg/VehicleAttitude",
    _attitude,
    if_unreadable=_OTHER_LAYOUT,
    heading="orientation",
    frame="fixed",
    has_header=False,
)
LOCAL_POSITION = replace(
    VEHICLE_ODOMETRY,
    name="px4_msgs/msg/VehicleLocalPosition",
    read=_local_position,
    rank=3,
    if_unreadable=_OTHER_LAYOUT,
    tilt_from=VEHICLE_ATTITUDE.name,
)
