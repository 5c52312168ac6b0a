"""The `flow_estimator_node` executable. It imports nothing heavy until BLAS has been limited."""

from __future__ import annotations

import sys
from typing import Any

from flow_estimator.ros import lifecycle


def main() -> int:
    about = "Estimates the current or wind as the vehicle turns, and publishes ~/flow."
    return lifecycle.main("flow_estimator_node", about, _make_node)


def _make_node() -> Any:
    from flow_estimator.ros.estimator_node import FlowEstimatorNode

    return FlowEstimatorNode()


if __name__ == "__main__":
    sys.exit(main())
