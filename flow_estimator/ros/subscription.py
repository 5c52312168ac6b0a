"""One input topic: finds its type from the graph, and hands over its messages in batches.

rclpy's executor spends far more on waking for a message than the whole pipeline does on using
it. So these subscriptions stay out of the executor, and their queues are emptied by polling.
"""

from __future__ import annotations

import difflib
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name

from flow_estimator.errors import SettingsError
from flow_estimator.ros.messages import message_class
from flow_estimator.sensors import wire

QUEUE_DEPTH = 4000  # 10 s at 400 Hz
_SENSOR_DATA = QoSProfile(depth=QUEUE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # as tf2's listener
_MAX_CANDIDATES = 8


class Arrival(NamedTuple):
    """A serialised message, and the system time at which DDS received it (0 if it cannot say)."""

    system_time: float
    role: str
    msgtype: str
    raw: bytes


class _NeverExecuted(ReentrantCallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


class PackageError(Exception):
    """A message package cannot be loaded. The text says so, with the cure."""


class PolledSubscription:
    """A subscription to serialised messages that the executor leaves alone."""

    def __init__(self, node: Node, topic: str, msgtype: str, qos: QoSProfile) -> None:
        self._node = node
        try:
            self._subscription = node.create_subscription(
                message_class(msgtype),
                topic,
                lambda _message: None,
                qos,
                callback_group=_NeverExecuted(),
                raw=True,
            )
        except Exception as error:  # a library that does not load raises a type of ROS's own
            package, reason = msgtype.partition("/")[0], str(error).partition("\n")[0][:200]
            raise PackageError(
                f"{package} cannot be imported ({reason}): install or build that package, source "
                "it, and restart the node"
            ) from error

    def take(self) -> list[tuple[float, bytes]]:
        """All that has arrived, oldest first, each with the system time of its arrival."""
        messages: list[tuple[float, bytes]] = []
        handle, kind = self._subscription.handle, self._subscription.msg_type
        with handle:
            while len(messages) < QUEUE_DEPTH and (taken := handle.take_message(kind, True)):
                raw, info = taken
                # Cyclone DDS on Humble knows only when it was sent.
                nanoseconds = info["received_timestamp"] or info["source_timestamp"]
                messages.append((nanoseconds * 1e-9, raw))
        return messages

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)


def check_topic_name(node: Node, setting: str, topic: str) -> str:
    """The topic's full name after remapping, or a `SettingsError`."""
    try:
        validate_topic_name(topic)
        return str(node.resolve_topic_name(topic))
    except (InvalidTopicNameException, RuntimeError, ValueError) as error:
        raise SettingsError(f"{setting} must be a ROS topic name, not {topic!r}") from error


class Subscription:
    """The topic of `role`, one of `wire.ROLES`."""

    def __init__(self, node: Node, role: str, topic: str) -> None:
        self.role = role
        self.topic = topic
        self.name = check_topic_name(node, f"{role}.topic", topic)
        self.msgtype = ""
        self.offered: list[str] = []  # the types that its publishers have now
        self.publishers: list[str] = []  # the nodes that publish the type in use
        self.package_error = ""  # why the package of its type cannot be loaded
        self.messages = 0
        self._node = node
        self._wanted = self.name
        self._types = wire.ROLES[role]
        self._subscription: PolledSubscription | None = None

    @property
    def connected(self) -> bool:
        return self.msgtype in self.offered

    def look(self) -> None:
        """Read the graph, and subscribe where a publisher has a usable type that is new."""
        topic, publishers = self._find()
        self.offered = sorted({publisher.topic_type for publisher in publishers})
        usable = [name for name in self._types if name in self.offered]
        name = check_topic_name(self._node, f"{self.role}.topic", topic)
        if usable and (not self.connected or name != self.name):
            self.name = name
            self._open(topic, usable[0], self._qos(publishers))
        self.publishers = sorted(
            f"{publisher.node_namespace.rstrip('/')}/{publisher.node_name}"
            for publisher in publishers
            if publisher.topic_type == self.msgtype
        )

    def _find(self) -> tuple[str, list[Any]]:
        """The topic and its publishers; where it has none, those of a later version of it."""
        topics = [self.topic]
        if not (publishers := self._node.get_publishers_info_by_topic(self.topic)):
            names = (name for name, _ in self._node.get_topic_names_and_types())
            topics = sorted(name for name in names if wire.unversioned(name) == self._wanted)
        for topic in topics:
            if publishers := publishers or self._node.get_publishers_info_by_topic(topic):
                return topic, publishers
        return self.topic, []

    def _qos(self, publishers: list[Any]) -> QoSProfile:
        """A flight state may be latched and sent only when it changes."""
        is_latched = self.role == "flight_state" and all(
            each.qos_profile.durability == LATCHED.durability
            and each.qos_profile.reliability == LATCHED.reliability
            for each in publishers
        )
        return LATCHED if is_latched else _SENSOR_DATA

    def _open(self, topic: str, msgtype: str, qos: QoSProfile) -> None:
        self.close()
        try:
            self._subscription = PolledSubscription(self._node, topic, msgtype, qos)
        except PackageError as error:
            self.package_error = str(error)
            return
        self.msgtype = msgtype
        self._node.get_logger().info(f"{self.role} from {self.name} ({self.msgtype})")

    def take(self) -> list[Arrival]:
        """All that has arrived, oldest first."""
        messages = self._subscription.take() if self._subscription else []
        self.messages += len(messages)
        return [Arrival(time, self.role, self.msgtype, raw) for time, raw in messages]

    def complaint(self) -> str:
        """Why it is not connected, with the topics that would do."""
        if self.offered and self.package_error:
            return f"{self.name} has the type {', '.join(self.offered)}, but {self.package_error}"
        if self.offered:
            wanted = ", ".join(name.rpartition("/")[2] for name in self._types)
            cause = f"{self.name} has the type {', '.join(self.offered)}, not one of {wanted}"
        else:
            cause = f"nothing publishes {self.name}"
        candidates = ", ".join(self._candidates()[:_MAX_CANDIDATES])
        if not candidates:
            return f"{cause}, and no topic in sight could be {self.role}.topic"
        return f"{cause}; candidates for {self.role}.topic: {candidates}"

    def _candidates(self) -> list[str]:
        """Published topics of a usable type, other than those of this or another estimator."""
        topics = self._node.get_topic_names_and_types()
        marker = "/initial_flow"  # every estimator subscribes to this, under its own name
        estimators = {name.removesuffix(marker) for name, _ in topics if name.endswith(marker)}
        estimators.add(self._node.get_fully_qualified_name())
        own = {publisher.topic_name for publisher in self._node.publishers} | {self.name}
        found = {
            name: msgtype
            for name, msgtypes in topics
            for msgtype in msgtypes
            if msgtype in self._types
            and name not in own
            and name.rpartition("/")[0] not in estimators
            and self._node.count_publishers(name)
        }
        nearest = difflib.get_close_matches(self.name, found, n=len(found) + 1, cutoff=0.0)
        return [f"{name} ({found[name]})" for name in nearest]

    def close(self) -> None:
        if self._subscription is not None:
            self._subscription.close()
        self._subscription, self.msgtype, self.package_error = None, "", ""
