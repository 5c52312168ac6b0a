"""The node's outputs and services."""

import cmath
import math
import re

import numpy as np
import pytest
from support.rig import FLOW, Rig, flow_of, seconds, turn

from flow_estimator.outputs.messages import TOPICS
from flow_estimator.outputs.topics import OUTPUT_TOPICS

Trigger = pytest.importorskip("std_srvs.srv").Trigger

FIRST_FIT_FAILS = """
import sys
from flow_estimator.ros.node import main
from flow_estimator.pipeline import Pipeline

process, failed = Pipeline.estimate, []
def fail_once(self, maneuver):
    if maneuver.final and not failed:
        failed.append(maneuver)
        raise ArithmeticError("on purpose")
    return process(self, maneuver)
Pipeline.estimate = fail_once
sys.exit(main())
"""


def variance(message):
    return message.twist.covariance[0] + message.twist.covariance[7]


def test_nothing_is_published_until_a_turn_and_then_every_topic_is():
    with Rig() as rig:
        rig.state("waiting_for_input")
        odometry, samples = rig.connect(), turn()
        rig.drive(odometry, samples[:20])
        assert "150" in rig.state("waiting_for_turn")["message"]
        assert not any(rig.received.values())

        rig.drive(odometry, samples[20:])
        (estimate,) = rig.messages("maneuver_flow")
        assert flow_of(estimate) == pytest.approx(FLOW, abs=0.02)
        assert seconds(estimate.header.stamp) == pytest.approx(1120.0, abs=4.0)
        assert estimate.header.frame_id == "odom"
        assert np.linalg.eigvalsh(np.reshape(estimate.twist.covariance, (6, 6))).min() > 0

        (curvature,) = rig.messages("curvature")
        assert len(curvature.layout.dim[0].label.split(",")) == len(curvature.data) == 13
        assert curvature.data[0] == pytest.approx(seconds(estimate.header.stamp))
        assert list(curvature.data[1:3]) == pytest.approx([1.5, 0.5], abs=0.02)
        assert np.linalg.eigvalsh(np.reshape(curvature.data[4:], (3, 3))).min() > 0

        status = rig.status(lambda values: values.get("estimates") == "1")
        assert float(status["flow_toward_deg"]) == pytest.approx(143.1, abs=2.0)
        assert (status["state"], status["level"]) == ("tracking", b"\x00")
        assert flow_of(rig.messages("flow")[-1]) == pytest.approx(FLOW, abs=0.02)
        relative = rig.messages("relative_velocity")[-1]
        assert flow_of(relative) == pytest.approx(1.5, abs=0.06)
        assert relative.header.frame_id == "base_link"
        (sample,) = rig.messages("flow_samples")
        assert flow_of(sample) == flow_of(estimate)
        assert seconds(sample.header.stamp) == pytest.approx(1060.0, abs=4.0)
        markers = rig.messages("markers", len(rig.received["markers"]) + 1)[-1].markers
        assert len(markers) == 5
        assert markers[-1].points[0] == sample.pose.pose.position

        cruise = rig.messages("cruise")[-1]
        assert flow_of(cruise) == pytest.approx(1.5, abs=0.06)
        assert cruise.twist.twist.angular.z == pytest.approx(math.radians(3.0), rel=0.05)
        assert (status["phase"], status["check.trials"]) == ("under_way", "1")
        assert not rig.received["dead_reckoning"]

        latched = [name for name, topic in OUTPUT_TOPICS.items() if topic.latched]
        late = {topic: rig.listen(f"flow_estimator/{topic}", TOPICS[topic]) for topic in latched}
        rig.wait_for(lambda: all(late.values()), "the latched messages")


def test_an_early_flow_comes_at_once_and_before_any_manoeuvre():
    with Rig({"output.rate": 0.01}) as rig:
        rig.drive(rig.connect(), turn(200))
        flows = rig.messages("flow", 4)  # one with each block
        assert abs(flow_of(flows[0]) - FLOW) ** 2 < 6 * variance(flows[0])
        assert flow_of(flows[3]) == pytest.approx(FLOW, abs=0.1)
        assert not rig.received["maneuver_flow"]


def test_silence_closes_the_open_turn_and_the_flow_then_widens_until_it_is_stale():
    settings = {"maneuver.max_gap": 1, "tracking.max_age": 4, "output.rate": 10}
    with Rig(settings) as rig:
        rig.drive(rig.connect(), turn(200))
        assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.1)
        stopped = rig.status(lambda values: "warning.input_stopped" in values)
        assert f"{rig.namespace}/odom has stopped" in stopped["message"]
        before = rig.messages("flow", len(rig.received["flow"]) + 1)[-1]
        rig.state("stale")
        after = rig.messages("flow", len(rig.received["flow"]) + 1)[-1]
        assert flow_of(after) == pytest.approx(flow_of(before), abs=0.001)  # it has a trend
        assert variance(after) > variance(before)


def test_while_the_velocity_is_lost_it_dead_reckons_and_then_says_how_far_off_it_was():
    def placed(sample):
        turned = (cmath.exp(1j * sample.yaw) - 1) / 1j * 1.5 / math.radians(3.0)
        place = turned + FLOW * (sample.time - 1000.0)
        return sample._replace(pos_east=place.real, pos_north=place.imag)

    samples = [placed(sample) for sample in turn(720)]
    lost = [sample._replace(vel_east=math.nan) for sample in samples[300:460]]
    with Rig({"output.rate": 10}) as rig:
        odometry = rig.connect()
        rig.drive(odometry, samples[:300] + lost)
        status = rig.status(lambda values: "dead reckoning is good to" in values["message"])
        assert status["state"] == "velocity_lost"
        reckoned, end = rig.received["dead_reckoning"], lost[-1]
        rig.wait_for(lambda: reckoned and seconds(reckoned[-1].header.stamp) >= end.time, "the end")
        first = next(one for one in reckoned if seconds(one.header.stamp) >= end.time)
        point, late = first.pose.pose.position, seconds(first.header.stamp) - end.time
        assert math.dist((point.x, point.y), end[4:6]) < 3.0 + 2.0 * late
        assert (first.header.frame_id, first.child_frame_id) == ("odom", "base_link")
        twist = rig.messages("dead_reckoning/twist", len(reckoned))[-1]
        assert flow_of(twist) == pytest.approx(1.5 + FLOW * cmath.exp(-1j * end.yaw), abs=0.1)
        for topic in ("flow", "relative_velocity"):
            message = rig.messages(topic, len(rig.received[topic]) + 1)[-1]
            assert seconds(message.header.stamp) >= end.time

        rig.drive(odometry, samples[460:])
        status = rig.status(lambda values: "last_outage" in values)
        assert re.search(
            r"after 80 s without a velocity, dead reckoning was [0-3] m off", status["message"]
        )


def test_estimate_now_answers_with_the_flow_and_reset_withdraws_it():
    with Rig() as rig:
        odometry = rig.connect()
        refusal = rig.call("flow_estimator/estimate_now", Trigger)
        assert not refusal.success
        assert refusal.message

        rig.drive(odometry, turn(220))
        answer = rig.call("flow_estimator/estimate_now", Trigger)
        assert answer.success
        assert "m/s toward 14" in answer.message
        assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.1)

        assert rig.call("flow_estimator/reset", Trigger).success
        late = rig.listen("flow_estimator/flow", TOPICS["flow"])
        status = rig.status(lambda values: values.get("resets") == "1")
        assert status["state"] != "tracking"
        assert "flow_east" not in status
        rig.wait_for(lambda: rig.received["markers"][-1].markers[0].action == 3, "DELETEALL")
        rig.status()
        assert not late

        rig.drive(odometry, turn(start=1100.0, flow=-FLOW))
        rig.wait_for(lambda: late, "the new flow")
        assert flow_of(late[0]) == pytest.approx(-FLOW, abs=0.15)
        assert flow_of(rig.messages("maneuver_flow", 2)[1]) == pytest.approx(-FLOW, abs=0.02)


def test_a_failed_fit_is_reported_and_the_next_one_runs():
    with Rig(program=("-c", FIRST_FIT_FAILS)) as rig:
        rig.drive(rig.connect(), turn(760))
        assert "on purpose" in rig.warning("fit_failed")
        assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.02)


def test_bad_samples_are_counted_and_dropped():
    with Rig() as rig:
        odometry, samples = rig.connect(), turn()
        zero_quaternion = odometry.msg_type()
        zero_quaternion.header.stamp.sec = 998
        zero_quaternion.pose.pose.orientation.w = 0.0
        odometry.publish(zero_quaternion)
        rig.drive(odometry, [samples[0]._replace(time=999.0, vel_east=math.nan), *samples])
        assert flow_of(rig.messages("maneuver_flow")[0]) == pytest.approx(FLOW, abs=0.02)
        status = rig.status(lambda values: values["samples"] == str(len(samples)))
        assert status["bad_orientation"] == status["invalid_velocity"] == "1"
