"""The velocity topic's messages as measurements, in the frames that the settings give."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan, nan

from flow_estimator.samples.measurements import (
    MAX_POSITION,
    MAX_SPEED,
    Attitude,
    Measurement,
    Sample,
    Velocity,
    joined,
    or_zero,
    rotated,
)
from flow_estimator.sensors.differencing import Differencer
from flow_estimator.sensors.faults import Faults
from flow_estimator.sensors.frames import HeadingSensor, Vector, angles_of, unmounted
from flow_estimator.sensors.mounting import Mountings
from flow_estimator.sensors.projection import Projection
from flow_estimator.sensors.types.declaration import NO_VECTOR, Fields, MessageType
from flow_estimator.sensors.validity import LockCheck, VarianceGate, is_velocity
from flow_estimator.settings import Settings

_WATER_TRACK_RUN = 10  # messages in a row before a warning, as a DVL may alternate its modes
_ZERO_RUN = 5.0  # s of zeros from the start before a warning
_MOVED = 10.0  # m; a vehicle at rest does not wander so far


class VelocityReader:
    """For one message type. Gives `Sample`s, or `Velocity` and `Attitude` still to be paired."""

    def __init__(
        self, kind: MessageType, settings: Settings, faults: Faults, mountings: Mountings
    ) -> None:
        self.frame = _frame(settings, kind)
        self.gate = VarianceGate()
        self.heading_is_level = True  # whether the heading on its own topic lacks a tilt
        self._kind, self._settings, self._faults = kind, settings, faults
        self._separate = bool(settings.heading.topic)
        self._own_heading = bool(kind.heading) and not self._separate
        by_choice = settings.velocity.from_position and kind.position is not None
        self._differenced = kind.velocity == "position" or by_choice
        self.heading_sensor = HeadingSensor(settings.heading, is_enu=kind.frame == "fixed")
        self._in_body = self.frame in ("flu", "frd")
        # A message that has the heading too comes from a filter, which has no lock to lose.
        self._is_dvl = self._in_body and not self._own_heading
        self._lock = None if self._own_heading else LockCheck(self._is_dvl)
        # With the heading in the same message, one mounting turns both it and the twist.
        self.heading_mounting = mountings.of_heading(kind) if self._own_heading else None
        self.velocity_mounting = None
        if self._in_body and not self._differenced:
            self.velocity_mounting = mountings.of_velocity(self.frame, from_tf=self._separate)
        self._first_time = nan
        self._first_place = complex(nan)
        self.has_moved = False  # whether the twist has ever been other than zero
        self._projection = Projection(settings, faults.notices)
        self._differencer = Differencer(
            settings.velocity.difference_interval, settings.maneuver.max_gap, self._projection
        )
        self._water_tracks = 0

    def follow_mounting(self, fields: Fields) -> bool:
        """True if TF now shows that earlier messages were misread."""
        mounting = self.heading_mounting or self.velocity_mounting
        has_changed = mounting is not None and mounting.update(self._kind.frame_of_sensor(fields))
        if self.heading_mounting:
            self.heading_sensor.mounting = self.heading_mounting.angles
        return has_changed

    def measure(self, fields: Fields, time: float) -> Sequence[Measurement]:
        self._water_tracks = self._water_tracks + 1 if fields.through_flow else 0
        if self._water_tracks:
            is_run = self._water_tracks >= _WATER_TRACK_RUN
            return self._lost("water_track", fields, time) if is_run else ()
        if self._differenced:
            return self._from_position(fields, time)
        return self._from_twist(fields, time)

    def _position(self, fields: Fields) -> Vector:
        east, north, up = fields.position
        if self._kind.position == "geodetic":
            east, north = self._projection.position(east, north)
        elif self.frame in ("ned", "frd"):
            east, north, up = north, east, -up
        if not abs(east) + abs(north) < MAX_POSITION:
            east = north = nan
        return east, north, up if abs(up) < MAX_POSITION else nan

    def _from_position(self, fields: Fields, time: float) -> Sequence[Measurement]:
        east, north, up = self._position(fields)
        if isnan(east):
            return self._without_position(fields, time)
        angles = None if self._separate else self.heading_sensor.from_quaternion(fields.orientation)
        if angles is None and self._needs_orientation:
            return self._faults.report("bad_orientation")
        sample = self._differencer.add(time, east, north, *(angles or ()), up=up)
        if sample is None:
            return ()
        if not is_velocity((sample.vel_east, sample.vel_north, 0.0)):
            return self._faults.report("invalid_velocity")
        place = sample.pos_east, sample.pos_north, sample.pos_up
        velocity = Velocity(*sample[:3], sample.vel_up, False, *place)
        if self._separate:
            return (velocity,)
        if angles and (offset := self._settings.heading.time_offset):
            return Attitude(sample.time + offset, sample.yaw, sample.pitch, sample.roll), velocity
        return (sample,)

    def _from_twist(self, fields: Fields, time: float) -> Sequence[Measurement]:
        in_body = self._in_body
        east, north, up = self._position(fields)
        if not is_velocity(fields.linear):
            return self._lost("invalid_velocity", fields, time)
        is_certain = self.gate.passes(time, fields.variance, fields.linear)
        if self._lock and not self._lock.passes(fields, time):
            return self._lost("invalid_velocity", fields, time)
        if not is_certain:
            return self._lost("uncertain_velocity", fields, time)
        if not self.has_moved:
            self._watch_zeros(fields, time, complex(east, north))
        linear = self._linear(fields)
        if linear is None:
            return self._lost("bad_orientation", fields, time)
        x, y, z = linear
        if isnan(fields.linear[2]):
            z = nan
        velocity = Velocity(time, x, y, z, in_body, east, north, up)
        if self._separate:
            return (velocity,)
        angles = self.heading_sensor.from_quaternion(fields.orientation)
        if angles is None:
            if in_body or self._needs_orientation:
                code = "bad_orientation" if self._own_heading else "body_without_heading"
                return self._lost(code, fields, time)
            return (Sample(time, x, y, nan, east, north, z, up),)
        if offset := self._settings.heading.time_offset:
            return Attitude(time + offset, *angles), velocity
        return (joined(velocity, Attitude(time, *angles)),)

    def _lost(self, code: str, fields: Fields, time: float) -> list[Measurement]:
        """Report why a message has no usable velocity, and give what else it holds."""
        blames_no_dvl = code == "invalid_velocity" and not self._is_dvl
        self._faults.report(code, "Velocities were NaN or marked invalid" if blames_no_dvl else "")
        climb, (x, _, z) = nan, fields.linear
        # A filter that marks only its horizontal velocity as unknown still vouches for the climb.
        if isnan(x) and self.frame in ("enu", "ned") and abs(z) < MAX_SPEED:
            climb = (self._linear(fields) or NO_VECTOR)[2]
        velocity = Velocity(time, nan, nan, climb, pos_up=self._position(fields)[2])
        if self._separate:
            return [velocity]
        angles = self.heading_sensor.from_quaternion(fields.orientation)
        if angles and (offset := self._settings.heading.time_offset):
            return [Attitude(time + offset, *angles), velocity]
        return [joined(velocity, Attitude(time, *angles or (nan,)))]

    def _without_position(self, fields: Fields, time: float) -> Sequence[Measurement]:
        # A differenced velocity is stamped in the past, so a short dropout may yet be bridged.
        if self._differencer.is_cut_off(time):
            return self._lost("no_fix", fields, time)
        return self._faults.report("no_fix")

    def _watch_zeros(self, fields: Fields, time: float, place: complex) -> None:
        """Warn if the velocity has been zero since the start. It may be true, so it is used."""
        if isnan(self._first_time):
            self._first_time, self._first_place = time, place
        self.has_moved = any(fields.linear[:2])
        if self.has_moved:
            self._faults.withdraw("zero_velocity")
            self._faults.withdraw("empty_twist")
        elif self._kind.position == "local" and abs(place - self._first_place) > _MOVED:
            self._faults.withdraw("zero_velocity")
            self._faults.report("empty_twist")
        elif self._is_dvl and time - self._first_time > _ZERO_RUN:
            self._faults.report("zero_velocity")

    def _linear(self, fields: Fields) -> Vector | None:
        """The twist in the vehicle's forward-left-up frame, or in east-north-up."""
        x, y, z = fields.linear
        z = or_zero(-z if self._settings.velocity.invert_z else z)
        if self.frame == "enu":
            return x, y, z
        if self.frame == "ned":
            return y, x, -z
        if self.frame == "child":
            own = angles_of(fields.orientation)
            return own and rotated((x, y, z), own)
        linear: Vector = (x, -y, -z) if self.frame == "frd" else (x, y, z)
        mounting = self.velocity_mounting
        if mounting and any(mounting.angles):
            linear = rotated(linear, mounting.angles)
        if not self._separate:
            # An Odometry's twist shares the axes of its orientation, and so its mounting.
            return (
                rotated(linear, self.heading_sensor.mounting)
                if any(self.heading_sensor.mounting)
                else linear
            )
        if self.heading_is_level and (own := angles_of(fields.orientation)):
            # A bare heading has no tilt, so the twist is levelled with the Odometry's.
            own = 0.0, -own[1] if self.frame == "frd" else own[1], own[2]
            if mounting and mounting.is_from_tf:
                own = unmounted(own, mounting.angles)
            return rotated(linear, (0.0, *own[1:]))
        return linear

    @property
    def _needs_orientation(self) -> bool:
        return self._own_heading and self._settings.method != "circle"


def _frame(settings: Settings, kind: MessageType) -> str:
    """`velocity.frame` with auto and body spelt out for this type."""
    frame, is_ned = settings.velocity.frame, settings.heading.convention == "ned"
    if kind.frame == "fixed":
        return "enu"
    if frame == "auto":
        is_own_pose = kind.velocity == "position" and kind.heading and not settings.heading.topic
        frame = "ned" if is_ned and is_own_pose else kind.frame
    if frame == "body" or (frame == "child" and kind.frame != "body"):
        return "frd" if is_ned or kind.frame == "frd" else "flu"
    return frame
