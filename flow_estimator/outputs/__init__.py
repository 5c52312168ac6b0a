"""What the node publishes, as plain fields, so that a bag can be written without ROS."""

from flow_estimator.outputs.fields import Fields, Messages
from flow_estimator.outputs.markers import MARKED_SAMPLES, past_markers
from flow_estimator.outputs.messages import (
    CURVATURE_LABEL,
    TOPICS,
    UNKNOWN_VARIANCE,
    estimate_messages,
    flow_messages,
    relative_velocity_messages,
    sample_messages,
    track_messages,
)
from flow_estimator.outputs.track import TrackSampler

__all__ = [
    "CURVATURE_LABEL",
    "MARKED_SAMPLES",
    "TOPICS",
    "UNKNOWN_VARIANCE",
    "Fields",
    "Messages",
    "TrackSampler",
    "estimate_messages",
    "flow_messages",
    "past_markers",
    "relative_velocity_messages",
    "sample_messages",
    "track_messages",
]
