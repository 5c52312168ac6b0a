"""The values of NMEA sentences, before a sender is chosen and they are given their times."""

from __future__ import annotations

import math
from typing import NamedTuple


class Source(NamedTuple):
    rank: int  # the lower is preferred
    name: str  # talker and type, such as GPRMC

    @property
    def kind(self) -> tuple[int, str]:
        return self.rank, self.name[2:]


class TimeOfDay(NamedTuple):
    source: Source
    seconds: float  # since midnight UTC
    midnight: float | None  # s since 1970, where the sentence has a date


class GroundVelocity(NamedTuple):
    source: Source
    velocity: complex  # east + i·north, or forward + i·left where `in_body`; m/s
    stamped: bool = False  # whether it belongs to the TimeOfDay just before it
    in_body: bool = False


class GeoPosition(NamedTuple):
    """It belongs to the TimeOfDay just before it."""

    source: Source
    latitude: float  # deg
    longitude: float
    height: float = math.nan  # m


class Heading(NamedTuple):
    source: Source
    degrees: float  # clockwise from north
    magnetic: bool
    pitch_deg: float = 0.0  # bow up
    roll_deg: float = 0.0  # starboard down
    seconds: float = math.nan  # since midnight, where the sentence has a time of its own


class WaterSpeed(NamedTuple):
    source: Source
    speed: float  # m/s


class NoFix(NamedTuple):
    """A receiver has none, at the last TimeOfDay."""


class Variation(NamedTuple):
    degrees: float  # east is positive


Reading = TimeOfDay | GroundVelocity | GeoPosition | Heading | WaterSpeed | NoFix | Variation
