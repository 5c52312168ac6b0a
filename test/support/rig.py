"""The real node in its own process, with a probe on all its outputs, and turns to feed it."""

import cmath
import contextlib
import math
import random
import time

from support.dds import LATCHED, Probe, Process, ros_arguments

from flow_estimator.outputs.topics import OUTPUT_TOPICS
from flow_estimator.ros.messages import build
from flow_estimator.samples.measurements import Sample
from flow_estimator.sensors import odometry_fields

FLOW = 0.3 - 0.4j
ODOMETRY = "nav_msgs/msg/Odometry"
NODE = ("-m", "flow_estimator.ros.node")


def turn(degrees=380.0, start=1000.0, flow=FLOW, rate=2.0, period=120.0):
    """A steady turn to port at 1.5 m/s, with a little noise."""
    noise = random.Random(1)
    samples = []
    for step in range(round(degrees / 360.0 * period * rate)):
        yaw = math.tau * step / rate / period
        velocity = cmath.rect(1.5, yaw) + flow + complex(noise.gauss(0, 0.01), noise.gauss(0, 0.01))
        samples.append(Sample(start + step / rate, velocity.real, velocity.imag, yaw))
    return samples


def flow_of(message):
    return complex(message.twist.twist.linear.x, message.twist.twist.linear.y)


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


def send(publisher, fields):
    publisher.publish(build(publisher.msg_type, fields))


class Rig(Probe):
    """`received[topic]` lists what the node has published. `program` starts the node."""

    def __init__(self, parameters=None, program=NODE, extra=(), namespace=None):
        super().__init__(namespace)
        self.received = {
            name: self.listen(f"flow_estimator/{name}", kind, LATCHED if latched else 100)
            for name, (kind, _, latched) in OUTPUT_TOPICS.items()
        }
        self._diagnostics = self.listen("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray", 100)
        self.process = Process(*program, *ros_arguments(self.namespace, parameters), *extra)

    def __exit__(self, *_):
        with contextlib.ExitStack() as stack:
            stack.callback(super().__exit__)
            stack.enter_context(self.process)
            assert "Traceback" not in self.process.output
            assert "internal_error" not in self.process.output

    def connect(self, topic="odom", msgtype=ODOMETRY, qos=1000):
        """A publisher that the node has subscribed to."""
        publisher = self.publisher(topic, msgtype, qos)
        self.wait_for(publisher.get_subscription_count, f"a subscription to {topic}")
        return publisher

    def drive(self, publisher, samples):
        for index, sample in enumerate(samples):
            send(publisher, odometry_fields(sample))
            if index % 200 == 199:
                time.sleep(0.1)  # best effort has no flow control

    def messages(self, topic, count=1):
        """Wait until `topic` has had `count` messages."""
        received = self.received[topic]
        self.wait_for(lambda: len(received) >= count, f"{count} messages on {topic}")
        return received

    def status(self, wanted=lambda values: True):
        """Wait for a new diagnostic whose values, with its level and message, are `wanted`."""
        self._diagnostics.clear()

        def found():
            for status in (one for array in self._diagnostics for one in array.status):
                values = {pair.key: pair.value for pair in status.values}
                values |= {"level": status.level, "message": status.message}
                if status.name.startswith(f"{self.namespace[1:]}/") and wanted(values):
                    return values
            return None

        return self.wait_for(found, "a diagnostic")

    def set_clock(self, publisher, second):
        """/clock is best effort, so it is sent until the node's diagnostics show it."""
        self._diagnostics.clear()

        def shown():
            send(publisher, {"clock": {"sec": second}})
            return any(array.header.stamp.sec == second for array in self._diagnostics)

        self.wait_for(shown, "the node's clock")

    def state(self, state):
        return self.status(lambda values: values["state"] == state)

    def warning(self, code, containing=""):
        key = f"warning.{code}"
        return self.status(lambda values: key in values and containing in values[key])[key]
