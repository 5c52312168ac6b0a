"""An ArduPlane's telemetry log, with the wind from its pitot and its compass."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from pymavlink import mavutil

from benchmarks.columns import Columns, compass, components
from benchmarks.public import air_data
from flow_estimator.fitting.types import Complexes, Floats

_FIELDS = {
    "GLOBAL_POSITION_INT": ("vx", "vy", "vz", "alt"),
    "ATTITUDE": ("yaw", "pitch", "roll"),
    "VFR_HUD": ("airspeed",),
}
_FLYING = 10.0  # m/s of airspeed
_LAGS = np.arange(-1.0, 1.01, 0.1)  # s


def convert(path: Path) -> Columns:
    position, attitude, (read_at, airspeed) = _messages(path)
    time, north, east, down, altitude = position
    ground, up = (east + 1j * north) / 100, -down / 100
    heading, pitch, roll = (
        np.degrees(np.interp(time, attitude[0], np.unwrap(angle))) for angle in attitude[1:]
    )

    def reading(lag: float) -> Complexes:
        speed = air_data.resampled(time + lag, read_at, airspeed)
        level = np.sqrt(np.where(speed > _FLYING, np.maximum(speed**2 - up**2, 0.0), np.nan))
        return level * compass(heading)

    return {
        "time": time - time[0],
        **components("vel", ground),
        "vel_up": up,
        "altitude_m": altitude / 1000,
        "heading_deg": heading % 360.0,
        "pitch_deg": pitch,
        "roll_deg": roll,
        "ref_speed": air_data.resampled(time, read_at, airspeed),
        **components("ref_flow", air_data.calibrate(time, ground, reading, _LAGS).wind),
    }


def _messages(path: Path) -> list[Floats]:
    """For each kind, its times and its fields. VFR_HUD has no time, so it takes the latest."""
    rows: dict[str, dict[float, list[float]]] = {kind: {} for kind in _FIELDS}
    log, milliseconds = mavutil.mavlogfile(str(path)), 0
    try:
        while message := log.recv_match(type=list(_FIELDS)):
            kind = message.get_type()
            if milliseconds := getattr(message, "time_boot_ms", milliseconds):
                rows[kind][milliseconds / 1000] = [getattr(message, f) for f in _FIELDS[kind]]
    finally:
        log.close()
    return [np.transpose([[t, *kind[t]] for t in sorted(kind)]) for kind in rows.values()]
