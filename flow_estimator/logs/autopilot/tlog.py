"""A ground station's telemetry log (.tlog) of ArduPilot or PX4: MAVLink, through pymavlink."""

from __future__ import annotations

import math
import mmap
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.logs import packing
from flow_estimator.logs.autopilot import airframes
from flow_estimator.logs.autopilot.ardupilot import is_solved
from flow_estimator.logs.autopilot.flight import Flight, as_format
from flow_estimator.logs.autopilot.flight_states import (
    USUAL_TRANSITION,
    during,
    flag,
    flight_states,
)
from flow_estimator.logs.autopilot.series import Messages, along
from flow_estimator.logs.request import Request
from flow_estimator.samples.measurements import FlightState, VehicleType
from flow_estimator.sensors.types.flight_state import IN_AIR, ON_GROUND, ON_THE_WING, TRANSITIONS

_FIELDS = {
    "GLOBAL_POSITION_INT": ("vx", "vy", "vz", "lat", "lon", "alt", "hdg"),
    "LOCAL_POSITION_NED": ("vx", "vy", "vz", "x", "y", "z"),
    "GPS_RAW_INT": ("vel", "cog", "lat", "lon", "alt", "fix_type"),
    "ATTITUDE": ("yaw", "pitch", "roll"),
    "EKF_STATUS_REPORT": ("flags",),
    "VFR_HUD": ("airspeed",),
    "WIND": ("speed", "direction"),
    "WIND_COV": ("wind_x", "wind_y"),
    "HEARTBEAT": ("type", "autopilot", "custom_mode", "system_status"),
    "EXTENDED_SYS_STATE": ("vtol_state", "landed_state"),
}
_ARDUPILOT, _PX4 = 3, 12  # values of MAV_AUTOPILOT
_STANDBY, _ACTIVE = 3, 4  # values of MAV_STATE, by which ArduPilot says landed and flying
_HOVER_MODES = (17, 18, 19, 20, 21, 22, 23)  # ArduPlane's QSTABILIZE to QACRO
# A record is the time of receipt, in microseconds since 1970, and a MAVLink 1 or 2 packet.
_RECORD = re.compile(rb"\0[\0-\x0f].{6}(?:\xfe.{5}|\xfd.[\0\1].{7})", re.DOTALL)
_STAMP = 8  # bytes
_UNKNOWN = 65535
_SAME_BOOT = 5.0  # s by which a packet may arrive out of order


def _recognises(path: Path) -> bool:
    """A file is a tlog if several records follow each other without a break."""
    head, run, previous = packing.head(path), 0, 0
    for start, end, _ in _records(head):
        run, previous = run + 1 if start == previous else 1, end
        if run == 4 or (run and end == len(head) and _RECORD.match(head)):
            return True
    return False


def _load(request: Request) -> Flight:
    log = _vehicle(request)
    fused, local, gps = log["GLOBAL_POSITION_INT"], log["LOCAL_POSITION_NED"], log["GPS_RAW_INT"]
    attitude, hud, wind, px4_wind = (log[k] for k in ("ATTITUDE", "VFR_HUD", "WIND", "WIND_COV"))

    status, heartbeat = log["EKF_STATUS_REPORT"], log["HEARTBEAT"]
    types = _vehicle_types(heartbeat, log["EXTENDED_SYS_STATE"])
    angles = [attitude.get(name) for name in _FIELDS["ATTITUDE"]]
    is_px4 = heartbeat.most_common("autopilot") == _PX4
    is_tailsitter = is_px4 and heartbeat.most_common("type") in airframes.TAILSITTERS
    if is_tailsitter:
        angles = airframes.in_wing_frame(angles, airframes.is_on_wing(types, attitude.time))

    def place(messages: Messages) -> tuple[Floats, ...]:
        return messages.get("lat") / 1e7, messages.get("lon") / 1e7, messages.get("alt") / 1e3

    def hundredths(messages: Messages, field: str) -> Floats:
        return np.where(messages.get(field) == _UNKNOWN, np.nan, messages.get(field) / 100)

    return Flight(
        filtered=[
            fused.velocities(
                *(fused.get(axis) / 100 for axis in ("vx", "vy", "vz")),
                *place(fused),
                valid=is_solved(status, "flags", fused.time),
                in_degrees=True,
            ),
            local.velocities(
                *map(local.get, ("vx", "vy", "vz", "x", "y")),
                -local.get("z"),
                valid=is_solved(status, "flags", local.time),
            ),
        ],
        gnss=[
            gps.velocities(
                *along(hundredths(gps, "vel"), np.radians(hundredths(gps, "cog"))),
                np.full(len(gps), np.nan),
                *place(gps),
                valid=gps.get("fix_type") >= 3,
                in_degrees=True,
            )
        ],
        attitudes=[
            attitude.series(*angles),
            fused.series(
                np.radians(hundredths(fused, "hdg")), *np.full((2, len(fused)), np.nan), needed=1
            ),
        ],
        airspeeds=[hud.series(hud.get("airspeed"))],
        winds=[
            # ArduPilot's direction is where the wind comes from.
            wind.series(*along(-wind.get("speed"), np.radians(wind.get("direction")))),
            px4_wind.series(px4_wind.get("wind_x"), px4_wind.get("wind_y")),
        ],
        vehicle_types=types,
        flight_states=_flight_states(heartbeat, log["EXTENDED_SYS_STATE"], types),
        is_tailsitter=is_tailsitter,
    )


def _vehicle_types(heartbeat: Messages, extended: Messages) -> list[VehicleType]:
    state = extended.get("vtol_state")
    if phases := extended.series(state, valid=state != 0):
        return airframes.vtol_phases(phases.time, phases.columns[0] == ON_THE_WING)
    mav_type = heartbeat.most_common("type")
    vehicle_type = airframes.BY_MAV_TYPE.get(mav_type)
    has_wing = vehicle_type == airframes.FIXED_WING or mav_type in airframes.VTOLS
    if has_wing and heartbeat.most_common("autopilot") == _ARDUPILOT:
        # A QuadPlane calls itself a fixed wing, and sends its VTOL state only when asked to.
        modes = heartbeat.series(heartbeat.get("custom_mode"))
        return airframes.vtol_phases(modes.time, ~np.isin(modes.columns[0], _HOVER_MODES))
    return airframes.throughout(vehicle_type)


def _flight_states(
    heartbeat: Messages, extended: Messages, phases: list[VehicleType]
) -> list[FlightState]:
    if heartbeat.most_common("type") in airframes.NOT_AIRCRAFT:
        return []
    landed, vtol = extended.get("landed_state"), extended.get("vtol_state")
    in_air = flag(extended.series(landed - ON_GROUND, valid=np.isin(landed, (ON_GROUND, *IN_AIR))))
    if not in_air and heartbeat.most_common("autopilot") == _ARDUPILOT:
        status = heartbeat.get("system_status")
        in_air = flag(
            heartbeat.series(status - _STANDBY, valid=np.isin(status, (_STANDBY, _ACTIVE)))
        )
    marked = flag(extended.series(np.isin(vtol, TRANSITIONS).astype(float), valid=vtol != 0))
    # Without those marks, a transition starts when the flight mode changes.
    by_mode = during([(phase.time, phase.time + USUAL_TRANSITION) for phase in phases[1:]])
    return flight_states(in_air, marked or by_mode)


class _Sender:
    """One component's messages, timed by its own clock, as the radio's delay comes and goes."""

    def __init__(self) -> None:
        self.rows: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
        self._boot = math.nan  # s since 1970
        self._uptime = self._received = math.nan  # of the last message that had both

    def add(self, message: Any, received: float) -> None:
        uptime = self._uptime + received - self._received
        if milliseconds := getattr(message, "time_boot_ms", 0):
            uptime = milliseconds / 1e3
            if not uptime > self._uptime - _SAME_BOOT:
                # Time must rise through a reboot, even in a simulation that ran fast.
                self._boot = float(np.fmax(received, self._boot + self._uptime)) - uptime
            self._uptime, self._received = uptime, received
        elif abs(getattr(message, "time_usec", math.nan) / 1e6 - uptime) < _SAME_BOOT:
            uptime = message.time_usec / 1e6
        time = received if math.isnan(uptime) else self._boot + uptime
        name = message.get_type()
        self.rows[name].extend([time, *(getattr(message, field) for field in _FIELDS[name])])

    def messages(self, name: str) -> Messages:
        time, *columns = np.reshape(self.rows[name], (-1, 1 + len(_FIELDS[name]))).T
        return Messages(name, time, dict(zip(_FIELDS[name], columns, strict=True)))

    def fixes(self) -> int:
        return sum(len(self.rows[name]) for name in list(_FIELDS)[:3])


def _vehicle(request: Request) -> dict[str, Messages]:
    """The messages of the component that sent the most velocities; a gimbal sends attitudes."""
    from pymavlink.dialects.v20 import ardupilotmega as mavlink

    wanted = {getattr(mavlink, f"MAVLINK_MSG_ID_{name}") for name in _FIELDS}
    decoder = mavlink.MAVLink(None)
    senders: defaultdict[tuple[int, int], _Sender] = defaultdict(_Sender)
    with packing.mapped(request.path) as data:
        lost, reported = len(data), 0
        for start, end, kind in _records(data):
            if end > reported and request.progress:
                reported = end + 2**20
                request.progress(end / len(data))
            if kind in wanted:
                try:
                    message = decoder.decode(bytearray(data[start + _STAMP : end]))
                except mavlink.MAVError:
                    continue
                received = int.from_bytes(data[start : start + _STAMP], "big") / 1e6
                senders[message.get_srcSystem(), message.get_srcComponent()].add(message, received)
            lost -= end - start
    if lost:
        request.warn_of_damage(f"{lost:,} bytes are cut off or corrupt")
    chosen = max(senders, key=lambda key: senders[key].fixes(), default=(0, 0))
    if others := sorted({key[0] for key in senders if senders[key].fixes()} - {chosen[0]}):
        request.notices.warn(
            "several_vehicles",
            f"system {chosen[0]} is replayed, as it sent the most, and not {others}",
        )
    return {name: senders[chosen].messages(name) for name in _FIELDS}


def _records(data: bytes | mmap.mmap) -> Iterator[tuple[int, int, int]]:
    """The start, the end and the message's id of each."""
    position = 0
    while match := _RECORD.search(data, position):
        header = match[0][_STAMP:]
        if header[0] == 0xFE:
            kind, trailer = header[5], 2
        else:
            kind, trailer = int.from_bytes(header[7:], "little"), 15 if header[2] else 2
        end = match.end() + header[1] + trailer
        if end <= len(data):
            yield match.start(), end, kind
        position = end


FORMAT = as_format(_recognises, _load)
