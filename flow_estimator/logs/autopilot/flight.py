"""What an autopilot's log holds, in the frames that all of them use, and how it is replayed."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from flow_estimator.errors import LogError
from flow_estimator.logs.autopilot.series import Series
from flow_estimator.logs.request import Format, Request
from flow_estimator.logs.text import conventions
from flow_estimator.samples.measurements import (
    Attitude,
    FlightState,
    Measurement,
    RelativeSpeed,
    Sample,
    VehicleType,
    Velocity,
    or_zero,
)
from flow_estimator.sensors.frames import HeadingSensor
from flow_estimator.sensors.projection import Projection

if TYPE_CHECKING:
    from flow_estimator.logs.reference.series import Reference

_ENOUGH = 0.8  # a better source is used if it covers this share of the longest one
_BRIEF = 1.0  # s of dead reckoning that need no warning
_LOADING = 0.5  # of the progress bar
_MOUNTING_TILTS = ("heading.mounting_roll_deg", "heading.mounting_pitch_deg")


@dataclass(frozen=True)
class Flight:
    """Each list has the best source first. Units are SI, and times count from the boot."""

    # Both: the velocity north, east and down; the position north and east; the height.
    filtered: Sequence[Series]
    gnss: Sequence[Series]
    attitudes: Sequence[Series]  # yaw from north, pitch (nose up), roll (right side down)
    airspeeds: Sequence[Series]
    winds: Sequence[Series]  # toward the north and the east
    boot_time: float = 0.0  # s since 1970, where the log tells
    vehicle_types: Sequence[VehicleType] = ()  # the first holds from the start of the log
    flight_states: Sequence[FlightState] = ()  # likewise
    dead_reckoning: float = 0.0  # s of the filter's velocity that are left out for that reason
    is_tailsitter: bool = False  # if so, its attitude on the wing is already in the wing's axes


def as_format(recognises: Callable[[Path], bool], load: Callable[[Request], Flight]) -> Format:
    def loaded(request: Request) -> Flight:
        def progress(fraction: float) -> None:
            if request.progress:
                request.progress(_LOADING * fraction)

        with np.errstate(all="ignore"):  # a damaged message may hold any number
            return load(replace(request, progress=progress))

    def read(request: Request) -> Iterator[Measurement]:
        untilted = request.settings.updated(dict.fromkeys(_MOUNTING_TILTS, 0.0))
        conventions.check_fixed(untilted, "an autopilot's heading counts from north")
        if request.settings.velocity.from_position:
            why = "the log has its own velocity"
            conventions.refuse("velocity.from_position", "true", "false", why)
        return _measurements(loaded(request), request)

    def speed_sensors(request: Request) -> list[str]:
        return [series.name for series in loaded(request).airspeeds if series]

    return Format(recognises, read, speed_sensors, lambda request: _own_wind(loaded(request)))


def _measurements(flight: Flight, request: Request) -> Iterator[Measurement]:
    settings = request.settings
    if flight.dead_reckoning >= _BRIEF:
        request.notices.warn(
            "dead_reckoning",
            f"the autopilot's filter was dead reckoning for {flight.dead_reckoning:.0f} s. Its "
            "velocity is left out there, because it is made from the autopilot's own wind",
        )
    velocity = _preferred([*flight.filtered, *flight.gnss], settings.maneuver.max_gap)
    if velocity is None:
        names = ", ".join(dict.fromkeys(s.name for s in (*flight.filtered, *flight.gnss)))
        damage = "".join(f"; {w.message}" for w in request.notices.warnings[:1])
        raise LogError(f"has no valid velocity, as with no GNSS fix; tried {names}{damage}")
    from_gnss = any(velocity is series for series in flight.gnss)
    attitude = _preferred(flight.attitudes, settings.maneuver.max_gap)
    airspeeds = {series.name: series for series in reversed(flight.airspeeds) if series}
    sensor = request.pick_sensor([series.name for series in flight.airspeeds if series])

    origin = "GNSS, as the filter's is missing or not valid" if from_gnss else "the filter"
    source = f"the velocity is {velocity.name}, from {origin}; " + (
        f"the attitude is {attitude.name}" if attitude else "no attitude is logged"
    )
    if not attitude and settings.method != "circle":
        source += ", so add -p method:=circle"
    request.notices.warn("log_source", source + (f"; the airspeed is {sensor}" if sensor else ""))

    start = flight.boot_time
    projection = Projection(settings, request.notices)
    velocities = _velocities(velocity, start, projection, has_heading=attitude is not None)
    streams = [_with_progress(velocities, len(velocity), request)]
    if velocity.lost:
        streams.append(_outages(velocity.lost, start, from_gnss, attitude is not None))
    if attitude:
        streams.insert(0, _attitudes(attitude, flight, request))
    if sensor:
        streams.insert(0, (RelativeSpeed(start + t, v) for t, v in airspeeds[sensor].rows()))
    stream: Iterator[Measurement] = heapq.merge(*streams, key=itemgetter(0))
    return _with_changes(
        _with_changes(stream, flight.flight_states, start), flight.vehicle_types, start
    )


def _with_changes(
    stream: Iterator[Measurement], changes: Sequence[VehicleType | FlightState], start: float
) -> Iterator[Measurement]:
    """Puts what holds at the start before the first measurement, and each change in its place."""
    if not changes:
        return stream
    first = next(stream)
    timed = [each._replace(time=start + each.time) for each in changes]
    later = [each for each in timed[1:] if each.time > first.time]
    initial = timed[-len(later) - 1]._replace(time=first.time)
    return heapq.merge([initial, *later], itertools.chain([first], stream), key=itemgetter(0))


def _preferred(sources: Sequence[Series], max_gap: float) -> Series | None:
    present = [(series, series.coverage(max_gap)) for series in sources if series]
    longest = max((seconds for _, seconds in present), default=0.0)
    return next((series for series, seconds in present if seconds >= _ENOUGH * longest), None)


def _velocities(
    series: Series, start: float, projection: Projection, has_heading: bool
) -> Iterator[Measurement]:
    for time, north, east, down, y, x, up in series.rows():
        if series.in_degrees:
            x, y = projection.position(y, x)
        if has_heading:
            yield Velocity(start + time, east, north, -down, False, x, y, up)
        else:
            yield Sample(start + time, east, north, math.nan, x, y, -down, up)


def _outages(
    series: Series, start: float, from_gnss: bool, has_heading: bool
) -> Iterator[Measurement]:
    """A filter keeps its height, from the pressure. A receiver with no fix has none."""
    for time, down, height in series.rows():
        climb, up = (math.nan, math.nan) if from_gnss else (-down, height)
        if has_heading:
            yield Velocity(start + time, math.nan, math.nan, climb, pos_up=up)
        else:
            yield Sample(start + time, math.nan, math.nan, vel_up=climb, pos_up=up)


def _attitudes(series: Series, flight: Flight, request: Request) -> Iterator[Measurement]:
    heading = replace(request.settings.heading, convention="ned")
    if flight.is_tailsitter:  # the live node needs this setting, and the log does not
        heading = replace(heading, mounting_pitch_deg=0.0)
    sensor, start = HeadingSensor(heading), flight.boot_time + heading.time_offset
    for time, yaw, pitch, roll in series.rows():
        yield Attitude(start + time, *sensor.from_angles((yaw, or_zero(pitch), or_zero(roll))))


def _with_progress(
    stream: Iterator[Measurement], length: int, request: Request
) -> Iterator[Measurement]:
    for count, measurement in enumerate(stream):
        if request.progress and count % 1024 == 0:
            request.progress(_LOADING + (1 - _LOADING) * count / length)
        yield measurement


def _own_wind(flight: Flight) -> Reference | None:
    from flow_estimator.logs.reference.series import Reference

    logged = [series for series in flight.winds if len(series) > 1]
    if not logged:
        return None
    series = next((each for each in logged if np.any(each.columns)), logged[0])
    north, east = series.columns
    wind = east + 1j * north
    kept = wind != 0  # zeros are logged until the estimator starts, if it ever does
    kept |= kept.sum() < 2
    return Reference(
        series.name, flight.boot_time + series.time[kept], wind[kept], is_autopilots=True
    )
