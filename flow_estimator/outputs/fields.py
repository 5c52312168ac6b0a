"""The parts that the output messages share. A field that is left out is zero."""

from __future__ import annotations

import math
from typing import Any

Fields = dict[str, Any]  # a message, as nested dicts
Messages = list[tuple[str, Fields]]  # each with its topic, relative to the node


def point_fields(position: complex, up: float) -> Fields:
    """A geometry_msgs/Point at east + i·north. An unknown height becomes zero."""
    z = 0.0 if math.isnan(up) else float(up)
    return {"x": float(position.real), "y": float(position.imag), "z": z}


def quaternion_fields(yaw: float, pitch: float, roll: float) -> Fields:
    """A geometry_msgs/Quaternion of Z-Y-X Euler angles."""
    (cy, cp, cr), (sy, sp, sr) = (
        [f(a / 2) for a in (yaw, pitch, roll)] for f in (math.cos, math.sin)
    )
    return {
        "x": sr * cp * cy - cr * sp * sy,
        "y": cr * sp * cy + sr * cp * sy,
        "z": cr * cp * sy - sr * sp * cy,
        "w": cr * cp * cy + sr * sp * sy,
    }
