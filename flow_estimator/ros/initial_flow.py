"""The input `~/initial_flow`: a forecast or an operator's value to start from."""

from __future__ import annotations

import re
from collections.abc import Callable

from geometry_msgs.msg import TwistWithCovarianceStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.subscription import Subscription

from flow_estimator.base.notices import Notices
from flow_estimator.tracking.given import INITIAL_FLOW, GivenFlow, checked_flow

_REFUSED = "bad_initial_flow"
_VARIANCES = "give the variances of east and north in covariance[0] and covariance[7]"
_FRAMES = "give it in the frame of ~/flow, or in one whose name ends in _ned"
# REP 103 marks a frame that is not east-north-up with a suffix, and REP 105 names the others.
_NED = re.compile(r"(?i)(^|[/_])ned$")
_NOT_EAST_NORTH = re.compile(r"(?i)(^|[/_])(base|body|link|flu|frd|nwu|optical|earth|ecef)($|[/_])")
_OTHER_CLOCK = 30 * 86400.0  # s from the node's clock, past which a stamp is on the input's


class InitialFlow:
    def __init__(
        self, node: Node, notices: Notices, receive: Callable[[TwistWithCovarianceStamped], None]
    ) -> None:
        self._node, self._notices, self._receive = node, notices, receive
        self._subscription = self._subscribe(DurabilityPolicy.VOLATILE)

    def look(self) -> None:
        """Fetch a latched value. Only while every publisher latches, since no other would match."""
        publishers = self._node.get_publishers_info_by_topic(self._subscription.topic_name)
        latched = DurabilityPolicy.TRANSIENT_LOCAL
        all_latch = {publisher.qos_profile.durability for publisher in publishers} == {latched}
        durability = latched if all_latch else DurabilityPolicy.VOLATILE
        if durability != self._subscription.qos_profile.durability:
            self._node.destroy_subscription(self._subscription)
            self._subscription = self._subscribe(durability)

    def _subscribe(self, durability: DurabilityPolicy) -> Subscription:
        qos = QoSProfile(depth=10, durability=durability)
        kind = TwistWithCovarianceStamped
        return self._node.create_subscription(kind, INITIAL_FLOW, self._receive, qos)

    def read(
        self, message: TwistWithCovarianceStamped, input_time: float | None, own_frame: str
    ) -> GivenFlow | None:
        """None if it is refused. `input_time` is now on the samples' clock, once that is known."""
        frame, vector = message.header.frame_id, message.twist.twist.linear
        east, north, entries = vector.x, vector.y, message.twist.covariance
        covariance = [entries[0:2], entries[6:8]]
        if frame != own_frame and _NED.search(frame):
            east, north, covariance = north, east, [row[::-1] for row in covariance[::-1]]
        elif frame != own_frame and _NOT_EAST_NORTH.search(frame):
            self._refuse(f"the axes of its frame {frame[:60]!r} are not east and north", _FRAMES)
            return None
        try:
            flow = checked_flow(east, north, covariance)
        except ValueError as error:
            self._refuse(str(error), _VARIANCES)
            return None
        self._notices.clear(_REFUSED)
        stamp = message.header.stamp.sec + message.header.stamp.nanosec * 1e-9
        if not stamp:
            return GivenFlow(flow, INITIAL_FLOW)
        # The stamp is on whichever clock is nearer. A forecast for later counts as an old one.
        age = abs(self._node.get_clock().now().nanoseconds * 1e-9 - stamp)
        if input_time is not None:
            age = min(age, abs(input_time - stamp))
        elif age > _OTHER_CLOCK:
            return GivenFlow(flow, INITIAL_FLOW, time=stamp)
        return GivenFlow(flow, INITIAL_FLOW, age)

    def _refuse(self, reason: str, advice: str) -> None:
        self._notices.event(_REFUSED, f"{INITIAL_FLOW} was refused, as {reason}; {advice}")
