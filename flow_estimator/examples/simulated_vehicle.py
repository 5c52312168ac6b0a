"""The `simulated_vehicle` executable: a boat in a known current, as Odometry on `odom`."""

from __future__ import annotations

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
_RATE = 5.0  # samples in a simulated second
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class SimulatedVehicle(Node):
    """With `steered` it obeys `cmd_heading_deg` and `cmd_orbit`; without, it flies four turns."""

    def __init__(self) -> None:
        super().__init__("simulated_vehicle")
        east = self._number("flow_east", 0.3)
        north = self._number("flow_north", -0.4)
        # How much more the current runs north for each metre east, in 1/s. Only with `steered`.
        shear = self._number("shear", 0.0)
        time_scale = self._number("time_scale", 1.0)
        if not (0 < time_scale <= 100 and math.hypot(east, north) < 100):
            raise SettingsError("time_scale must be from 0 to 100, and the flow below 100 m/s")
        if not abs(shear) <= 0.1:
            raise SettingsError("shear must be from -0.1 to 0.1")
        if self.declare_parameter("steered", False).value:
            self._records = self._steered(complex(east, north), shear)
        else:
            self._records = missions.orbits_and_u_turns(complex(east, north), SPEED, _RATE)
        self._start = round(time.time())
        self._publisher = self.create_publisher(Odometry, "odom", 100)
        self.create_timer(1 / (_RATE * time_scale), self._step)

    def _number(self, name: str, default: float) -> float:
        """ROS would refuse 2 for 2.0."""
        value = self.declare_parameter(
            name, default, ParameterDescriptor(dynamic_typing=True)
        ).value
        if type(value) not in (int, float):
            raise SettingsError(f"{name} must be a number, not {value!r}")
        return float(value)

    def _steered(self, flow: complex, shear: float) -> Iterator[missions.Record]:
        orders = missions.Orders()

        def on_heading(message: Float64) -> None:
            if math.isfinite(message.data):
                orders.yaw = math.radians(90 - message.data)

        def on_orbit(message: Bool) -> None:
            orders.orbit = message.data

        self.create_subscription(Float64, "cmd_heading_deg", on_heading, _LATCHED)
        self.create_subscription(Bool, "cmd_orbit", on_orbit, _LATCHED)
        # Dead reckoning needs a true compass, whatever is known of the flow.
        swung = replace(Instruments.typical(SPEED), offset_deg=0.0, deviation_deg=0.0)
        vehicle = Vehicle(
            Hull.typical(SPEED), swung, lambda _: flow, variation=lambda at, _: 1j * shear * at.real
        )
        return missions.fly(vehicle, missions.obeying(orders), _RATE)

    def _step(self) -> None:
        if not self._publisher.get_subscription_count():
            return  # the mission waits for a listener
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
