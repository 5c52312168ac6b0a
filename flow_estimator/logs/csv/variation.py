"""Turns a CSV log's magnetic heading and course to true north."""

from __future__ import annotations

import math
from contextlib import closing

import numpy as np

from flow_estimator.base.notices import Notices
from flow_estimator.logs.csv.cells import Block
from flow_estimator.logs.csv.log_table import LogTable
from flow_estimator.logs.text import conventions

_BASELINE = 300.0  # m of track, against a few metres of error at each of its ends
_EARTH_RADIUS = 6.371e6  # m
_LONGEST_STEP = 10.0  # s


class TrueNorth:
    """Takes the variation from the setting, else from the log's column, else from its positions."""

    def __init__(self, table: LogTable, declination_deg: float, notices: Notices) -> None:
        columns = table.columns
        self._magnetic = [
            name
            for name in ("heading", "course")
            if name in columns and columns[name].north == "magnetic"
        ]
        self._angle = math.radians(declination_deg)
        self._is_logged = "variation" in columns and not declination_deg
        if declination_deg:
            # The reader adds the setting to every heading, so only the course needs it here.
            self._magnetic = [name for name in self._magnetic if name != "heading"]
        elif self._is_logged:
            self._angle = _first_logged(table) if self._magnetic else 0.0
        elif "course" in self._magnetic and "latitude" in columns:
            self._angle = _measured(table)
            if not math.isnan(self._angle):
                notices.warn(
                    "variation_measured",
                    f"the log gives no variation; its positions put {columns['course'].title!r} "
                    f"{math.degrees(self._angle):+.1f} degrees from true, and that is used",
                )
        else:
            self._angle = math.nan
        if math.isnan(self._angle):
            self._angle = 0.0
            for name in [*self._magnetic, *(["yaw"] if "yaw" in columns else [])]:
                if columns[name].north == "magnetic":
                    conventions.warn_of_magnetic(f"column {columns[name].title!r}", notices)

    def made_true(self, block: Block) -> Block:
        angles = np.array([self._angle])
        if self._is_logged and self._magnetic:
            logged = np.append(self._angle, block["variation"])
            latest = np.maximum.accumulate(np.arange(len(logged)) * np.isfinite(logged))
            self._angle, angles = logged[latest[-1]], logged[latest[1:]]
        return block | {name: block[name] + angles for name in self._magnetic}


def _first_logged(table: LogTable) -> float:
    with closing(table.blocks(None)) as blocks:
        known = (angle for block in blocks for angle in block["variation"] if math.isfinite(angle))
        return float(next(known, math.nan))


def _measured(table: LogTable) -> float:
    """The angle from the logged course to the track, clockwise. NaN if it hardly moves."""
    total = 0j
    with closing(table.blocks(None)) as blocks:
        for block in blocks:
            rows = np.array(
                [block[name] for name in ("time", "latitude", "longitude", "course", "speed")]
            )
            time, latitude, longitude, course, speed = rows[:, np.isfinite(rows).all(axis=0)]
            # As north + i·east, so that the angles are clockwise.
            steps = _EARTH_RADIUS * (
                np.diff(latitude) + 1j * np.diff(longitude) * np.cos(latitude[1:])
            )
            logged = speed * np.exp(1j * course)
            logged, seconds = (logged[1:] + logged[:-1]) / 2, np.diff(time)
            sound = (seconds <= _LONGEST_STEP) & (
                np.abs(steps) < 2 * _LONGEST_STEP * np.abs(logged)
            )
            total += np.sum((steps * np.exp(-1j * np.angle(logged)))[sound])
            if abs(total) > 10 * _BASELINE:
                break
    return float(np.angle(total)) if abs(total) > _BASELINE else math.nan
