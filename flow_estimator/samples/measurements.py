"""What goes into the pipeline: SI units, east and north, yaw counter-clockwise from east.

These are tuples because one is made for every message.
"""

from __future__ import annotations

from math import cos, isnan, nan, sin
from typing import NamedTuple

# Past these a value is absurd.
MAX_SPEED = 1000.0  # m/s
MAX_POSITION = 1e9  # m from the origin

_LEVEL = 1e-9  # rad; no sensor of tilt reads less


class Sample(NamedTuple):
    """Ground velocity and heading at one instant. `yaw` is NaN where the source has no heading.

    The position is in metres from any fixed origin. All after `yaw` is NaN where it is not known.
    While the velocity is lost, its east and north are NaN, and so are the position's.
    """

    time: float
    vel_east: float
    vel_north: float
    yaw: float = nan
    pos_east: float = nan
    pos_north: float = nan
    vel_up: float = nan
    pos_up: float = nan  # height; minus the depth
    pitch: float = nan  # as in `Attitude`, so positive is nose down
    roll: float = nan
    relative_speed: float = nan  # a speed sensor's reading, in any unit


class Velocity(NamedTuple):
    """Ground velocity whose heading comes separately, as `Attitude`.

    x, y, z are forward, left, up where `in_body` is true, and otherwise east, north, up.
    z is NaN where it is not known, and x and y are where the velocity is lost.
    """

    time: float
    x: float
    y: float
    z: float = nan
    in_body: bool = False
    pos_east: float = nan
    pos_north: float = nan
    pos_up: float = nan


class Attitude(NamedTuple):
    """Z-Y-X Euler angles, in radians, of a forward-left-up body in the east-north-up frame.

    A pitch and a roll that are both zero, or NaN, are not known.
    """

    time: float
    yaw: float
    pitch: float = 0.0
    roll: float = 0.0


class RelativeSpeed(NamedTuple):
    """A reading of anything that is proportional to the speed through the flow."""

    time: float
    value: float


class Reset(NamedTuple):
    """The source's filter has made its heading or velocity jump, so what came before was wrong."""

    time: float


class VehicleType(NamedTuple):
    """What an autopilot says that the vehicle is, from now on: a value of `vehicle.type`."""

    time: float
    type: str


class FlightState(NamedTuple):
    """What an autopilot says of its flight, from now on. A VTOL's transition is in the air."""

    time: float
    in_air: bool
    in_transition: bool = False
    is_known: bool = True  # false where the autopilot says that it cannot tell

    @staticmethod
    def of(time: float, in_air: bool | None, in_transition: bool) -> FlightState:
        """From an autopilot's two flags. A VTOL that tilts its rotors on the ground is landed."""
        if in_air is None:
            return FlightState(time, in_transition, in_transition, is_known=in_transition)
        return FlightState(time, in_air, in_air and in_transition)


Measurement = Sample | Velocity | Attitude | RelativeSpeed | Reset | VehicleType | FlightState


def is_lost(velocity: Sample | Velocity) -> bool:
    """Whether it stands for a moment at which there was no usable velocity."""
    return isnan(velocity[1]) and isnan(velocity[2])


def as_lost(velocity: Sample | Velocity) -> Sample | Velocity:
    """The same moment, without the horizontal velocity and position."""
    if isinstance(velocity, Sample):
        return velocity._replace(vel_east=nan, vel_north=nan, pos_east=nan, pos_north=nan)
    climb = nan if velocity.in_body else velocity.z
    return Velocity(velocity.time, nan, nan, climb, pos_up=velocity.pos_up)


def joined(velocity: Velocity, attitude: Attitude) -> Sample:
    """The sample of a velocity and the attitude at its time."""
    time, x, y, z, in_body, east, north, up = velocity
    _, yaw, pitch, roll = attitude
    if in_body:
        angles = yaw, or_zero(pitch), or_zero(roll)
        x, y, lifted = rotated((x, y, or_zero(z)), angles)
        z = z if isnan(z) else lifted
    return Sample(time, x, y, yaw, east, north, z, up, *known_tilt(pitch, roll))


def body_velocity(sample: Sample) -> tuple[float, ...]:
    """Forward, left and up. A climb or a tilt that is not known counts as none."""
    vector: tuple[float, ...] = sample.vel_east, sample.vel_north, or_zero(sample.vel_up)
    vector = rotated(vector, (-sample.yaw, 0.0, 0.0))
    vector = rotated(vector, (0.0, -or_zero(sample.pitch), 0.0))
    return rotated(vector, (0.0, 0.0, -or_zero(sample.roll)))


def known_tilt(pitch: float, roll: float) -> tuple[float, float]:
    """NaN in place of the zeros that a source with only a heading gives."""
    return (nan, nan) if abs(pitch) + abs(roll) < _LEVEL else (pitch, roll)


def or_zero(value: float) -> float:
    return 0.0 if isnan(value) else value


def rotated(vector: tuple[float, ...], angles: tuple[float, ...]) -> tuple[float, ...]:
    """A vector of the frame that has this yaw, pitch and roll, seen from its parent frame."""
    x, y, z = vector
    yaw, pitch, roll = angles
    if pitch or roll:
        c, s = cos(roll), sin(roll)
        y, z = c * y - s * z, s * y + c * z
        c, s = cos(pitch), sin(pitch)
        x, z = c * x + s * z, c * z - s * x
    c, s = cos(yaw), sin(yaw)
    return c * x - s * y, s * x + c * y, z
