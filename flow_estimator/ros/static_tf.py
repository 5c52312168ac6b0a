"""Listens to /tf_static, for the sensors' mountings."""

from __future__ import annotations

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from flow_estimator.base.notices import Notices
from flow_estimator.ros.subscription import PackageError, PolledSubscription
from flow_estimator.sensors.transforms import MSGTYPE, TOPIC, StaticTransforms

_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # as tf2's listener


class StaticTfListener:
    """Subscribes at once, so that the mountings are usually there before the first sample."""

    def __init__(self, node: Node, notices: Notices) -> None:
        self.transforms = StaticTransforms()
        self._node, self._notices = node, notices
        self._subscription: PolledSubscription | None = None
        self._error = ""
        try:
            self._subscription = PolledSubscription(node, TOPIC, MSGTYPE, _LATCHED)
        except PackageError as error:
            self._error = str(error)

    def poll(self) -> None:
        for _, raw in self._subscription.take() if self._subscription else ():
            if not self.transforms.add(raw):
                self._notices.count("bad_message")

    def complaint(self) -> str:
        """Why a published /tf_static cannot be read, or ""."""
        if self._error and self._node.get_publishers_info_by_topic(TOPIC):
            return f"the mountings on {TOPIC} are not used, because {self._error}"
        return ""
