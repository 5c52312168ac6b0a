"""The output topics."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from visualization_msgs.msg import Marker

from flow_estimator import outputs
from flow_estimator.outputs.placed_flows import KEPT, SAMPLES, TRACK
from flow_estimator.ros.messages import build, message_class

TRACKED_TOPICS = ("flow", "relative_velocity", "markers")
PLACED_TOPICS = (SAMPLES, TRACK)
# How many messages a late subscriber gets: the present value of a tracked topic, and a history
# of the others, which for the samples and the track is enough to fill a FlowMap.
_DEPTHS = dict.fromkeys(TRACKED_TOPICS, 1)
_DEPTHS |= dict.fromkeys(PLACED_TOPICS, KEPT)
_HISTORY = 50


class Publishers:
    """Reliable, transient-local publishers of `outputs.TOPICS`, under the node's name."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publishers = {topic: self._create(topic) for topic in outputs.TOPICS}
        self._latched: set[str] = set()

    def publish(self, messages: outputs.Messages) -> None:
        for topic, fields in messages:
            self._publishers[topic].publish(build(message_class(outputs.TOPICS[topic]), fields))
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
        qos = QoSProfile(
            depth=_DEPTHS.get(topic, _HISTORY),
            reliability=ReliabilityPolicy.RELIABLE,
            durability=DurabilityPolicy.TRANSIENT_LOCAL,
        )
        return self._node.create_publisher(message_class(outputs.TOPICS[topic]), f"~/{topic}", qos)
