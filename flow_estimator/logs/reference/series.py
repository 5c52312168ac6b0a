"""A buoy's, ADCP's or simulator's series of the flow, to compare estimates with."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from flow_estimator.base.notices import Notice, Notices
from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.logs import foreign, packing
from flow_estimator.logs.csv import dialects, rows
from flow_estimator.logs.csv.cells import Cells
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.csv.names import SPEEDS
from flow_estimator.logs.csv.titles import parse
from flow_estimator.logs.reference import columns
from flow_estimator.logs.simulated import is_marked
from flow_estimator.logs.text.times import DAY

MAX_BYTES = 100_000_000

_FASTEST_FLOW = 200.0  # m/s
_FASTEST_TIDE = 15.0  # knots
_FASTEST_CURRENT = 3.0  # m/s, as a median
_KNOT = SPEEDS["kn"]


@dataclass(frozen=True)
class Reference:
    """At least two readings, in order of time. `reading` says how the columns were taken."""

    name: str
    time: Floats
    flow: Complexes
    reading: str = ""
    warnings: Sequence[Notice] = ()
    simulated: bool = False
    is_autopilots: bool = False  # the wind that the vehicle's own autopilot estimated
    is_forecast: bool = False  # read from a grid, along the vehicle's track
    is_wind: bool = False  # as far as its columns show

    @property
    def label(self) -> str:
        if self.is_autopilots:
            return "autopilot's wind"
        if self.is_forecast:
            return "forecast"
        return "simulated truth" if self.simulated else "reference"

    def mean(self, start: float, end: float) -> complex:
        """The flow averaged over this time, or NaN if the readings cover under half of it."""
        first, last = np.searchsorted(self.time, (start, end))
        flows = self.at(np.linspace(start, end, 2 * max(last - first, 0) + 33))
        known = np.isfinite(flows)
        return complex(flows[known].mean()) if known.mean() >= 0.5 else complex(math.nan, math.nan)

    def at(self, times: Floats) -> Complexes:
        """The flows at these times. NaN outside the series, and in an outage."""
        after = np.clip(np.searchsorted(self.time, times), 1, len(self.time) - 1)
        left, right = self.time[after - 1], self.time[after]
        is_bridged = (left < times) & (times < right) & (right - left <= self._longest_step)
        is_known = is_bridged | (times == left) | (times == right)
        share = (times - left) / (right - left)
        flows = self.flow[after - 1] * (1 - share) + self.flow[after] * share
        return np.where(is_known, flows, np.nan)

    @cached_property
    def _longest_step(self) -> float:
        """Anything longer is an outage, and is not bridged."""
        return max(3.5 * float(np.median(np.diff(self.time))), 60.0)


def read_reference(path: str | Path, label: str = "reference") -> Reference:
    """Read a CSV series. Raises `LogError` where a unit or a convention would be a guess."""
    try:
        if not os.path.isfile(path):
            raise LogError("is not a file" if os.path.exists(path) else "does not exist")
        if packing.is_over(path, MAX_BYTES):
            raise LogError(
                f"is over the limit of {MAX_BYTES // 10**6} MB; cut it to the log's days"
            )
        try:
            return _Reader(path).read()
        except LogError as error:
            # The advice for a foreign file is mostly on how to make a log of it.
            what, _, cure = (foreign.by_content(path) or str(error)).partition("is not read; ")
            if "heading" in cure and "--reference" not in cure:
                cure = "save the time and the flow as CSV"
            raise LogError(f"{what}is not read; {cure}" if cure else what) from error
    except OSError as error:
        raise LogError(f"{label} {path}: cannot be read: {error.strerror or error}") from error
    except LogError as error:
        raise LogError(f"{label} {path}: {error}") from error


class _Reader:
    """Turns the columns into flow vectors, and notes how each was read."""

    def __init__(self, path: str | Path) -> None:
        self._path, self._notices = path, Notices()
        table = dialects.find_table(path, columns.count_known)
        self._columns = columns.choose(table.header, rows.first_rows(table))
        self._cells = Cells(table, self._columns, columns.count_known, self._notices, DAY)
        self._reading = [self._reading_of_time()]
        wanted = [name for name in self._cells.columns if name != "gust"]
        blocks = list(self._cells.blocks(only=wanted))
        self._values = {
            name: np.concatenate([block.pop(name) for block in blocks]) for name in wanted
        }

    def read(self) -> Reference:
        time, flow, faults = self._values["time"], self._flow(), self._cells.faults
        self._refuse_several_bins()
        usable = np.isfinite(time) & (np.abs(flow) < _FASTEST_FLOW)
        if left_out := np.sum(~usable) + faults.rows:
            cause = faults.first or "they are blank or hold no possible flow"
            total = len(usable) + faults.rows
            self._notices.warn("bad_rows", f"left out {left_out} of {total} rows: {cause}")
            time, flow = time[usable], flow[usable]
        if not (time[1:] > time[:-1]).all():
            time, flow = _one_reading_a_time(time, flow)
        if len(time) < 2:
            raise LogError("; ".join(filter(None, ["has fewer than two readings", faults.first])))
        if "major" in self._columns:
            time, flow = _with_tide_between(time, flow)
        name = Path(self._path).name
        warnings = [
            Notice(f"reference_{notice.code}", f"{name}: {notice.message}")
            for notice in self._notices.warnings
        ]
        reading = "; ".join(self._reading)
        is_wind = "from" in self._columns or np.median(np.abs(flow)) > _FASTEST_CURRENT
        simulated = is_marked(self._path)
        return Reference(name, time, flow, reading, warnings, simulated, is_wind=bool(is_wind))

    def _reading_of_time(self) -> str:
        time = self._cells.time
        title = time.column.title
        if time.unknown_zone:
            raise LogError(
                f"column {title!r} is not in UTC; download it in GMT, or put the offset in "
                "the header, as in 'Date Time (UTC-4)'"
            )
        if not time.is_stamped:
            return f"'{title}' on the log's clock"
        return f"'{title}' in {time.zone or 'UTC'} unless a time names its zone"

    def _flow(self) -> Complexes:
        if "flow_east" in self._columns:
            return self._speeds("flow_east") + 1j * self._speeds("flow_north")
        if "major" in self._columns:
            along = self._speeds("major")
            flood, ebb = self._unit_vectors("flood"), self._unit_vectors("ebb")
            return np.abs(along) * np.where(along >= 0, flood, ebb)
        speeds = self._speeds("flow_speed")
        if "toward" in self._columns:
            directions = self._unit_vectors("toward")
        else:
            directions = -self._unit_vectors("from")
        return np.where(speeds >= 0, speeds, np.nan) * directions

    def _take(self, quantity: str) -> tuple[Column, Floats]:
        column, values = self._columns[quantity], self._values.pop(quantity)
        if np.isnan(values).all():
            nothing = f"has nothing under {column.title!r}"
            raise LogError("; ".join(filter(None, [nothing, self._cells.faults.first])))
        return column, values

    def _speeds(self, quantity: str) -> Floats:
        column, values = self._take(quantity)
        factor = column.factor or self._unit_from_values(column, values[np.isfinite(values)])
        unit = {1.0: "m/s", 0.01: "cm/s", _KNOT: "knots"}.get(factor, column.unit)
        self._reading.append(f"'{column.title}' in {unit}")
        return values * factor

    def _unit_from_values(self, column: Column, values: Floats) -> float:
        """NOAA's API names no unit. It is cm/s, to one decimal, or else knots."""
        largest = float(np.abs(values).max(initial=0.0))
        fine = bool(np.any(np.abs(values * 10 - np.round(values * 10)) > 1e-6))
        cure = f"write it in the header, as '{column.title} (cm/s)', (knots) or (m/s)"
        if "gust" in self._columns:
            raise LogError(
                f"column {column.title!r} has no unit, and NOAA's wind is in m/s or knots, as "
                f"downloaded; write it in the header, as '{column.title} (m/s)' or (knots)"
            )
        if not _is_from_noaa_api(self._columns) or not (largest > _FASTEST_TIDE or fine):
            raise LogError(f"column {column.title!r} has no unit; {cure}")
        factor, why = (
            (0.01, f"cm/s, since {largest:g} knots is past any tide")
            if largest > _FASTEST_TIDE
            else (_KNOT, "knots, since it is small and finer than NOAA's 0.1 cm/s")
        )
        self._notices.warn(
            "assumed_unit",
            f"has the columns of NOAA's API, which names no unit or time zone. Times were read as "
            f"UTC, and {column.title!r} as {why}. To be sure, {cure}",
        )
        return factor

    def _unit_vectors(self, quantity: str) -> Complexes:
        """From a column of compass directions."""
        column, values = self._take(quantity)
        if column.north == "magnetic":
            raise LogError(f"column {column.title!r} is magnetic; give directions from true north")
        if not (column.factor or column.north or np.any(np.abs(values) > math.tau)):
            raise LogError(f"column {column.title!r} may be in radians; end it with (deg) or (rad)")
        angles = values * (column.factor or math.radians(1))
        sense = "comes from" if quantity == "from" else "goes toward"
        self._reading.append(f"'{column.title}' as the true bearing that the flow {sense}")
        return np.where(np.abs(angles) < 6.3, np.sin(angles) + 1j * np.cos(angles), np.nan)

    def _refuse_several_bins(self) -> None:
        bins = self._values.get("bin", np.empty(0))
        if len(distinct := np.unique(bins[np.isfinite(bins)])) > 1:
            raise LogError(
                f"holds {len(distinct)} depth bins, {distinct[0]:g} to {distinct[-1]:g}; "
                "keep the one at the vehicle's depth"
            )


def _one_reading_a_time(time: Floats, flow: Complexes) -> tuple[Floats, Complexes]:
    """Sort the readings, and average those that share a time."""
    order = np.argsort(time, kind="stable")
    time, flow = time[order], flow[order]
    starts = np.flatnonzero(np.diff(time, prepend=-np.inf))
    counts = np.diff(starts, append=len(time))
    averaged = np.asarray(np.add.reduceat(flow, starts) / counts, complex)
    if np.median(counts) > 1 and np.mean(~np.isclose(flow[starts], averaged)) > 0.5:
        raise LogError("has several readings at each time; keep one depth, or give the seconds")
    return time[starts], averaged


def _with_tide_between(time: Floats, flow: Complexes) -> tuple[Floats, Complexes]:
    """Fill a table of only the slacks and the peaks with quarter sine waves.

    Straight lines would miss a fifth of the tide.
    """
    is_slack = np.abs(flow) < 0.05 * np.abs(flow).max()
    if np.median(np.diff(time)) < 2 * 3600 or np.mean(is_slack[1:] != is_slack[:-1]) < 0.7:
        return time, flow
    along = np.arange(24) / 24
    rises, falls = is_slack[:-1, None], is_slack[1:, None]
    angle = along * math.pi / 2
    share = np.select([rises, falls], [np.sin(angle), 1 - np.cos(angle)], np.sin(angle) ** 2)
    kept = (np.diff(time) < 12 * 3600)[:, None] | (along == 0)  # a longer step is an outage
    times = (time[:-1, None] + along * np.diff(time)[:, None])[kept]
    flows = (flow[:-1, None] + share * np.diff(flow)[:, None])[kept]
    return np.append(times, time[-1]), np.append(flows, flow[-1])


def _is_from_noaa_api(chosen: Mapping[str, Column]) -> bool:
    names = {parse(column.title).name for column in chosen.values()}
    return "major" in chosen or (
        names >= {"speed", "direction"} and bool(names & {"datetime", "bin"})
    )
