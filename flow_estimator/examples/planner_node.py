"""What the two planners share: the parameters, the estimator's topics and the commands.

The odometry's pose, goals and targets are east-north-up, and times are on the odometry's clock.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from geometry_msgs.msg import PoseStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Bool, Float64, Header

from flow_estimator import SettingsError
from flow_estimator.planning import Flow, FlowMap, Forecast, PlanningError, as_flow

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
HISTORY = QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
ANY_TYPE = ParameterDescriptor(dynamic_typing=True)  # or ROS would refuse 2 for 2.0

Pose = tuple[float, float, float]  # east, north and yaw


class PlannerNode(Node):
    """A planner adds `steer`. For a speed or a turn rate, 0 stands for that of `~/cruise`."""

    def __init__(self, name: str, *, speed: float, max_flow_error: float) -> None:
        super().__init__(name)
        self.speed = self.size("speed", speed)  # m/s through the flow
        self.turn_rate = self.size("turn_rate", 0.0)  # rad/s
        self.max_error = self.size("max_flow_error", max_flow_error)  # m/s, RMS
        self.speed_sigma = 0.0
        self.forecast = self._open_forecast()
        self.flow: Flow | None = None
        self.header = Header()  # of the latest odometry
        self._learns_speed, self._learns_turn_rate = not self.speed, not self.turn_rate
        self._is_forecast_checked = self.forecast is None
        self._outputs: dict[str, Any] = {}
        self._last: dict[str, Any] = {}

        self.advertise(Float64, "cmd_heading_deg")
        self.advertise(Bool, "cmd_orbit", Bool(data=True))
        self.advertise(Bool, "finished", Bool(data=False))
        self.advertise(Path, "plan")
        self.listen(TwistWithCovarianceStamped, "flow_estimator/flow", self.on_flow, LATCHED)
        self.listen(TwistWithCovarianceStamped, "flow_estimator/cruise", self.on_cruise, LATCHED)
        self.listen(Odometry, "odom", self.on_odometry, NEWEST)

    def steer(self, time: float, pose: Pose) -> None:
        """Called with each odometry message. It may raise `PlanningError`."""
        raise NotImplementedError

    def on_flow(self, message: TwistWithCovarianceStamped) -> None:
        self.flow = as_flow(message)

    def on_cruise(self, message: TwistWithCovarianceStamped) -> None:
        twist, covariance = message.twist.twist, message.twist.covariance
        speed, turn_rate = math.hypot(twist.linear.x, twist.linear.y), abs(twist.angular.z)
        if self._learns_speed and 0.0 <= covariance[0] < speed * speed < math.inf:
            self.speed, self.speed_sigma = speed, math.sqrt(covariance[0])
        if self._learns_turn_rate and covariance[35] < turn_rate * turn_rate < math.inf:
            self.turn_rate = turn_rate

    def on_odometry(self, message: Odometry) -> None:
        self.header = message.header
        time = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec
        point, q = message.pose.pose.position, message.pose.pose.orientation
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
        if not self._is_forecast_checked:
            self._is_forecast_checked = True
            try:
                FlowMap(self.forecast).at(point.x, point.y, point.z, time)
            except PlanningError as error:
                self.get_logger().warning(f"the forecast is of no use here and now: {error}")
        self.steer(time, (point.x, point.y, yaw))

    @property
    def flow_error(self) -> float:
        return math.sqrt(max(self.flow.covariance.trace(), 0.0)) if self.flow else math.inf

    def command(self, yaw: float | None) -> None:
        """Steer this yaw. None asks the vehicle to circle."""
        if yaw is not None:
            self.publish("cmd_heading_deg", Float64(data=(90.0 - math.degrees(yaw)) % 360.0))
        self.update("cmd_orbit", Bool(data=yaw is None))

    def publish_plan(self, poses: Iterable[Sequence[float]]) -> None:
        """From rows of time, east, north and yaw."""
        path = Path(header=self.header)
        for time, east, north, yaw in poses:
            path.poses.append(stamped := PoseStamped())
            stamped.header.frame_id = self.header.frame_id
            stamped.header.stamp = Time(seconds=min(max(time, 0.0), 2.0**31 - 1)).to_msg()
            point, q = stamped.pose.position, stamped.pose.orientation
            point.x, point.y, q.z, q.w = east, north, math.sin(yaw / 2), math.cos(yaw / 2)
        self.publish("plan", path)

    def listen(self, kind: type, topic: str, callback: Callable[[Any], object], qos: Any) -> None:
        """Subscribe. A message that raises `PlanningError` is reported and survived."""

        def guarded(message: Any) -> None:
            try:
                callback(message)
            except PlanningError as error:
                self.get_logger().warning(f"{topic}: {error}", throttle_duration_sec=2.0)

        self.create_subscription(kind, topic, guarded, qos)

    def advertise(self, kind: type, topic: str, first: Any = None) -> None:
        self._outputs[topic] = self.create_publisher(kind, topic, LATCHED)
        if first is not None:
            self.publish(topic, first)

    def publish(self, topic: str, message: Any) -> None:
        self._last[topic] = message
        self._outputs[topic].publish(message)

    def update(self, topic: str, message: Any) -> bool:
        """Publish a message only if it differs from the last one. True if it does."""
        if is_new := message != self._last.get(topic):
            self.publish(topic, message)
        return is_new

    def size(self, name: str, default: float) -> float:
        """A parameter that is a finite number, and not negative."""
        (number,) = self.numbers(name, default)
        if not 0.0 <= number < math.inf:
            raise SettingsError(f"{name} must be finite and not negative, not {number:g}")
        return number

    def numbers(self, name: str, *default: float) -> list[float]:
        """A parameter with as many numbers as its default. With no default, any number of them."""
        is_list = len(default) != 1
        value = (list(default) or None) if is_list else default[0]
        value = self.declare_parameter(name, value, ANY_TYPE).value
        with contextlib.suppress(TypeError, ValueError):
            if not isinstance(value, str):
                found = [float(number) for number in ((value or []) if is_list else [value])]
                if len(found) == len(default) or not default:
                    return found
        wanted = f"{len(default) or 'a list of'} numbers" if is_list else "a number"
        raise SettingsError(f"{name} must be {wanted}, not {value!r}")

    def text(self, name: str) -> str:
        return str(self.declare_parameter(name, "", ANY_TYPE).value)

    def _open_forecast(self) -> Forecast | None:
        path, kind = self.text("forecast"), self.text("forecast_kind") or None
        datum = self.numbers("datum.latitude", 0.0) + self.numbers("datum.longitude", 0.0)
        (surface,) = self.numbers("forecast_surface", 0.0)
        if not path:
            return None
        try:
            forecast = Forecast.open(
                path, datum=datum if any(datum) else None, kind=kind, surface=surface
            )
        except PlanningError as error:
            advice = "set datum.latitude and datum.longitude"
            raise SettingsError(
                str(error).replace("give datum=(latitude, longitude)", advice)
            ) from error
        self.get_logger().info(f"forecast {forecast}")
        return forecast
