"""The orbit planner over DDS, with a probe in place of the vehicle and the estimator."""

import math
import re

import numpy as np
import pytest
from support.dds import LATCHED, Probe, Process, ros_arguments
from support.rig import ODOMETRY, seconds, send

from flow_estimator import outputs

PLANNER = ("-m", "flow_estimator.examples.orbit_planner")
ARRAY = "std_msgs/msg/Float64MultiArray"


def twist(x, turn_rate=0.0, turn_variance=1e-6):
    covariance = np.diag([1e-4] * 5 + [turn_variance]).ravel().tolist()
    velocity = {"linear": {"x": x}, "angular": {"z": turn_rate}}
    return {"twist": {"twist": velocity, "covariance": covariance}}


def test_it_waits_for_the_cruise_survives_bad_input_and_plans_for_a_topics_targets(tmp_path):
    (tide := tmp_path / "tide.csv").write_text("time,flow_east,flow_north\n10,0,0\n20,0,0\n")
    with (
        Probe() as probe,
        Process(*PLANNER, *ros_arguments(probe.namespace, {"forecast": tide})) as node,
    ):
        orbits = probe.listen("cmd_orbit", "std_msgs/msg/Bool")
        arrivals = probe.listen("arrivals", ARRAY)
        plans = probe.listen("plan", "nav_msgs/msg/Path")
        flow = probe.publisher("flow_estimator/flow", outputs.TOPICS["flow"], LATCHED)
        cruise = probe.publisher("flow_estimator/cruise", outputs.TOPICS["flow"], LATCHED)
        odometry, targets = probe.publisher("odom", ODOMETRY), probe.publisher("targets", ARRAY)

        def drive_until(done, east=0.0, asked=(600.0, 0.0, 20.0, 300.0, 0.0, 80.0)):
            pose = {"pose": {"position": {"x": east}}}
            message = {"header": {"stamp": {"sec": 1000}, "frame_id": "map"}, "pose": pose}
            probe.wait_for(
                lambda: send(targets, {"data": list(asked)}) or send(odometry, message) or done()
            )

        send(flow, twist(0.5))
        send(cruise, twist(2.0, 0.0, 1e6))
        drive_until(lambda: "waiting for the turn rate\n" in node.output)
        drive_until(lambda: "not 2 numbers" in node.output, asked=(1.0, 2.0))
        assert not arrivals
        send(cruise, twist(2.0, 0.1))
        drive_until(lambda: "must be finite" in node.output, east=math.nan)
        drive_until(lambda: plans and arrivals and orbits and not orbits[-1].data)
        assert "the forecast is of no use here and now" in node.output

    target, radius, arrival, earliest, latest, departure = np.reshape(arrivals[0].data, (-1, 6)).T
    assert target.tolist() == [1, 0]
    assert radius == pytest.approx([80, 2.5**2 / (2.0 * 0.09)], rel=0.02)
    assert np.all((earliest < arrival) & (arrival < latest))
    assert arrival[0] - 1000 == pytest.approx(280 / 2.5, rel=0.2)
    assert plans[0].header.frame_id == "map"
    assert seconds(plans[0].poses[-1].header.stamp) == pytest.approx(departure[-1])


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ({"targets": [1, 2, 3, 4]}, "radius for each orbit, not 4 numbers"),
        ({"forecast": "absent.nc"}, "absent.nc"),
    ],
)
def test_a_bad_parameter_is_one_line(parameters, complaint):
    with Process(*PLANNER, *ros_arguments("/refused", parameters)) as node:
        assert node.wait() == 2
        assert re.fullmatch(f"error: .*{complaint}.*\n", node.output)
