"""Listens to /tf_static, and to a vehicle's own tf_static, for the sensors' mountings."""

from __future__ import annotations

from rclpy.node import Node

from flow_estimator.base.notices import Notices
from flow_estimator.ros.subscription import LATCHED, PackageError, PolledSubscription
from flow_estimator.sensors.transforms import MSGTYPE, TOPIC, StaticTransforms


class StaticTfListener:
    """Subscribes at once, so that the mountings are usually there before the first sample."""

    def __init__(self, node: Node, notices: Notices) -> None:
        self.transforms = StaticTransforms()
        self._node, self._notices = node, notices
        self._subscriptions: list[PolledSubscription] = []
        self._topics: list[str] = []  # after remapping
        self._error = ""
        self.listen(TOPIC)

    def listen(self, topic: str) -> None:
        if (name := self._node.resolve_topic_name(topic)) in self._topics:
            return
        self._topics.append(name)
        try:
            self._subscriptions.append(PolledSubscription(self._node, topic, MSGTYPE, LATCHED))
        except PackageError as error:
            self._error = str(error)

    def poll(self) -> None:
        for subscription in self._subscriptions:
            for _, raw in subscription.take():
                if not self.transforms.add(raw):
                    self._notices.count("bad_message")

    def complaint(self) -> str:
        """Why a published tf_static cannot be read, or ""."""
        for topic in self._topics if self._error else ():
            if self._node.count_publishers(topic):
                return f"the mountings on {topic} are not used, because {self._error}"
        return ""
