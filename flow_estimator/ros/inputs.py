"""The node's input topics together: decoded in order of arrival, and watched for silence."""

from __future__ import annotations

import heapq
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from rclpy.node import Node

from flow_estimator.base.notices import Notice, Notices
from flow_estimator.ros.held_mountings import HeldMountings
from flow_estimator.ros.static_tf import StaticTfListener
from flow_estimator.ros.subscription import Subscription, check_topic_name
from flow_estimator.samples.measurements import FlightState, Measurement, VehicleType
from flow_estimator.sensors import ROLES, Decoder, mounting, transforms
from flow_estimator.sensors.marine import shows_marine
from flow_estimator.settings import Settings

# Seconds of steady time, which runs on while /clock is paused.
_LOOK_PERIOD_SEARCHING = 0.05
_LOOK_PERIOD_CONNECTED = 0.5
_SURVEY_PERIOD = 2.0  # between two readings of the whole graph, once the velocity flows
_DISCOVERY_TIME = 2.0  # before which a missing topic is no fault
_LEAST_SILENCE = 2.0
_LEAST_LAPSE = 5.0  # for which a warning stands after its last cause

_MISSED_MESSAGES = 5  # so many in a row mean that a topic has stopped
_MAX_NAMED = 8
_NEEDED = ("velocity", "heading")
_MEASURED = (*_NEEDED, "relative_speed")  # the roles whose topics send steadily
_TOPIC_FAULTS = (
    "topic_missing",
    "topic_type",
    "package_missing",
    "several_publishers",
    "input_stopped",
)
# A decoder's warnings that new settings may have cured. The next decoder raises them again if not.
_SETTING_FAULTS = (*mounting.WARNINGS, "heading_unit", "different_clocks", "relative_speed_clock")


@dataclass(frozen=True)
class _Instant:
    """One moment on the system clock, which DDS uses, and on the node's, which may be /clock."""

    system: float
    ros: float


@dataclass
class _Watch:
    """A subscription, and when it was last heard."""

    subscription: Subscription
    opened: float
    heard: float = math.nan
    heard_at_ros: float = 0.0  # stays zero until /clock has started
    interval: float = math.inf

    def hear(self, now: float, ros: float, messages: int) -> None:
        if not math.isnan(self.heard):
            self.interval = (now - self.heard) / messages
        self.heard, self.heard_at_ros = now, ros


class Inputs:
    """Not thread-safe: the node calls it under its lock."""

    def __init__(self, node: Node, settings: Settings, notices: Notices) -> None:
        self._node = node
        self._notices = notices
        self._settings = settings
        self._tf = StaticTfListener(node, notices)
        self._decoder = Decoder(settings, notices, self._tf.transforms)
        self._watches: dict[str, _Watch] = {}
        self._polled = self._instant()
        self._looked = self._surveyed = self._sample_time = -math.inf
        self._moved_at = 0.0  # on the node's clock, which stays zero until /clock has started
        self._pending: list[Measurement] = []  # what is known of the vehicle without a message
        self._is_marine = False
        self._subscribe(settings)

    @property
    def frame_id(self) -> str:
        return self._decoder.frame_id

    @property
    def subscriptions(self) -> list[Subscription]:
        return [watch.subscription for watch in self._watches.values()]

    @property
    def mountings(self) -> dict[str, str]:
        """For the diagnostics: each mounting that is in use, and where it came from."""
        return {f"{role}_mounting": str(each) for role, each in self._decoder.mountings.items()}

    @property
    def elapsed(self) -> float:
        """Seconds on the node's clock since the samples' time last moved on."""
        return max(self._instant().ros - self._moved_at, 0.0) if self._moved_at else 0.0

    def remounted(self, held: HeldMountings) -> str:
        """Call after each poll. Says how TF contradicts the held mountings, or gives ""."""
        return held.changed(self._decoder.mountings, self._tf.transforms, self._settings.base_frame)

    def note_time(self, sample_time: float) -> None:
        """Call after each poll, with the time of the newest sample."""
        if sample_time != self._sample_time:
            self._sample_time, self._moved_at = sample_time, self._polled.ros

    @property
    def ended(self) -> bool:
        """Whether every input has been silent so long that no more samples are to be expected."""
        return all(
            self._has_ended(each) for role, each in self._watches.items() if role in _MEASURED
        )

    def _has_ended(self, watch: _Watch) -> bool:
        gone = not watch.subscription.connected
        limit = min(_LEAST_SILENCE if gone else math.inf, self._settings.maneuver.max_gap)
        return math.isnan(watch.heard) or self._silence(watch) > limit

    def reconfigure(self, settings: Settings) -> bool:
        """Apply settings or raise `SettingsError`. True where the input's meaning has changed."""
        self._subscribe(settings)
        old, self._settings = self._settings, settings
        changed = bool(old.groups_changed(settings) & {*_MEASURED, "datum", "base_frame"})
        if old.flight_state != settings.flight_state:
            self._pending.append(FlightState(self._sample_time, False, is_known=False))
        if changed or old.method != settings.method:
            self._notices.clear(*_SETTING_FAULTS)
            self._decoder = Decoder(settings, self._notices, self._tf.transforms)
        return changed

    def poll(self) -> Iterator[Measurement]:
        """The measurements in all that has arrived since the last poll."""
        now = time.monotonic()
        batches = [watch.subscription.take() for watch in self._watches.values()]
        self._tf.poll()
        before, self._polled = self._polled, self._instant()
        for watch, batch in zip(self._watches.values(), batches, strict=True):
            if batch:
                watch.hear(now, self._polled.ros, len(batch))
        simulated = self._node.get_parameter("use_sim_time").value
        self._look(now)
        while self._pending:
            yield self._pending.pop(0)
        for arrival in heapq.merge(*batches, key=lambda arrival: arrival.system_time):
            received = arrival.system_time or self._polled.system
            if simulated:
                received = _on_ros_clock(received, before, self._polled)
            yield from getattr(self._decoder, arrival.role)(arrival.msgtype, arrival.raw, received)

    def review(self) -> str:
        """Raise or withdraw the warnings about inputs. Names the needed ones that have stopped."""
        now, max_gap = time.monotonic(), self._settings.maneuver.max_gap
        # No topic may pause for longer than max_gap, so a fault in each message never lapses.
        self._notices.lapse(now, after=max(_LEAST_LAPSE, max_gap))
        faults: dict[str, list[str]] = {code: [] for code in _TOPIC_FAULTS}
        stopped = []
        for watch in self._watches.values():
            for code, message in self._faults(watch, now):
                faults[code].append(message)
                if code == "input_stopped" and watch.subscription.role in _NEEDED:
                    stopped.append(message)
        if self._settings.base_frame and (complaint := self._tf.complaint()):
            faults["package_missing"].append(complaint)
        for code, messages in faults.items():
            if not messages:
                self._notices.clear(code)
            elif Notice(code, ". ".join(messages)) not in self._notices.warnings:
                self._notices.warn(code, ". ".join(messages))
        return ". ".join(stopped)

    def _faults(self, watch: _Watch, now: float) -> Iterator[tuple[str, str]]:
        topic = watch.subscription
        usual = max(_LEAST_SILENCE, _MISSED_MESSAGES * watch.interval)
        is_silent = self._silence(watch) > min(usual, self._settings.maneuver.max_gap)
        if is_silent and topic.role in _MEASURED:
            yield "input_stopped", f"the {topic.role} on {topic.name} has stopped"
        if len(topic.publishers) > 1:
            yield (
                "several_publishers",
                f"{topic.name} has {len(topic.publishers)} publishers "
                f"({', '.join(topic.publishers[:_MAX_NAMED])}), whose messages are mixed; "
                f"give the {topic.role} a topic of its own",
            )
        if not topic.connected and now - watch.opened > _DISCOVERY_TIME:
            if topic.offered:
                yield (
                    "package_missing" if topic.package_error else "topic_type",
                    topic.complaint(),
                )
            elif not topic.messages:
                yield "topic_missing", topic.complaint()

    def _silence(self, watch: _Watch) -> float:
        """Seconds since a topic was heard. A paused /clock stops them while it has a publisher."""
        silence = time.monotonic() - watch.heard
        if watch.heard_at_ros and watch.subscription.connected:
            return min(silence, abs(self._polled.ros - watch.heard_at_ros))
        return silence

    def _subscribe(self, settings: Settings) -> None:
        topics = {role: getattr(settings, role).topic for role in ROLES}
        wanted = {role: topic for role, topic in topics.items() if topic or role == "velocity"}
        for role, topic in wanted.items():  # refuse before anything has changed
            check_topic_name(self._node, f"{role}.topic", topic)
        for role, watch in list(self._watches.items()):
            if wanted.get(role) != watch.subscription.topic:
                self._watches.pop(role).subscription.close()
        for role, topic in wanted.items():
            if role not in self._watches:
                subscription = Subscription(self._node, role, topic)
                self._watches[role] = _Watch(subscription, opened=time.monotonic())

    def _look(self, now: float) -> None:
        # An optional input may be absent for good, and the search is not free.
        flows = self._watches["velocity"].subscription.messages > 0
        searching = any(
            not (topic.connected or topic.package_error)
            and (
                topic.role in _NEEDED or not (topic.messages if topic.role in _MEASURED else flows)
            )
            for topic in self.subscriptions
        )
        if now - self._looked >= (_LOOK_PERIOD_SEARCHING if searching else _LOOK_PERIOD_CONNECTED):
            self._looked = now
            for subscription in self.subscriptions:
                subscription.look()
            if searching or not flows or now - self._surveyed >= _SURVEY_PERIOD:
                self._surveyed = now
                self._survey()

    def _survey(self) -> None:
        """Find the vehicle's other topics that matter, as replay does among a bag's."""
        velocity = self._watches["velocity"].subscription.name
        for name, msgtypes in self._node.get_topic_names_and_types():
            for msgtype in msgtypes:
                if transforms.applies(name, msgtype, velocity):
                    self._tf.listen(name)
                elif not self._is_marine and shows_marine(name, msgtype, velocity):
                    self._is_marine = self._node.count_publishers(name) > 0
                    if self._is_marine:
                        self._pending.append(VehicleType(self._sample_time, "marine"))

    def _instant(self) -> _Instant:
        return _Instant(time.time(), self._node.get_clock().now().nanoseconds * 1e-9)


def _on_ros_clock(system_time: float, before: _Instant, after: _Instant) -> float:
    """Place an arrival between two polls, so that unstamped messages do not share one time."""
    if not (0.0 < before.ros <= after.ros and before.system < after.system):
        return after.ros  # a clock has just started, or been set back
    share = (system_time - before.system) / (after.system - before.system)
    return before.ros + min(max(share, 0.0), 1.0) * (after.ros - before.ros)
