"""The `flow_nmea_bridge` executable. It imports ROS late, so that its absence is one line."""

from __future__ import annotations

import sys
from typing import Any

from flow_estimator.ros import lifecycle


def main() -> int:
    about = "Sends flow_estimator/flow to a chart plotter, as NMEA 0183 over UDP."
    return lifecycle.main("flow_nmea_bridge", about, _make_node)


def _make_node() -> Any:
    from flow_estimator.ros.nmea_bridge_node import NmeaBridge

    return NmeaBridge()


if __name__ == "__main__":
    sys.exit(main())
