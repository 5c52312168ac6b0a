"""A planner to copy: it goes straight to a goal, or by a dog-leg where the flow makes that quicker.

It steers for the next waypoint from where it is, so an error of the speed, the compass or the flow
changes when it arrives, and not where.
"""

from __future__ import annotations

import cmath
import contextlib
import functools
import math
import sys

from geometry_msgs.msg import PoseStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

from flow_estimator.examples.planner_node import HISTORY, PlannerNode, Pose
from flow_estimator.planning import FlowMap, Pilot, PlanningError, Route, Uncertain, hold_course
from flow_estimator.ros import run

ON_HEADING = math.radians(5.0)
USUAL_TURN_RATE = 0.05  # rad/s, until the vehicle's own is known
REVIEW_PERIOD = 120.0  # s between looks at the map for a quicker route
WORTHWHILE = 0.97  # of the present route's time, for another to replace it
PLAN_PERIOD = 10.0  # s between plans
SPEED_MEMORY = 60.0  # s on a heading, over which the speed is measured


class ExamplePlanner(PlannerNode):
    def __init__(self) -> None:
        super().__init__("example_planner", speed=1.5, max_flow_error=0.1)
        self.detour = self.numbers("detour", 0.25)[0]  # over the distance to go
        self.arrival_radius = self.size("arrival_radius", 10.0)  # m
        # The track covers legs and corners too. Manoeuvres follow a sharp shear with less lag.
        self.maps = {name: FlowMap(self.forecast) for name in ("flow_track", "flow_samples")}
        self.pilot = Pilot()
        self.pace = 1.0  # the measured speed over `speed`
        self.has_news = False  # a sample since the route was chosen
        self.chosen_at = 0.0
        self.set_goal(complex(*self.numbers("goal", math.nan, math.nan)))
        for topic, chart in self.maps.items():
            on_sample = functools.partial(self.on_sample, chart)
            self.listen(Odometry, f"flow_estimator/{topic}", on_sample, HISTORY)
        self.listen(PoseStamped, "goal_pose", self.on_goal, 1)

    def set_goal(self, goal: complex, frame: str = "") -> None:
        self.goal, self.goal_frame = goal, frame  # an empty frame stands for the odometry's
        self.route: list[complex] = []  # the waypoints ahead; empty while there is no plan
        self.planned_at, self.nearest = -math.inf, math.inf
        self.has_arrived = self.is_logged = False
        self.update("finished", Bool(data=False))

    def on_goal(self, message: PoseStamped) -> None:
        point = message.pose.position
        self.set_goal(complex(point.x, point.y), message.header.frame_id)

    def on_flow(self, message: TwistWithCovarianceStamped) -> None:
        super().on_flow(message)
        is_unsure = self.flow_error > self.max_error
        self.publish("cmd_orbit", Bool(data=is_unsure or self.has_arrived))

    def on_sample(self, chart: FlowMap, message: Odometry) -> None:
        chart.add(message)
        self.has_news = True

    def steer(self, time: float, pose: Pose) -> None:
        if not (self.flow and self.speed and self.flow_error <= self.max_error):
            return
        pilot, turn_rate = self.pilot, self.turn_rate or USUAL_TURN_RATE
        seconds = pilot.observe(time, pose, self.flow.vector, speed=self.speed, turn_rate=turn_rate)
        if self.has_arrived or not cmath.isfinite(self.goal):
            return
        if abs(time - self.planned_at) >= PLAN_PERIOD:
            self.planned_at = time
            try:
                self.plan(pilot.place, time)
            except PlanningError:
                self.route = []
                self.publish_plan([])
                raise
        if not self.route or self.arrives(abs(self.goal - pilot.place)):
            return
        if self.route[1:] and abs(self.route[0] - pilot.place) < self.speed / turn_rate:
            del self.route[0]
        heading = pilot.heading(cmath.phase(self.route[0] - pilot.place))
        if abs(math.remainder(heading - pilot.yaw, math.tau)) < ON_HEADING:
            self.pace += (pilot.speed / self.speed - self.pace) * min(seconds / SPEED_MEMORY, 1.0)
        self.command(pilot.yaw if self.is_inside_turn(self.route[0]) else heading)

    def arrives(self, distance: float) -> bool:
        """At the nearest point to the goal, if that is within `arrival_radius`."""
        is_passing = distance > self.nearest or distance < self.arrival_radius / 10
        self.nearest = min(self.nearest, distance)
        if is_passing and self.nearest <= self.arrival_radius:
            self.has_arrived = True
            self.command(None)
            self.publish("finished", Bool(data=True))
            self.get_logger().info(f"arrived, {self.nearest:.1f} m from the goal")
        return self.has_arrived

    def is_inside_turn(self, point: complex) -> bool:
        """Turning toward such a point would only circle it, so the vehicle first stands on."""
        if not self.turn_rate:
            return False
        radius = self.speed / self.turn_rate
        seen = (point - self.pilot.place) * cmath.rect(
            1.0, -cmath.phase(self.pilot.ground_velocity)
        )
        return abs(complex(seen.real, abs(seen.imag) - radius)) < radius - self.arrival_radius / 2

    @property
    def charts(self) -> list[FlowMap]:
        filled = [chart for chart in self.maps.values() if len(chart) > 1]
        return filled or [self.maps["flow_track"]] * bool(self.forecast)

    def predict(self, waypoints: list[complex], now: float) -> Route:
        """The more cautious of the maps' answers."""
        points, speed = [(point.real, point.imag) for point in waypoints], self.pace * self.speed
        routes = [chart.route(points, speed=speed, time=now) for chart in self.charts]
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
        # A slowest time can be infinite. Capped, such routes can still be compared.
        times = [(each.value + min(each.high, 3 * each.value)) / 2 for each in durations]
        if min(times) < WORTHWHILE * times[0]:
            self.route, self.is_logged = routes[times.index(min(times))], False

    def plan(self, here: complex, now: float) -> None:
        if self.goal_frame not in ("", frame := self.header.frame_id):
            raise PlanningError(f"the goal is in {self.goal_frame!r}, not in {frame!r}")
        if not self.route or (self.has_news and abs(now - self.chosen_at) > REVIEW_PERIOD):
            with contextlib.suppress(PlanningError):  # off the forecast, the route is straight
                self.choose(here, now)
        distance, course = cmath.polar(self.route[0] - here)
        leg = hold_course(self.flow, speed=self.pace * self.speed, course=course, distance=distance)
        if math.isinf(leg.duration.high):
            raise PlanningError(f"the chance of holding the course is only {leg.chance:.0%}")
        arrivals: tuple[Uncertain, ...] = (leg.duration,)
        if self.route[1:]:
            arrivals = self.predict([here, *self.route], now).arrivals
        elif self.forecast:
            with contextlib.suppress(PlanningError):
                arrivals = self.predict([here, self.goal], now).arrivals
        if math.isinf(arrivals[-1].value):
            raise PlanningError("the route can no longer be held")
        poses = [(now, here.real, here.imag, self.pilot.yaw)]
        for point, arrival in zip(self.route, arrivals, strict=True):
            poses.append((now + arrival.value, point.real, point.imag, leg.heading.value))
        self.publish_plan(poses)
        # The times leave out the turn on to the heading, so they are logged only after it.
        off = math.remainder(leg.heading.value - self.pilot.yaw, math.tau)
        if not self.is_logged and abs(off) < 2 * ON_HEADING:
            self.is_logged = True
            self.get_logger().info(
                f"steer {leg.heading_deg:.1f} deg for {distance:.0f} m: "
                f"{arrivals[0].low:.0f} to {arrivals[0].high:.0f} s"
            )


def main() -> int:
    return run(ExamplePlanner)


if __name__ == "__main__":
    sys.exit(main())
