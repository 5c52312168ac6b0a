"""Sends `~/flow` over UDP as NMEA 0183, once a second, while it is fresh and certain enough."""

from __future__ import annotations

import math
import socket
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import TwistWithCovarianceStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from flow_estimator.errors import SettingsError
from flow_estimator.outputs import nmea
from flow_estimator.tracking.records import Flow

_PERIOD = 1.0  # s
_DEFAULT_MAX_ERROR = {"VDR": 0.25, "MWD": 1.5}  # m/s: half a knot of current, three knots of wind
_CALENDAR = 1e9  # s; a smaller stamp counts from a boot or from the start of a log


class NmeaBridge(Node):
    def __init__(self) -> None:
        super().__init__("flow_nmea_bridge")
        host = self._parameter("host", "127.0.0.1", "a host's name or address", _is_host)
        port = self._parameter("port", 10110, "from 1 to 65535", lambda port: 0 < port < 65536)
        self._kind = self._parameter(
            "sentence",
            "VDR",
            "VDR for a current or MWD for a wind",
            _DEFAULT_MAX_ERROR.__contains__,
        )
        self._max_error = self._parameter(
            "max_flow_error", _DEFAULT_MAX_ERROR[self._kind], "above 0 m/s", lambda rms: rms > 0
        )
        self._max_age = self._parameter("max_age", 5.0, "above 0 s", lambda age: age > 0)
        self._declination = self._parameter(
            "declination_deg", math.nan, "from -180 to 180", lambda angle: not abs(angle) > 180
        )
        self._address = host, port
        self._socket = socket.socket(
            socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM
        )
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self._socket.setblocking(False)
        self._flow: Flow | None = None
        self._heard_at = 0.0  # on the monotonic clock
        self._state = ""
        # Not transient-local: a stored message may be of any age, and the estimator repeats itself.
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self._topic = self.create_subscription(
            TwistWithCovarianceStamped, "flow_estimator/flow", self._on_flow, newest
        ).topic_name
        self.create_timer(_PERIOD, self._on_timer, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        if hasattr(self, "_socket"):  # Kilted also destroys a node whose start was refused
            self._socket.close()
        super().destroy_node()

    def _parameter(self, name: str, default: Any, allowed: str, test: Callable[[Any], bool]) -> Any:
        """With dynamic typing a whole number serves as a float, and a wrong type is one line."""
        about = ParameterDescriptor(description=allowed, read_only=True, dynamic_typing=True)
        value = self.declare_parameter(name, default, about).value
        kinds = (int, float) if isinstance(default, float) else (type(default),)
        if type(value) not in kinds or not test(value):
            raise SettingsError(f"{name} must be {allowed}, not {value!r:.80}")
        return value

    def _on_flow(self, message: TwistWithCovarianceStamped) -> None:
        stamp, linear = message.header.stamp, message.twist.twist.linear
        covariance = np.reshape(message.twist.covariance, (6, 6))[:2, :2]
        flow = Flow(stamp.sec + 1e-9 * stamp.nanosec, linear.x, linear.y, covariance)
        if self._flow is None or flow.time != self._flow.time or not flow.time:
            self._heard_at = time.monotonic()  # a repeated stamp is no fresher than the first
        self._flow = flow

    def _on_timer(self) -> None:
        state, detail = self._send()
        if state != self._state:
            self._state = state
            self.get_logger().info(f"{state}: {detail}")

    def _send(self) -> tuple[str, str]:
        """Returns what happened, as a code and in words."""
        flow, (host, port) = self._flow, self._address
        if flow is None:
            return "no_flow", f"silent until there is an estimate on {self._topic}"
        if (age := self._age(flow)) > self._max_age:
            return (
                "too_old",
                f"silent: the flow is {age:.0f} s old, and max_age is {self._max_age:g}",
            )
        variances = flow.covariance.diagonal()
        if not (math.isfinite(flow.speed) and (variances > 0).all()):
            return "not_valid", "silent: the flow is not finite, or has no covariance"
        if (error := math.sqrt(variances.sum())) > self._max_error:
            limit = f"max_flow_error is {self._max_error:g}"
            return "too_uncertain", f"silent: the flow's error is {error:.2f} m/s, and {limit}"
        try:
            self._socket.sendto(nmea.sentence(self._kind, flow, self._declination), self._address)
        except OSError as failure:
            return "not_sent", f"cannot send to {host} port {port}: {failure.strerror or failure}"
        return "sending", f"{self._kind} to {host} port {port}"

    def _age(self, flow: Flow) -> float:
        """Since it was heard, and since its stamp where that is a date."""
        by_stamp = self.get_clock().now().nanoseconds * 1e-9 - flow.time
        return max(time.monotonic() - self._heard_at, by_stamp if flow.time > _CALENDAR else 0.0)


def _is_host(name: str) -> bool:
    """Only its form is checked, since the network may come up after the node."""
    try:
        name.encode("idna")
    except UnicodeError:
        return False
    is_with_port = name.count(":") == 1
    return bool(name) and not is_with_port and all(c.isalnum() or c in ".-_:%" for c in name)
