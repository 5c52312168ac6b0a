"""What the real node costs a vehicle: CPU, delay, loss and memory. Linux only, as it reads /proc.

python -m benchmarks.node [--quick]
"""

from __future__ import annotations

import argparse
import contextlib
import itertools
import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.figures import Figure, show
from flow_estimator.outputs.messages import TOPICS
from flow_estimator.ros.isolation import private_dds_environment
from flow_estimator.ros.messages import build, message_class
from flow_estimator.samples.measurements import Sample
from flow_estimator.sensors import odometry_fields
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

NODE = ("-m", "flow_estimator.ros.node")
EMPTY_SUBSCRIBER = """
import rclpy
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

rclpy.init()
node = rclpy.create_node("empty")
node.create_subscription(Odometry, "odom", lambda message: None, qos_profile_sensor_data)
rclpy.spin(node)
"""
MAX_CPU_RATIO = 0.42
MAX_DELAY = 1.0  # s from a manoeuvre's last sample to its estimate
MAX_MEMORY = 110.0  # MB
MAX_GROWTH = 2.0  # MB over the second half of the run; the allocator alone moves this much


class Bench:
    """Publishes to fresh processes in a namespace of their own, and listens to the node."""

    def __init__(self, stack: contextlib.ExitStack, name: str, *programs: tuple[str, ...]) -> None:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor

        namespace = f"/bench_{os.getpid()}_{name}"
        self.sent: dict[int, float] = {}  # by stamp in ms
        self.delays: list[float] = []
        self.status: dict[str, str] = {}
        self.pids = []
        for program in programs:
            remaps = ["-r", f"__ns:={namespace}", "-r", "/diagnostics:=diagnostics"]
            command = [sys.executable, *program, "--ros-args", *remaps, "--log-level", "error"]
            process = stack.enter_context(subprocess.Popen(command))
            stack.callback(process.kill)
            self.pids.append(process.pid)
        node = rclpy.create_node("bench", namespace=namespace)
        stack.callback(node.destroy_node)
        self._publisher = node.create_publisher(message_class("nav_msgs/Odometry"), "odom", 100)
        flow = message_class(TOPICS["maneuver_flow"])
        node.create_subscription(flow, "flow_estimator/maneuver_flow", self._on_estimate, 100)
        diagnostics = message_class("diagnostic_msgs/DiagnosticArray")
        node.create_subscription(diagnostics, "diagnostics", self._on_status, 10)

        executor, closing = SingleThreadedExecutor(), threading.Event()
        executor.add_node(node)

        def listen() -> None:
            while not closing.is_set():
                executor.spin_once(timeout_sec=0.2)

        listener = threading.Thread(target=listen)
        listener.start()
        stack.callback(listener.join)
        stack.callback(closing.set)
        if not wait(lambda: self._publisher.get_subscription_count() == len(programs)):
            raise SystemExit("the node did not subscribe")
        time.sleep(1.0)  # until they see the publisher too

    def publish(self, samples: Iterator[Sample], count: int, rate: float) -> None:
        due = time.monotonic()
        for sample in itertools.islice(samples, count):
            message = build(self._publisher.msg_type, odometry_fields(sample))
            due = max(due + 1.0 / rate, time.monotonic() - 0.02)
            time.sleep(max(due - time.monotonic(), 0.0))
            self.sent[round(sample.time * 1000)] = time.monotonic()
            self._publisher.publish(message)

    def lost(self) -> int:
        wait(lambda: self.status.get("velocity_messages") == str(len(self.sent)), timeout=10.0)
        return len(self.sent) - int(self.status["velocity_messages"])

    def _on_estimate(self, message: Any) -> None:
        stamp = message.header.stamp
        self.delays.append(
            time.monotonic() - self.sent[round(stamp.sec * 1e3 + stamp.nanosec / 1e6)]
        )

    def _on_status(self, message: Any) -> None:
        self.status = {pair.key: pair.value for pair in message.status[0].values}


def wait(condition: Callable[[], bool], timeout: float = 60.0) -> bool:
    deadline = time.monotonic() + timeout
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def orbiting(rate: float, period: float) -> Iterator[Sample]:
    vehicle = Vehicle(Hull.typical(1.5), Instruments.typical(1.5), lambda _time: 0.3 - 0.4j)
    while True:
        vehicle.step(1.0 / rate, math.tau / period)
        yield vehicle.measure()


def cpu_seconds(pid: int) -> float:
    """Of all the process's threads, DDS's included."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(pid: int, key: str) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{key}:")[2].split()[0]) * 1024 / 1e6


def cpu(stack: contextlib.ExitStack, scale: float) -> Iterator[Figure]:
    seconds = max(60.0 * scale, 20.0)
    print(f"CPU at 100 Hz in real time, 20 s orbits, both on one topic for {seconds:g} s")
    bench, samples = Bench(stack, "cpu", NODE, ("-c", EMPTY_SUBSCRIBER)), orbiting(100.0, 20.0)
    bench.publish(samples, 500, 100.0)
    before = np.array([cpu_seconds(pid) for pid in bench.pids])
    bench.publish(samples, round(seconds * 100), 100.0)
    node, empty = ([cpu_seconds(pid) for pid in bench.pids] - before) / seconds
    print(f"  node {node:.1%} of a core, empty rclpy subscriber {empty:.1%}")
    met = bool(bench.delays) and node <= MAX_CPU_RATIO * empty
    yield Figure("CPU ratio", f"{node / empty:.2f}", f"at most {MAX_CPU_RATIO}", met)
    delays = ", ".join(f"{delay:.2f}" for delay in bench.delays)
    met = max(bench.delays, default=math.inf) <= MAX_DELAY
    yield Figure("Delay of each orbit's estimate", f"{delays} s", f"at most {MAX_DELAY:g}", met)


def delay_and_loss(stack: contextlib.ExitStack, scale: float) -> Iterator[Figure]:
    print("400 Hz while fits run: 30 s orbits sampled at 10 Hz, sent 40 times as fast")
    bench = Bench(stack, "delay", NODE)
    bench.publish(orbiting(10.0, 30.0), round(110 * scale) * 300 + 50, 400.0)
    lost = bench.lost()
    median, worst = np.percentile(bench.delays, [50, 99]) * 1e3
    print(
        f"  from an orbit's last sample to its estimate, over {len(bench.delays)} orbits: "
        f"median {median:.0f} ms, 99th percentile {worst:.0f} ms"
    )
    yield Figure("Messages lost", f"{lost} of {len(bench.sent)}", "none", lost == 0)


def memory(stack: contextlib.ExitStack, scale: float) -> Iterator[Figure]:
    hours = 24.0 * scale
    print(f"Memory over {hours:g} hours of 5 Hz samples, 120 s orbits, sent at 4000 Hz")
    bench, samples = Bench(stack, "memory", NODE), orbiting(5.0, 120.0)
    resident = []
    for _ in range(4):
        bench.publish(samples, round(hours / 4 * 3600 * 5), 4000.0)
        resident.append(megabytes(bench.pids[0], "VmRSS"))
    lost, peak = bench.lost(), megabytes(bench.pids[0], "VmHWM")
    print(f"  {len(bench.sent) - lost} messages taken, {lost} lost, {len(bench.delays)} estimates")
    print(f"  resident after each quarter: {', '.join(f'{size:.1f}' for size in resident)} MB")
    growth = resident[3] - resident[1]
    yield Figure("Peak memory", f"{peak:.0f} MB", f"at most {MAX_MEMORY:g}", peak <= MAX_MEMORY)
    yield Figure("Growth in the second half", f"{growth:.1f} MB", "flat", growth <= MAX_GROWTH)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="shorter runs, for a first look")
    scale = 0.125 if parser.parse_args().quick else 1.0
    os.environ.update(private_dds_environment())
    import rclpy

    rclpy.init(args=[])
    results = []
    for measure in (cpu, delay_and_loss, memory):
        with contextlib.ExitStack() as stack:
            results.append(show("The node", measure(stack, scale)))
    rclpy.try_shutdown()
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
