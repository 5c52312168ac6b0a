"""The real bridge, between DDS and a socket of the test's own on loopback."""

import contextlib
import socket
import time

import pynmea2
import pytest
from support.dds import LATCHED, Probe, Process, ros_arguments, unique_namespace
from support.rig import send

from flow_estimator.outputs.messages import TOPICS

BRIDGE = ("-m", "flow_estimator.ros.nmea_bridge")


class Plotter:
    def __init__(self, probe, listener, process):
        self.probe, self.listener, self.process = probe, listener, process
        self.flow = probe.publisher("flow_estimator/flow", TOPICS["flow"], LATCHED)

    def received(self):
        sentences = []
        with contextlib.suppress(BlockingIOError):
            while True:
                sentences.append(pynmea2.parse(self.listener.recv(100).decode(), check=True))
        return sentences

    def publish(self, sigma=0.05, east=0.3, stamp=time.time):
        seconds, fraction = divmod(stamp(), 1.0)
        covariance = [sigma**2 * (index in (0, 7)) for index in range(36)]
        twist = {"twist": {"linear": {"x": east, "y": -0.4}}, "covariance": covariance}
        header = {"stamp": {"sec": int(seconds), "nanosec": int(fraction * 1e9)}}
        send(self.flow, {"header": header, "twist": twist})

    def until(self, state, act=lambda: None):
        """Repeats `act` until the bridge logs this state, and returns what came meanwhile."""
        before = self.process.output.count(f"{state}: ")
        self.probe.wait_for(
            lambda: act() or self.process.output.count(f"{state}: ") > before, state
        )
        return self.received()


@contextlib.contextmanager
def plotter(**parameters):
    with Probe() as probe, socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.setblocking(False)
        parameters["port"] = listener.getsockname()[1]
        with Process(*BRIDGE, *ros_arguments(probe.namespace, parameters)) as process:
            yield Plotter(probe, listener, process)
            assert process.stop() == 0


def test_it_sends_set_and_drift_only_while_the_flow_is_fresh_and_certain():
    with plotter(max_age=1.5) as chart:
        assert not chart.until("no_flow")
        assert not chart.until("too_uncertain", lambda: chart.publish(sigma=0.2))
        assert not chart.until("not_valid", lambda: chart.publish(east=float("nan")))
        assert not chart.until("too_old", lambda: chart.publish(stamp=lambda: time.time() - 60))
        assert not chart.until("not_valid", lambda: chart.publish(sigma=0.0))
        sent = chart.until("sending", chart.publish)[0]
        assert (sent.sentence_type, float(sent.deg_t), float(sent.current)) == ("VDR", 143.1, 0.97)
        chart.until("too_old")  # the estimator has stopped
        assert not chart.until("too_uncertain", lambda: chart.publish(sigma=0.2))


def test_it_sends_the_wind_on_a_clock_that_counts_from_boot_until_that_clock_stops():
    with plotter(sentence="MWD", max_flow_error=1, max_age=1, declination_deg=3) as chart:
        sent = chart.until("sending", lambda: chart.publish(sigma=0.6, stamp=time.monotonic))[0]
        assert sent.data == ["323.1", "T", "320.1", "M", "0.97", "N", "0.50", "M"]
        chart.until("too_old", lambda: chart.publish(stamp=lambda: 5.0))


@pytest.mark.parametrize(
    ("name", "value"),
    [("port", 70000), ("sentence", "RMC"), ("host", "localhost:10110"), ("max_flow_error", "low")],
)
def test_a_bad_parameter_is_one_line(name, value):
    with Process(*BRIDGE, *ros_arguments(unique_namespace(), {name: value})) as process:
        assert process.wait() == 2
        (line,) = process.output.splitlines()
        assert line.startswith(f"error: {name} must be")
