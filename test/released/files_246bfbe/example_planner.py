"""A planner to copy: it goes straight to a goal, or by a dog-leg where the flow makes that quicker.

A straight leg is dead-reckoned on `~/flow`, and planned again only when that rules out the plan's
flow or the time is up. A dog-leg is steered by the flow map. The odometry's pose and the goal are
east-north-up.
"""

from __future__ import annotations

import cmath
import contextlib
import functools
import math
import sys

from geometry_msgs.msg import PoseStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Bool, Float64

from flow_estimator import SettingsError
from flow_estimator.planning import (
    Flow,
    FlowMap,
    PlanningError,
    Route,
    Uncertain,
    as_flow,
    hold_course,
)
from flow_estimator.ros import run

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
HISTORY = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
ON_HEADING = math.radians(2.0)
ANY_TYPE = ParameterDescriptor(dynamic_typing=True)
REVIEW_PERIOD = 120.0  # s between looks at the map for a quicker route
WORTHWHILE = 0.97  # of the present route's time, for another to replace it
STEER_PERIOD = 10.0  # s, on a dog-leg


class ExamplePlanner(Node):
    def __init__(self) -> None:
        super().__init__("example_planner")
        self.speed = self.numbers("speed", 1.5)[0]  # m/s through the flow
        self.max_error = self.numbers("max_flow_error", 0.1)[0]  # m/s, RMS
        self.detour = self.numbers("detour", 0.25)[0]  # over the distance to go
        self.goal = complex(*self.numbers("goal", math.nan, math.nan))
        self.goal_frame = ""  # empty stands for the odometry's
        self.flow: Flow | None = None  # None while it is missing or too uncertain
        # The track covers legs and corners too. Manoeuvres follow a sharp shear with less lag.
        self.maps = {"flow_track": FlowMap(), "flow_samples": FlowMap()}
        self.route: list[complex] = []  # the waypoints ahead; empty until a route is chosen
        self.by_map = self.has_news = False  # news is a sample since the route was chosen
        self.steered_for = 0j  # ~/flow when the plan was made
        self.chosen_at = self.planned_at = self.good_until = 0.0  # s, on the odometry's clock

        self.heading_out = self.create_publisher(Float64, "cmd_heading_deg", LATCHED)
        self.orbit_out = self.create_publisher(Bool, "cmd_orbit", LATCHED)
        self.path_out = self.create_publisher(Path, "plan", LATCHED)
        self.create_subscription(
            TwistWithCovarianceStamped, "flow_estimator/flow", self.on_flow, LATCHED
        )
        for topic, chart in self.maps.items():
            on_sample = functools.partial(self.on_sample, chart)
            self.create_subscription(Odometry, f"flow_estimator/{topic}", on_sample, HISTORY)
        self.create_subscription(PoseStamped, "goal_pose", self.on_goal, 1)
        self.create_subscription(Odometry, "odom", self.on_odometry, NEWEST)
        self.orbit_out.publish(Bool(data=True))

    def numbers(self, name: str, *default: float) -> list[float]:
        """A parameter with as many numbers as its default. ROS would refuse 2 for 2.0."""
        is_list = len(default) > 1
        value = self.declare_parameter(
            name, list(default) if is_list else default[0], ANY_TYPE
        ).value
        with contextlib.suppress(TypeError, ValueError):
            found = [float(number) for number in (value if is_list else [value])]
            if len(found) == len(default):
                return found
        wanted = f"{len(default)} numbers" if is_list else "a number"
        raise SettingsError(f"{name} must be {wanted}, not {value!r}")

    def on_flow(self, message: TwistWithCovarianceStamped) -> None:
        try:
            flow = as_flow(message)
        except PlanningError as error:
            self.get_logger().warning(str(error), throttle_duration_sec=10.0)
            return
        if not self.flow or not flow.holds(self.steered_for):
            self.good_until = 0.0
        self.flow = flow if math.sqrt(flow.covariance.trace()) <= self.max_error else None
        self.orbit_out.publish(Bool(data=self.flow is None))

    def on_sample(self, chart: FlowMap, message: Odometry) -> None:
        try:
            chart.add(message)
            self.has_news = True
        except PlanningError as error:
            self.get_logger().warning(str(error), throttle_duration_sec=10.0)

    def on_goal(self, message: PoseStamped) -> None:
        self.goal = complex(message.pose.position.x, message.pose.position.y)
        self.goal_frame = message.header.frame_id
        self.route, self.good_until = [], 0.0

    def on_odometry(self, message: Odometry) -> None:
        if not (self.flow and cmath.isfinite(self.goal)):
            return
        header, now = message.header, Time.from_msg(message.header.stamp).nanoseconds * 1e-9
        here = complex(message.pose.pose.position.x, message.pose.pose.position.y)
        try:
            if self.route and self.has_news and abs(now - self.chosen_at) > REVIEW_PERIOD:
                self.choose(here, now)
            if not self.planned_at <= now < self.good_until:
                self.planned_at, self.good_until = now, now + 1.0
                self.plan(self.flow, here, message)
        except PlanningError as error:
            self.get_logger().warning(str(error), throttle_duration_sec=10.0)
            self.path_out.publish(Path(header=header))

    @property
    def charts(self) -> list[FlowMap]:
        return [chart for chart in self.maps.values() if len(chart) > 1]

    def predict(self, waypoints: list[complex], now: float) -> Route:
        """The more cautious of the maps' answers."""
        points = [(point.real, point.imag) for point in waypoints]
        routes = [chart.route(points, speed=self.speed, time=now) for chart in self.charts]
        return max(routes, key=lambda route: route.duration.high)

    def choose(self, here: complex, now: float) -> None:
        """Routes are compared half way to their slowest times, so an unknown flow loses."""
        self.route, self.chosen_at, self.has_news = self.route or [self.goal], now, False
        if not self.charts or not self.detour:
            return
        middle, aside = (here + self.goal) / 2, 1j * self.detour * (self.goal - here)
        others = [[self.goal], [middle + aside, self.goal], [middle - aside, self.goal]]
        routes = [self.route, *(route for route in others if route != self.route)]
        durations = [self.predict([here, *route], now).duration for route in routes]
        times = [(duration.value + duration.high) / 2 for duration in durations]
        if min(times) < WORTHWHILE * times[0]:
            self.route, self.good_until = routes[times.index(min(times))], now
            self.by_map = len(self.route) > 1

    def plan(self, flow: Flow, here: complex, odometry: Odometry) -> None:
        header, pose = odometry.header, odometry.pose.pose
        if self.goal_frame not in ("", header.frame_id):
            raise PlanningError(f"the goal is in {self.goal_frame!r}, not in {header.frame_id!r}")
        if not self.route or (self.by_map and not self.charts):
            self.route, self.by_map = [], False
            self.choose(here, self.planned_at)
        if len(self.route) > 1 and abs(self.route[0] - here) < 2 * STEER_PERIOD * self.speed:
            del self.route[0]
        self.steered_for = flow.vector
        if self.by_map:
            flows = [chart.at(here.real, here.imag, time=self.planned_at) for chart in self.charts]
            flow = min(flows, key=lambda flow: flow.semi_axis)
        distance, course = cmath.polar(self.route[0] - here)
        leg = hold_course(flow, speed=self.speed, course=course, distance=distance)
        if math.isinf(leg.duration.high):
            raise PlanningError(f"the chance of holding the course is only {leg.chance:.0%}")
        arrivals: tuple[Uncertain, ...] = (leg.duration,)
        if self.by_map:
            arrivals = self.predict([here, *self.route], self.planned_at).arrivals
        if math.isinf(arrivals[-1].value):
            self.route = []
            raise PlanningError("the route can no longer be held")

        poses = [PoseStamped(header=header, pose=pose)]
        for point, arrival in zip(self.route, arrivals, strict=True):
            poses.append(end := PoseStamped())
            end.header.frame_id = header.frame_id
            end.header.stamp = Time(seconds=self.planned_at + arrival.value).to_msg()
            end.pose.position.x, end.pose.position.y = point.real, point.imag
            end.pose.orientation.z = math.sin(leg.heading.value / 2)
            end.pose.orientation.w = math.cos(leg.heading.value / 2)
        self.heading_out.publish(Float64(data=leg.heading_deg))
        self.path_out.publish(Path(header=header, poses=poses))

        # Turning on to the heading moves the vehicle, so the leg starts only once it is there.
        q = pose.orientation
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
        if self.by_map:
            self.good_until = self.planned_at + STEER_PERIOD
        elif abs(math.remainder(leg.heading.value - yaw, math.tau)) < ON_HEADING:
            self.good_until = self.planned_at + leg.duration.value
            self.get_logger().info(
                f"steer {leg.heading_deg:.1f} deg for {distance:.0f} m: "
                f"{leg.duration.low:.0f} to {leg.duration.high:.0f} s"
            )


def main() -> int:
    return run(ExamplePlanner)


if __name__ == "__main__":
    sys.exit(main())
