"""A simulated multirotor, which tilts its thrust to accelerate and to overcome drag.

With `u` the horizontal velocity through the air, the drag per unit mass is
`(linear_drag + quadratic_drag·|u|)·u`. A complex number is east + i·north.
"""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from flow_estimator.samples.measurements import Sample
from flow_estimator.simulation.missions import Record, fly

_GRAVITY = 9.81  # m/s²
_VELOCITY_GAIN, _INTEGRAL_GAIN = 1.2, 0.3  # per second, and per second squared
_MAX_ACCELERATION = 2.5  # m/s², that the autopilot asks for
_MAX_YAW_RATE = math.radians(45)  # per second
_TILT_TIME, _CLIMB_TIME, _GUST_TIME = 0.2, 1.0, 10.0  # s; time constants
_CRUISE_HEIGHT = 20.0  # m, where a flight starts


@dataclass(frozen=True)
class Airframe:
    """Trim is what the attitude reads when the thrust is vertical. Noise is one sigma."""

    linear_drag: float = 0.2  # per second
    quadratic_drag: float = 0.01  # per metre
    trim_pitch_deg: float = 1.0  # positive is nose down
    trim_roll_deg: float = -0.7
    velocity_noise: float = 0.04  # m/s
    attitude_noise_deg: float = 0.2
    height_noise: float = 0.1  # m


class Setpoint(NamedTuple):
    """What the autopilot is asked for. A `yaw` of None keeps the heading."""

    velocity: complex = 0j
    climb_rate: float = 0.0
    yaw: float | None = None
    parked: bool = False  # standing on the ground


class Multirotor:
    """The attributes are the truth, and `measure` gives what is sensed.

    The wind is `wind(time)` plus gusts, whose sigma in each axis is `gusts` times its speed.
    Replace `airframe` in flight to drop a payload.
    """

    control_rate = 20.0  # Hz

    def __init__(
        self,
        airframe: Airframe,
        wind: Callable[[float], complex],
        gusts: float = 0.0,
        seed: int = 0,
        height: float = _CRUISE_HEIGHT,
    ) -> None:
        self.airframe, self.height = airframe, height
        self.time, self.yaw, self.climb_rate = 0.0, 0.5, 0.0
        self.position = self.velocity = self._gust = 0j
        self._mean_wind, self._gusts = wind, gusts
        self._noise, self._gust_noise = random.Random(seed), random.Random(f"{seed} gusts")
        self._lift = _GRAVITY  # the thrust's upward part, per unit mass
        self._thrust = self._integral = self.drag  # its horizontal part; it starts in balance

    @property
    def flow(self) -> complex:
        mean = self._mean_wind(self.time)
        return mean + self._gusts * abs(mean) * self._gust

    @property
    def drag(self) -> complex:
        through_air, airframe = self.velocity - self.flow, self.airframe
        return (airframe.linear_drag + airframe.quadratic_drag * abs(through_air)) * through_air

    def step(self, dt: float, setpoint: Setpoint) -> None:
        self.time += dt
        keep, gauss = math.exp(-dt / _GUST_TIME), self._gust_noise.gauss
        self._gust = keep * self._gust + math.sqrt(1 - keep**2) * complex(gauss(0, 1), gauss(0, 1))
        if setpoint.parked:
            self.velocity = self._thrust = self._integral = 0j
            self.climb_rate, self._lift = 0.0, _GRAVITY
            return
        wanted = _VELOCITY_GAIN * (setpoint.velocity - self.velocity)
        wanted *= _MAX_ACCELERATION / max(abs(wanted), _MAX_ACCELERATION)
        self._integral += _INTEGRAL_GAIN * wanted * dt
        self._thrust += (wanted + self._integral - self._thrust) * -math.expm1(-dt / _TILT_TIME)
        self.velocity += (self._thrust - self.drag) * dt
        self.position += self.velocity * dt

        rising = (setpoint.climb_rate - self.climb_rate) / _CLIMB_TIME
        self._lift = _GRAVITY + rising
        self.climb_rate += rising * dt
        self.height += self.climb_rate * dt
        if setpoint.yaw is not None:
            error = math.remainder(setpoint.yaw - self.yaw, math.tau)
            self.yaw += min(max(2 * error, -_MAX_YAW_RATE), _MAX_YAW_RATE) * dt

    def measure(self) -> Sample:
        airframe, gauss = self.airframe, self._noise.gauss
        thrust = self._thrust * cmath.exp(-1j * self.yaw)  # forward + i·left
        pitch = math.atan2(thrust.real, self._lift)
        roll = math.atan2(-thrust.imag, math.hypot(thrust.real, self._lift))
        angle_noise = math.radians(airframe.attitude_noise_deg)
        return Sample(
            time=round(self.time, 9),
            vel_east=gauss(self.velocity.real, airframe.velocity_noise),
            vel_north=gauss(self.velocity.imag, airframe.velocity_noise),
            yaw=math.remainder(gauss(self.yaw, angle_noise), math.tau),
            pos_east=self.position.real,
            pos_north=self.position.imag,
            vel_up=gauss(self.climb_rate, airframe.velocity_noise),
            pos_up=gauss(self.height, airframe.height_noise),
            pitch=gauss(pitch + math.radians(airframe.trim_pitch_deg), angle_noise),
            roll=gauss(roll + math.radians(airframe.trim_roll_deg), angle_noise),
        )


# Yields a setpoint for each control step, until the leg is over.
Leg = Callable[[Multirotor], Iterator[Setpoint]]


def hold(duration: float, setpoint: Setpoint = Setpoint()) -> Leg:  # noqa: B008 - it is a tuple
    """Keep one setpoint; by default, a hover."""

    def steer(vehicle: Multirotor) -> Iterator[Setpoint]:
        end = vehicle.time + duration
        while vehicle.time < end:
            yield setpoint

    return steer


def line(duration: float, velocity: complex) -> Leg:
    """Fly nose first at this velocity over the ground."""
    return hold(duration, Setpoint(velocity, yaw=cmath.phase(velocity)))


def circle(speed: float, period: float, turns: float) -> Leg:
    """Circle over the ground with the nose toward the centre; positive is counter-clockwise."""

    def steer(vehicle: Multirotor) -> Iterator[Setpoint]:
        start, sense = vehicle.time, math.copysign(1.0, turns)
        while (done := (vehicle.time - start) / period) < abs(turns):
            course = sense * math.tau * done
            yield Setpoint(cmath.rect(speed, course), yaw=course + sense * math.pi / 2)

    return steer


def _survey(speed: float) -> list[Leg]:
    legs = [hold(10)]
    for sense in (1, -1) * 4:
        legs += [line(30, sense * speed), line(5, 0.6j * speed)]
    return [*legs, hold(10)]


PATTERNS: dict[str, Callable[[float], list[Leg]]] = {
    "hover": lambda speed: [hold(300)],
    "survey": _survey,
    "orbit": lambda speed: [hold(10), circle(speed, 40, 4), circle(speed, 40, -3), hold(10)],
}


def mission(
    pattern: str,
    flow: complex = 3 - 2j,
    speed: float = 5.0,
    rate: float = 10.0,
    seed: int = 0,
    gusts: float = 0.1,
    airframe: Airframe = Airframe(),
) -> Iterator[Record]:
    """Five minutes of one of `PATTERNS`, at `speed` over the ground, in a mean wind of `flow`."""
    return fly(Multirotor(airframe, lambda _: flow, gusts, seed), PATTERNS[pattern](speed), rate)
