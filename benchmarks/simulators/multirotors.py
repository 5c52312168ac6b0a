"""Quadrotor flights in gusty wind, with RotorPy's rigid-body dynamics and aerodynamics.

python -m benchmarks.simulators.multirotors [--seed N]     flies them, and prints their paths

The autopilot, the gusts and the sensors' errors are ours. `ref_flow_*` is the wind at each moment,
gusts included.
"""

from __future__ import annotations

import argparse
import cmath
import importlib
import importlib.metadata
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from benchmarks import columns
from benchmarks.columns import Columns
from benchmarks.simulators import FIRST_SEED
from flow_estimator.fitting.types import Floats

# The 500 g Hummingbird has rotor drag and quadratic drag. The 30 g Crazyflie has rotor drag alone.
AIRFRAMES = ("hummingbird", "crazyflie")
DURATION = 240.0  # s
_RATE, _LOG_RATE = 30, 10  # Hz
# The motors and the attitude loop are slowed to a larger aircraft's, which makes this rate stable.
_SLOW_RESPONSE = {"tau_m": 0.04, "kp_att": 50.0, "kd_att": 12.0}
_REPEATABLE = {"motor_noise_std": 0.0}  # RotorPy draws this noise from numpy's unseeded generator
_ONE_STEP = {"method": "RK23", "first_step": 1 / _RATE, "rtol": 1.0, "atol": 1.0}
_VELOCITY_GAIN, _INTEGRAL_GAIN = 2.0, 0.6  # 1/s, 1/s²
_MAX_ACCELERATION, _MAX_YAW_RATE = 2.5, math.radians(60)  # of the setpoints
_GRAVITY, _START_HEIGHT = 9.81, 30.0
_GUST_INTENSITY, _GUST_LENGTH = 0.12, 100.0  # sigma over the mean wind; m
_PAYLOAD = 0.3  # of the empty mass
_SETTLING = 10.0  # s flown before the log starts


def _hover(_time: float) -> tuple[complex, float]:
    return 0j, 0.0


def _survey(time: float) -> tuple[complex, float]:
    """Lanes of 125 m at 5 m/s, 20 m apart."""
    lane, along = divmod(time, 29.0)
    return (5j if along >= 25.0 else 5.0 * (-1) ** int(lane)), 0.0


def _orbit(time: float) -> tuple[complex, float]:
    """A radius of 30 m at 5 m/s."""
    return cmath.rect(5.0, time * 5.0 / 30.0), 0.0


def _climb(time: float) -> tuple[complex, float]:
    """The survey, with a climb of 120 m and half of it back down."""
    return _survey(time)[0], 3.0 * (90 <= time < 130) - 1.5 * (170 <= time < 210)


# Each gives the horizontal and the vertical velocity to fly at. `drop` sheds a payload half way.
MISSIONS: dict[str, Callable[[float], tuple[complex, float]]] = {
    "hover": _hover,
    "survey": _survey,
    "orbit": _orbit,
    "climb": _climb,
    "drop": _survey,
}


@dataclass(frozen=True)
class Flight:
    airframe: str
    mission: str
    wind: float  # m/s, the mean
    seed: int = FIRST_SEED

    @property
    def name(self) -> str:
        return f"{self.airframe}_{self.mission}_wind{self.wind:g}_{self.seed}"

    def path(self) -> Path:
        """The flight's CSV log, which is flown once and then kept in the cache."""
        version = columns.fingerprint(Path(__file__), importlib.metadata.version("rotorpy"))
        path = columns.cache() / "rotorpy" / version / f"{self.name}.csv"
        if not path.exists():
            columns.write(path, self.fly())
        return path

    def fly(self, duration: float = DURATION) -> Columns:
        draw = np.random.default_rng(list(self.name.encode()))
        time = np.arange(-_SETTLING * _RATE, duration * _RATE) / _RATE
        wind = _gusty_wind(self.wind, len(time), draw)
        states = self._states(time, wind, draw.uniform(0.0, math.tau))
        logged = slice(int(_SETTLING * _RATE), None, _RATE // _LOG_RATE)
        log = {"time": time[logged], **_measure(states[logged], draw)}
        return log | {"ref_flow_east": wind[logged, 0], "ref_flow_north": wind[logged, 1]}

    def _states(self, time: Floats, winds: Floats, direction: float) -> list[dict[str, Floats]]:
        from rotorpy.vehicles.multirotor import Multirotor

        airframe = importlib.import_module(f"rotorpy.vehicles.{self.airframe}_params").quad_params
        empty, loaded = (
            Multirotor(
                airframe | _SLOW_RESPONSE | _REPEATABLE | {"mass": airframe["mass"] * load},
                control_abstraction="cmd_ctatt",
                integrator_kwargs=_ONE_STEP,
            )
            for load in (1.0, 1.0 + _PAYLOAD)
        )
        state = {
            "x": np.array([0.0, 0.0, _START_HEIGHT]),
            "v": np.zeros(3),
            "q": Rotation.from_euler("z", direction).as_quat(),
            "w": np.zeros(3),
            "rotor_speeds": np.full(4, math.sqrt(empty.mass * _GRAVITY / 4 / empty.k_eta)),
        }
        autopilot, states = _Autopilot(empty.mass, direction), []
        for now, wind in zip(time, winds, strict=True):
            states.append(state)
            level, up = MISSIONS[self.mission](now) if now >= 0 else (0j, 0.0)
            command = autopilot.command(state, level * cmath.rect(1.0, direction), up)
            craft = loaded if self.mission == "drop" and now < time[-1] / 2 else empty
            state = craft.step(state | {"wind": wind}, command, 1 / _RATE)
        return states


def flights(seed: int = FIRST_SEED) -> list[Flight]:
    plans = [(name, wind) for name in ("hover", "survey", "orbit") for wind in (2.0, 6.0, 10.0)]
    plans += [("survey", 0.0), ("climb", 6.0), ("drop", 6.0)]
    return [Flight(airframe, *plan, seed) for airframe in AIRFRAMES for plan in plans]


class _Autopilot:
    """A PI loop on the velocity, which points the nose along the track."""

    def __init__(self, mass: float, yaw: float) -> None:
        self._mass, self._yaw = mass, yaw
        self._setpoint, self._integral = np.zeros(3), np.zeros(3)

    def command(self, state: dict[str, Floats], level: complex, up: float) -> dict[str, Floats]:
        ramp = (np.array([level.real, level.imag, up]) - self._setpoint) * _RATE
        ramp /= max(np.linalg.norm(ramp) / _MAX_ACCELERATION, 1.0)
        self._setpoint += ramp / _RATE
        error = self._setpoint - state["v"]
        self._integral += _INTEGRAL_GAIN * error / _RATE
        thrust = ramp + _VELOCITY_GAIN * error + self._integral + [0.0, 0.0, _GRAVITY]
        if level:
            turn = math.remainder(cmath.phase(level) - self._yaw, math.tau)
            self._yaw += math.copysign(min(abs(turn), _MAX_YAW_RATE / _RATE), turn)
        ahead = complex(*thrust[:2]) * cmath.rect(1.0, -self._yaw)
        pitch = math.atan2(ahead.real, thrust[2])
        roll = -math.asin(ahead.imag / np.linalg.norm(thrust))
        return {
            "cmd_thrust": self._mass * np.linalg.norm(thrust),
            "cmd_q": Rotation.from_euler("ZYX", [self._yaw, pitch, roll]).as_quat(),
        }


def _wander(shape: tuple[int, int], steps: float, draw: Generator) -> Floats:
    """Columns of a Gauss-Markov process of unit variance, with a time constant of so many steps."""
    kept = math.exp(-1 / steps)
    noise = draw.normal(size=shape)
    noise[1:] *= math.sqrt(1 - kept**2)
    return lfilter([1.0], [1.0, -kept], noise, axis=0)


def _gusty_wind(mean: float, count: int, draw: Generator) -> Floats:
    """East, north and up. Vertical gusts are half as strong, and a third as long."""
    steps = _RATE * _GUST_LENGTH / max(mean, 5.0)
    level, vertical = _wander((count, 2), steps, draw), _wander((count, 1), steps / 3, draw)
    steady = cmath.rect(mean, draw.uniform(0.0, math.tau))
    gusts = _GUST_INTENSITY * mean * np.hstack([level, vertical / 2])
    return gusts + np.array([steady.real, steady.imag, 0.0])


def _measure(states: list[dict[str, Floats]], draw: Generator) -> Columns:
    """What an autopilot logs: white noise and a slow wander, and a sensor mounted 1° to 2° off."""
    position, velocity, attitude = (np.array([state[key] for state in states]) for key in "xvq")

    def error(white: float, slow: float) -> Floats:
        shape = (len(states), 3)
        return draw.normal(0.0, white, shape) + slow * _wander(shape, 20.0 * _LOG_RATE, draw)

    trim = cmath.rect(math.radians(draw.uniform(1.0, 2.0)), draw.uniform(0.0, math.tau))
    mounted = Rotation.from_quat(attitude) * Rotation.from_rotvec([trim.real, trim.imag, 0.0])
    yaw, nose_down, roll = (mounted.as_euler("ZYX", degrees=True) + error(0.1, 0.2)).T
    east, north, up = (velocity + error(0.04, 0.03)).T
    return {
        "vel_east": east,
        "vel_north": north,
        "vel_up": up,
        "altitude_m": (position + error(0.05, 0.3))[:, 2],
        "heading_deg": (90.0 - yaw + draw.normal(0.0, 2.0)) % 360.0,
        "pitch_deg": -nose_down,
        "roll_deg": roll,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=FIRST_SEED)
    for flight in flights(parser.parse_args().seed):
        print(flight.path(), flush=True)


if __name__ == "__main__":
    main()
