import cmath
import math

import numpy as np
import pytest
from support.flights import FLOW, REAL, Live, codes, fly, holds, run, turns, velocity, with_velocity

from flow_estimator.samples.measurements import Sample

FAULTS = {
    "compass angle as yaw": (
        lambda s: s._replace(yaw=math.pi / 2 - s.yaw),
        "heading.convention",
    ),
    "reversed heading": (lambda s: s._replace(yaw=s.yaw + math.pi), "heading.mounting_yaw_deg"),
    "sensor across the hull": (
        lambda s: s._replace(yaw=s.yaw + math.pi / 2),
        "heading.mounting_yaw_deg",
    ),
    "world twist read as body": (
        lambda s: with_velocity(s, velocity(s) * cmath.exp(1j * s.yaw)),
        "velocity.frame",
    ),
    "body twist read as world": (
        lambda s: with_velocity(s, velocity(s) * cmath.exp(-1j * s.yaw)),
        "velocity.frame",
    ),
    "north and east swapped": (
        lambda s: with_velocity(s, complex(s.vel_north, s.vel_east)),
        "velocity.frame",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("degrees", [370, -180])
@pytest.mark.parametrize("flow", [0.3 - 0.4j, 0.02j])
@pytest.mark.parametrize("vehicle_model", [True, False])
def test_a_wrong_frame_gives_no_estimate_and_names_the_setting(fault, degrees, flow, vehicle_model):
    spoil, setting = FAULTS[fault]
    result = run(map(spoil, fly(*turns(degrees), **REAL, flow=flow)), vehicle_model=vehicle_model)
    assert not result.estimates
    assert any(setting in warning.message for warning in result.warnings)


def test_a_good_turn_withdraws_the_warning_that_going_astern_raised():
    samples = fly(*turns(180, -180))
    live = Live().feed(s._replace(yaw=s.yaw + math.pi) for s in samples if s.time < 150)
    assert codes(live.notices.warnings) == {"reversed_heading"}
    live.feed(s for s in samples if s.time > 165)
    assert (live.notices.warnings, live.status().state) == ([], "tracking")


def steered(degrees, speeds, flow=0j, period=1.0):
    """Samples with these headings and speeds through the flow, and a leg at each end."""
    yaw, speed = np.pad(np.radians(degrees), 40, "edge"), np.pad(speeds, 40, "edge")
    noise = np.random.default_rng(0).normal(0, 0.01, (len(yaw), 2)) @ [1, 1j]
    ground = speed * np.exp(1j * yaw) + flow + noise
    rows = np.column_stack([period * np.arange(len(yaw)), ground.real, ground.imag, yaw])
    return [Sample(*row) for row in rows.tolist()]


@pytest.mark.parametrize(
    ("degrees", "stop", "flow"),
    [(155, 0.05, 0j), (155, 0.05, 0.2j), (155, 0.3, 0.2j), (218, 0.05, 0.2j), (218, 0.3, 0.2j)],
)
def test_a_stop_in_a_turn_is_named_and_no_setting_is_blamed(degrees, stop, flow):
    share = np.linspace(0, 1, 11)
    result = run(steered(degrees * share, np.where((stop < share) & (share < 1), 0, 1.0), flow))
    (rejection,) = result.rejected
    assert "stopped" in rejection.message
    assert (result.estimates, result.warnings) == ([], [])


def test_a_long_leg_between_two_quick_corners_does_not_outvote_them():
    degrees = np.array([0, 20, 65, 85, *[100] * 28, 115, 160, 165])
    speeds = np.full(len(degrees), cmath.rect(1.5, math.radians(6)))  # the compass is 6° out
    (estimate,) = run(steered(degrees, speeds, FLOW, period=2.0)).estimates
    assert estimate.heading_change_deg == pytest.approx(165, abs=3)
    assert holds(estimate.flow)


def test_a_turn_whose_only_inliers_share_a_heading_is_not_said_to_be_on_one_heading():
    degrees = np.array([0, 40, *np.repeat([79.5, 80.5], 15), 120, 165])
    speeds = np.where(abs(degrees - 80) < 1, 1.5, 0.7) * np.exp(1j * (abs(degrees - 80) > 1))
    (rejection,) = run(steered(degrees, speeds, period=2.0), ransac__threshold=0.1).rejected
    assert "changed speed" in rejection.message
