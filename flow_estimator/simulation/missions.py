"""Missions for the simulated vehicle, made of legs."""

from __future__ import annotations

import cmath
import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeVar

from flow_estimator.samples.measurements import Sample
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

# Yields the yaw rate to ask for, once a control step, until the leg is over.
Leg = Callable[[Vehicle], Iterator[float]]

_TIDE_PERIOD = 12.42 * 3600  # s, the lunar semidiurnal


class Record(NamedTuple):
    sample: Sample
    flow: complex  # the truth


class Simulator(Protocol):
    """A hull or a multirotor. Each takes its own kind of command."""

    control_rate: float  # Hz at the least, whatever the instruments' rate

    @property
    def flow(self) -> complex: ...
    def step(self, dt: float, command: Any, /) -> None: ...
    def measure(self) -> Sample: ...


_Flown = TypeVar("_Flown", bound=Simulator)


def fly(
    vehicle: _Flown, legs: Iterable[Callable[[_Flown], Iterator[Any]]], rate: float = 10.0
) -> Iterator[Record]:
    """Fly the legs, measuring `rate` times a second."""
    every = math.ceil(vehicle.control_rate / rate)
    commands = itertools.chain.from_iterable(leg(vehicle) for leg in legs)
    for count, command in enumerate(commands):
        if count % every == 0:
            yield Record(vehicle.measure(), vehicle.flow)
        vehicle.step(1 / (rate * every), command)


def straight(duration: float, throttle: float = 1.0) -> Leg:
    def steer(vehicle: Vehicle) -> Iterator[float]:
        end, vehicle.throttle = vehicle.time + duration, throttle
        while vehicle.time < end:
            yield 0.0

    return steer


def turn(degrees: float) -> Leg:
    """Turn at the hull's rate; positive is counter-clockwise."""

    def steer(vehicle: Vehicle) -> Iterator[float]:
        def settling_at() -> float:
            return vehicle.yaw + vehicle.yaw_rate * vehicle.hull.yaw_time

        goal = settling_at() + math.radians(degrees)
        while (goal - settling_at()) * degrees > 0:
            yield math.copysign(math.radians(vehicle.hull.turn_rate_deg), degrees)

    return steer


def sloped(degrees: float, leg: Leg) -> Leg:
    """Fly a leg on a path that climbs at this angle through the flow; negative dives."""

    def steer(vehicle: Vehicle) -> Iterator[float]:
        vehicle.climb_command = math.radians(degrees)
        yield from leg(vehicle)
        vehicle.climb_command = 0.0

    return steer


def change_height(height: float, slope_deg: float, turning: int = 0) -> Leg:
    """Climb or dive to a height, straight or in a spiral: `turning` 1 is counter-clockwise."""

    def steer(vehicle: Vehicle) -> Iterator[float]:
        def remaining() -> float:
            return height - vehicle.height - vehicle.climb_rate * vehicle.hull.pitch_time

        sense = math.copysign(1.0, remaining())
        vehicle.climb_command = sense * math.radians(slope_deg)
        while remaining() * sense > 0:
            yield turning * math.radians(vehicle.hull.turn_rate_deg)
        vehicle.climb_command = 0.0

    return steer


def ground_orbit(radius: float, direction: int) -> Leg:
    """Join a circle fixed to the ground, from outside it, and go round a little over once."""

    def steer(vehicle: Vehicle) -> Iterator[float]:
        course = cmath.phase(vehicle.ground_velocity)
        centre = vehicle.position + cmath.rect(1.1 * radius, course + direction * math.pi / 2)
        swept, before = 0.0, vehicle.position - centre
        while abs(swept) < 1.08 * math.tau:
            outward, velocity = vehicle.position - centre, vehicle.ground_velocity
            swept, before = swept + cmath.phase(outward / before), outward
            inward = math.atan((abs(outward) - radius) / 20.0)
            wanted = cmath.phase(outward) + direction * (math.pi / 2 + inward)
            error = math.remainder(wanted - cmath.phase(velocity), math.tau)
            yield direction * abs(velocity) / radius + 0.12 * error

    return steer


@dataclass
class Orders:
    """What a planner has asked for. It may change at any time."""

    orbit: bool = False
    yaw: float | None = None


def obeying(orders: Orders, whole_orbits: bool = True) -> Iterator[Leg]:
    """Legs without end: an orbit while one is asked for, and otherwise the heading."""

    def steer(vehicle: Vehicle) -> Iterator[float]:
        limit = math.radians(vehicle.hull.turn_rate_deg)
        while not orders.orbit:
            error = (
                0.0 if orders.yaw is None else math.remainder(orders.yaw - vehicle.yaw, math.tau)
            )
            yield min(max(error / (4 * vehicle.hull.yaw_time), -limit), limit)

    return itertools.cycle([steer, turn(370 if whole_orbits else 1)])


def tide(time: float) -> complex:
    """An ebb of 0.45 m/s that slackens and turns to flood after about two and a half hours."""
    phase = math.tau * time / _TIDE_PERIOD + 0.3
    return complex(0.45 * math.cos(phase), 0.1 * math.sin(phase)) * cmath.exp(0.4j)


def orbits_and_u_turns(
    flow: complex = 0.3 - 0.4j,
    speed: float = 1.5,
    rate: float = 10.0,
    seed: int = 0,
    speed_sensor: float | None = None,
) -> Iterator[Record]:
    """An orbit and a U-turn each way, with a minute's straight leg round each."""
    instruments = replace(Instruments.typical(speed), speed_scale=speed_sensor)
    vehicle = Vehicle(Hull.typical(speed), instruments, lambda _: flow, 0.5, seed)
    legs = [straight(60)]
    for degrees in (365, -180, -365, 180):
        legs += [turn(degrees), straight(60)]
    return fly(vehicle, legs, rate)


def layers(
    flow: complex = 0.3 - 0.4j,
    speed: float = 1.5,
    rate: float = 10.0,
    seed: int = 0,
    speed_sensor: float | None = None,
    height: float = -60.0,
    shear: complex = 0.5 - 0.5j,
) -> Iterator[Record]:
    """An orbit, a ramp to `height`, an orbit there, a spiral back, and a last orbit.

    The flow is `flow` at the start's height, and changes by `shear` with each 100 m up.
    """
    instruments = replace(Instruments.typical(speed), height_noise=0.1, speed_scale=speed_sensor)
    vehicle = Vehicle(
        Hull.typical(speed),
        instruments,
        lambda _: flow,
        0.5,
        seed,
        variation=lambda _, up: shear * up / 100,
    )
    legs = [straight(60)]
    for leg in (
        turn(365),
        change_height(height, 20),
        turn(-365),
        change_height(0, 10, 1),
        turn(-365),
    ):
        legs += [leg, straight(60)]
    return fly(vehicle, legs, rate)


def sea_trial(
    rate: float = 2.0, seed: int = 0, hours: float = 5.0, speed_sensor: float | None = None
) -> Iterator[Record]:
    """A likeness of the paper's trial: orbits of 70 and 120 m, with transits, in a turning tide."""
    hull = Hull(1.6, 1.3, sideslip_deg=3.0, speed_loss=0.03, yaw_time=2.0, slip_time=5.0)
    instruments = replace(Instruments.typical(hull.speed), speed_scale=speed_sensor)
    vehicle = Vehicle(hull, instruments, tide, 0.5, seed)
    choices = random.Random(seed)

    def legs() -> Iterator[Leg]:
        while True:
            yield straight(choices.uniform(100, 260))
            # Each orbit overshoots by a few tens of degrees, which is used to stay near home.
            homeward = cmath.phase(-vehicle.position / vehicle.ground_velocity)
            yield ground_orbit(choices.choice([70.0, 120.0]), 1 if homeward > 0 else -1)

    return itertools.takewhile(lambda r: r.sample.time < hours * 3600, fly(vehicle, legs(), rate))
