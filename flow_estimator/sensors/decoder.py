"""Turns the messages of the input topics into measurements."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from math import hypot, isfinite, isnan, nan

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import (
    Attitude,
    FlightState,
    Measurement,
    RelativeSpeed,
    Reset,
    VehicleType,
    or_zero,
)
from flow_estimator.sensors import wire
from flow_estimator.sensors.clocks import SAME_CLOCK, Clocks
from flow_estimator.sensors.faults import Faults
from flow_estimator.sensors.frames import HeadingSensor
from flow_estimator.sensors.mounting import Mounting, Mountings
from flow_estimator.sensors.odometry import PlainOdometry
from flow_estimator.sensors.resets import ResetWatch
from flow_estimator.sensors.stamps import Stamps
from flow_estimator.sensors.transforms import StaticTransforms
from flow_estimator.sensors.types.declaration import Fields
from flow_estimator.sensors.types.flight_state import HOVERING, ON_THE_WING, TRANSITIONS
from flow_estimator.sensors.validity import AngleUnit, LockCheck, is_velocity
from flow_estimator.sensors.velocity import VelocityReader
from flow_estimator.settings import Settings

# REP 105's and URDF's names for frames that move with the vehicle.
_BODY_FRAME = re.compile(r"(?i)(^|[/_])(base|body|link)($|[/_])")
_BOTTOM_TRACK_RUN = 100  # messages before a warning that a DVL gives no water track
_BY_VTOL_STATE = {HOVERING: "multirotor", ON_THE_WING: "fixed_wing"}


class Decoder:
    """One velocity topic and, if the settings name them, those of the other inputs.

    Each method is named for its input. `received` is when the message arrived, in seconds on any
    one clock. A bad message is counted in `notices`; none raises. One that only lacks a usable
    velocity gives a measurement whose velocity is NaN, and any other gives nothing.
    """

    def __init__(
        self, settings: Settings, notices: Notices, transforms: StaticTransforms | None = None
    ) -> None:
        """`transforms` give the sensors' mountings, and may be added to at any time."""
        self._settings = settings
        self._transforms = transforms = transforms or StaticTransforms()
        mountings = Mountings(settings, transforms, notices)
        self._faults = faults = Faults(notices)
        self._readers = {
            name: VelocityReader(wire.TYPES[name], settings, faults, mountings)
            for name in wire.VELOCITY_TYPES
        }
        self._reader = odometry = self._readers[wire.ODOMETRY]
        self._may_be_plain = odometry.frame == "flu" and _is_plain(settings)
        self._plain: PlainOdometry | None = None
        self._tf_changes = 0  # when `_plain` was made
        self._stamps = Stamps(faults)
        self._velocity_resets, self._heading_resets = ResetWatch(faults), ResetWatch(faults)
        self._frames = b"", b""  # the pose's and the body's

        self._sensors = {
            name: HeadingSensor(settings.heading, is_enu=wire.TYPES[name].frame == "fixed")
            for name in wire.HEADING_TYPES
        }
        self._heading_mountings = {
            name: mountings.of_heading(wire.TYPES[name]) for name in wire.HEADING_TYPES
        }
        self._heading_mounting: Mounting | None = None  # of the last message on its own topic
        self._unit = AngleUnit(settings.heading, notices)
        self._heading_zeros = 0
        self._headings = Clocks("heading", Attitude, notices, settings.heading.time_offset)
        self._speeds = Clocks("relative_speed", RelativeSpeed, notices)
        self._speed_lock = LockCheck(is_dvl=True)
        self._bottom_tracks = 0
        inputs = (settings.heading, self._headings), (settings.relative_speed, self._speeds)
        self._followers = [clocks for group, clocks in inputs if group.topic]

    @property
    def frame_id(self) -> str:
        """The east-north-up frame that the input last named, or "". Never the vehicle's own."""
        frame, child = (
            name[:256].decode(errors="replace").replace("\0", "") for name in self._frames
        )
        is_body = frame in (child, self._settings.output.body_frame_id) or _BODY_FRAME.search(frame)
        return "" if is_body else frame

    @property
    def mountings(self) -> dict[str, Mounting]:
        """Those in use, by the input's role."""
        heading = self._reader.heading_mounting or self._heading_mounting
        in_use = {"heading": heading, "velocity": self._reader.velocity_mounting}
        return {role: mounting for role, mounting in in_use.items() if mounting}

    def velocity(self, msgtype: str, raw_cdr: bytes, received: float) -> Sequence[Measurement]:
        """Gives `Sample`s, or `Velocity` and `Attitude` where the two are still to be paired."""
        plain = self._plain if self._tf_changes == self._transforms.changes else None
        if plain and msgtype == wire.ODOMETRY and (sample := plain.sample(raw_cdr)):
            self._stamps.lead = sample[0] - received
            if self._followers:
                return [*self._speeds.velocity(sample.time, received), sample]
            return (sample,)
        fields = wire.parse(msgtype, raw_cdr)
        if msgtype not in self._readers:
            return self._faults.report("bad_message")
        if fields is None:
            return self._faults.report("bad_message", wire.TYPES[msgtype].if_unreadable)
        self._reader = reader = self._readers[msgtype]
        if wire.TYPES[msgtype].position == "local" and reader.frame not in ("ned", "frd"):
            self._frames = fields.frame_id, fields.child_frame_id
        found: list[Measurement] = [*self._velocity_resets.check(fields)]
        if reader.follow_mounting(fields):
            found.append(Reset(fields.stamp))
        for message, time, arrival in self._stamps.add(fields, received):
            for clocks in self._followers:
                found += clocks.velocity(time, arrival)
            found += reader.measure(message, time)
        is_plain = self._may_be_plain and msgtype == wire.ODOMETRY and not self._stamps.zeros
        is_plain = is_plain and reader.has_moved and not any(reader.heading_sensor.mounting)
        self._plain = PlainOdometry(raw_cdr, reader.gate) if is_plain and found else None
        self._tf_changes = self._transforms.changes
        return found

    def heading(self, msgtype: str, raw_cdr: bytes, received: float) -> Sequence[Measurement]:
        """Gives an `Attitude`, now or with the next velocity."""
        fields = wire.parse(msgtype, raw_cdr)
        if msgtype not in self._sensors:
            return self._faults.report("bad_message")
        if fields is None:
            return self._faults.report("bad_message", wire.TYPES[msgtype].if_unreadable)
        kind, sensor = wire.TYPES[msgtype], self._sensors[msgtype]
        self._heading_mounting = mounting = self._heading_mountings[msgtype]
        resets = [Reset(fields.stamp)] if mounting.update(kind.frame_of_sensor(fields)) else []
        sensor.mounting = mounting.angles
        if kind.heading == "number":
            angle = self._unit.in_radians(fields.number)
            angles = None if isnan(angle) else sensor.from_angle(angle)
        else:
            angles = sensor.from_quaternion(fields.orientation)
            self._watch_heading_stamp(fields.stamp)
        if angles is None:
            return resets or self._faults.report("bad_orientation")
        self._reader.heading_is_level = abs(angles[1]) + abs(angles[2]) < 1e-9
        resets += self._heading_resets.check(fields)
        return [*resets, *self._headings.add(fields.stamp, received, angles)]

    def relative_speed(
        self, msgtype: str, raw_cdr: bytes, received: float
    ) -> Sequence[Measurement]:
        """Gives a `RelativeSpeed`, now or with the next velocity. Of a vector, it is the length."""
        fields = wire.parse(msgtype, raw_cdr)
        if fields is None or msgtype not in wire.SPEED_TYPES:
            return self._faults.report("bad_message")
        self._bottom_tracks = self._bottom_tracks + 1 if fields.through_flow is False else 0
        if self._bottom_tracks:
            is_run = self._bottom_tracks >= _BOTTOM_TRACK_RUN
            return self._faults.report("no_water_track") if is_run else ()
        if fields.is_synthetic:
            return self._faults.report("synthetic_airspeed")
        value = self._reading(fields, fields.stamp or received)
        if not isfinite(value):
            return self._faults.report("invalid_relative_speed")
        return self._speeds.add(fields.stamp, received, (value,))

    def flight_state(self, msgtype: str, raw_cdr: bytes, received: float) -> Sequence[Measurement]:
        """Gives a `FlightState`, and a VTOL's mode. Both hold from their arrival on."""
        fields = wire.parse(msgtype, raw_cdr)
        if fields is None or msgtype not in wire.FLIGHT_STATE_TYPES:
            return self._faults.report("bad_message")
        time = received + self._stamps.lead
        state = FlightState.of(time, fields.in_air, fields.vtol_state in TRANSITIONS)
        mode = _BY_VTOL_STATE.get(fields.vtol_state)
        return (VehicleType(time, mode), state) if mode else (state,)

    def _reading(self, fields: Fields, time: float) -> float:
        if not isnan(fields.number):
            return fields.number
        x, y, z = fields.linear
        is_dvl = fields.through_flow  # anything else may be in any unit, such as RPM
        if is_dvl and not (is_velocity(fields.linear) and self._speed_lock.passes(fields, time)):
            return nan
        return hypot(x, or_zero(y), or_zero(z))

    def _watch_heading_stamp(self, stamp: float) -> None:
        if self._heading_zeros > 1 and 0 < stamp <= SAME_CLOCK:
            self._faults.withdraw("zero_stamp")  # a simulation stood at its start
        self._heading_zeros = 0 if stamp else self._heading_zeros + 1
        if self._heading_zeros > 1:
            self._faults.report("zero_stamp")


def _is_plain(settings: Settings) -> bool:
    """Whether an Odometry is to be read just as the message's definition says."""
    velocity, heading, usual = settings.velocity, settings.heading, Settings()
    return (
        heading.convention in ("auto", "enu")
        and replace(velocity, topic=usual.velocity.topic, frame="auto") == usual.velocity
        and replace(heading, convention="auto") == usual.heading
    )
