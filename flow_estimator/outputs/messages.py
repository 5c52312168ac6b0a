"""The node's output messages as nested dicts, so that a bag can be written without ROS.

A field that is left out is zero. Topics are named relative to the node.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.navigation.reckoner import DeadReckoning
from flow_estimator.outputs.fields import Fields, Messages, point_fields, quaternion_fields
from flow_estimator.outputs.markers import flow_markers
from flow_estimator.outputs.topics import OUTPUT_TOPICS
from flow_estimator.samples.measurements import Sample, body_velocity, or_zero, rotated
from flow_estimator.settings.outputs import OutputSettings
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Cruise, Estimate, Flow, RelativeVelocity

TOPICS = {name: topic.msgtype for name, topic in OUTPUT_TOPICS.items()}
CURVATURE_LABEL = "stamp,v,w,theta,H_vv,H_vw,H_vt,H_wv,H_ww,H_wt,H_tv,H_tw,H_tt"
# Zero on an axis that is not estimated would read as certainty, and make the matrix singular.
UNKNOWN_VARIANCE = 1e6

_UNKNOWN_COVARIANCE = [0.0 if index % 7 else UNKNOWN_VARIANCE for index in range(36)]
_DEFAULTS = OutputSettings()


def estimate_messages(
    estimate: Estimate, output: OutputSettings = _DEFAULTS, input_frame: str = ""
) -> Messages:
    """`maneuver_flow` and `curvature` for one manoeuvre, stamped at its end, and its sample."""
    flow = estimate.flow
    header = _header(estimate.end, _world_frame(output, input_frame))
    data = [estimate.end, *estimate.optimum, *estimate.curvature.ravel()]
    dimension = {"label": CURVATURE_LABEL, "size": len(data), "stride": len(data)}
    return [
        ("maneuver_flow", _twist(header, flow.east, flow.north, flow.covariance)),
        ("curvature", {"layout": {"dim": [dimension]}, "data": [float(x) for x in data]}),
        *sample_messages(FlowSample.of(estimate), output, input_frame),
    ]


def sample_messages(
    sample: FlowSample,
    output: OutputSettings = _DEFAULTS,
    input_frame: str = "",
    topic: str = "flow_samples",
    place_variance: float = 0.0,
) -> Messages:
    """A flow at its place. An unknown height is zero, with a variance that says so."""
    flow, position, frame_id = sample.flow, sample.position, _world_frame(output, input_frame)
    covariance = [0.0] * 36
    covariance[0] = covariance[7] = place_variance
    if math.isnan(position.up):
        covariance[14] = UNKNOWN_VARIANCE
    point = point_fields(complex(position.east, position.north), position.up)
    pose = {"pose": {"position": point, "orientation": {"w": 1.0}}, "covariance": covariance}
    fields = _twist(_header(flow.time, frame_id), flow.east, flow.north, flow.covariance)
    # An Odometry's twist is in its child frame, and this one is east and north.
    return [(topic, fields | {"child_frame_id": frame_id, "pose": pose})]


def flow_message(
    flow: Flow, output: OutputSettings = _DEFAULTS, input_frame: str = ""
) -> tuple[str, Fields]:
    header = _header(flow.time, _world_frame(output, input_frame))
    return "flow", _twist(header, flow.east, flow.north, flow.covariance)


def flow_messages(
    flow: Flow,
    output: OutputSettings = _DEFAULTS,
    input_frame: str = "",
    latest: Sample | None = None,
    past: Sequence[Fields] = (),
) -> Messages:
    """`flow` and `markers`: the flow at `latest`'s position, and the `past_markers`."""
    header = _header(flow.time, _world_frame(output, input_frame))
    origin = complex(latest.pos_east, latest.pos_north) if latest else 0j
    up = latest.pos_up if latest else math.nan
    markers = flow_markers(flow, origin if cmath.isfinite(origin) else 0j, up, output.marker_scale)
    markers += past
    common = {"header": header, "pose": {"orientation": {"w": 1.0}}}
    return [
        flow_message(flow, output, input_frame),
        ("markers", {"markers": [common | marker for marker in markers]}),
    ]


def relative_velocity_messages(
    velocity: RelativeVelocity, output: OutputSettings = _DEFAULTS
) -> Messages:
    """`relative_velocity`: x forward and y left."""
    header = _header(velocity.time, output.body_frame_id)
    twist = _twist(header, velocity.forward, velocity.left, velocity.covariance)
    return [("relative_velocity", twist)]


def cruise_message(cruise: Cruise, output: OutputSettings = _DEFAULTS) -> tuple[str, Fields]:
    """`cruise`: x forward, y left, and the turn rate, which is zero until a turn has shown it."""
    header = _header(cruise.time, output.body_frame_id)
    fields = _twist(header, cruise.forward, cruise.left, cruise.covariance)
    if math.isfinite(cruise.turn_rate_sigma):
        fields["twist"]["twist"]["angular"] = {"z": cruise.turn_rate}
        fields["twist"]["covariance"][35] = cruise.turn_rate_sigma**2
    return "cruise", fields


def dead_reckoning_messages(
    found: DeadReckoning, output: OutputSettings = _DEFAULTS, input_frame: str = ""
) -> Messages:
    """The pose, and the ground velocity in the frame of that pose. Only x and y are estimated."""
    sample, body_frame = found.sample, output.body_frame_id
    angles = sample.yaw, or_zero(sample.pitch), or_zero(sample.roll)
    to_body = np.array([rotated(axis, angles) for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))])
    forward, left, up = body_velocity(sample)
    covariance = to_body[:, :2] @ found.velocity_covariance @ to_body[:, :2].T
    twist = _twist(_header(sample.time, body_frame), forward, left, covariance)
    twist["twist"]["twist"]["linear"]["z"] = float(up)
    pose = {
        "position": point_fields(complex(sample.pos_east, sample.pos_north), sample.pos_up),
        "orientation": quaternion_fields(*angles),
    }
    odometry = {
        "header": _header(sample.time, _world_frame(output, input_frame)),
        "child_frame_id": body_frame,
        "pose": {"pose": pose, "covariance": _padded(found.position_covariance)},
        "twist": twist["twist"],
    }
    return [("dead_reckoning", odometry), ("dead_reckoning/twist", twist)]


def _world_frame(output: OutputSettings, input_frame: str) -> str:
    return output.frame_id or input_frame or "odom"


def _header(time: float, frame_id: str) -> Fields:
    # A stamp holds 0 to 2³¹ s, which a CSV log's own clock need not keep to.
    seconds, fraction = divmod(min(max(time, 0.0), 2.0**31 - 1), 1.0)
    stamp = {"sec": int(seconds), "nanosec": min(round(fraction * 1e9), 999_999_999)}
    return {"stamp": stamp, "frame_id": frame_id}


def _twist(header: Fields, x: float, y: float, covariance: Floats) -> Fields:
    twist = {"linear": {"x": float(x), "y": float(y)}}
    return {"header": header, "twist": {"twist": twist, "covariance": _padded(covariance)}}


def _padded(covariance: Floats) -> list[float]:
    """The 6x6 covariance of which only x and y are known."""
    full = _UNKNOWN_COVARIANCE.copy()
    full[:2], full[6:8] = covariance.tolist()
    return full
