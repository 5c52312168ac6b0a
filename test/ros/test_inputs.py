"""Topics, types and clocks as the node meets them."""

import math
import signal
import time

import pytest
from support.dds import LATCHED, Probe
from support.flights import settings
from support.rig import FLOW, ODOMETRY, Rig, flow_of, seconds, send, turn

from flow_estimator.base.notices import Notices
from flow_estimator.ros.messages import build
from flow_estimator.samples.pairing import Pairer
from flow_estimator.sensors import odometry_fields

qos = pytest.importorskip("rclpy.qos")

TWIST = "geometry_msgs/msg/TwistStamped"
CLOCK = "rosgraph_msgs/msg/Clock"


def header(sample):
    return odometry_fields(sample)["header"]


def twist(sample):
    linear = {"x": sample.vel_east, "y": sample.vel_north}
    return {"header": header(sample), "twist": {"linear": linear}}


def simulated(parameters=None):
    parameters = {"use_sim_time": True} | (parameters or {})
    return Rig(parameters, extra=("-r", "/clock:=clock"))


def test_bursts_from_a_best_effort_publisher_on_a_remapped_topic_lose_nothing():
    best_effort = qos.QoSProfile(depth=1000, reliability=qos.ReliabilityPolicy.BEST_EFFORT)
    with Rig(extra=("-r", "odom:=filtered")) as rig:
        samples = turn(1500)
        rig.drive(rig.connect("filtered", qos=best_effort), samples)
        rig.status(lambda values: values["samples"] == str(len(samples)))
        assert len(rig.messages("maneuver_flow", 4)) == 4


def test_a_burst_that_comes_while_the_process_cannot_run_is_kept():
    def kept_of_100():
        with Rig() as rig:
            odometry = rig.connect()
            first, *burst = (build(odometry.msg_type, odometry_fields(s)) for s in turn()[:101])
            odometry.publish(first)
            rig.status(lambda values: values["samples"] == "1")
            # Briefly, or DDS takes the process for dead.
            rig.process.popen.send_signal(signal.SIGSTOP)
            try:
                for message in burst:
                    odometry.publish(message)
            finally:
                rig.process.popen.send_signal(signal.SIGCONT)
            rig.status()  # this one may be from before the burst was read
            rig.status()
            return int(rig.status()["samples"]) - 1

    # On a busy machine DDS itself may drop some. Too short a queue would drop them every time.
    assert any(kept_of_100() == 100 for _ in range(3))


def test_a_misspelt_and_a_wrongly_typed_topic_are_named_with_candidates_until_mended():
    with Rig({"velocity.topic": "odon", "heading.topic": "imu"}) as rig:
        rig.publisher("odom", ODOMETRY)
        wrong = rig.publisher("imu", "std_msgs/msg/String")
        rig.publisher("imu/data", "sensor_msgs/msg/Imu")
        missing = rig.warning("topic_missing", f"{rig.namespace}/odom ({ODOMETRY})")
        assert f"{rig.namespace}/odon" in missing
        assert "maneuver_flow" not in missing  # its own outputs are of a usable type too
        mistyped = rig.warning("topic_type", f"{rig.namespace}/imu/data")
        assert f"{rig.namespace}/imu has the type std_msgs/msg/String" in mistyped
        assert "odon" in rig.process.output

        rig.node.destroy_publisher(wrong)
        rig.connect("odon", TWIST)
        rig.connect("imu", "std_msgs/msg/Float64")
        rig.status(lambda values: not any(key.startswith("warning.topic") for key in values))


def test_with_no_odometry_yet_only_published_inputs_are_offered():
    with Rig() as rig:
        rig.connect("flow_estimator/initial_flow", "geometry_msgs/msg/TwistWithCovarianceStamped")
        rig.listen("only_listened_to", ODOMETRY)
        rig.publisher("gps_vel", TWIST)
        missing = rig.warning("topic_missing", f"{rig.namespace}/gps_vel")
        assert "flow_estimator/" not in missing
        assert "only_listened_to" not in missing


def test_a_slower_imu_gives_the_heading_and_is_missed_when_it_stops():
    with Rig({"heading.topic": "imu"}) as rig:
        odometry, imu = rig.connect(), rig.connect("imu", "sensor_msgs/msg/Imu")
        for index, sample in enumerate(turn(400)):
            fields = odometry_fields(sample)
            if index % 2 == 0:
                orientation = fields["pose"]["pose"]["orientation"]
                send(imu, {"header": header(sample), "orientation": orientation})
            send(odometry, fields | {"pose": {}})
            time.sleep(0.002)
        assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.02)
        assert rig.warning("input_stopped", f"heading on {rig.namespace}/imu")


def test_an_unstamped_compass_is_timed_by_its_arrival():
    with Rig({"velocity.topic": "gps_vel", "heading.topic": "compass_hdg"}) as rig:
        velocity = rig.connect("gps_vel", TWIST)
        compass = rig.connect("compass_hdg", "std_msgs/msg/Float64")
        for sample in turn(400):
            send(compass, {"data": (90.0 - math.degrees(sample.yaw)) % 360.0})
            send(velocity, twist(sample))
            time.sleep(0.004)
        assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.03)


def test_a_publisher_of_another_type_can_take_the_topic_over():
    with Rig({"method": "circle"}) as rig:
        rig.node.destroy_publisher(rig.connect())
        rig.wait_for(lambda: "Odometry" in rig.process.output)
        with Probe(rig.namespace) as other:
            velocity = other.publisher("odom", TWIST)
            other.wait_for(velocity.get_subscription_count, "a new subscription")
            for sample in turn(400):
                send(velocity, twist(sample))
            assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.03)


def test_zero_stamps_take_the_simulated_clock_with_one_warning():
    with simulated() as rig:
        odometry, clock = rig.connect(), rig.connect("clock", CLOCK)
        for sample in turn(420, rate=1.0):
            send(clock, {"clock": header(sample)["stamp"]})
            time.sleep(0.012)
            send(odometry, odometry_fields(sample._replace(time=0.0)))
        estimate = rig.messages("maneuver_flow")[0]
        assert flow_of(estimate) == pytest.approx(FLOW, abs=0.03)
        assert 1090.0 < seconds(estimate.header.stamp) < 1141.0
        rig.warning("zero_stamp")
        rig.status()
        assert rig.process.output.count("zero_stamp") == 1


def test_the_flow_ages_with_the_simulated_clock_and_a_clock_set_back_is_a_new_start():
    with simulated({"output.rate": 10}) as rig:
        odometry, clock = rig.connect(), rig.connect("clock", CLOCK)
        rig.set_clock(clock, 1126)
        rig.drive(odometry, turn())
        rig.status(lambda values: values["estimates"] == "1")

        *_, first, second = rig.messages("flow", len(rig.received["flow"]) + 3)
        assert first == second  # paused: still published, and no older

        rig.set_clock(clock, 3000)
        rig.state("stale")
        aged = rig.messages("flow", len(rig.received["flow"]) + 2)[-1]
        assert seconds(aged.header.stamp) == pytest.approx(3000.0, abs=1.0)
        assert aged.twist.covariance[0] > second.twist.covariance[0]

        rig.set_clock(clock, 1000)
        rig.drive(odometry, turn(flow=-FLOW))
        assert flow_of(rig.messages("maneuver_flow", 2)[1]) == pytest.approx(-FLOW, abs=0.02)
        rig.wait_for(lambda: abs(flow_of(rig.received["flow"][-1]) + FLOW) < 0.02, "the new flow")


def test_a_pause_of_the_clock_in_a_turn_does_not_end_it():
    with simulated({"maneuver.max_gap": 1}) as rig:
        odometry, clock, samples = rig.connect(), rig.connect("clock", CLOCK), turn()
        rig.set_clock(clock, 1060)
        rig.drive(odometry, samples[:120])
        for _ in range(4):  # a status a second
            assert rig.status()["estimates"] == "0"
        rig.drive(odometry, samples[120:])
        status = rig.status(lambda values: values["estimates"] == "1")
        assert float(status["heading_change_deg"]) == pytest.approx(360, abs=1)


def test_two_publishers_are_named_and_warnings_lapse_with_their_cause():
    with Rig({"maneuver.max_gap": 2}) as rig:
        odometry, samples = rig.connect(), turn()
        with Probe(f"{rig.namespace}/log") as other:
            other.publisher(f"{rig.namespace}/odom", ODOMETRY)
            warning = rig.warning("several_publishers", f"{rig.namespace}/log/probe")
            assert f"{rig.namespace}/probe" in warning
        rig.drive(odometry, [samples[0], samples[1], samples[1], samples[2]])
        rig.warning("out_of_order")
        gone = {"warning.several_publishers", "warning.out_of_order"}
        assert rig.status(lambda values: not gone & set(values))["out_of_order"] == "1"


def test_a_speed_sensor_on_its_own_topic_is_used():
    with Rig({"relative_speed.topic": "log"}) as rig:
        odometry, log = rig.connect(), rig.connect("log", TWIST)
        for index, sample in enumerate(turn()):
            reading = {"linear": {"x": 1.2 + 0.01 * math.sin(index**2)}}
            send(log, {"header": header(sample), "twist": reading})
            rig.drive(odometry, [sample])
        status = rig.status(lambda values: "vehicle.relative_speed_scale" in values)
        assert float(status["vehicle.relative_speed_scale"]) == pytest.approx(1.25, abs=0.02)


def test_while_the_velocity_is_silent_the_flow_ages_with_the_headings_stamps():
    samples = turn(1500)
    with Rig({"heading.topic": "imu"}) as rig:
        velocity, imu = rig.connect("odom", TWIST), rig.connect("imu", "sensor_msgs/msg/Imu")
        for index, sample in enumerate(samples):
            orientation = odometry_fields(sample)["pose"]["pose"]["orientation"]
            send(imu, {"header": header(sample), "orientation": orientation})
            if index < 260:
                send(velocity, twist(sample))
            time.sleep(0.001)  # best effort has no flow control
        flows, end = rig.messages("flow"), samples[-1].time
        rig.wait_for(lambda: seconds(flows[-1].header.stamp) > end - 2, "a later stamp")
        assert flow_of(flows[-1]) == pytest.approx(FLOW, abs=0.05)
        assert rig.status()["samples"] == "260"


def test_a_latched_flight_state_and_a_depth_are_found_whenever_they_start():
    from flow_estimator.ros.inputs import Inputs

    with Probe() as probe:
        send(probe.publisher("in_air", "std_msgs/msg/Bool", LATCHED), {"data": False})
        notices, pairer = Notices(), Pairer(Notices())
        inputs = Inputs(probe.node, settings(flight_state__topic="in_air"), notices)

        def polled():
            for measurement in inputs.poll():
                pairer.add(measurement)
            return pairer

        assert not probe.wait_for(lambda: polled().flight_state, "the state").in_air
        assert pairer.vehicle_type == "auto"
        probe.publisher("depth", "std_msgs/msg/Float64")
        probe.wait_for(lambda: polled().vehicle_type == "marine", "the depth")
        assert not inputs.reconfigure(settings())  # the flow is kept
        assert polled().flight_state is None
