"""Starting and stopping rclpy. This file imports it late, so that its absence is one line."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import re
import signal
import sys
from collections.abc import Callable, Iterator
from typing import Any

from flow_estimator.base import blas
from flow_estimator.errors import FlowEstimatorError, SettingsError

_SIGNAL_CHECK_PERIOD = 0.25  # s; Python runs a signal handler only between waits


def main(program: str, description: str, make_node: Callable[[], Any]) -> int:
    """`run` for an executable: it has a --help, and BLAS is limited before the node is imported."""
    # ROS ignores what stands before --ros-args, so a `-p` there would do nothing, silently.
    argparse.ArgumentParser(
        prog=program,
        usage="%(prog)s [--ros-args [--params-file FILE] [-p name:=value]...]",
        description=description,
    ).parse_args(list(itertools.takewhile(lambda word: word != "--ros-args", sys.argv[1:])))
    blas.use_one_thread()
    return run(make_node)


def run(make_node: Callable[[], Any]) -> int:
    """Spin the node that `make_node` gives until SIGINT or SIGTERM. Returns the exit status."""
    try:
        with session(sys.argv) as running:
            _spin(make_node(), running)
    except FlowEstimatorError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


@contextlib.contextmanager
def session(arguments: list[str]) -> Iterator[Callable[[], bool]]:
    """Initialise rclpy, and give a function that turns false once the process should stop.

    rclpy's own handlers shut ROS down under a running callback, whose next call then raises.
    These only set a flag, and they stay, so that a second Ctrl-C cannot break the clean-up.
    """
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        import rclpy
        from rclpy.signals import SignalHandlerOptions
    except ImportError as error:
        raise FlowEstimatorError(
            f"this needs ROS 2, but {error.name or 'rclpy'} cannot be imported: source your ROS "
            'setup.bash or, on a machine without ROS, run pip install ".[ros]" in the checkout'
        ) from error
    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = re.sub(r", at \S+:\d+", "", " ".join(str(error).split()))
        raise SettingsError(f"ROS cannot start with these arguments: {cause}") from error
    try:
        yield lambda: not signals and rclpy.ok()
    finally:
        rclpy.try_shutdown()


def _spin(node: Any, running: Callable[[], bool]) -> None:
    from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor

    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        with contextlib.suppress(ExternalShutdownException):
            while running():
                executor.spin_once(timeout_sec=_SIGNAL_CHECK_PERIOD)
    finally:
        node.destroy_node()
