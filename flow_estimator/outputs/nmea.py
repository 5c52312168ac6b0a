"""The flow as NMEA 0183 sentences, for a chart plotter. Needs no ROS."""

from __future__ import annotations

import math
from functools import reduce
from operator import xor

from flow_estimator.tracking.records import Flow

_KNOT = 1852 / 3600  # m/s


def sentence(kind: str, flow: Flow, declination_deg: float = math.nan) -> bytes:
    """VDR says where a current goes, and MWD where a wind comes from.

    The magnetic direction is left empty unless the declination, east positive, is given.
    """
    true = flow.toward_deg + (180.0 if kind == "MWD" else 0.0)
    fields = [f"II{kind}", _degrees(true), "T", _degrees(true - declination_deg), "M"]
    fields += [f"{flow.speed / _KNOT:.2f}", "N"]
    if kind == "MWD":
        fields += [f"{flow.speed:.2f}", "M"]
    body = ",".join(fields).encode()
    return b"$%s*%02X\r\n" % (body, reduce(xor, body))


def _degrees(angle: float) -> str:
    return "" if math.isnan(angle) else f"{round(angle, 1) % 360.0:.1f}"
