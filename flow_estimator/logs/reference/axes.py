"""The time, height, latitude and longitude of a NetCDF variable, and where a point lies on them."""

from __future__ import annotations

import datetime
import re
from typing import Any, NamedTuple

import numpy as np

from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Floats
from flow_estimator.logs.reference.blocks import SMALL, Blocks
from flow_estimator.logs.reference.variables import attribute

_LONGEST_AXIS = 1_000_000
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "noleap", "365_day")
_METRES = {"": 1.0, "m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "km": 1000.0}
_ROUNDING = 1e-4  # degrees by which single precision may move a grid's edge
_ONE_CELL = 0.05  # degrees to each side, for which a grid of one row or column holds
_LONGEST_STEP = 12 * 3600.0  # s; a longer one is a gap, unless the file's usual step is as long
_GUIDES = 64  # rows and columns of a curved grid, from which a search starts
_NEWTON_STEPS = 12


class Bracket(NamedTuple):
    """The file's indices on either side of each point. `share` is NaN outside the file."""

    before: Any
    after: Any
    share: Floats  # of the way from one to the other


class Axis:
    """One coordinate, in any order. Its ends hold for `margins` below and above it."""

    def __init__(
        self, values: Floats, margins: tuple[float, float], longest_step: float = np.inf
    ) -> None:
        self.values, self._order = np.unique(values, return_index=True)
        self._margins, self._longest_step = margins, longest_step

    def bracket(self, wanted: Floats) -> Bracket:
        values, (below, above) = self.values, self._margins
        before = (np.searchsorted(values, wanted, "right") - 1).clip(0, len(values) - 1)
        after = np.minimum(before + 1, len(values) - 1)
        step = values[after] - values[before]
        share = ((wanted - values[before]) / np.where(step > 0, step, np.inf)).clip(0.0, 1.0)
        inside = (values[0] - below <= wanted) & (wanted <= values[-1] + above)
        inside &= (step <= self._longest_step) | (share == 0)
        return Bracket(self._order[before], self._order[after], np.where(inside, share, np.nan))


class Longitudes(Axis):
    """A circle, cut at the file's widest gap. A global grid has no gap, and is closed."""

    def __init__(self, degrees: Floats) -> None:
        circle = np.unique(degrees % 360)
        gaps = np.diff(circle, prepend=circle[-1] - 360)
        self._margin = _ROUNDING if len(circle) > 1 else _ONE_CELL
        west = circle[gaps.argmax()]
        super().__init__(degrees % 360 + 360 * (degrees % 360 < west), (self._margin,) * 2)
        if len(circle) > 2 and gaps.max() < 1.5 * np.median(gaps):
            self.values = np.append(self.values, west + 360)
            self._order = np.append(self._order, self._order[0])

    def bracket(self, wanted: Floats) -> Bracket:
        west = self.values[0] - self._margin
        return super().bracket((wanted - west) % 360 + west)


class PlainGrid:
    """Rows along parallels, and columns along meridians."""

    is_curved = False

    def __init__(self, latitudes: Floats, longitudes: Floats) -> None:
        self._rows = Axis(latitudes, (_ROUNDING if len(latitudes) > 1 else _ONE_CELL,) * 2)
        self._columns = Longitudes(longitudes)

    def brackets(self, latitude: Floats, longitude: Floats) -> tuple[Bracket, Bracket]:
        return self._rows.bracket(latitude), self._columns.bracket(longitude)


class CurvedGrid:
    """Each node has its own latitude and longitude. Newton's method finds a point's cell."""

    is_curved = True

    def __init__(self, latitude: Any, longitude: Any) -> None:
        from scipy.spatial import cKDTree

        self._last = np.array(latitude.shape)[:, None] - 1
        self._nodes = Blocks(
            lambda box: _numbers(longitude, box) + 1j * _numbers(latitude, box),
            latitude.shape,
            latitude.shape if latitude.size <= SMALL else (128, 128),
        )
        self._nodes.take(*np.zeros((2, 1), int))  # a small file is about to be closed
        indices, self._guides = _guides(latitude, longitude)
        is_known = np.abs(self._guides) < 720  # land and RTOFS's last row hold fill values
        self._starts = indices[:, is_known]
        self._tree = cKDTree(_on_sphere(self._guides[is_known]))

    def brackets(self, latitude: Floats, longitude: Floats) -> tuple[Bracket, Bracket]:
        wanted = longitude + 1j * latitude
        index = self._starts[:, self._tree.query(_on_sphere(wanted))[1]].astype(float)
        for _ in range(_NEWTON_STEPS):
            cell = np.minimum(index.astype(int), self._last - 1)
            down, right = index - cell
            corners = self._nodes.take(
                cell[0] + [[0], [0], [1], [1]], cell[1] + [[0], [1], [0], [1]]
            )
            corners = corners - wanted
            first, second, third, fourth = corners - 360 * np.round(corners.real / 360)
            per_row = (third - first) * (1 - right) + (fourth - second) * right
            per_column = (second - first) * (1 - down) + (fourth - third) * down
            miss = first + (second - first) * right + per_row * down
            with np.errstate(divide="ignore", invalid="ignore"):
                step = np.array([(miss.conj() * per_column).imag, (per_row.conj() * miss).imag])
                step /= (per_row.conj() * per_column).imag
            index = (index - np.nan_to_num(step)).clip(0, self._last)
            if (is_found := np.abs(step).max(axis=0) < 0.01).all():
                break
        cell = np.minimum(index.astype(int), self._last - 1)
        down, right = np.where(is_found, index - cell, np.nan)
        return Bracket(cell[0], cell[0] + 1, down), Bracket(cell[1], cell[1] + 1, right)


def places(dataset: Any, variable: Any) -> tuple[list[str], PlainGrid | CurvedGrid]:
    """The dimensions of the rows and of the columns, which are "" for one point, and the grid."""
    latitude, longitude = (_degrees(dataset, variable, *names) for names in _DEGREES)
    if latitude.ndim == 2 and latitude.dimensions == longitude.dimensions:
        dimensions, (_, guides) = list(latitude.dimensions), _guides(latitude, longitude)
        if not np.ptp(guides.imag, axis=1).any() and not np.ptp(guides.real, axis=0).any():
            return dimensions, PlainGrid(
                _coordinate(latitude, np.s_[:, 0]), _coordinate(longitude, np.s_[0, :])
            )
        if min(latitude.shape) > 1:
            return dimensions, CurvedGrid(latitude, longitude)
    dimensions = ["".join(one.dimensions) if one.size > 1 else "" for one in (latitude, longitude)]
    is_mesh = dimensions[0] == dimensions[1] != ""
    if max(latitude.ndim, longitude.ndim) < 2 and not is_mesh:
        return dimensions, PlainGrid(_coordinate(latitude), _coordinate(longitude))
    raise LogError(_NO_GRID)


def times(dataset: Any, variable: Any) -> tuple[str, Axis]:
    """The dimension, which is "" for one time, and the axis in seconds since 1970."""
    from netCDF4 import num2date

    found = [
        one
        for one in _along(dataset, variable)
        if one.ndim < 2 and re.search(r"\ssince\s+-?\d", attribute(one, "units"), re.IGNORECASE)
    ]
    if not found:
        raise LogError(
            "has no time with units such as 'hours since 2025-01-01'; set them with ncatted, or "
            "keep one forecast run with ncks -d"
        )
    time = max(found, key=_rank_as_time)
    units, calendar = attribute(time, "units"), attribute(time, "calendar").lower() or "standard"
    if calendar not in _CALENDARS:
        raise LogError(
            f"its calendar, {calendar!r}, has no real dates; run cdo setcalendar,standard"
        )
    # cftime ignores a zone whose hour has one digit, as in CF's own example, "-6:00".
    padded = re.sub(r"(:[\d.]+ ?[+-])(\d(:\d\d)?)$", r"\g<1>0\2", units)
    try:
        dates: Any = num2date(_coordinate(time), padded, calendar)
        fields = (date.timetuple()[:6] for date in dates + datetime.timedelta(seconds=0.5))
        seconds = [
            datetime.datetime(*each).replace(tzinfo=datetime.timezone.utc).timestamp()
            for each in fields
        ]
    except (OverflowError, TypeError, ValueError):
        raise LogError(f"its times, in {units!r}, are not dates; mend them with ncatted") from None
    usual_step = float(np.median(np.diff(np.unique(seconds)))) if np.ptp(seconds) else 0.0
    axis = Axis(np.array(seconds), (1.0, 1.0), max(_LONGEST_STEP, 1.5 * usual_step))
    return "".join(time.dimensions), axis


def heights(dataset: Any, variable: Any, dimension: str) -> Floats:
    """Metres up along one of the variable's dimensions."""
    for level in _along(dataset, variable):
        words = f"{level.name} {attribute(level, 'standard_name')}".lower()
        positive = attribute(level, "positive").lower()
        unit = attribute(level, "units").lower().removesuffix("s")
        is_named = re.search("depth|height|altitude", words)
        if level.dimensions == (dimension,) and unit in _METRES and (is_named or unit):
            values = _METRES[unit] * _coordinate(level)
            if "depth" in words:  # some files give depths as negative numbers
                return -np.abs(values)
            if is_named or positive:
                return -values if positive == "down" else values
    raise LogError(
        f"{variable.name} varies along {dimension!r}, which is no depth or height in metres; keep "
        f"one, with ncks -d {dimension},INDEX, or download it on depths or heights"
    )


def levels(ups: Floats, kind: str) -> Axis:
    """The level nearest to the surface holds up to it, and a file's only level holds everywhere."""
    ordered = np.unique(ups)
    if len(ordered) == 1:
        return Axis(ups, (np.inf, np.inf))
    if kind == "wind":  # which grows by only a tenth when the height doubles
        return Axis(ups, (np.inf, ordered[-1]))
    return Axis(ups, ((ordered[1] - ordered[0]) / 2, np.inf))


_DEGREES = (("latitude", "n(orth)?", 90.001), ("longitude", "e(ast)?", 720.0))
_NO_GRID = (
    "is not on a grid of latitudes and longitudes; put it on one with cdo remapbil, after any "
    "rotation of its components to east and north"
)


def _degrees(dataset: Any, variable: Any, name: str, direction: str, most: float) -> Any:
    """The variable's latitude or longitude. Those of a rotated pole are not."""
    found = [
        one
        for one in _along(dataset, variable)
        if attribute(one, "standard_name") != f"grid_{name}"
        and (
            attribute(one, "standard_name") == name
            or re.fullmatch(f"degrees?[_ ]?{direction}", attribute(one, "units").lower())
            or re.fullmatch(f"(nav_)?({name}|{name[:3]})(_rho)?", one.name.lower())
        )
    ]
    best = max(found, key=lambda one: one.ndim, default=None)
    if best is None or (best.ndim < 2 and np.abs(_coordinate(best)).max() > most):
        raise LogError(_NO_GRID)
    return best


def _along(dataset: Any, variable: Any) -> list[Any]:
    """The variables that may be its coordinates."""
    dimensions = set(variable.dimensions)
    return [one for one in dataset.variables.values() if set(one.dimensions) <= dimensions]


def _rank_as_time(time: Any) -> tuple[bool, ...]:
    """The time for which a forecast holds is wanted, and not that at which it was made."""
    is_of_run = "reference" in attribute(time, "standard_name") or time.name == "reftime"
    return time.size > 1, time.name == "valid_time", not is_of_run, time.name in time.dimensions


def _numbers(variable: Any, box: Any) -> Floats:
    variable.set_auto_mask(False)  # a rounded valid_min can hide a coordinate's first value
    return np.array(variable[box], float, ndmin=1)


def _coordinate(variable: Any, box: Any = ...) -> Floats:
    if max(variable.shape, default=1) > _LONGEST_AXIS:
        raise LogError(f"{variable.name} has over {_LONGEST_AXIS:,} values; cut it with ncks -d")
    values = _numbers(variable, box)
    if not (len(values) and np.all(np.abs(values) < 1e20)):
        raise LogError(f"{variable.name} has missing values; download the file again")
    return values


def _guides(latitude: Any, longitude: Any) -> tuple[Any, Any]:
    """The rows and columns of a few nodes from all over a grid, and their places."""
    box = tuple(slice(0, size, -(-size // _GUIDES)) for size in latitude.shape)
    return np.mgrid[box], _numbers(longitude, box) + 1j * _numbers(latitude, box)


def _on_sphere(degrees: Any) -> Floats:
    east, north = np.radians(degrees.real), np.radians(degrees.imag)
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
