"""`make mission`: the estimator, the orbit planner and a simulated AUV, over DDS on this host."""

from __future__ import annotations

import argparse
import contextlib
import functools
import math
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from flow_estimator.base.files import Output
from flow_estimator.errors import FlowEstimatorError
from flow_estimator.examples.processes import ros_arguments, started
from flow_estimator.ros import lifecycle
from flow_estimator.ros.isolation import private_dds_environment
from flow_estimator.ros.messages import message_class

# East, north and radius. orbit_mission.launch.py flies the same mission.
TARGETS = [
    *(260.0, 20.0, 70.0, 520.0, 130.0, 40.0, 800.0, 0.0, 60.0, 1060.0, 150.0, 70.0),
    *(900.0, 400.0, 45.0, 620.0, 460.0, 80.0, 330.0, 350.0, 50.0, 50.0, 420.0, 60.0),
]
AUV = {
    "steered": True,
    "lockstep": True,
    "whole_orbits": False,
    "flow_east": 0.35,
    "flow_north": 0.35,
    "tide_period": 44_712.0,
    "compass_offset_deg": 2.0,
    "rate": 1.0,
}
_HEADINGS = "orbit  radius   planned (95% interval)    true   off the orbit   sonar off"


@dataclass
class Visit:
    """One lap. The times are seconds from the start, as planned on leaving the orbit before."""

    target: int
    radius: float
    planned: tuple[float, float, float]  # the arrival, and the ends of its interval
    arrival: float
    flow: complex  # as estimated on arrival
    misses: list[float] = field(default_factory=list)  # m
    pointing: float = 0.0  # the sonar's worst error, in degrees

    def __str__(self) -> str:
        planned, low, high = (clock(time) for time in self.planned)
        return (
            f"{self.target:5}{self.radius:6.0f} m{planned:>8} ({low:>5} to {high:>5})"
            f"{clock(self.arrival):>10}{max(self.misses, default=0):14.1f} m{self.pointing:11.0f}°"
        )


def clock(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60)) if math.isfinite(seconds) else "never"


class _Watcher:
    """Listens as an operator would, and prints each orbit when it has been flown."""

    def __init__(self, node: Any, targets: Any) -> None:
        from rclpy.qos import DurabilityPolicy, QoSProfile

        self.targets, self.is_finished = targets, False
        self.track: list[complex] = []
        self.visits: list[Visit] = []
        self._start, self._time, self._flow = math.nan, 0.0, 0j
        self._is_on_lap = False
        self._radii: dict[int, float] = {}
        self._promised: dict[int, tuple[float, float, float]] = {}
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        for kind, topic, callback in (
            ("std_msgs/Float64MultiArray", "arrivals", self._on_arrivals),
            ("std_msgs/Int32", "orbit", self._on_orbit),
            ("std_msgs/Float64", "pointing_error_deg", self._on_pointing),
            ("std_msgs/Bool", "finished", self._on_finished),
            ("geometry_msgs/TwistWithCovarianceStamped", "flow_estimator/flow", self._on_flow),
        ):
            node.create_subscription(message_class(kind), topic, callback, latched)
        node.create_subscription(message_class("nav_msgs/Odometry"), "odom", self._on_odometry, 100)

    def _on_odometry(self, message: Any) -> None:
        stamp, point = message.header.stamp, message.pose.pose.position
        time = stamp.sec + 1e-9 * stamp.nanosec
        self._start = self._start if self.track else time
        self._time = time - self._start
        self.track.append(place := complex(point.x, point.y))
        if self._is_on_lap:
            visit = self.visits[-1]
            centre = complex(*self.targets[visit.target, :2])
            visit.misses.append(abs(abs(place - centre) - visit.radius))

    def _on_arrivals(self, message: Any) -> None:
        rows = np.reshape(message.data, (-1, 6)).tolist()
        self._radii |= {int(row[0]): row[1] for row in rows}
        for target, _, *times, _ in rows[:1]:
            self._promised.setdefault(int(target), tuple(np.subtract(times, self._start)))

    def _on_orbit(self, message: Any) -> None:
        if self._is_on_lap:
            print(self.visits[-1], flush=True)
        self._is_on_lap, target = message.data >= 0, message.data
        if self._is_on_lap:
            radius = self._radii.get(target, self.targets[target, 2])
            planned = self._promised.get(target, (math.inf, math.inf, math.inf))
            self.visits.append(Visit(target, radius, planned, self._time, self._flow))

    def _on_pointing(self, message: Any) -> None:
        if self._is_on_lap:
            self.visits[-1].pointing = max(self.visits[-1].pointing, abs(message.data))

    def _on_finished(self, message: Any) -> None:
        self.is_finished = message.data

    def _on_flow(self, message: Any) -> None:
        self._flow = complex(message.twist.twist.linear.x, message.twist.twist.linear.y)

    @property
    def is_done(self) -> bool:
        return self.is_finished and not self._is_on_lap


def main() -> int:
    from flow_estimator.examples import mission_picture

    parser = argparse.ArgumentParser(prog="make mission", description=__doc__)
    parser.add_argument("--picture", type=Path, default=Path("mission.png"), help="a PNG to write")
    parser.add_argument("--overwrite", action="store_true", help="replace a file of your own")
    parser.add_argument("--orbits", type=int, choices=range(1, 9), default=8, help="how many")
    args = parser.parse_args()
    os.environ.update(private_dds_environment(), OPENBLAS_NUM_THREADS="1")
    os.environ["RCUTILS_CONSOLE_OUTPUT_FORMAT"] = "  {name}: {message}"
    try:
        picture = Output(args.picture, mission_picture.KIND, overwrite=args.overwrite)
        picture.check()
        with lifecycle.session([]) as running:
            watcher = _fly(TARGETS[: 3 * args.orbits], running)
        if not watcher.is_done:
            return 130
        picture.write(mission_picture.draw(watcher.targets, watcher.track, watcher.visits))
    except FlowEstimatorError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"The track is drawn in {args.picture}")
    return 0


def _fly(targets: list[float], running: Callable[[], bool]) -> _Watcher:
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    node, executor = rclpy.create_node("flow_estimator_mission"), SingleThreadedExecutor()
    executor.add_node(node)
    watcher = _Watcher(node, np.reshape(targets, (-1, 3)))
    print(f"A simulated AUV orbits {len(targets) // 3} targets in a turning tide. Times are m:s.")
    print(_HEADINGS, flush=True)
    with contextlib.ExitStack() as stack:
        processes = {}

        def start(module: str, parameters: dict[str, Any], level: str = "error") -> None:
            command = f"flow_estimator.{module}", *ros_arguments(parameters, level)
            processes[module] = stack.enter_context(started(*command))

        def listen_until(done: Callable[[], object]) -> None:
            while running() and not done():
                for module, process in processes.items():
                    if process.poll() is not None:
                        raise FlowEstimatorError(f"flow_estimator.{module} has stopped")
                executor.spin_once(timeout_sec=0.1)

        start("ros.node", {"output.rate": 10.0})
        start("examples.orbit_planner", {"targets": targets}, "warn")
        for topic in ("flow_estimator/flow", "arrivals"):
            listen_until(functools.partial(node.count_publishers, topic))
        start("examples.simulated_vehicle", AUV | {"time_scale": 80.0})
        listen_until(lambda: watcher.is_done)
    return watcher


if __name__ == "__main__":
    sys.exit(main())
