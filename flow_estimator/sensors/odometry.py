"""Converts between a sample and an Odometry whose frames follow the message's definition."""

from __future__ import annotations

from math import atan2, hypot, isfinite, nan
from struct import Struct
from typing import Any

from flow_estimator.samples.measurements import (
    MAX_POSITION,
    MAX_SPEED,
    Sample,
    body_velocity,
    known_tilt,
    or_zero,
)
from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.frames import quaternion_of
from flow_estimator.sensors.types.standard import ODOMETRY_NUMBERS
from flow_estimator.sensors.validity import VarianceGate

SPEED_TOPIC = "relative_speed"  # where `play` and `simulate` put a speed sensor

_USUAL_SPEED_SQUARED = (MAX_SPEED / 2) ** 2
_USUAL_SWAY_SQUARED = 30.0**2  # (m/s)²; below the value that marks a DVL's lost lock
_USUAL_DISTANCE_SQUARED = (MAX_POSITION / 2) ** 2
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long


class PlainOdometry:
    """A short cut for the commonest input: an Odometry with the frames of the one before.

    It takes one `unpack` and no angles but those it gives, at a fifth of the cost.
    """

    def __init__(self, example: bytes, gate: VarianceGate) -> None:
        message = Cursor(example)
        message.header()
        frame_end, child_start = message.offset, message.align("I")
        message.skip_sequence()
        padding = child_start - frame_end, message.align("d") - child_start - 4
        # The encoding, the stamp, the frame with its length, and the length of the child's.
        head = f"{message.order}H2xiI{frame_end - 12}s{padding[0]}xI{padding[1]}x"
        self._unpack = Struct(head + ODOMETRY_NUMBERS).unpack_from
        self._size = len(example)
        self._encoding, _, _, self._frame, self._child_length, *_ = self._unpack(example)
        self._gate = gate

    def sample(self, raw: bytes) -> Sample | None:
        """None if anything is unusual. The general decoder then takes the message."""
        if len(raw) != self._size:
            return None
        (
            encoding, seconds, nanoseconds, frame, child_length,
            pos_east, pos_north, pos_up, x, y, z, w, forward, left, up, variance,
        ) = self._unpack(raw)  # fmt: skip
        time = seconds + nanoseconds / 1e9
        is_usual = (
            time != 0.0
            and encoding == self._encoding
            and frame == self._frame
            and child_length == self._child_length
            and forward * forward + up * up < _USUAL_SPEED_SQUARED
            and left * left < _USUAL_SWAY_SQUARED
            and pos_east * pos_east + pos_north * pos_north + pos_up * pos_up
            < _USUAL_DISTANCE_SQUARED
        )
        if not is_usual:
            return None
        # The body's axes in the world, each times the quaternion's squared norm.
        zz, ww = z * z, w * w
        if x == 0.0 and y == 0.0:  # the source gives only a heading
            nose_east, nose_north, norm = ww - zz, 2.0 * w * z, zz + ww
            east = nose_east * forward - nose_north * left
            north = nose_north * forward + nose_east * left
            pitch = roll = nan
        else:
            xx, yy, xy, wz = x * x, y * y, x * y, w * z
            nose_east, nose_north, norm = ww + xx - yy - zz, 2.0 * (xy + wz), xx + yy + zz + ww
            if not abs(nose_east) + abs(nose_north) > 0.01:  # the nose points straight up
                return None
            east = nose_east * forward + 2.0 * (xy - wz) * left + 2.0 * (x * z + w * y) * up
            north = nose_north * forward + (ww - xx + yy - zz) * left + 2.0 * (y * z - w * x) * up
            nose_up, left_up = 2.0 * (x * z - w * y), 2.0 * (y * z + w * x)
            top_up = ww - xx - yy + zz
            up = (nose_up * forward + left_up * left + top_up * up) / norm
            pitch, roll = known_tilt(
                atan2(-nose_up, hypot(left_up, top_up)), atan2(left_up, top_up)
            )
        if not 0.9 < norm < 1.1:
            return None
        if variance != 0.0 and not self._gate.passes(time, variance, (forward, left)):
            return None
        east, north, yaw = east / norm, north / norm, atan2(nose_north, nose_east)
        return _new(
            Sample, (time, east, north, yaw, pos_east, pos_north, up, pos_up, pitch, roll, nan)
        )


def odometry_fields(
    sample: Sample, frame_id: str = "odom", child_frame_id: str = "base_link"
) -> dict[str, Any]:
    """The message as a nested dict, its twist in the body frame. Omitted fields are zero.

    An Odometry cannot lack an orientation, so the course stands in where there is no heading.
    """
    yaw = sample.yaw if isfinite(sample.yaw) else atan2(sample.vel_north, sample.vel_east)
    linear = body_velocity(sample._replace(yaw=yaw))
    orientation = quaternion_of((yaw, or_zero(sample.pitch), or_zero(sample.roll)))
    pose = {"orientation": dict(zip("xyzw", orientation, strict=True))}
    position = map(or_zero, (sample.pos_east, sample.pos_north, sample.pos_up))
    pose["position"] = dict(zip("xyz", position, strict=True))
    # The fraction is split off first: a float does not hold an epoch time in nanoseconds.
    whole, fraction = divmod(sample.time, 1.0)
    carry, nanoseconds = divmod(round(fraction * 1e9), 10**9)
    stamp = {"sec": int(whole) + carry, "nanosec": nanoseconds}
    return {
        "header": {"stamp": stamp, "frame_id": frame_id},
        "child_frame_id": child_frame_id,
        "pose": {"pose": pose},
        "twist": {"twist": {"linear": dict(zip("xyz", linear, strict=True))}},
    }


def speed_fields(sample: Sample, frame_id: str = "base_link") -> dict[str, Any]:
    """The speed sensor's reading as a Vector3Stamped, which unlike a Float64 keeps its time."""
    header = odometry_fields(sample, frame_id)["header"]
    return {"header": header, "vector": {"x": sample.relative_speed}}
