"""What the messages of ArduPilot's DataFlash log mean, whether it is binary or text."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats, Mask
from flow_estimator.logs.autopilot import airframes
from flow_estimator.logs.autopilot.flight import Flight
from flow_estimator.logs.autopilot.flight_states import (
    USUAL_TRANSITION,
    Flag,
    during,
    flag,
    flight_states,
    spans_of,
)
from flow_estimator.logs.autopilot.series import Messages, Series, along, boot_time
from flow_estimator.samples.measurements import VehicleType

_FILTERS = ("XKF", "NKF", "EKF")  # EKF3, EKF2, and the first
_ATTITUDES = ("ATT", "XKF1", "NKF1", "EKF1", "AHR2")
_FILTER_PARTS = [f"{name}{part}" for name in _FILTERS for part in "124"]
WANTED = {"GPS", "ARSP", "MSG", "PARM", "QTUN", "STAT", "EV", *_ATTITUDES, *_FILTER_PARTS}

# Bits of the filter's solution status.
_HAS_VELOCITY, _HOLDS_POSITION, _DEAD_RECKONING = 1 << 1, 1 << 7, 1 << 18
_FIRMWARE = re.compile(r"(?:Ardu|APM:)(Copter|Plane|Rover|Sub) V")
_BY_FIRMWARE = {
    "Copter": airframes.MULTIROTOR,
    "Plane": airframes.FIXED_WING,
    "Sub": airframes.MARINE,
}
_BY_FRAME_CLASS = {("Rover", 2.0): airframes.MARINE, ("Copter", 6.0): airframes.HELICOPTER}
_MOTORS_OFF = 2.0  # s without QTUN, which a QuadPlane logs only while its lift motors run
_LAND_COMPLETE, _NOT_LANDED = 18, 28  # Copter's events
_FLYING = 5.0  # m/s over the ground
_GPS_EPOCH = 315_964_800 - 18  # s since 1970, less the leap seconds since 2017
_WEEK = 604_800  # s


def flight(fields: Mapping[str, Mapping[str, Any]]) -> Flight:
    """Takes the `WANTED` messages' columns by name, scaled as in a text log."""
    log = {name: _timed(name, fields.get(name, {})) for name in WANTED}
    cores = {
        name + part: _of_primary_core(log[name + part], log[name + "4"])
        for name in _FILTERS
        for part in "124"
    }
    log |= cores
    gps, pitot = _most_used(log["GPS"]), _primary_pitot(log["ARSP"])
    gnss = _gnss(gps)
    utc = _GPS_EPOCH + _WEEK * gps.get("GWk", "Week") + gps.get("GMS", "TimeMS") / 1e3
    attitudes = [_attitude(log[name]) for name in _ATTITUDES]
    end = max(each.time.max(initial=0.0) for each in (gnss, *attitudes))
    types = _vehicle_types(fields, log["QTUN"], gnss, end)
    is_marine = any(each.type == airframes.MARINE for each in types)
    in_air = () if is_marine else _in_air(log["STAT"], log["EV"])
    return Flight(
        filtered=[_filtered(log[f"{name}1"], log[f"{name}4"]) for name in _FILTERS],
        gnss=[gnss],
        attitudes=attitudes,
        airspeeds=[
            pitot.series(pitot.get("Airspeed"), valid=pitot.get("H", "Health", default=1) != 0)
        ],
        winds=[
            wind.series(wind.get("VWN"), wind.get("VWE"))
            for wind in (log[f"{name}2"] for name in _FILTERS)
        ],
        boot_time=boot_time(gps.time, utc),
        vehicle_types=types,
        flight_states=flight_states(in_air, _in_transition(log["QTUN"], types)),
        dead_reckoning=max(_dead_reckoning(log[f"{name}4"]) for name in _FILTERS),
    )


def is_solved(status: Messages, field: str, times: Floats) -> Mask:
    """Where the autopilot's filter marks its velocity as valid. A simulated one sets no flag."""
    if not status.get(field).any():
        return np.ones(len(times), bool)
    flags = status.latest(field, times, default=_HAS_VELOCITY).astype(np.int64)
    return np.asarray(flags & (_HAS_VELOCITY | _HOLDS_POSITION | _DEAD_RECKONING) == _HAS_VELOCITY)


def _dead_reckoning(status: Messages) -> float:
    return status.duration(status.get("SS", default=0).astype(np.int64) & _DEAD_RECKONING != 0)


def _vehicle_types(
    fields: Mapping[str, Mapping[str, Any]], hover: Messages, gnss: Series, end: float
) -> list[VehicleType]:
    if hovering := hover.series(np.zeros(len(hover))):
        return _quadplane_phases(hovering.time, gnss, end)
    texts = map(str, fields.get("MSG", {}).get("Message", ()))
    firmware = next((match[1] for match in map(_FIRMWARE.match, texts) if match), "")
    parameters = fields.get("PARM", {})
    values = dict(zip(parameters.get("Name", ()), parameters.get("Value", ()), strict=False))
    by_frame = _BY_FRAME_CLASS.get((firmware, values.get("FRAME_CLASS", 0.0)))
    return airframes.throughout(by_frame or _BY_FIRMWARE.get(firmware))


def _quadplane_phases(motor_times: Floats, gnss: Series, end: float) -> list[VehicleType]:
    """A QuadPlane is on the wing where its lift motors are off, unless it stands on the ground."""
    edges = np.concatenate([[0.0], motor_times, [end]])
    flying = gnss.time[np.hypot(*gnss.columns[:2]) > _FLYING]
    has_flown = np.diff(np.searchsorted(flying, edges)) > 0 if gnss else True
    return airframes.vtol_phases(edges[:-1], (np.diff(edges) > _MOTORS_OFF) & has_flown)


def _in_air(plane: Messages, events: Messages) -> Flag:
    """Plane logs its state all the time, and Copter only each take-off and landing."""
    if flying := plane.series(plane.get("isFlying")):
        return flag(flying)
    kind = events.get("Id")
    is_wanted = np.isin(kind, (_LAND_COMPLETE, _NOT_LANDED))
    changes = flag(events.series((kind == _NOT_LANDED).astype(float), valid=is_wanted))
    return [(0.0, not changes[0][1]), *changes] if changes else ()


def _in_transition(hover: Messages, phases: list[VehicleType]) -> Flag:
    """A QuadPlane marks its forward transition as assisted flight, and does not mark the way back.

    That is bit 0 of `QTUN.Ast`, which older firmware lacks.
    `QTUN.Trn` is of no use, as it reads "waiting" in a hover too.
    """
    assists = hover.series(hover.get("Ast"))
    changes = [*flag(replace(assists, columns=(assists.columns[0] % 2,))), (math.inf, False)]
    assisted = [(start, end) for (start, is_set), (end, _) in pairwise(changes) if is_set]
    spans = []
    for start, end in spans_of(phases, airframes.MULTIROTOR) if len(hover) else ():
        spans += [(max(a, start), min(b, end)) for a, b in assisted if a < end and b > start]
        if start > -math.inf:
            spans.append((start, min(start + USUAL_TRANSITION, end)))
        if end < math.inf and not assists:
            spans.append((max(end - USUAL_TRANSITION, start, 0.0), end))
    return [change for change in during(spans) if change[0] < math.inf]


def _timed(name: str, fields: Mapping[str, Any]) -> Messages:
    # Before 2015 the time since the boot was TimeMS, except in GPS, where it was T.
    for clock, unit in (("TimeUS", 1e-6), ("T", 1e-3), ("TimeMS", 1e-3)):
        if clock in fields and fields[clock].dtype.kind in "biuf":
            return Messages(name, fields[clock] * unit, fields)
    return Messages(name)


def _of_primary_core(messages: Messages, status: Messages) -> Messages:
    """The filter runs once for each IMU, and all its cores are logged."""
    core = messages.get("C")
    primary = status.latest("PI", messages.time, default=0)
    kept = np.isnan(core) | (core == primary)
    return messages.where(kept if kept.any() else core == core.min(initial=np.inf))


def _primary_pitot(pitots: Messages) -> Messages:
    """`Pri` is the number of the primary pitot, which the autopilot may change in flight."""
    is_primary = pitots.get("I") == pitots.get("Pri")
    return pitots.where(is_primary) if is_primary.any() else _most_used(pitots)


def _most_used(messages: Messages) -> Messages:
    """Of several receivers or pitots, the one that is most often marked as in use."""
    instance = messages.get("I", default=0)
    used = messages.get("U", default=1) != 0
    numbers, counts = np.unique(instance[used] if used.any() else instance, return_counts=True)
    return messages.where(instance == numbers[counts.argmax()]) if len(numbers) else messages


def _filtered(state: Messages, status: Messages) -> Series:
    return state.velocities(
        *map(state.get, ("VN", "VE", "VD", "PN", "PE")),
        -state.get("PD"),
        valid=is_solved(status, "SS", state.time),
    )


def _gnss(gps: Messages) -> Series:
    return gps.velocities(
        *along(gps.get("Spd"), np.radians(gps.get("GCrs"))),
        *map(gps.get, ("VZ", "Lat", "Lng", "Alt")),
        valid=gps.get("Status", default=3) >= 3,
        in_degrees=True,
    )


def _attitude(attitude: Messages) -> Series:
    angles = (np.radians(attitude.get(name)) for name in ("Yaw", "Pitch", "Roll"))
    return attitude.series(*angles, needed=1)
