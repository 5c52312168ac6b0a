"""What each NMEA 0183 sentence says of the time and the vehicle's motion, through pynmea2."""

from __future__ import annotations

import calendar
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from flow_estimator.logs.nmea.readings import (
    GeoPosition,
    GroundVelocity,
    Heading,
    NoFix,
    Reading,
    Source,
    TimeOfDay,
    Variation,
    WaterSpeed,
)
from flow_estimator.logs.text.tables import parse_number
from flow_estimator.logs.text.times import Clock

SPEED_SENSORS = ("VHW", "VBW")

_KNOT = 1852 / 3600  # m/s
_STILL = 0.25  # m/s; receivers leave the course blank below about this
_WANTED = re.compile(
    r"\$((?!P)[A-Z][A-Z0-9](?:RMC|VTG|GGA|GNS|GLL|ZDA|HDT|THS|HDG|HDM|VHW|VBW)|PASHR(?=,[\d,]))"
    r"(,[^$*\"\s]*)(\*\w{0,2})?"
)
_NO_FIX = ("N", "E", "V")  # modes: none, dead reckoning, not valid
_UNMEASURED = {"M": "manual", "S": "from a simulator"}
_GGA_MODES = {"": "N", "0": "N", "6": "E", "7": "M", "8": "S"}  # by its quality
_TAG_TIME = re.compile(r"\\(?:[^\\]*,)?c:(\d+)")
_NUMBER = re.compile(r"\d{1,13}(\.\d+)?")


class SentenceParser:
    """Counts the sentences that it drops: `damaged` ones, and those `without_fix`.

    Those that are marked as `unmeasured` are counted too, and passed on.
    """

    def __init__(self, use_logger_time: bool = False) -> None:
        self.damaged = 0
        self.without_fix = 0
        self.unmeasured: Counter[str] = Counter()
        self._logger_clock = Clock() if use_logger_time else None
        self._checksummed: set[str] = set()

    def readings(self, lines: Iterable[str]) -> Iterator[Reading]:
        import pynmea2

        for line in lines:
            for match in _WANTED.finditer(line):
                name, sentence = match[1], None
                try:
                    # pynmea2 verifies the checksum before it rejects an unknown type.
                    with suppress(pynmea2.SentenceTypeError):
                        # From a sender that uses checksums, a sentence without one was cut short.
                        sentence = pynmea2.parse(match[0], check=name in self._checksummed)
                    if match[3]:
                        self._checksummed.add(name)
                    found = list(self._read(sentence, name, match[2][1:].split(",") + [""] * 12))
                except ValueError:
                    self.damaged += 1
                    continue
                if self._logger_clock:
                    yield from _logger_time(line[: min(match.start(), 100)], self._logger_clock)
                    found = [reading for reading in found if not isinstance(reading, TimeOfDay)]
                yield from found

    def _read(self, sentence: Any, name: str, fields: list[str]) -> Iterator[Reading]:
        """`fields` serve for the types that some version of pynmea2 lacks."""
        kind = name[2:]
        if kind == "RMC":
            yield from self._rmc(sentence, name)
        elif kind == "VTG":
            yield from self._vtg(sentence, name)
        elif kind == "ZDA":
            date = "".join(part.zfill(2) for part in fields[1:4])
            yield from _tick(Source(3, name), fields[0], date)
        elif kind == "GLL":
            mode = "N" if fields[5] == "V" else fields[6]
            yield from self._place(Source(2, name), fields[4], fields[:4], mode)
        elif kind in ("GGA", "GNS"):
            # GNS has a mode for each constellation.
            mode = _GGA_MODES.get(fields[5], "A") if kind == "GGA" else fields[5].strip("N")[:1]
            height = _number(fields[8]) * (0.3048 if fields[9].upper() == "F" else 1.0)
            yield from self._place(Source(1, name), fields[0], fields[1:5], mode or "N", height)
        elif kind == "VBW":
            yield from _vbw(fields, name)
        elif kind == "THS":
            if self._is_valid(fields[1]):
                yield from _first(Heading(Source(0, name), _angle(fields[0]), False))
        elif name == "PASHR":
            yield from _pashr(fields)
        else:
            yield from _heading(sentence, name)
            if kind == "VHW":
                yield from _vhw(fields, name)

    def _is_valid(self, mode: str) -> bool:
        if mode in _UNMEASURED:
            self.unmeasured[_UNMEASURED[mode]] += 1
        return mode not in _NO_FIX

    def _no_fix(self) -> NoFix:
        self.without_fix += 1
        return NoFix()

    def _place(
        self, source: Source, stamp: str, place: list[str], mode: str, height: float = math.nan
    ) -> Iterator[Reading]:
        yield from _tick(source, stamp)
        if not self._is_valid(mode):
            yield self._no_fix()
        elif stamp or self._logger_clock:
            yield from _position(source, place, height)

    def _rmc(self, rmc: Any, name: str) -> Iterator[Reading]:
        if len(rmc.data) < 9:
            raise ValueError("cut short")
        source = Source(0, name)
        yield from _tick(source, rmc.data[0], rmc.data[8])
        yield from _variation(rmc.mag_variation, rmc.mag_var_dir)
        # Not pynmea2's is_valid: that refuses navigational status V, which most receivers send.
        mode = "".join(rmc.data[11:12])  # pynmea2 names it only from 1.19
        # The standard has status V with the manual and simulator modes.
        if not (
            (rmc.status == "A" or mode in _UNMEASURED) and rmc.data[0] and self._is_valid(mode)
        ):
            yield self._no_fix()
            return
        yield from _position(source, rmc.data[2:6])
        velocity = _velocity(_number(rmc.spd_over_grnd) * _KNOT, _angle(rmc.true_course))
        if velocity is not None:
            yield GroundVelocity(source, velocity, stamped=True)

    def _vtg(self, vtg: Any, name: str) -> Iterator[Reading]:
        old = len(vtg.data) == 4 and vtg.data[1] != "T"  # before NMEA 2.0 it had no unit letters
        speed = _number(vtg.data[2] if old else vtg.spd_over_grnd_kts) * _KNOT
        if math.isnan(speed):
            speed = _number(vtg.spd_over_grnd_kmph) / 3.6
        velocity = _velocity(speed, _angle(vtg.true_track))
        if not self._is_valid(vtg.faa_mode) or velocity is None:
            yield self._no_fix()
        else:
            yield GroundVelocity(Source(1, name), velocity)


def _heading(sentence: Any, name: str) -> Iterator[Reading]:
    kind = sentence.sentence_type
    if kind == "HDG":
        yield from _variation(sentence.variation, sentence.var_dir)
        deviation = _eastward(sentence.deviation, sentence.dev_dir)
        degrees = _angle(sentence.heading) + (0.0 if math.isnan(deviation) else deviation)
        offers = [Heading(Source(1, name), degrees, True)]
    elif kind == "VHW":
        offers = [
            Heading(Source(3, name), _angle(sentence.heading_true), False),
            Heading(Source(4, name), _angle(sentence.heading_magnetic), True),
        ]
    else:
        magnetic = kind == "HDM"
        offers = [Heading(Source(2 if magnetic else 0, name), _angle(sentence.heading), magnetic)]
    yield from _first(*offers)


def _first(*offers: Heading) -> list[Heading]:
    return [heading for heading in offers if not math.isnan(heading.degrees)][:1]


def _pashr(fields: list[str]) -> list[Heading]:
    stamp, heading, north, roll, pitch = fields[:5]
    seconds = _seconds(stamp) if stamp else math.nan
    tilt = _angle(pitch), _angle(roll)
    return _first(Heading(Source(-1, "PASHR"), _angle(heading), north == "M", *tilt, seconds))


def _vhw(fields: list[str], name: str) -> Iterator[WaterSpeed]:
    speed = _number(fields[4]) * _KNOT if fields[4] else _number(fields[6]) / 3.6
    if not math.isnan(speed):
        yield WaterSpeed(Source(1, name), speed)


def _vbw(fields: list[str], name: str) -> Iterator[Reading]:
    """A Doppler log's speeds ahead and to starboard, through the water and over the ground."""
    if fields[2] == "A" and not math.isnan(ahead := _number(fields[0])):
        yield WaterSpeed(Source(0, name), ahead * _KNOT)
    # With no speed across, the flow across would be lost.
    ground = complex(_number(fields[3]), -_number(fields[4])) * _KNOT
    if fields[5] == "A" and not math.isnan(abs(ground)):
        yield GroundVelocity(Source(2, name), ground, in_body=True)


def _position(source: Source, place: list[str], height: float = math.nan) -> Iterator[GeoPosition]:
    latitude, longitude = _degrees(place[0], place[1], "NS"), _degrees(place[2], place[3], "EW")
    if not math.isnan(latitude + longitude):
        yield GeoPosition(source, latitude, longitude, height)


def _tick(source: Source, stamp: str, date: str = "") -> Iterator[TimeOfDay]:
    if stamp:
        yield TimeOfDay(source, _seconds(stamp), _midnight(date))


def _seconds(stamp: str) -> float:
    """pynmea2's own conversion refuses a leap second."""
    match = re.fullmatch(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(\.\d*)?)", stamp)
    if not match:
        raise ValueError("no time of day")
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3])


@lru_cache(maxsize=16)
def _midnight(date: str) -> float | None:
    """From ddmmyy or ddmmyyyy. GPS began in 1980."""
    match = re.fullmatch(r"(0[1-9]|[12]\d|3[01])(0[1-9]|1[0-2])(19|20)?(\d\d)", date)
    if not match:
        return None
    year = 1980 + (int(match[4]) - 80) % 100
    return float(calendar.timegm((year, int(match[2]), int(match[1]), 0, 0, 0)))


def _logger_time(prefix: str, clock: Clock) -> Iterator[TimeOfDay]:
    """The time in a tag block, or a logger's date, time or count of seconds before the $."""
    tag = _TAG_TIME.search(prefix)
    stamp = tag[1] if tag else re.split(r"[;\t|\]>]| - ", prefix.strip('[<" '))[0].strip(' ,:"')
    try:
        seconds = float(stamp) if _NUMBER.fullmatch(stamp) else clock(stamp)
    except ValueError:
        return
    # As seconds, thirteen digits would be thirty thousand years.
    yield TimeOfDay(Source(0, "logger"), seconds / 1000 if seconds > 1e12 else seconds, 0.0)


def _number(field: object) -> float:
    """NaN for an empty field. pynmea2 hands back as text a field that it could not convert."""
    return math.nan if field is None else parse_number(str(field))


def _angle(field: object) -> float:
    degrees = _number(field)
    return degrees if -180.0 <= degrees <= 360.0 else math.nan  # 999.9 marks "not available"


def _velocity(speed: float, course_deg: float) -> complex | None:
    if math.isnan(course_deg):
        return 0j if 0.0 <= speed < _STILL else None
    if not speed >= 0.0:
        return None
    course = math.radians(course_deg)
    return complex(speed * math.sin(course), speed * math.cos(course))


def _eastward(field: object, side: str) -> float:
    degrees = _angle(field)
    return {"E": degrees, "W": -abs(degrees)}.get(side, math.nan)


def _variation(field: object, side: str) -> Iterator[Variation]:
    if not math.isnan(degrees := _eastward(field, side)):
        yield Variation(degrees)


def _degrees(field: str, side: str, sides: str) -> float:
    """From dddmm.mmm. pynmea2's own gives 0 for a blank, which is a real place."""
    if not side or side not in sides:
        return math.nan
    whole, minutes = divmod(_number(field), 100.0)
    return (whole + minutes / 60.0) * (1.0 if side == sides[0] else -1.0)
