"""A current or a wind in a CF NetCDF file. Only the part that is asked for is read."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from flow_estimator.base.datum import Datum
from flow_estimator.base.packages import advice
from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.logs import packing
from flow_estimator.logs.reference import axes, variables
from flow_estimator.logs.reference.blocks import SMALL, Blocks
from flow_estimator.logs.reference.variables import attribute

_NETCDF = re.compile(rb"\x89HDF\r\n|CDF[\x01\x02\x05]")
_GRIB = re.compile(rb".{0,128}?GRIB...[\x01\x02]", re.DOTALL)  # a bulletin's heading may come first
_FASTEST = {"current": 15.0, "wind": 200.0}  # m/s; more is a fill value that was not declared
_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69438e-3  # of WGS 84; its radius in m
_CHUNK_CACHE = 32_000_000  # bytes in all; the library's default is up to 64 MB for each variable
_BLOCK_SIDE, _BLOCK_DURATION = 16, 2 * 3600.0  # nodes; s


def is_gridded(path: str | Path) -> bool:
    """Whether the file is NetCDF or GRIB, and so not a table."""
    try:
        head = packing.head(path) if os.path.isfile(path) else b""
    except OSError:
        return False
    return bool(_NETCDF.match(head) or _GRIB.match(head))


class Grid:
    """Linear between the nodes. Raises `LogError`, whose text starts with `label`.

    `option` is how the user gives `kind`, with {} for its value.
    """

    def __init__(self, path: str | Path, kind: str | None, label: str, option: str) -> None:
        self.name = Path(path).name
        self._path, self._label = Path(path).resolve(), f"{label} {path}"
        with _named_errors(self._label):
            self._opened = self._path.stat()
            dataset = _open(self._path)
            try:
                self.kind, self._pairs = variables.find(dataset, kind, option)
                self._read_layout(dataset)
                is_small = math.prod(self._shape) <= SMALL
                self._nodes = Blocks(self._read, self._shape, self._block(is_small))
                self._nodes.take(*np.zeros((4, 1), int))
            except BaseException:
                dataset.close()
                raise
            if is_small:
                dataset.close()

    @property
    def start(self) -> float:
        return float(self._times.values[0])

    @property
    def end(self) -> float:
        return float(self._times.values[-1])

    def flows(self, time: Floats, places: Floats, datum: Datum) -> Complexes:
        """At n rows of east, north and up from the datum, and times of shape (n,) or (m, n).

        NaN outside the file, and where the nearest node is land. Other nodes on land are left out.
        """
        east, north, up = places.T
        latitude, longitude = _coordinates(datum, east, north)
        before, after, share = self._times.bracket(time)
        steps, count = np.array([before, np.where(share > 0, after, before)]), len(up)
        # Many of a place's times lie between the same two steps, which are read only once.
        pairs, spread = np.unique(steps * count + np.arange(count), return_inverse=True)
        step, place = np.divmod(pairs, count)
        with _named_errors(self._label):
            brackets = self._levels.bracket(up), *self._places.brackets(latitude, longitude)
            level, row, column = (_Sides(one, axis) for axis, one in enumerate(brackets))
            nodes = self._nodes.take(
                step[:, None, None, None], *(side.indices[place] for side in (level, row, column))
            ).reshape(len(pairs), -1)
        weights = (level.weights * row.weights * column.weights).reshape(count, -1)[place]
        is_wet = np.isfinite(nodes)
        nearest = is_wet[np.arange(len(pairs)), weights.argmax(axis=1)]
        total = np.where(nearest, (is_wet * weights).sum(axis=1), np.nan)
        flows = (np.where(is_wet, nodes, 0.0) * weights).sum(axis=1) * (1.0 / total)
        earlier, later = flows[spread.reshape(steps.shape)]
        return np.asarray(earlier + share * (later - earlier))

    def _read_layout(self, dataset: Any) -> None:
        east, north, _ = self._pairs[0]
        parts = [part for pair in self._pairs for part in pair[:2]]
        is_staggered = any(part.dimensions != east.dimensions for part in parts)
        if not is_staggered:
            horizontal, self._places = axes.places(dataset, east)
        if is_staggered or not variables.points_east(east, self._places.is_curved):
            raise LogError(
                f"its components ({east.name}) lie along its grid; {variables.TO_EAST_AND_NORTH}"
            )
        self._units = {part.name: variables.speed_unit(part) for part in parts}
        for part in parts if dataset.data_model.startswith("NETCDF4") else ():
            part.set_var_chunk_cache(_CHUNK_CACHE // len(parts))
        time, self._times = axes.times(dataset, east)
        sizes = dict(zip(east.dimensions, east.shape, strict=True))
        others = [name for name in sizes if sizes[name] > 1 and name not in (time, *horizontal)]
        ups = [axes.heights(dataset, east, name) for name in others]
        ups += [np.array([pair.height for pair in self._pairs])] * (len(self._pairs) > 1)
        if len(ups) > 1:
            raise LogError(f"{east.name} has two kinds of height; keep one, with ncks -d")
        (heights,) = ups or [np.zeros(1)]
        self._levels = axes.levels(heights, self.kind)
        self._dimensions = [time, "".join(others), *horizontal]
        self._shape = [sizes.get(name, 1) for name in self._dimensions]
        self._shape[1] = len(heights)
        self._land = [one for one in dataset.variables.values() if _is_mask(one, horizontal)]
        low, high = np.sort(np.abs(self._levels.values[[0, -1]]))
        word = "depths" if self.kind == "current" else "heights"
        where = f"at {word} of {low:g} to {high:g} m" if ups else f"at one level, for all {word}"
        self.reading = f"'{east.name}' and '{north.name}', a {self.kind} {where}"

    def _block(self, is_whole: bool) -> list[int]:
        usual_step = max(self.end - self.start, 1.0) / self._shape[0]
        steps = min(math.ceil(_BLOCK_DURATION / usual_step), 64)
        return self._shape if is_whole else [steps, 1, _BLOCK_SIDE, _BLOCK_SIDE]

    def _read(self, box: tuple[slice, ...]) -> Complexes:
        """A box of times, levels, rows and columns."""
        now = self._path.stat() if self._path.exists() else self._opened
        if now.st_ino == self._opened.st_ino and now.st_mtime_ns != self._opened.st_mtime_ns:
            raise LogError("was written over while in use; open it again")
        layers = [
            self._units[east.name] * self._values(east, box)
            + 1j * self._units[north.name] * self._values(north, box)
            for east, north, _ in (self._pairs[box[1]] if len(self._pairs) > 1 else self._pairs)
        ]
        flows = np.concatenate(layers, axis=1)
        is_known = np.abs(flows) < _FASTEST[self.kind]
        for mask in self._land if self.kind == "current" else ():
            is_water = attribute(mask, "standard_name") != "land_binary_mask"
            is_known &= self._values(mask, box) == is_water
        return np.where(is_known, flows, np.nan)

    def _values(self, variable: Any, box: tuple[slice, ...]) -> Floats:
        """Unpacked, with NaN for the fill value, and with the four axes in the box's order."""
        slices = dict(zip(self._dimensions, box, strict=True))
        values = variable[tuple(slices.get(name, 0) for name in variable.dimensions) or ...]
        kept = [name for name in variable.dimensions if name in slices]
        values = np.ma.filled(np.ma.asarray(values, float), np.nan)
        values = values.transpose([kept.index(name) for name in self._dimensions if name in kept])
        return np.asarray(values[tuple(np.s_[:] if n in kept else None for n in self._dimensions)])


class _Sides:
    """The nodes on either side of n points, with their weights, as one axis of n x 2 x 2 x 2."""

    def __init__(self, bracket: axes.Bracket, axis: int) -> None:
        shape = [-1, *(2 if each == axis else 1 for each in range(3))]
        self.indices = np.column_stack([bracket.before, bracket.after]).reshape(shape)
        self.weights = np.column_stack([1 - bracket.share, bracket.share]).reshape(shape)


def _coordinates(datum: Datum, east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """`Datum.coordinates` for arrays, on a sphere that fits the Earth there: 10 m off at 100 km."""
    sin, cos = math.sin(math.radians(datum.latitude)), math.cos(math.radians(datum.latitude))
    squeeze = 1 - _ECCENTRICITY_SQUARED * sin**2
    radius = _EQUATOR / math.sqrt(squeeze)
    arc = np.hypot(east, north) / radius
    east, north = np.array([east, north]) / radius * np.sinc(arc / math.pi)
    outward, polar = cos * np.cos(arc) - sin * north, sin * np.cos(arc) + cos * north
    on_sphere = np.degrees(np.arctan2(polar, np.hypot(outward, east))) - datum.latitude
    latitude = datum.latitude + on_sphere * squeeze / (1 - _ECCENTRICITY_SQUARED)
    return latitude, datum.longitude + np.degrees(np.arctan2(east, outward))


def _open(path: Path) -> Any:
    if _GRIB.match(packing.head(path)):
        raise LogError(
            "is GRIB, which is not read; convert it, with wgrib2 FILE -netcdf FILE.nc or with "
            "cdo -f nc copy FILE FILE.nc"
        )
    with path.open("rb") as stream:
        if not _NETCDF.match(stream.read(8)):
            raise LogError("is gzipped; unpack it with gunzip")
    try:
        import netCDF4
    except ModuleNotFoundError as error:
        raise LogError(advice(error) or str(error)) from error
    dataset = netCDF4.Dataset(path)
    # The library reads the missing end of a NetCDF-3 file as zeros, which would be a calm.
    if dataset.data_model.startswith("NETCDF3") and path.stat().st_size < _least_size(dataset):
        dataset.close()
        raise LogError("is cut short; download it again")
    return dataset


def _least_size(dataset: Any) -> int:
    """The bytes that a NetCDF-3 file's header and values take, without any spare room."""

    def padded(value: Any) -> int:
        size = len(value) if isinstance(value, str) else np.asarray(value).nbytes
        return 4 + 4 * math.ceil(size / 4)

    def attributes(owner: Any) -> int:
        return 8 + sum(4 + padded(name) + padded(owner.getncattr(name)) for name in owner.ncattrs())

    size = 24 + attributes(dataset) + sum(padded(name) + 4 for name in dataset.dimensions)
    for name, one in dataset.variables.items():
        size += padded(name) + 4 * one.ndim + attributes(one) + 16
        size += math.prod(one.shape) * one.dtype.itemsize
    return size


def _is_mask(variable: Any, horizontal: list[str]) -> bool:
    """Some models write zeros on land, and say where it is in a variable of its own."""
    names = {variable.name, attribute(variable, "standard_name")}
    is_named = bool(names & {"mask_rho", "sea_binary_mask", "land_binary_mask"})
    return is_named and set(horizontal) <= set(variable.dimensions)


@contextmanager
def _named_errors(label: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # such as of a valid_range that is of the wrong type
            yield
    except LogError as error:
        raise LogError(f"{label}: {error}") from error
    except (AttributeError, IndexError, OSError, RuntimeError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or " ".join(str(error).split())
        raise LogError(f"{label}: cannot be read ({cause}); download it again") from error
