"""A forecast on `~/initial_flow`."""

import math
import time

import pytest
from support.dds import LATCHED
from support.rig import FLOW, Rig, flow_of, send, turn

from flow_estimator.planning import as_flow

TOPIC, TYPE = "flow_estimator/initial_flow", "geometry_msgs/msg/TwistWithCovarianceStamped"


def forecast(east, variance):
    covariance = [variance if index in (0, 7) else 0.0 for index in range(36)]
    return {"twist": {"twist": {"linear": {"x": east}}, "covariance": covariance}}


def test_the_flow_starts_from_it_and_the_first_turn_that_disagrees_wins():
    with Rig() as rig:
        send(rig.connect(TOPIC, TYPE), forecast(-0.5, 1e-4))
        assert flow_of(rig.messages("flow")[0]) == -0.5
        odometry, samples = rig.connect(), turn()
        rig.drive(odometry, samples[:10])
        assert "~/initial_flow" in rig.state("initial_flow")["message"]
        rig.drive(odometry, samples[10:])
        status = rig.status(lambda values: values["estimates"] == "1")
        assert "initial_flow" not in status["message"]
        flow = complex(float(status["flow_east"]), float(status["flow_north"]))
        assert flow == pytest.approx(FLOW, abs=0.02)


def test_a_value_that_was_latched_earlier_is_fetched():
    with Rig() as rig:
        send(rig.publisher(TOPIC, TYPE, LATCHED), forecast(0.25, 0.01))
        assert flow_of(rig.messages("flow")[0]) == 0.25


def test_a_covariance_of_zeros_or_a_nan_is_refused():
    with Rig() as rig:
        publisher = rig.connect(TOPIC, TYPE)
        for message, words in (
            (forecast(0.5, 0.0), "covariance is zero"),
            (forecast(0.5, math.nan), "not finite"),
            (forecast(math.nan, 0.01), "(nan, 0)"),
        ):
            send(publisher, message)
            assert rig.warning("bad_initial_flow", words)
        assert not rig.received["flow"]


def test_it_is_aged_from_its_stamp_and_read_in_its_frame():
    with Rig() as rig:
        publisher = rig.connect(TOPIC, TYPE)
        send(publisher, forecast(0.5, 1e-4) | {"header": {"frame_id": "base_link"}})
        assert rig.warning("bad_initial_flow", "'base_link' are not east and north")
        assert not rig.received["flow"]

        ned = forecast(0.5, 1e-4)
        ned["twist"]["covariance"][0] = 0.09
        now = {"sec": int(time.time())}
        send(publisher, ned | {"header": {"stamp": now, "frame_id": "odom_ned"}})
        fresh = as_flow(rig.messages("flow")[0])
        assert fresh.vector == 0.5j
        assert fresh.covariance.diagonal() == pytest.approx([0.0, 0.09], abs=0.005)

        send(publisher, forecast(0.5, 1e-4) | {"header": {"stamp": {"sec": now["sec"] - 6 * 3600}}})
        rig.wait_for(lambda: flow_of(rig.received["flow"][-1]) == 0.5, "the old forecast")
        assert as_flow(rig.received["flow"][-1]).semi_axis > 0.3
