"""The table of output topics. The node's publishers and the output bag both follow it."""

from __future__ import annotations

from typing import NamedTuple

NODE = "/flow_estimator"  # the topics' prefix where there is no namespace, as in the output bag
KEPT = 1000  # messages of each topic that has places, which is enough to fill a FlowMap

_TWIST = "geometry_msgs/msg/TwistWithCovarianceStamped"
_ODOMETRY = "nav_msgs/msg/Odometry"


class OutputTopic(NamedTuple):
    """Every topic is reliable. A latched (transient-local) one also serves late subscribers."""

    msgtype: str
    depth: int  # how many of the latest messages are kept
    latched: bool = True


OUTPUT_TOPICS = {
    "maneuver_flow": OutputTopic(_TWIST, depth=50),
    "flow": OutputTopic(_TWIST, depth=1),
    "relative_velocity": OutputTopic(_TWIST, depth=1),
    "curvature": OutputTopic("std_msgs/msg/Float64MultiArray", depth=50),
    "markers": OutputTopic("visualization_msgs/msg/MarkerArray", depth=1),
    "flow_samples": OutputTopic(_ODOMETRY, depth=KEPT),
    "flow_track": OutputTopic(_ODOMETRY, depth=KEPT),
    "cruise": OutputTopic(_TWIST, depth=1),
    "dead_reckoning": OutputTopic(_ODOMETRY, depth=10, latched=False),
    "dead_reckoning/twist": OutputTopic(_TWIST, depth=10, latched=False),
}
