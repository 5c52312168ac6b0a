"""A forecast or a tide table, in the vehicle's frame."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from flow_estimator.base.datum import Datum
from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning.belief import PlanningError, Uncertain, require
from flow_estimator.tracking.records import Flow


@dataclass(frozen=True)
class Forecast:
    """What `FlowMap` starts from. `kind` is "current" or "wind"; times are seconds since 1970."""

    name: str
    kind: str
    start: float
    end: float
    reading: str  # which variables or columns were read, and how
    _read: Callable[[Floats, Floats], Complexes] = field(repr=False)  # at times and places

    @staticmethod
    def open(
        path: str | Path,
        *,
        datum: Sequence[float] | None = None,
        kind: str | None = None,
        surface: float = 0.0,
    ) -> Forecast:
        """Read a CF NetCDF grid, or one station's CSV series. Raises `PlanningError`.

        A grid needs `datum`, the latitude and longitude of the frame's origin, and `kind` if it
        holds both a current and a wind. `surface` is the `up` of the water's surface or the ground.
        """
        from flow_estimator.logs.reference import grid, series

        if kind not in (None, "current", "wind"):
            raise PlanningError(f"kind is 'current' or 'wind', not {kind!r}")
        require("surface", surface)
        origin = None if datum is None else _as_datum(datum)
        name = Path(path).name
        try:
            if not grid.is_gridded(path):
                station = series.read_reference(path, "forecast")
                for notice in station.warnings:
                    logging.getLogger(__name__).warning("warning: %s", notice.message)
                start, end = station.time[[0, -1]].tolist()
                kind = kind or ("wind" if station.is_wind else "current")
                return Forecast(
                    name, kind, start, end, station.reading, lambda time, _: station.at(time)
                )
            field = grid.Grid(path, kind, "forecast", "kind='{}'")
        except LogError as error:
            raise PlanningError(str(error)) from error
        if origin is None:
            raise PlanningError(f"forecast {path}: is a grid, so give datum=(latitude, longitude)")

        def read(time: Floats, places: Floats) -> Complexes:
            return field.flows(time, places - [0.0, 0.0, surface], origin)

        return Forecast(name, field.kind, field.start, field.end, field.reading, read)

    def __str__(self) -> str:
        return f"{self.name}, from {in_words(self.start)} to {in_words(self.end)}: {self.reading}"

    def flows(self, points: Floats, delays: Floats) -> Complexes:
        """A row for each delay: the flows at rows of time, east, north and up, that much earlier.

        A point that the file does not cover is NaN in every row. At any other, a delay that leads
        past the file's start or end continues the trend there.
        """
        if not len(points):
            return np.empty((len(delays), 0), complex)
        wanted = points[:, 0] - np.append(0.0, delays)[:, None]
        inside = wanted.clip(self.start, self.end)
        inside[0] = wanted[0]
        try:
            flows = self._read(inside, points[:, 1:])
            if (inside != wanted).any():
                mirrored = (2 * inside - wanted).clip(self.start, self.end)
                flows = 2 * flows - self._read(mirrored, points[:, 1:])
        except LogError as error:
            raise PlanningError(str(error)) from error
        return np.where(np.isnan(flows[1:] + flows[0]), flows[0], flows[1:])

    def why_not(self, point: Floats) -> str:
        """What to tell a user who asks about a point that the file does not cover."""
        time, east, north, up = point.tolist()
        if self.start == self.end != time:
            return f"{self.name} holds only {in_words(self.start)}; join several files with ncrcat"
        if not self.start <= time <= self.end:
            span = f"from {in_words(self.start)} to {in_words(self.end)}"
            return f"{self.name} runs {span}, which does not include {in_words(time)}"
        return (
            f"{self.name} has nothing at east {east:.0f}, north {north:.0f} and up {up:.0f} m at "
            f"{in_words(time)}: that is land, a gap, or outside the file; check the datum"
        )


@dataclass(frozen=True)
class ForecastFit:
    """How the forecast compares with the track so far. `str` gives it in words."""

    samples: int  # those at places and times that the forecast covers
    trust: float  # from 0 to 1: the forecast's share in the map's answers
    strength: Uncertain  # the forecast's speed over the flow's
    late: Uncertain  # s by which the forecast comes after the flow
    offset: Flow  # what the rescaled and retimed forecast lacks, at the latest sample

    def __str__(self) -> str:
        if not self.samples:
            return "The forecast is unchecked: no sample lies at a place and time that it covers."
        if self.trust < 0.5:
            return f"The forecast does not fit the track, and is trusted only {self.trust:.0%}."
        excess, late, offset = self.strength.value - 1.0, self.late.value, self.offset
        # Each error in words, and how many sigmas it is from none.
        errors = {
            f"{abs(excess):.0%} too {'strong' if excess > 0 else 'weak'}": (
                abs(excess) / self.strength.sigma
            ),
            f"{abs(late) / 60:.0f} minutes {'late' if late > 0 else 'early'}": (
                abs(late) / self.late.sigma
            ),
            f"offset, lacking {offset.speed:.2f} m/s toward {offset.toward_deg:.0f}°": (
                math.sqrt(offset.squared_distance(0.0, 0.0) / 2)
            ),
        }
        named = [f"{'probably ' * (z < 2)}{words}" for words, z in errors.items() if z > 1]
        if not named:
            return "The track has shown no clear error in the forecast so far."
        listed = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
        return f"The forecast is {listed}."


def in_words(time: float) -> str:
    """A date, unless the time is on a clock that started with the log."""
    if not 1e8 < time < 1e11:
        return f"{time:.0f} s"
    return f"{np.datetime64(round(time), 's')} UTC".replace("T", " ", 1)


def _as_datum(datum: Sequence[float]) -> Datum:
    try:
        latitude, longitude = map(float, datum)
        if abs(latitude) <= 90 and abs(longitude) <= 360 and not isinstance(datum, str):
            return Datum(latitude, longitude)
    except (TypeError, ValueError):
        pass
    raise PlanningError(f"datum is (latitude, longitude) in degrees, not {datum!r}")
