"""What the node publishes, as plain fields, so that a bag can be written without ROS."""

from flow_estimator.outputs.fields import Fields, Messages
from flow_estimator.outputs.messages import (
    CURVATURE_LABEL,
    TOPICS,
    UNKNOWN_VARIANCE,
    estimate_messages,
    flow_message,
    flow_messages,
    sample_messages,
)
from flow_estimator.outputs.placed_flows import PlacedFlows

__all__ = [
    "CURVATURE_LABEL",
    "TOPICS",
    "UNKNOWN_VARIANCE",
    "Fields",
    "Messages",
    "PlacedFlows",
    "estimate_messages",
    "flow_message",
    "flow_messages",
    "sample_messages",
]
