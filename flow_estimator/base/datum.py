"""Between latitude and longitude on WGS 84 and metres east and north of a datum.

The projection is azimuthal equidistant, as PX4's is. Within 10 km of the datum it agrees with the
east-north-up tangent plane to a centimetre. A place is east + i·north.
"""

from __future__ import annotations

import cmath
import functools
import math
from typing import NamedTuple

from geographiclib.geodesic import Geodesic

_EARTH = Geodesic.WGS84
_OUTPUTS = Geodesic.STANDARD | Geodesic.REDUCEDLENGTH
# A geodesic is too slow to solve for every fix. It is solved for the middle of a cell of this size,
# within which the projection is linear to a millimetre.
_CELL_DEGREES, _CELL_METRES = 0.001, 100.0
_LEAST_STRETCH = 1e-3  # keeps a step finite at the far side of the Earth


class Datum(NamedTuple):
    """The origin of a local frame, in degrees."""

    latitude: float
    longitude: float

    def place(self, latitude: float, longitude: float) -> complex:
        north, east = latitude - self.latitude, math.remainder(longitude - self.longitude, 360.0)
        cell = _cell_of_fix(self, round(north / _CELL_DEGREES), round(east / _CELL_DEGREES))
        return (
            cell.place + (east - cell.east) * cell.per_east + (north - cell.north) * cell.per_north
        )

    def coordinates(self, place: complex) -> tuple[float, float]:
        """Latitude and longitude."""
        line = _EARTH.Direct(*self, _azimuth(place), abs(place))
        return line["lat2"], line["lon2"]

    def on_the_ground(self, step: complex, place: complex) -> complex:
        """A step or a velocity in the frame, as true east and north at `place`.

        The two differ far from the datum, since meridians converge.
        """
        cell = complex(round(place.real / _CELL_METRES), round(place.imag / _CELL_METRES))
        axes = _axes_of_place(self, cell * _CELL_METRES)
        local = step / axes.in_frame
        return complex(local.real, local.imag * axes.stretch) * axes.on_ground


class _Axes(NamedTuple):
    """The direction away from the datum, at one place."""

    in_frame: complex
    on_ground: complex
    stretch: float  # metres on the ground per metre of the frame, across that direction

    @staticmethod
    def of(line: dict[str, float]) -> _Axes:
        stretch = line["m12"] / line["s12"] if line["s12"] > 1.0 else 1.0
        in_frame, on_ground = (1j * cmath.rect(1.0, -math.radians(line[f"azi{n}"])) for n in "12")
        return _Axes(in_frame, on_ground, max(stretch, _LEAST_STRETCH))

    def in_the_frame(self, step: complex) -> complex:
        local = step / self.on_ground
        return complex(local.real, local.imag / self.stretch) * self.in_frame


class _Tile(NamedTuple):
    north: float  # degrees from the datum
    east: float
    place: complex
    per_north: complex  # the step in the frame that a degree makes
    per_east: complex


@functools.lru_cache(maxsize=256)
def _cell_of_fix(datum: Datum, row: int, column: int) -> _Tile:
    latitude = min(max(datum.latitude + row * _CELL_DEGREES, -90.0), 90.0)
    east = column * _CELL_DEGREES
    line = _EARTH.Inverse(*datum, latitude, datum.longitude + east, _OUTPUTS)
    axes = _Axes.of(line)
    eccentricity_squared = _EARTH.f * (2 - _EARTH.f)
    squeeze = 1 - eccentricity_squared * math.sin(math.radians(latitude)) ** 2
    degree = math.radians(_EARTH.a) / math.sqrt(squeeze)  # m along the prime vertical
    return _Tile(
        latitude - datum.latitude,
        east,
        line["s12"] * axes.in_frame,
        axes.in_the_frame(1j * degree * (1 - eccentricity_squared) / squeeze),
        axes.in_the_frame(degree * math.cos(math.radians(latitude))),
    )


@functools.lru_cache(maxsize=256)
def _axes_of_place(datum: Datum, place: complex) -> _Axes:
    return _Axes.of(_EARTH.Direct(*datum, _azimuth(place), abs(place), _OUTPUTS))


def _azimuth(place: complex) -> float:
    return math.degrees(math.atan2(place.real, place.imag))
