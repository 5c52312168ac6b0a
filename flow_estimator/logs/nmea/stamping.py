"""Picks one sender of each quantity in an NMEA log, and gives its readings their times."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from flow_estimator.base.notices import Notices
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
from flow_estimator.logs.text import conventions
from flow_estimator.logs.text.times import DAY, nearest
from flow_estimator.samples.measurements import (
    Attitude,
    Measurement,
    RelativeSpeed,
    Sample,
    VehicleType,
    Velocity,
)
from flow_estimator.samples.outages import OVERDUE_PERIODS
from flow_estimator.sensors.differencing import Differencer
from flow_estimator.sensors.frames import HeadingSensor
from flow_estimator.sensors.projection import Projection
from flow_estimator.settings import Settings

MAX_BETWEEN_TIMES = 20_000  # sentences held while they wait for the next time

_CONSTELLATIONS = ("GP", "GN", "GL", "GA", "GB", "BD", "GQ", "GI", "QZ")  # as talkers
_DIFFERENCED = Source(9, "positions")
_FRESH = 2.5  # s for which a position or a height goes with a velocity, and a stamp is believed

_Unstamped = GroundVelocity | Heading | WaterSpeed


class _Preferred:
    """Keeps to one of several senders, which never quite agree, until it falls silent."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._source = Source(0, "")
        self._heard = math.nan
        self._period = 0.0

    def accepts(self, source: Source, time: float) -> bool:
        better = source.rank < self._source.rank
        if (
            source == self._source
            or better
            or not self.is_live(time)
            or self._renamed(source, time)
        ):
            if time != self._heard:
                self._period = time - self._heard if self.is_live(time) else 0.0
            self._source, self._heard = source, time
            return True
        return False

    def is_live(self, time: float) -> bool:
        return abs(time - self._heard) <= self._patience

    def is_overdue(self, time: float, least: float) -> bool:
        return time - self._heard > max(OVERDUE_PERIODS * self._period, least)

    def _renamed(self, source: Source, time: float) -> bool:
        """A receiver changes its talker ID with the constellations in use, but not its timing."""
        talkers = source.name[:2], self._source.name[:2]
        return (
            source.kind == self._source.kind
            and all(talker in _CONSTELLATIONS for talker in talkers)
            and time - self._heard > max(0.75 * self._period, 0.0)
        )


def _is_from_a_speed_log(reading: Reading) -> bool:
    is_bottom_track = isinstance(reading, GroundVelocity) and reading.in_body
    return is_bottom_track or isinstance(reading, WaterSpeed)


class Stamper:
    """Sentences that carry no time are spread evenly between the times around them.

    `sensor` is the speed sensor's sentence, with or without its talker, or "".
    """

    def __init__(
        self, head: Sequence[Reading], settings: Settings, notices: Notices, sensor: str
    ) -> None:
        self.fixes = 0
        self._is_marine = False
        self._speed_sensor = sensor
        self._settings = settings.heading
        self._sensor = HeadingSensor(settings.heading)
        self._notices = notices
        self._max_gap = settings.maneuver.max_gap
        self._needs_heading = settings.method != "circle"
        self._clocks, self._velocities, self._compasses, self._receivers, self._logs = (
            _Preferred(self._max_gap) for _ in range(5)
        )
        self._projection = Projection(settings, notices)
        self._differencer = Differencer(
            settings.velocity.difference_interval, self._max_gap, self._projection
        )
        self._from_position = settings.velocity.from_position
        self._place = math.nan, math.nan, math.nan  # time, east, north
        self._height = math.nan, math.nan  # time, up
        self._waiting: list[_Unstamped] = []
        variations = (reading.degrees for reading in head if isinstance(reading, Variation))
        self._variation = next(variations, None)
        self._time: float | None = None  # of the last accepted TimeOfDay
        self._fix_time = math.nan  # of the last TimeOfDay from any sender
        self._has_heading = any(isinstance(reading, Heading) for reading in head)
        dated = [r.midnight + r.seconds for r in head if isinstance(r, TimeOfDay) and r.midnight]
        self._first_dated = dated[0] if dated else None
        # Sentences come in bursts. Those before the log's first time are the start of a burst.
        self._leading: set[tuple[int, str]] = set()
        ticks = [reading for reading in head if isinstance(reading, TimeOfDay)]
        clock = min(ticks, key=lambda tick: tick.source.rank, default=None)
        for reading in head:
            if reading is clock:
                break
            if isinstance(reading, _Unstamped):
                self._leading.add(reading.source.kind)

    def add(self, reading: Reading) -> Iterator[Measurement]:
        if not self._is_marine and self._time is not None and _is_from_a_speed_log(reading):
            self._is_marine = True
            yield VehicleType(self._time, "marine")
        if isinstance(reading, TimeOfDay):
            time = self._fix_time = self._time_of(reading)
            if self._clocks.accepts(reading.source, time) and time != self._time:
                yield from self._release(time)
        elif isinstance(reading, GroundVelocity) and reading.stamped:
            yield from self._fix(reading, self._fix_time)
        elif isinstance(reading, GeoPosition):
            yield from self._position(reading, self._fix_time)
        elif isinstance(reading, NoFix):
            yield from self._no_fix(self._fix_time)
        elif isinstance(reading, Variation):
            self._variation = reading.degrees
        elif isinstance(reading, WaterSpeed) and not self._is_asked_for(reading):
            return
        elif len(self._waiting) < MAX_BETWEEN_TIMES:
            self._waiting.append(reading)

    def finish(self) -> Iterator[Measurement]:
        if self._time is not None:
            self._waiting = [
                item for item in self._waiting if item.source.kind not in self._leading
            ]
            yield from self._release(math.inf)

    def _is_asked_for(self, reading: WaterSpeed) -> bool:
        return self._speed_sensor in (reading.source.name, reading.source.name[2:])

    def _time_of(self, tick: TimeOfDay) -> float:
        carried = nearest(tick.seconds, self._first_dated if self._time is None else self._time)
        if tick.midnight is None:
            return carried
        dated = tick.midnight + tick.seconds
        # Some receivers turn the date a moment before or after the time.
        at_midnight = abs(tick.seconds - DAY / 2) > DAY / 2 - 10.0
        return carried if at_midnight and abs(abs(dated - carried) - DAY) < 1.0 else dated

    def _release(self, time: float) -> Iterator[Measurement]:
        """Stamp what has waited between the last time and this one."""
        start, self._time = self._time, time
        groups: dict[tuple[Source, type], list[_Unstamped]] = {}
        for item in self._waiting:
            groups.setdefault((item.source, type(item)), []).append(item)
        self._waiting = []
        unbroken = start is not None and 0.0 < time - start <= self._max_gap
        for (source, _), items in sorted(groups.items(), key=lambda group: group[0][0].rank):
            leads = source.kind in self._leading
            if start is not None and unbroken:
                step = (time - start) / len(items)
                stamped = [(item, start + step * (k + leads)) for k, item in enumerate(items)]
            elif leads:  # across a gap, only the one next to a time is known to belong to it
                stamped = [(items[-1], time)]
            else:
                stamped = [] if start is None else [(items[0], start)]
            for item, stamp in stamped:
                if isinstance(item, GroundVelocity):
                    yield from self._fix(item, stamp)
                elif isinstance(item, Heading):
                    yield from self._heading(item, stamp)
                elif self._logs.accepts(item.source, stamp):
                    yield RelativeSpeed(stamp, item.speed)

    def _position(self, position: GeoPosition, time: float) -> Iterator[Measurement]:
        if not math.isnan(position.height):
            self._height = time, position.height
        if math.isnan(time) or not self._receivers.accepts(position.source, time):
            return
        east, north = self._projection.position(position.latitude, position.longitude)
        if math.isnan(east):
            return
        self._place = time, east, north
        moved = self._differencer.add(time, east, north, up=self._up(time))
        if moved and self._velocities.accepts(_DIFFERENCED, moved.time):
            yield self._measurement(
                Velocity(*moved[:3], moved.vel_up, False, *moved[4:6], moved.pos_up)
            )

    def _no_fix(self, time: float) -> Iterator[Measurement]:
        """Keeps the time going. While a heading goes on, the pairing finds the outage from that."""
        is_bridged = self._receivers.is_live(time) and not self._differencer.is_cut_off(time)
        if is_bridged or self._compasses.is_live(time):
            return
        if self._velocities.is_overdue(time, _FRESH):
            yield Sample(time, math.nan, math.nan)

    def _up(self, time: float) -> float:
        when, up = self._height
        return up if abs(time - when) <= _FRESH else math.nan

    def _fix(self, fix: GroundVelocity, time: float) -> Iterator[Measurement]:
        if math.isnan(time) or self._from_position or (fix.in_body and not self._has_heading):
            return
        if self._velocities.accepts(fix.source, time):
            when, east, north = self._place
            place = (east, north) if abs(time - when) <= _FRESH else (math.nan, math.nan)
            x, y = fix.velocity.real, fix.velocity.imag
            yield self._measurement(
                Velocity(time, x, y, math.nan, fix.in_body, *place, self._up(time))
            )

    def _measurement(self, velocity: Velocity) -> Measurement:
        self.fixes += 1
        time, x, y, z, in_body, east, north, up = velocity
        # The circle fit goes on without a compass that has fallen silent.
        if in_body or (
            self._has_heading and (self._needs_heading or self._compasses.is_live(time))
        ):
            return velocity
        return Sample(time, x, y, math.nan, east, north, z, up)

    def _heading(self, heading: Heading, time: float) -> Iterator[Measurement]:
        # Prefer the sentence's own stamp, unless it is on another clock, such as GPS time.
        if abs(lead := math.remainder(heading.seconds - time, DAY)) <= _FRESH:
            time += lead
        if not self._compasses.accepts(heading.source, time):
            return
        self._has_heading = True
        degrees, declination = heading.degrees, self._settings.declination_deg
        if heading.magnetic and not declination:
            if self._variation is None:
                conventions.warn_of_magnetic(f"the heading in {heading.source.name}", self._notices)
            degrees += self._variation or 0.0
        elif heading.magnetic and self._variation and abs(self._variation - declination) > 1.0:
            self._notices.warn(
                "variation_replaced",
                f"heading.declination_deg ({declination:g}) is used in place of the log's own "
                f"variation ({self._variation:g})",
            )
        yaw, _, _ = self._sensor.from_angle(math.radians(degrees))
        tilt = -math.radians(heading.pitch_deg), math.radians(heading.roll_deg)
        yield Attitude(time + self._settings.time_offset, yaw, *tilt)
