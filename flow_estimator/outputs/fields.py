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
