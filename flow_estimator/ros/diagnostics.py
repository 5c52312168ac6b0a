"""What the node says of itself, on /diagnostics (REP 107) and in its log."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from flow_estimator.base import error_bar
from flow_estimator.base.notices import Notice
from flow_estimator.pipeline import Pipeline
from flow_estimator.tracking.records import Estimate, Flow, Status

PERIOD = 1.0  # s
_LOG_PERIOD = 10.0  # s between two log lines of one warning whose text keeps changing

Values = Mapping[str, str | int | float]


class Diagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._logged: dict[str, tuple[str, float]] = {}
        self._state = ""

    def publish(self, status: Status, warnings: Sequence[Notice], values: Values) -> None:
        healthy = status.state == "tracking" and not warnings
        entries = {"state": status.state, **values}
        entries |= {f"warning.{warning.code}": warning.message for warning in warnings}
        summary = [f"{status.state}: {status.message}"]
        summary += [one.message for one in warnings if one.message not in status.message]
        report = DiagnosticStatus(
            level=DiagnosticStatus.OK if healthy else DiagnosticStatus.WARN,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: status",
            hardware_id="none",
            message=" | ".join(summary),
            values=[KeyValue(key=key, value=_text(value)) for key, value in entries.items()],
        )
        array = DiagnosticArray(status=[report])
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)
        if status.state != self._state:
            self._state = status.state
            self._node.get_logger().info(summary[0])
        self.log(warnings)

    def log(self, warnings: Sequence[Notice]) -> None:
        """Log the warnings that are new, or whose text is."""
        now = time.monotonic()
        standing = {}
        for warning in warnings:
            message, logged = self._logged.get(warning.code, ("", now - 2 * _LOG_PERIOD))
            if warning.message != message and now - logged > _LOG_PERIOD:
                self._node.get_logger().warning(f"{warning.code}: {warning.message}")
                message, logged = warning.message, now
            standing[warning.code] = message, logged
        self._logged = standing


def pipeline_values(pipeline: Pipeline) -> Values:
    snapshot, check = pipeline.snapshot, pipeline.check
    values: Values = {"phase": snapshot.phase.value, "phase_evidence": snapshot.evidence.value}
    if pipeline.last_outage:
        values = {**values, "last_outage": pipeline.last_outage}
    return {
        **values,
        **{f"check.{key}": value for key, value in (check.figures if check else {}).items()},
    }


def flow_values(flow: Flow) -> Values:
    return {
        "flow_east": flow.east,
        "flow_north": flow.north,
        "flow_speed": flow.speed,
        "flow_toward_deg": flow.toward_deg,
        "flow_sigma": float(flow.covariance.trace()) ** 0.5,
        "flow_error_bar": flow.semi_axis,
    }


def estimate_values(estimate: Estimate) -> Values:
    terms = {f"vehicle.{name}": value for name, value in estimate.vehicle.items()}
    return {"speed": estimate.speed, "heading_change_deg": estimate.heading_change_deg, **terms}


def describe(estimate: Estimate) -> str:
    flow = estimate.flow
    return (
        f"flow {flow.speed:.3f} m/s toward {flow.toward_deg:.1f} deg "
        f"(east {flow.east:.3f}, north {flow.north:.3f}), "
        f"{error_bar.in_words(flow.semi_axis)}, from a turn of "
        f"{abs(estimate.heading_change_deg):.0f} deg at {estimate.speed:.2f} m/s"
    )


def _text(value: str | int | float) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)
