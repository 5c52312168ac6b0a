"""Publishes samples as Odometry, at the pace of their stamps, for a running node."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterable

import rclpy
from geometry_msgs.msg import Vector3Stamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration

from flow_estimator.errors import SettingsError
from flow_estimator.ros.messages import build
from flow_estimator.ros.subscription import QUEUE_DEPTH, check_topic_name
from flow_estimator.samples.measurements import Sample
from flow_estimator.sensors import odometry_fields
from flow_estimator.sensors.odometry import speed_fields

# The node subscribes best effort and cannot ask for a pause, so the player limits its own rate.
MAX_MESSAGE_RATE = 1000.0  # Hz
_MAX_CATCH_UP = 0.05  # s of delay that is made up with a burst
_MAX_PAUSE = 5.0  # s; a longer gap in the log is skipped, and still shows in the stamps
_MATCHING_TIME = 0.5  # s for DDS discovery to finish on the subscriber's side too
_SPEED_PATIENCE = 3.0  # s for the node to find the speed sensor's topic as well
_SIGNAL_CHECK_PERIOD = 0.05  # s


def play(
    samples: Iterable[Sample],
    topic: str,
    speed_topic: str,
    rate: float,
    running: Callable[[], bool],
) -> int:
    """Wait for a subscriber, then publish while `running()`. Returns how many were published.

    A speed sensor's readings go to `speed_topic`, if one is given.
    """
    node = rclpy.create_node("flow_estimator_player", start_parameter_services=False)
    try:
        name = check_topic_name(node, "--topic", topic)
        publisher = node.create_publisher(Odometry, topic, QUEUE_DEPTH)
        speeds = None
        if speed_topic:
            speed_name = check_topic_name(node, "--speed-topic", speed_topic)
            if speed_name == name:
                raise SettingsError("--speed-topic must differ from --topic")
            speeds = node.create_publisher(Vector3Stamped, speed_topic, QUEUE_DEPTH)
            print(f"the speed sensor goes to {speed_name}", file=sys.stderr)
        print(f"waiting for a subscriber to {name}", file=sys.stderr)
        while running() and not publisher.get_subscription_count():
            time.sleep(_SIGNAL_CHECK_PERIOD)
        deadline = time.monotonic() + _SPEED_PATIENCE
        while speeds and running() and not speeds.get_subscription_count():
            if time.monotonic() > deadline:
                print(
                    f"nothing subscribes; set relative_speed.topic:={speed_name}", file=sys.stderr
                )
                break
            time.sleep(_SIGNAL_CHECK_PERIOD)
        count, previous, due = 0, None, time.monotonic() + _MATCHING_TIME
        for sample in samples:
            if previous is not None:
                pause = min((sample.time - previous) / rate, _MAX_PAUSE)
                due = max(due, time.monotonic() - _MAX_CATCH_UP) + max(pause, 1 / MAX_MESSAGE_RATE)
            message = build(Odometry, odometry_fields(sample))
            while running() and (remaining := due - time.monotonic()) > 0.0:
                time.sleep(min(remaining, _SIGNAL_CHECK_PERIOD))
            if not running():
                return count
            if speeds and not math.isnan(sample.relative_speed):
                speeds.publish(build(Vector3Stamped, speed_fields(sample)))
            publisher.publish(message)
            count, previous = count + 1, sample.time
        publisher.wait_for_all_acked(Duration(seconds=2))
        time.sleep(_MATCHING_TIME)  # best effort has no acknowledgement to wait for
        return count
    finally:
        node.destroy_node()
