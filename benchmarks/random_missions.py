"""Seeded random missions that mix all that can happen to a vehicle and its data."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from flow_estimator.samples.measurements import FlightState, Measurement, Reset, Sample
from flow_estimator.simulation import missions
from flow_estimator.simulation.missions import Leg, change_height, straight, turn
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

_TIDE = math.tau / (12.42 * 3600)  # rad/s


class Moment(NamedTuple):
    measurement: Measurement | None  # None is a call of ~/reset
    flow: complex  # the truth
    episode: str


class Mission:
    """A boat's, or for every fourth seed an aircraft's."""

    def __init__(self, seed: int, episodes: int = 10) -> None:
        self._draw = draw = random.Random(seed)
        self._episodes, self._is_aircraft = episodes, seed % 4 == 3
        self.speed = speed = draw.uniform(14, 30) if self._is_aircraft else 0.7 * 6 ** draw.random()
        self._mean = cmath.rect(speed * draw.uniform(0.0, 0.3), draw.uniform(0, math.tau))
        self._tide = cmath.rect(speed * draw.uniform(0.0, 0.3), draw.uniform(0, math.tau))
        self._phase, self._clock = draw.uniform(0, math.tau), 1e5
        self._on_wheels, self._has_flags = self._is_aircraft, draw.random() < 0.5
        self._waves = 0.0 if self._is_aircraft else draw.choice([0.0, 0.0, 0.1, 0.3])  # m/s
        rate_deg = draw.uniform(8, 15) if self._is_aircraft else draw.uniform(2, 7)
        slip = draw.uniform(0, 1) if self._is_aircraft else draw.uniform(2, 8)
        hull = Hull(speed, rate_deg, slip, draw.uniform(0.01, 0.07), yaw_time=1.0, speed_time=4.0)
        instruments = replace(
            Instruments.typical(speed),
            deviation_deg=draw.uniform(0, 2.5),
            deviation_phase=draw.uniform(0, math.tau),
            height_noise=0.3 if self._is_aircraft else None,
            speed_scale=draw.choice([None, None, None, 1.1]),
        )
        felt = lambda time: 0j if self._on_wheels else self._flow(time)  # noqa: E731
        self._vehicle = Vehicle(hull, instruments, felt, draw.uniform(0, math.tau), seed)
        self._throttle, self._rate = 1.0, 2.0 if self._waves or self._is_aircraft else 1.0

    def __iter__(self) -> Iterator[Moment]:
        usual = [self.turn] * 5 + [
            self.leg,
            self.long_leg,
            self.new_speed,
            self.gap,
            self.lost_lock,
        ]
        usual += [self.filter_reset, self.user_reset, self.clock_restart]
        usual += [self.touch_down] * 2 if self._is_aircraft else [self.stop, self.keep_station]
        first = [self.take_off] * self._is_aircraft + [self.leg, self.turn]
        for episode in first + self._draw.choices(usual, k=self._episodes):
            for measurement in episode():
                yield Moment(measurement, self._flow(self._vehicle.time), episode.__name__)

    def turn(self) -> Iterator[Sample]:
        angle = self._draw.choice([60, 90, 180, 180, 365]) * self._draw.choice([-1, 1])
        return self._flown(turn(angle), self._straight(20, 90))

    def leg(self) -> Iterator[Sample]:
        return self._flown(self._straight(30, 300))

    def long_leg(self) -> Iterator[Sample]:
        return self._flown(self._straight(600, 2400))

    def new_speed(self) -> Iterator[Sample]:
        self._throttle = self._draw.uniform(*((0.8, 1.3) if self._is_aircraft else (0.5, 2.0)))
        return self.leg()

    def stop(self) -> Iterator[Sample]:
        yield from self._flown(straight(self._draw.uniform(30, 400), 0.0))
        yield from self.leg()

    def keep_station(self) -> Iterator[Sample]:
        """It drifts and swings, and then drives ahead or astern for a while."""
        for _ in range(3):
            yield from self._flown(straight(40, 0.0), turn(self._draw.uniform(-60, 60)))
            way = self._draw.choice([-1, 1])
            yield from self._flown(straight(25, 0.6), change=lambda through, way=way: way * through)
        yield from self.leg()

    def gap(self) -> Iterator[Sample]:
        for _ in self.turn():
            pass
        self._vehicle.time += self._draw.choice([0, 100, 1000, 3600])
        return self.leg()

    def lost_lock(self) -> Iterator[Sample]:
        for sample in self._draw.choice([self.turn, self.leg, self.long_leg])():
            yield sample._replace(**dict.fromkeys(("vel_east", "vel_north"), math.nan))
        yield from self.leg()

    def filter_reset(self) -> Iterator[Measurement]:
        yield Reset(self._clock + self._vehicle.time)
        yield from self.turn()

    def user_reset(self) -> Iterator[Measurement | None]:
        yield None
        yield from self.turn()

    def clock_restart(self) -> Iterator[Sample]:
        self._clock = self._draw.uniform(0, self._clock / 2) - self._vehicle.time
        return self.turn()

    def take_off(self) -> Iterator[Measurement]:
        yield from self._say(in_air=False)
        yield from self._flown(straight(40, 0.15), turn(180), straight(20, 0.15), straight(8))
        self._on_wheels = False
        yield from self._say(in_air=True)
        yield from self._flown(change_height(80, 8))

    def touch_down(self) -> Iterator[Measurement]:
        yield from self._flown(change_height(0, 5))
        self._on_wheels = True
        yield from self.take_off()

    def _say(self, in_air: bool) -> list[FlightState]:
        return [FlightState(self._clock + self._vehicle.time, in_air)] * self._has_flags

    def _flow(self, time: float) -> complex:
        return self._mean + self._tide * math.sin(_TIDE * time + self._phase)

    def _straight(self, shortest: float, longest: float) -> Leg:
        seconds = self._draw.uniform(shortest, longest) / (3 if self._is_aircraft else 1)
        return straight(seconds, self._throttle)

    def _flown(
        self, *legs: Leg, change: Callable[[complex], complex] = lambda through: through
    ) -> Iterator[Sample]:
        """`change` is applied to the velocity through the flow."""
        for sample, flow in missions.fly(self._vehicle, legs, self._rate):
            time = sample.time
            wave = self._waves * (math.sin(1.1 * time) + 0.6j * math.sin(0.83 * time))
            velocity = flow + change(complex(*sample[1:3]) - flow) + wave
            yield Sample(self._clock + time, velocity.real, velocity.imag, *sample[3:])
