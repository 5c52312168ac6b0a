"""A simulated hull and its instruments.

The dynamics are deliberately not the vehicle model's. Sideslip has quadratic damping, speed is a
balance of thrust and drag in which slip adds drag, and the compass lag is a pure delay.
"""

from __future__ import annotations

import cmath
import math
import random
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from flow_estimator.samples.measurements import Sample

_MAX_STEP = 0.1  # s, of the integration
_GRAVITY = 9.81  # m/s²


@dataclass(frozen=True)
class Hull:
    """The defaults obey the paper's model. Slip and speed loss are those at `turn_rate_deg`."""

    speed: float = 1.5  # m/s through the flow, on a straight leg
    turn_rate_deg: float = 3.0
    sideslip_deg: float = 0.0
    speed_loss: float = 0.0  # fraction
    yaw_time: float = 0.5  # s; these three are time constants
    slip_time: float = 4.0
    speed_time: float = 8.0
    holds_ground_speed: bool = False
    pitch_time: float = 2.0  # s
    throttle_wander: float = 0.0  # standard deviation, as a fraction of the speed
    throttle_time: float = 30.0  # s over which that is correlated

    @staticmethod
    def typical(speed: float = 1.5) -> Hull:
        return Hull(speed, sideslip_deg=5.0, speed_loss=0.05, yaw_time=1.5)


@dataclass(frozen=True)
class Instruments:
    """Noise is a standard deviation; `wander` is the part that is correlated over seconds."""

    velocity_noise: float = 0.02  # m/s
    velocity_wander: float = 0.0
    heading_noise_deg: float = 0.2
    heading_wander_deg: float = 0.0
    wander_time: float = 3.0  # s
    offset_deg: float = 0.0  # compass yaw less true yaw
    deviation_deg: float = 0.0  # amplitude of the compass's once-a-turn error
    deviation_phase: float = 1.0  # rad
    lag: float = 0.0  # s
    spikes: float = 0.0  # fraction of the velocity samples
    height_noise: float | None = None  # m; with None there is no height, climb, pitch or roll
    speed_scale: float | None = None  # the speed sensor's reading over the truth; None has none
    speed_noise: float = 0.01  # as a fraction of the reading

    @staticmethod
    def typical(speed: float = 1.5) -> Instruments:
        return Instruments(
            velocity_noise=0.01 + 0.005 * speed,
            velocity_wander=0.005 + 0.01 * speed,
            heading_noise_deg=0.3,
            heading_wander_deg=0.5,
            offset_deg=5.0,
            deviation_deg=2.0,
            lag=0.3,
            spikes=0.03,
        )


class Vehicle:
    """`time`, `position`, `height`, `yaw` and `flow` are the truth; `measure` gives what is sensed.

    The flow is `flow(time)`, plus `variation(position, height)`. The nose points along the path
    through the flow, at `climb_angle` above the level, and turns are banked to be balanced.
    """

    control_rate = 10.0  # Hz

    def __init__(
        self,
        hull: Hull,
        instruments: Instruments,
        flow: Callable[[float], complex],
        yaw: float = 0.0,
        seed: int = 0,
        *,
        variation: Callable[[complex, float], complex] | None = None,
    ) -> None:
        self.hull, self.instruments = hull, instruments
        self.time, self.position, self.yaw = 0.0, 0j, yaw
        self.yaw_rate = 0.0
        self.throttle = 1.0  # the straight-leg speed that is asked for, over `hull.speed`
        self.height = self.climb_angle = 0.0
        self.climb_command = 0.0  # rad, the `climb_angle` that is asked for
        self._flow, self._variation = flow, variation
        self._speed = hull.speed
        self._slip = 0.0  # over its steady value at the hull's turn rate
        self._past_yaw = deque([(-instruments.lag - 1.0, yaw), (0.0, yaw)])
        self._random = random.Random(seed)
        self._wander = [self._random.gauss(0, 1) for _ in range(3)]
        self._measured_at = 0.0
        # Each option draws from a stream of its own, so that it leaves the others' noise alone.
        self._throttle_random, self._height_random, self._speed_random = (
            random.Random(f"{seed} {option}") for option in ("throttle", "height", "speed")
        )
        self._throttle_error = 0.0

    @property
    def flow(self) -> complex:
        flow = self._flow(self.time)
        return flow + self._variation(self.position, self.height) if self._variation else flow

    @property
    def ground_velocity(self) -> complex:
        slip = self._slip * math.radians(self.hull.sideslip_deg)
        return cmath.rect(self._speed * math.cos(self.climb_angle), self.yaw - slip) + self.flow

    @property
    def climb_rate(self) -> float:
        return self._speed * math.sin(self.climb_angle)

    def step(self, dt: float, yaw_rate_command: float) -> None:
        """Advance by `dt` seconds, asking for a yaw rate in rad/s."""
        hull = self.hull
        steps = max(math.ceil(dt / _MAX_STEP - 1e-9), 1)
        h = dt / steps
        for _ in range(steps):
            self.yaw_rate += (yaw_rate_command - self.yaw_rate) * -math.expm1(-h / hull.yaw_time)
            turning = self.yaw_rate / math.radians(hull.turn_rate_deg)
            damping = self._slip * (2 + abs(self._slip)) / 3
            self._slip += (turning - damping) * h / hull.slip_time
            gap = self.climb_command - self.climb_angle
            self.climb_angle += gap * -math.expm1(-h / hull.pitch_time)
            if hull.throttle_wander:
                keep = math.exp(-h / hull.throttle_time)
                kick = self._throttle_random.gauss(0, math.sqrt(1 - keep**2))
                self._throttle_error = keep * self._throttle_error + hull.throttle_wander * kick
            wanted = hull.speed * self.throttle * (1 + self._throttle_error)
            if hull.holds_ground_speed:
                self._speed += (wanted - abs(self.ground_velocity)) * h / hull.yaw_time
            else:
                drag = 1 + ((1 - hull.speed_loss) ** -2 - 1) * abs(self._slip * turning)
                force = (wanted**2 - drag * self._speed**2) / (2 * hull.speed)
                self._speed += force * h / hull.speed_time
            self.position += self.ground_velocity * h
            self.height += self.climb_rate * h
            self.yaw += self.yaw_rate * h
            self.time += h
            self._past_yaw.append((self.time, self.yaw))
            while self._past_yaw[1][0] < self.time - self.instruments.lag:
                self._past_yaw.popleft()

    def measure(self) -> Sample:
        sensor, gauss = self.instruments, self._random.gauss
        keep = math.exp((self._measured_at - self.time) / sensor.wander_time)
        self._measured_at = self.time
        self._wander = [keep * old + gauss(0, math.sqrt(1 - keep**2)) for old in self._wander]

        velocity = self.ground_velocity + sensor.velocity_wander * complex(*self._wander[:2])
        velocity += complex(gauss(0, sensor.velocity_noise), gauss(0, sensor.velocity_noise))
        if self._random.random() < sensor.spikes:
            velocity += self.hull.speed * complex(gauss(0, 0.4), gauss(0, 0.4))

        (before, old), (after, new) = self._past_yaw[0], self._past_yaw[1]
        yaw = old + (new - old) * (self.time - sensor.lag - before) / max(after - before, 1e-12)
        yaw += math.radians(
            sensor.offset_deg
            + sensor.deviation_deg * math.sin(yaw + sensor.deviation_phase)
            + sensor.heading_wander_deg * self._wander[2]
            + gauss(0, sensor.heading_noise_deg)
        )
        return Sample(
            round(self.time, 9),
            velocity.real,
            velocity.imag,
            math.remainder(yaw, math.tau),
            self.position.real,
            self.position.imag,
            *self._measure_vertical(),
            self._measure_speed(),
        )

    def _measure_vertical(self) -> tuple[float, float, float, float]:
        """Climb rate, height, pitch and roll, as in `Sample`."""
        sensor, gauss = self.instruments, self._height_random.gauss
        if sensor.height_noise is None:
            return math.nan, math.nan, math.nan, math.nan
        tilt_noise = math.radians(sensor.heading_noise_deg)
        return (
            gauss(self.climb_rate, sensor.velocity_noise),
            gauss(self.height, sensor.height_noise),
            gauss(-self.climb_angle, tilt_noise),
            gauss(-math.atan(self._speed * self.yaw_rate / _GRAVITY), tilt_noise),
        )

    def _measure_speed(self) -> float:
        sensor = self.instruments
        if sensor.speed_scale is None:
            return math.nan
        return sensor.speed_scale * self._speed * self._speed_random.gauss(1, sensor.speed_noise)
