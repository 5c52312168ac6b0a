"""The `simulated_vehicle` executable: a boat in a known current, as Odometry on `odom`."""

from __future__ import annotations

import cmath
import math
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

from nav_msgs.msg import Odometry
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool, Float64

from flow_estimator.errors import SettingsError
from flow_estimator.ros import lifecycle
from flow_estimator.ros.isolation import local_dds_environment
from flow_estimator.ros.messages import build
from flow_estimator.sensors import odometry_fields
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

SPEED = 1.5  # m/s through the water
_PATIENCE = 0.5  # s of real time that `lockstep` waits for a heading
_CIRCLING = 25.0  # the most time_scale in `lockstep` while it circles, and no heading is due
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class SimulatedVehicle(Node):
    """With `steered` it obeys `cmd_heading_deg` and `cmd_orbit`; without, it flies four turns.

    With `lockstep` its clock waits for a heading after each sample. A planner on a busy
    computer then steers a fast simulation as well as it would a real vehicle.
    """

    def __init__(self) -> None:
        super().__init__("simulated_vehicle")
        east = self._number("flow_east", 0.3)
        north = self._number("flow_north", -0.4)
        # How much more the current runs north for each metre east, in 1/s. Only with `steered`.
        shear = self._number("shear", 0.0)
        # The time in which the current turns once round, clockwise, in s. Only with `steered`.
        tide_period = self._number("tide_period", 0.0)
        self._offset = self._number("compass_offset_deg", 0.0)  # only with `steered`
        self._rate = self._number("rate", 5.0)  # samples in a simulated second
        self._lockstep = self.declare_parameter("lockstep", False).value
        self._orders, self._waits_until = missions.Orders(), 0.0
        time_scale = self._number("time_scale", 1.0)
        if not (0 < time_scale <= 100 and math.hypot(east, north) < 100):
            raise SettingsError("time_scale must be from 0 to 100, and the flow below 100 m/s")
        if not abs(shear) <= 0.1:
            raise SettingsError("shear must be from -0.1 to 0.1")
        if not (0.1 <= self._rate <= 100 and abs(self._offset) <= 180):
            raise SettingsError("rate must be from 0.1 to 100, and compass_offset_deg within ±180")
        if not (tide_period == 0 or tide_period >= 60):
            raise SettingsError("tide_period must be at least 60, or 0 for a steady current")
        if self.declare_parameter("steered", False).value:
            self._records = self._steered(complex(east, north), shear, tide_period or math.inf)
        else:
            self._records = missions.orbits_and_u_turns(complex(east, north), SPEED, self._rate)
        self._start = round(time.time())
        self._publisher = self.create_publisher(Odometry, "odom", 100)
        self.create_timer(1 / (self._rate * time_scale), self._step)

    def _number(self, name: str, default: float) -> float:
        """ROS would refuse 2 for 2.0."""
        value = self.declare_parameter(
            name, default, ParameterDescriptor(dynamic_typing=True)
        ).value
        if type(value) not in (int, float):
            raise SettingsError(f"{name} must be a number, not {value!r}")
        return float(value)

    def _steered(self, flow: complex, shear: float, period: float) -> Iterator[missions.Record]:
        orders = self._orders

        def on_heading(message: Float64) -> None:
            if math.isfinite(message.data):
                orders.yaw = math.radians(90 - message.data - self._offset)  # by its own compass
            self._waits_until = 0.0

        def on_orbit(message: Bool) -> None:
            orders.orbit = message.data

        self.create_subscription(Float64, "cmd_heading_deg", on_heading, _LATCHED)
        self.create_subscription(Bool, "cmd_orbit", on_orbit, _LATCHED)
        instruments = replace(
            Instruments.typical(SPEED), offset_deg=self._offset, deviation_deg=0.0
        )
        vehicle = Vehicle(
            Hull.typical(SPEED),
            instruments,
            lambda now: flow * cmath.rect(1.0, -math.tau * now / period),
            variation=lambda at, _: 1j * shear * at.real,
        )
        legs = missions.obeying(orders, self.declare_parameter("whole_orbits", True).value)
        return missions.fly(vehicle, legs, self._rate)

    def _step(self) -> None:
        if not self._publisher.get_subscription_count():
            return  # the mission waits for a listener
        if self._lockstep and time.monotonic() < self._waits_until:
            return
        patience = 1 / (_CIRCLING * self._rate) if self._orders.orbit else _PATIENCE
        self._waits_until = time.monotonic() + patience
        record = next(self._records, None)
        if record is None:
            raise SystemExit(0)
        sample = record.sample._replace(time=self._start + record.sample.time)
        self._publisher.publish(build(Odometry, odometry_fields(sample)))


def main() -> int:
    os.environ.update(local_dds_environment())  # made-up odometry must never reach a real vehicle
    return lifecycle.run(SimulatedVehicle)


if __name__ == "__main__":
    sys.exit(main())
