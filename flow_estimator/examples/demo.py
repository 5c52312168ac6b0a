"""`make demo`: the real node and a source of odometry, each in its own process, on this host."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flow_estimator import logs, outputs
from flow_estimator.base import error_bar
from flow_estimator.base.notices import Notices
from flow_estimator.cli import options
from flow_estimator.errors import FlowEstimatorError
from flow_estimator.examples.processes import ros_arguments, started
from flow_estimator.planning import as_flow
from flow_estimator.ros import lifecycle
from flow_estimator.ros.isolation import private_dds_environment
from flow_estimator.ros.messages import message_class
from flow_estimator.samples.pairing import paired
from flow_estimator.sensors.odometry import SPEED_TOPIC
from flow_estimator.settings import Value

_TRUTH = {"flow_east": 0.3, "flow_north": -0.4}
_TIME_SCALE, _PLAY_RATE = 50.0, 200.0
# The player has applied these, and publishes plain Odometry.
_INPUT_SETTINGS = ("velocity.", "heading.", "relative_speed.topic", "flight_state.")


class _Listener:
    """Prints what a planner would hear."""

    def __init__(self, node: Any, with_truth: bool) -> None:
        self.with_truth, self.estimates = with_truth, 0
        self.status: dict[str, str] = {}
        self.summary = ""
        flow = message_class(outputs.TOPICS["maneuver_flow"])
        node.create_subscription(flow, "flow_estimator/maneuver_flow", self._on_estimate, 1000)
        diagnostics = message_class("diagnostic_msgs/DiagnosticArray")
        node.create_subscription(diagnostics, "/diagnostics", self._on_status, 10)

    def _on_estimate(self, message: Any) -> None:
        flow = as_flow(message)
        self.estimates += 1
        line = (
            f"turn {self.estimates}: east {flow.east:+.3f}, north {flow.north:+.3f} m/s, "
            f"{error_bar.in_words(flow.semi_axis)}"
        )
        if self.with_truth:
            east, north = _TRUTH.values()
            where = "inside" if flow.holds(complex(east, north)) else "outside"
            line += f" | truth {east:+.3f}, {north:+.3f}, {where} the 95% ellipse"
        print(line, flush=True)

    def _on_status(self, message: Any) -> None:
        self.summary = message.status[0].message
        self.status = {pair.key: pair.value for pair in message.status[0].values}


def main() -> int:
    parser = argparse.ArgumentParser(prog="make demo", description=__doc__)
    parser.add_argument("log", nargs="?", type=Path, help="default: a simulated vehicle")
    options.add_settings_arguments(parser)
    options.add_column_arguments(parser)
    args = parser.parse_args()
    os.environ.update(private_dds_environment())
    try:
        parameters = _node_parameters(args)
        if args.log:
            print(f"Playing {args.log} into the node, up to {_PLAY_RATE:g} times as fast")
            source = ["flow_estimator", "play", f"--rate={_PLAY_RATE}", *sys.argv[1:]]
        else:
            print(
                f"A simulated boat flies two orbits and two U-turns, {_TIME_SCALE:g} times as fast"
            )
            vehicle = ros_arguments({**_TRUTH, "time_scale": _TIME_SCALE})
            source = ["flow_estimator.examples.simulated_vehicle", *vehicle]
        with lifecycle.session([]) as running:
            return _run(source, parameters, running, with_truth=not args.log)
    except FlowEstimatorError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _node_parameters(args: argparse.Namespace) -> dict[str, Value]:
    """Also refuses a bad log, before any process has started."""
    settings, notices = options.settings_from(args), Notices()
    chosen = {k: v for k, v in settings.as_dict().items() if not k.startswith(_INPUT_SETTINGS)}
    if args.log:
        columns = options.columns_from(args)
        measurements = logs.read(args.log, settings, notices, columns=columns)
        first = next(paired(measurements, notices, settings.maneuver.max_gap), None)
        if first is not None and math.isnan(first.yaw):
            chosen["method"] = "circle"
        if logs.uses_speed_sensor(args.log, settings, columns):
            chosen["relative_speed.topic"] = SPEED_TOPIC
    return {name: value for name, value in chosen.items() if value != ""}


def _run(
    source: list[str], parameters: dict[str, Value], running: Callable[[], bool], with_truth: bool
) -> int:
    import rclpy

    node = rclpy.create_node("flow_estimator_demo")
    listener = _Listener(node, with_truth)
    with started("flow_estimator.ros.node", *ros_arguments(parameters)) as estimator:

        def listen_until(done: Callable[[], object]) -> None:
            while running() and not done():
                if estimator.poll() is not None:
                    raise FlowEstimatorError("the node has stopped")
                rclpy.spin_once(node, timeout_sec=0.1)

        listen_until(lambda: listener.status)
        with started(*source) as feeder:
            listen_until(lambda: feeder.poll() is not None)
        if feeder.returncode and running():
            return 2  # it has said why
        # The node closes the open turn within 2 s of the input's end, and reports once a second.
        for _ in range(4):
            listener.status = {}
            listen_until(lambda: listener.status.get("fits_waiting") == "0")
    if not running():
        return 130
    for key, value in listener.status.items():
        if key.startswith("warning.") and key != "warning.input_stopped":
            print(f"{key}: {value}")
    if "flow_east" in listener.status:
        east, north, error = (
            float(listener.status[f"flow_{k}"]) for k in ("east", "north", "error_bar")
        )
        print(f"~/flow: east {east:+.3f}, north {north:+.3f} m/s, {error_bar.in_words(error)}")
    else:
        lead = "No flow at the end" if listener.estimates else "No estimate"
        print(f"{lead}. The node says: {listener.summary.partition(' | ')[0]}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
