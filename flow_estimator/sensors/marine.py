"""Recognises a marine vehicle by its topics: only such a vehicle has a DVL or a depth."""

from __future__ import annotations

import re

from flow_estimator.sensors import wire

_DVL = re.compile(r"(?i)(?<![a-z])dvl")
_DEPTH = re.compile(r"(?i)(?<![a-z])depth(?![a-z])")
# A depth camera's images and point clouds are not among these.
_DEPTH_TYPES = re.compile(r".*/(Float(32|64)\w*|Pose\w*|Odometry|FluidPressure|Depth\w*)")


def shows_marine(topic: str, msgtype: str, velocity_topic: str) -> bool:
    """Whether a topic is a DVL or a depth of the vehicle whose velocity is on `velocity_topic`.

    Both names are absolute. A sensor in another namespace may be another vehicle's.
    """
    named = _DVL.search(topic) or (
        _DEPTH.search(topic) if _DEPTH_TYPES.fullmatch(msgtype) else None
    )
    if not named and msgtype != wire.DVL:
        return False
    namespace = topic[: named.start() if named else None].rpartition("/")[0]
    return velocity_topic.startswith(namespace.removesuffix("/sensors") + "/")
