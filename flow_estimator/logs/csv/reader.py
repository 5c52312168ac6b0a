"""CSV logs: from columns of numbers to measurements."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Complexes, Floats, Mask
from flow_estimator.logs import bag, foreign, simulated
from flow_estimator.logs.csv import exports
from flow_estimator.logs.csv.cells import Block
from flow_estimator.logs.csv.columns import speed_sensors
from flow_estimator.logs.csv.log_table import LogTable, find_table
from flow_estimator.logs.csv.outages import LostLock, Outages
from flow_estimator.logs.csv.variation import TrueNorth
from flow_estimator.logs.request import Format, Request
from flow_estimator.logs.text import conventions
from flow_estimator.logs.text import tables as text
from flow_estimator.samples.measurements import (
    Attitude,
    Measurement,
    RelativeSpeed,
    Sample,
    VehicleType,
    Velocity,
    joined,
)
from flow_estimator.sensors.differencing import Differencer
from flow_estimator.sensors.projection import Projection
from flow_estimator.settings import Settings

# The heading is a separate stream if at most this share of the velocity's rows have one.
_SLOWER_STREAM = 0.6
_LONGEST_BLANK = 3.0  # s between two values of a slower column, for it to be interpolated
_UNKNOWN = complex(math.nan, math.nan)


def _read(request: Request) -> Iterator[Measurement]:
    notices = request.notices
    if simulated.is_marked(request.path):
        simulated.warn(notices)
    try:
        found = find_table(request)
        source = exports.opened(request, found) or LogTable(request, found)
    except LogError as error:
        raise LogError(foreign.by_content(request.path) or str(error)) from error
    if isinstance(source, LogTable):
        yield from _read_columns(request, source)
    else:
        settings = request.settings.updated({"relative_speed.topic": request.sensor})
        progress = request.progress or (lambda done: None)
        yield from bag.decoded(nullcontext(source), settings, notices, progress)


def _read_columns(request: Request, table: LogTable) -> Iterator[Measurement]:
    notices = request.notices
    converter = _Converter(table, request.settings, notices)
    if table.vehicle_type:
        yield VehicleType(table.start, table.vehicle_type)
    for block in table.blocks(request.progress):
        yield from converter.measurements(block)
    if not converter.velocities:
        fault = "".join(f"; {w.message}" for w in notices.warnings if w.code == "bad_rows")
        raise LogError(f"has no row with both a time and a velocity{fault}")
    heading = table.columns.get("heading") or table.columns.get("yaw")
    if heading and not converter.headings and request.settings.method != "circle":
        notices.warn("no_heading_column", f"column {heading.title!r} holds no heading in any row")


class _Converter:
    def __init__(self, table: LogTable, settings: Settings, notices: Notices) -> None:
        columns = table.columns
        self.velocities = self.headings = 0
        self._settings = settings
        self._notices = notices
        self._in_body = settings.velocity.frame in conventions.BODY_FRAMES
        self._two_streams = bool(settings.heading.time_offset)
        self._projection = Projection(settings, notices)
        self._lost_lock = LostLock() if self._in_body or table.has_dvl else None
        self._differencer, interval = None, 0.0
        if "vel_east" not in columns and "speed" not in columns:
            interval = settings.velocity.difference_interval
            self._differencer = Differencer(interval, settings.maneuver.max_gap, self._projection)
        self._outages = Outages(settings.maneuver.max_gap, interval)

        conventions.check(settings, has_components="vel_east" in columns)
        heading = columns.get("heading") or columns.get("yaw")
        if heading and heading.quantity == "yaw" and settings.heading.convention == "auto":
            raise LogError(
                f"column {heading.title!r} may count from east or from north; add "
                "-p heading.convention:=enu (counter-clockwise from east) or :=compass"
            )
        if not heading and self._in_body:
            conventions.refuse(
                "velocity.frame", settings.velocity.frame, "enu", "it has no heading"
            )
        if not heading and settings.method != "circle":
            notices.warn(
                "no_heading_column",
                f"no column is named as a heading among {text.quote(table.header)}",
            )
        is_ros = settings.heading.convention == "enu"
        if (
            is_ros
            and "pitch" in columns
            and not columns["pitch"].asked
            and settings.vehicle.type in ("multirotor", "helicopter")
        ):
            title = columns["pitch"].title
            raise LogError(
                f"column {title!r} may be positive with the nose up, or with the nose down as in "
                f"ROS; add --column 'pitch={title}' or --column 'pitch_down={title}'"
            )
        self._variation = TrueNorth(table, settings.heading.declination_deg, notices)

    def measurements(self, block: Block) -> Iterator[Measurement]:
        timed = np.isfinite(block["time"])
        block = {name: values[timed] for name, values in block.items()}
        block = self._variation.made_true(block)
        time, yaw, position = block["time"], self._yaw(block), self._position(block)
        unknown = np.full(len(time), np.nan)
        climb, height, nose_up, roll = (
            _filled(time, block[name] if name in block else -block.get(opposite, unknown))
            for name, opposite in (
                ("vel_up", "vel_down"),
                ("altitude", "depth"),
                ("pitch", "pitch_down"),
                ("roll", ""),
            )
        )
        sensed = block.get("relative_speed", unknown)
        velocity = unknown + 0j if self._differencer else self._velocity(block)
        if self._lost_lock:
            velocity = np.where(self._lost_lock.find(velocity), _UNKNOWN, velocity)
        if "velocity_valid" in block:
            velocity = np.where(block["velocity_valid"] <= 0, _UNKNOWN, velocity)
        moving, headed = np.isfinite(velocity), np.isfinite(yaw)
        lost = self._outages.find(time, np.isfinite(position) if self._differencer else moving)
        velocity, position = np.where(lost, _UNKNOWN, [velocity, position])
        self.headings += int(headed.sum())
        fields = [time, velocity.real, velocity.imag, yaw, position.real, position.imag]
        fields += [climb, height, -nose_up, roll]
        if self._differencer:
            self._two_streams |= bool(headed.any())
        else:
            self.velocities += int(moving.sum())
            self._notices.count("rows_without_velocity", int((~moving & ~headed).sum()))
            self._two_streams |= _is_separate(headed, moving)
        if self._differencer or self._two_streams:
            rows = map(Sample, *(field.tolist() for field in (*fields, sensed)))
            for row, is_lost in zip(rows, lost.tolist(), strict=True):
                yield from self._apart(row)
                if is_lost and not self._two_streams:  # otherwise the pairing finds the outage
                    yield row._replace(relative_speed=math.nan)
            return
        kept = moving | lost
        rows = map(Sample, *(field[kept].tolist() for field in (*fields, _filled(time, sensed))))
        yield from map(_over_the_ground, rows) if self._in_body else rows

    def _apart(self, row: Sample) -> Iterator[Measurement]:
        """Each sensor's part of a row, for the pairing to join at the right times."""
        if not math.isnan(row.relative_speed):
            yield RelativeSpeed(row.time, row.relative_speed)
        if not math.isnan(row.yaw):
            time = row.time + self._settings.heading.time_offset
            yield Attitude(time, row.yaw, row.pitch, row.roll)
        if self._differencer and not math.isnan(row.pos_east + row.pos_north):
            moved = self._differencer.add(row.time, row.pos_east, row.pos_north, up=row.pos_up)
            if moved:
                self.velocities += 1
                row = moved if math.isnan(row.vel_up) else moved._replace(vel_up=row.vel_up)
        if not math.isnan(row.vel_east + row.vel_north):
            yield _velocity_of(row, self._in_body) if self._two_streams else row

    def _yaw(self, block: Block) -> Floats:
        heading = self._settings.heading
        angle = block.get("heading", block.get("yaw"))
        if angle is None:
            return np.full(len(block["time"]), np.nan)
        yaw = angle if heading.convention == "enu" else math.pi / 2 - angle
        yaw = yaw - math.radians(heading.mounting_yaw_deg + heading.declination_deg)
        with np.errstate(invalid="ignore"):  # numpy 1.21 warns of each NaN
            return np.asarray((yaw + math.pi) % math.tau - math.pi)

    def _velocity(self, block: Block) -> Complexes:
        """East + i·north, or forward + i·left in a body frame."""
        settings = self._settings
        if "speed" in block:
            speed, course = block["speed"], block["course"]
            speed = np.where(speed < 0, np.nan, speed)  # -1 and -999 mark "not available"
            course = np.where(speed == 0, 0.0, course)  # at rest, receivers leave it blank
            return np.asarray(speed * np.exp(1j * (math.pi / 2 - course)))
        x, y, frame = block["vel_east"], block["vel_north"], settings.velocity.frame
        if frame == "ned":
            x, y = y, x
        elif frame == "frd" or (frame == "body" and settings.heading.convention == "ned"):
            y = -y
        return np.asarray(
            (x + 1j * y) * np.exp(1j * np.radians(settings.velocity.mounting_yaw_deg))
        )

    def _position(self, block: Block) -> Complexes:
        if "pos_east" in block and not (self._settings.datum.given and "latitude" in block):
            return np.asarray(block["pos_east"] + 1j * block["pos_north"])
        if "latitude" not in block:
            return np.full(len(block["time"]), _UNKNOWN)
        latitude, longitude = np.degrees(block["latitude"]), np.degrees(block["longitude"])
        beyond = np.abs(latitude) > 90
        if self._differencer and beyond.sum() > np.isfinite(latitude).sum() / 2:
            raise LogError(
                f"a latitude of {latitude[beyond][0]:.10g} is not in degrees; convert it, "
                "or give its unit as (degE7)"
            )
        places = map(self._projection.position, latitude.tolist(), longitude.tolist())
        return np.array([complex(*place) for place in places], complex)


def _velocity_of(row: Sample, in_body: bool) -> Velocity:
    return Velocity(*row[:3], row.vel_up, in_body, row.pos_east, row.pos_north, row.pos_up)


def _over_the_ground(row: Sample) -> Sample:
    """Turn a row's body-frame velocity to east and north."""
    sample = joined(_velocity_of(row, True), Attitude(row.time, row.yaw, row.pitch, row.roll))
    return sample._replace(relative_speed=row.relative_speed)


def _filled(time: Floats, values: Floats) -> Floats:
    """A column that is logged in fewer rows, interpolated to the others."""
    blank = np.isnan(values)
    known = np.flatnonzero(~blank)
    if len(known) < 2 or not blank.any():
        return values
    place = np.clip(np.searchsorted(known, np.arange(len(time))), 1, len(known) - 1)
    before, after = known[place - 1], known[place]
    span, into = time[after] - time[before], time - time[before]
    bridged = blank & (span > 0) & (span <= _LONGEST_BLANK) & (into >= 0) & (into <= span)
    share = into / np.where(bridged, span, 1.0)
    return np.where(bridged, values[before] + share * (values[after] - values[before]), values)


def _is_separate(headed: Mask, moving: Mask) -> bool:
    """Whether headings come at their own rate or in their own rows, not just with a blank run."""
    lone = moving & ~headed
    runs = np.count_nonzero(lone[1:] & ~lone[:-1])
    return bool(runs > 1 and (moving & headed).sum() <= _SLOWER_STREAM * moving.sum())


FORMAT = Format(lambda path: True, _read, lambda request: speed_sensors(find_table(request).header))
