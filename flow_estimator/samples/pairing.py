"""Checks each measurement, and joins velocity with the other sensors at its own stamp."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import (
    MAX_POSITION,
    MAX_SPEED,
    Attitude,
    FlightState,
    Measurement,
    RelativeSpeed,
    Reset,
    Sample,
    VehicleType,
    Velocity,
    joined,
)
from flow_estimator.samples.order import Order
from flow_estimator.samples.repeats import Repeats
from flow_estimator.samples.speed_sensor import SpeedJoiner
from flow_estimator.samples.tailsitter import LEAST_PITCH, TailsitterCheck

MAX_TIME = 1e11  # s: the year 5138
# Measurements that wait for the other stream: 20 s of one at 400 Hz.
_QUEUE = 8000
_UNPAIRED_RUN = 3  # velocities in a row without a heading before a warning


class Pairer:
    """Turns measurements into samples whose time rises. Where `restarts` rises, all starts anew."""

    def __init__(self, notices: Notices, max_gap: float = 10.0) -> None:
        self._notices, self.max_gap = notices, max_gap
        self._velocity_order: Order[Sample | Velocity] = Order(notices)
        self._attitude_order: Order[Attitude] = Order(notices)
        self._waiting: deque[Velocity] = deque()
        self._attitudes: deque[Attitude] = deque(maxlen=_QUEUE)
        self._speeds = SpeedJoiner(notices)
        self._repeats = Repeats(notices)
        self._tailsitter = TailsitterCheck(notices)
        self._unpaired_run = 0
        self.restarts = 0
        self.has_velocity = False
        self.vehicle_type = "auto"  # as the input last gave it
        self.flight_state: FlightState | None = None  # likewise

    def add(self, measurement: Measurement) -> Sequence[Sample]:
        samples: Sequence[Sample]
        if isinstance(measurement, Sample) and _is_sound_sample(measurement):
            if self._velocity_order.takes(measurement[0], self.max_gap):  # nearly always
                samples = () if self._repeats.is_stale(measurement) else (measurement,)
            else:
                samples = self._add_velocity(measurement)
        elif isinstance(measurement, Velocity) and _is_sound_velocity(measurement):
            samples = self._add_velocity(measurement)
        elif isinstance(measurement, Attitude) and _is_sound_attitude(measurement):
            samples = self._add_attitude(measurement)
        elif isinstance(measurement, RelativeSpeed) and _is_sound_reading(measurement):
            return self._speeds.add_reading(measurement, self.max_gap)
        elif isinstance(measurement, Reset):
            self._attitudes.clear()
            self._restart()
            return ()
        elif isinstance(measurement, VehicleType):
            self.vehicle_type = measurement.type
            return ()
        elif isinstance(measurement, FlightState):
            self.flight_state = measurement
            return ()
        else:
            self._notices.event(
                "invalid_sample", "samples with NaN, infinite or absurd values were dropped"
            )
            return ()
        if not samples:
            return samples
        last = samples[-1]
        if last.pitch > LEAST_PITCH:
            self._tailsitter.add(last)
        if self._speeds.in_use or not math.isnan(last.relative_speed):
            return self._speeds.add_samples(samples, self.max_gap)
        return samples

    def flush(self) -> Sequence[Sample]:
        """Give up on the velocities that still wait for a heading or for the speed sensor."""
        self._notices.count("unpaired", len(self._waiting))
        samples = [_without_heading(v) for v in self._waiting if not v.in_body]
        self._waiting.clear()
        if not self._speeds.in_use:
            return samples
        return [*self._speeds.add_samples(samples, self.max_gap), *self._speeds.flush()]

    def _add_velocity(self, velocity: Sample | Velocity) -> list[Sample]:
        self.has_velocity = True
        passed = self._velocity_order.add(velocity, self.max_gap)
        if self._velocity_order.went_back:
            self._notices.event("time_went_back", "time went back, so the estimator started anew")
            self._restart()
        samples = []
        for item in passed:
            if self._repeats.is_stale(item):
                continue
            if isinstance(item, Sample):
                samples.append(item)
            else:
                self._waiting.append(item)
                samples += self._pair()
        return samples

    def _restart(self) -> None:
        self.restarts += 1
        self._waiting.clear()
        self._speeds.restart()

    def _add_attitude(self, attitude: Attitude) -> list[Sample]:
        passed = self._attitude_order.add(attitude, self.max_gap)
        if self._attitude_order.went_back:
            self._attitudes.clear()
        self._attitudes.extend(passed)
        return self._pair()

    def _pair(self) -> list[Sample]:
        samples, waiting, attitudes = [], self._waiting, self._attitudes
        while waiting:
            velocity = waiting[0]
            time = velocity.time
            while len(attitudes) > 1 and attitudes[1].time <= time:
                attitudes.popleft()
            attitude = None
            if attitudes and attitudes[0].time == time:
                attitude = attitudes[0]
            elif len(attitudes) > 1 and attitudes[0].time < time:
                if attitudes[1].time - attitudes[0].time <= self.max_gap:
                    attitude = _between(attitudes[0], attitudes[1], time)
            elif waiting[-1].time - time <= self.max_gap and len(waiting) < _QUEUE:
                break  # its heading may yet come

            waiting.popleft()
            if attitude is not None:
                samples.append(joined(velocity, attitude))
                if self._unpaired_run:
                    self._unpaired_run = 0
                    self._notices.clear("no_heading_at_stamp")
            else:
                self._unpaired(velocity)
                if not velocity.in_body:
                    samples.append(_without_heading(velocity))
        return samples

    def _unpaired(self, velocity: Velocity) -> None:
        self._notices.count("unpaired")
        self._unpaired_run += 1
        if self._unpaired_run < _UNPAIRED_RUN:
            return
        if not self._attitudes:
            cause = "no heading has come: check heading.topic"
        else:
            apart = self._attitudes[-1].time - velocity.time
            cause = (
                f"the newest heading is stamped {abs(apart):.1f} s "
                f"{'later' if apart > 0 else 'earlier'}, so it has stopped or is on another clock"
            )
        self._notices.warn("no_heading_at_stamp", f"velocity has no heading to pair with; {cause}")


def paired(
    measurements: Iterable[Measurement], notices: Notices, max_gap: float
) -> Iterator[Sample]:
    """The samples of a whole log."""
    pairer = Pairer(notices, max_gap)
    for measurement in measurements:
        yield from pairer.add(measurement)
    yield from pairer.flush()


# These four are written so that NaN fails, except where it means "not known".
def _is_sound_sample(sample: Sample) -> bool:
    time, x, y, yaw, east, north, z, up, pitch, roll, reading = sample
    return (
        abs(time) < MAX_TIME
        and math.hypot(x, y) < MAX_SPEED
        and not (
            abs(z) > MAX_SPEED
            or abs(up) > MAX_POSITION
            or math.hypot(east, north) > MAX_POSITION
            or abs(yaw) > MAX_POSITION
            or math.hypot(pitch, roll) > MAX_POSITION
            or abs(reading) > MAX_POSITION
        )
    )


def _is_sound_velocity(velocity: Velocity) -> bool:
    time, x, y, z, _, east, north, up = velocity
    is_absurd = (
        abs(z) > MAX_SPEED or abs(up) > MAX_POSITION or math.hypot(east, north) > MAX_POSITION
    )
    return abs(time) < MAX_TIME and math.hypot(x, y) < MAX_SPEED and not is_absurd


def _is_sound_attitude(attitude: Attitude) -> bool:
    time, yaw, pitch, roll = attitude
    is_absurd = math.hypot(pitch, roll) > MAX_POSITION
    return abs(time) < MAX_TIME and abs(yaw) < MAX_POSITION and not is_absurd


def _is_sound_reading(reading: RelativeSpeed) -> bool:
    return abs(reading.time) < MAX_TIME and abs(reading.value) < MAX_POSITION


def _between(before: Attitude, after: Attitude, time: float) -> Attitude:
    """Interpolate each angle the short way round."""
    share = (time - before.time) / (after.time - before.time)
    return Attitude(
        time,
        before.yaw + share * math.remainder(after.yaw - before.yaw, math.tau),
        before.pitch + share * (after.pitch - before.pitch),
        before.roll + share * math.remainder(after.roll - before.roll, math.tau),
    )


def _without_heading(velocity: Velocity) -> Sample:
    time, x, y, z, _, east, north, up = velocity
    return Sample(time, x, y, math.nan, east, north, z, up)
