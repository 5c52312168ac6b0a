"""The output topics."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from visualization_msgs.msg import Marker

from flow_estimator import outputs
from flow_estimator.outputs.placed_flows import SAMPLES, TRACK
from flow_estimator.outputs.topics import OUTPUT_TOPICS
from flow_estimator.ros.messages import build, message_class

TRACKED_TOPICS = ("flow", "relative_velocity", "cruise", "markers")
PLACED_TOPICS = (SAMPLES, TRACK)


class Publishers:
    """The publishers of `OUTPUT_TOPICS`, under the node's name."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publishers = {topic: self._create(topic) for topic in outputs.TOPICS}
        self._latched: set[str] = set()

    def publish(self, messages: outputs.Messages) -> None:
        for topic, fields in messages:
            self._publishers[topic].publish(build(message_class(outputs.TOPICS[topic]), fields))
            if OUTPUT_TOPICS[topic].latched:
                self._latched.add(topic)

    def withdraw(self, topics: Iterable[str]) -> None:
        """See that a later subscriber does not get what these topics last held."""
        for topic in self._latched.intersection(topics):
            if topic == "markers":
                self.publish([(topic, {"markers": [{"action": Marker.DELETEALL}]})])
            else:
                # DDS keeps a transient-local message for as long as its publisher lives.
                old, self._publishers[topic] = self._publishers[topic], self._create(topic)
                self._node.destroy_publisher(old)
            self._latched.remove(topic)

    def _create(self, topic: str) -> Any:
        msgtype, depth, latched = OUTPUT_TOPICS[topic]
        qos = QoSProfile(
            depth=depth,
            reliability=ReliabilityPolicy.RELIABLE,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )
        return self._node.create_publisher(message_class(msgtype), f"~/{topic}", qos)
