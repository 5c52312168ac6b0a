"""A PX4 quadrotor of the AMOVFLY data set, with the wind from its ultrasonic anemometer."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.columns import Columns, components, heading_deg
from benchmarks.public import air_data
from flow_estimator.fitting.types import Complexes, Floats

_FLIGHT = ("time", "gps_z", "v_x", "v_y", "v_z", "o_x", "o_y", "o_z", "o_w")
_AIRBORNE = 3.0  # m above the take-off point
_LAGS = np.arange(0.0, 4.01, 0.25)  # s


def convert(flight: Path, readings: Path) -> Columns:
    """Raises ValueError if the anemometer's calibration shows that it is no use as a reference."""
    time, height, east, north, up, *quaternion = _rows(flight, _FLIGHT).T
    yaw, nose_down, roll = Rotation.from_quat(np.transpose(quaternion)).as_euler("ZYX").T
    read_at, speed, angle = _rows(readings, ("time", "w_s", "w_a")).T

    def reading(lag: float) -> Complexes:
        body = air_data.resampled(time + lag, read_at, speed * np.exp(-1j * np.radians(angle)))
        return np.where(height > _AIRBORNE, body * np.exp(1j * yaw), np.nan)

    fit = air_data.calibrate(time, east + 1j * north, reading, _LAGS)
    if not (0.5 <= fit.lag <= 2.75 and 1.0 <= abs(fit.gain) <= 1.7):
        found = f"a lag of {fit.lag:.2f} s and a scale of {abs(fit.gain):.2f}"
        raise ValueError(f"the anemometer is no use as a reference: it has {found}")
    return {
        "time": time - time[0],
        "vel_east": east,
        "vel_north": north,
        "vel_up": up,
        "altitude_m": height,
        "heading_deg": heading_deg(yaw),
        "pitch_deg": -np.degrees(nose_down),
        "roll_deg": np.degrees(roll),
        **components("ref_flow", fit.wind),
    }


def _rows(path: Path, names: tuple[str, ...]) -> Floats:
    """These columns, in order of time. The files repeat their header, and end in a cut-off row."""
    header, *lines = path.read_text(errors="replace").splitlines()
    titles = header.split(",")
    wanted, rows = [titles.index(name) for name in names], []
    for cells in (line.split(",") for line in lines[:-1]):
        if len(cells) == len(titles):
            try:
                rows.append([float(cells[index]) for index in wanted])
            except ValueError:
                continue
    table = np.reshape(rows, (-1, len(names)))
    return table[np.unique(table[:, 0], return_index=True)[1]]
