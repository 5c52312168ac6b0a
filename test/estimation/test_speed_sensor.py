"""A speed sensor of unknown scale keeps the flow current on a leg, and a faulty one is left out."""

import math
from dataclasses import replace

import pytest
from support.flights import (
    FLOW,
    REAL,
    codes,
    error,
    fly,
    published,
    run,
    share_held,
    turns,
    velocity,
)

from flow_estimator.simulation.missions import straight

pytestmark = pytest.mark.missions

HULL = replace(REAL["hull"], throttle_wander=0.15)
READS_LOW = replace(REAL["instruments"], speed_scale=0.8)
LEG = 450.0  # s: the turns are over
FAULTS = {"relative_speed_stuck", "relative_speed_fouled", "relative_speed_is_ground_speed"}


def mission(flow=FLOW, hull=HULL, seed=0):
    legs = [*turns(370, -370), straight(500)]
    return fly(*legs, hull=hull, instruments=READS_LOW, flow=flow, seed=seed)


@pytest.mark.parametrize("direction", [1, 1j, -1])
def test_a_change_of_the_flow_on_a_leg_is_followed_though_the_throttle_wanders(direction):
    def flow(time):
        return FLOW + 0.15 * 1.5 * direction * min(max((time - 550) / 120, 0.0), 1.0)

    flows, live = published(mission(flow))
    assert max(error(f, flow(f.time)) for f in flows if f.time > 800) < 0.04 * 1.5
    assert share_held(flows, flow) > 0.8
    assert "speed sensor" in live.status().message
    assert not live.notices.warnings


def test_the_scale_is_learned_and_saved():
    calibration = run(mission()).calibration
    assert calibration["calibration.relative_speed_scale"] == pytest.approx(1.25, abs=0.03)


def test_any_unit_will_do():
    samples = mission()
    rpm = run(s._replace(relative_speed=900 * s.relative_speed) for s in samples).flow
    assert error(rpm, run(samples).flow.vector) < 0.005


@pytest.mark.parametrize(
    ("code", "reading"),
    [
        ("relative_speed_stuck", lambda s: s.relative_speed if s.time < LEG else 1.3),
        ("relative_speed_fouled", lambda s: s.relative_speed * (1.0 if s.time < 200 else 0.7)),
        ("relative_speed_is_ground_speed", lambda s: abs(velocity(s))),
    ],
)
def test_a_faulty_sensor_is_named_and_left_out(code, reading):
    flows, live = published([s._replace(relative_speed=reading(s)) for s in mission()])
    assert codes(live.notices.warnings) & FAULTS == {code}
    assert share_held(flows) > 0.9


def test_a_sensor_that_drops_out_leaves_the_flow_to_the_turns():
    samples = [s if s.time < LEG else s._replace(relative_speed=math.nan) for s in mission()]
    flows, live = published(samples)
    assert share_held(flows) > 0.9
    assert "speed sensor" not in live.status().message
