"""A planner to copy: it flies once round each target, and plans again after each orbit.

`planning.Mission` does the planning and the steering. This node connects it to topics.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from nav_msgs.msg import Odometry
from std_msgs.msg import Bool, Float64, Float64MultiArray, Int32, MultiArrayDimension

from flow_estimator import SettingsError
from flow_estimator.examples.planner_node import HISTORY, PlannerNode, Pose
from flow_estimator.planning import Mission, PlanningError, Schedule
from flow_estimator.ros import run

CLOCKWISE = {"": None, "clockwise": True, "counterclockwise": False}
COLUMNS = "target,radius,arrival,earliest,latest,departure"
USUAL_ERROR = 0.1  # of the speed, unless max_flow_error is set


class OrbitPlanner(PlannerNode):
    def __init__(self) -> None:
        super().__init__("orbit_planner", speed=0.0, max_flow_error=0.0)
        if (direction := self.text("direction")) not in CLOCKWISE:
            raise SettingsError(f"direction is clockwise or counterclockwise, not {direction!r}")
        self.mission = Mission(
            forecast=self.forecast,
            clockwise=CLOCKWISE[direction],
            executor=ThreadPoolExecutor(1),
            warn=lambda message: self.get_logger().warning(message),
        )
        self.set_targets(self.numbers("targets"))
        self.has_started, self.waits_for = False, ""
        self.schedule: Schedule | None = None
        self.advertise(Float64MultiArray, "arrivals")
        self.advertise(Int32, "orbit", Int32(data=-1))
        self.advertise(Float64, "pointing_error_deg")
        self.listen(Odometry, "flow_estimator/flow_track", self.mission.add, HISTORY)
        self.listen(Float64MultiArray, "targets", lambda array: self.set_targets(array.data), 1)

    def set_targets(self, numbers: Sequence[float]) -> None:
        if len(numbers) % 3:
            raise PlanningError(
                f"targets are east, north and radius for each orbit, not {len(numbers)} numbers"
            )
        self.mission.set_targets(numbers[i : i + 3] for i in range(0, len(numbers), 3))
        self.update("finished", Bool(data=self.mission.finished))

    def steer(self, time: float, pose: Pose) -> None:
        self.has_started = self.has_started or self.is_ready()
        if not self.has_started:
            return
        mission = self.mission
        vehicle = {
            "speed": self.speed,
            "speed_sigma": self.speed_sigma,
            "turn_rate": self.turn_rate,
        }
        self.command(mission.steer(time, pose, self.flow, **vehicle))
        if mission.schedule and mission.schedule is not self.schedule:
            self.schedule = mission.schedule
            self.publish_schedule(mission.schedule, time)
        self.update("orbit", Int32(data=-1 if mission.orbit is None else mission.orbit))
        if (error := mission.pointing_error) is not None:
            self.publish("pointing_error_deg", Float64(data=math.degrees(error)))
        if self.update("finished", Bool(data=mission.finished)) and mission.finished:
            self.get_logger().info("finished: staying on the last orbit")

    def is_ready(self) -> bool:
        """Until then the vehicle circles, which shows the estimator all three."""
        limit = self.max_error or USUAL_ERROR * self.speed or math.inf
        known = {
            "the speed": self.speed,
            "the turn rate": self.turn_rate,
            "a flow within max_flow_error": self.flow and self.flow_error <= limit,
        }
        missing = ", ".join(name for name, is_known in known.items() if not is_known)
        if missing and missing != self.waits_for:
            self.get_logger().info(f"circling, and waiting for {missing}")
        self.waits_for = missing
        return not missing

    def publish_schedule(self, schedule: Schedule, now: float) -> None:
        array, width = Float64MultiArray(), COLUMNS.count(",") + 1
        for target, radius, arrival, departure in schedule.visits:
            array.data.extend([target, radius, arrival.value, arrival.low, arrival.high])
            array.data.append(departure.value)
        array.layout.dim = [
            MultiArrayDimension(label="orbit", size=len(schedule.visits), stride=len(array.data)),
            MultiArrayDimension(label=COLUMNS, size=width, stride=width),
        ]
        self.publish("arrivals", array)
        self.publish_plan(schedule.poses.tolist())
        if visits := schedule.visits:
            self.get_logger().info(
                f"orbit {visits[0].target} in {visits[0].arrival.value - now:.0f} s; "
                f"{len(visits)} to fly in {(visits[-1].departure.value - now) / 60:.0f} min"
            )


def main() -> int:
    return run(OrbitPlanner)


if __name__ == "__main__":
    sys.exit(main())
