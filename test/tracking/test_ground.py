"""Take-off and landing."""

import cmath
import math

import numpy as np
import pytest
from support.flights import (
    Live,
    codes,
    error,
    fly,
    published,
    run,
    share_held,
    turns,
    with_velocity,
)

from flow_estimator.samples.measurements import Reset
from flow_estimator.simulation.missions import straight, turn
from flow_estimator.simulation.vehicle import Hull
from flow_estimator.tracking.given import INITIAL_FLOW, GivenFlow, checked_flow
from flow_estimator.tracking.records import Estimate

WIND = 3 - 4j
TAXI = fly(*turns(190, leg=30), hull=Hull(3.0, 10.0), flow=0j)
FLIGHT = fly(*turns(370, leg=60), hull=Hull(25.0, 10.0, speed_loss=0.01), flow=WIND)


def joined(first, second):
    """One after the other, with the second turned to go on along the first's heading."""
    start, angle = first[-1].time + 0.5, first[-1].yaw - second[0].yaw
    flow = WIND if second is FLIGHT else 0j
    return first + [
        with_velocity(s, flow + (complex(s[1], s[2]) - flow) * cmath.exp(1j * angle))._replace(
            time=start + s.time, yaw=math.remainder(s.yaw + angle, math.tau)
        )
        for s in second
    ]


def test_nothing_from_the_ground_survives_take_off_and_the_status_says_so_at_once():
    samples, live = joined(TAXI, FLIGHT), Live()
    assert live.feed(samples[: len(TAXI)]).flow() is not None
    assert codes(live.notices.warnings) == {"no_sign_of_flow"}
    live.feed(samples[len(TAXI) : len(TAXI) + 12])
    assert (live.flow(), live.status().state) == (None, "waiting_for_turn")
    assert "take-off" in live.status().message
    assert error(live.feed(samples[len(TAXI) + 12 :]).flow(), WIND) < 0.2
    assert not live.notices.warnings


def test_a_turn_on_the_ground_after_landing_is_refused_with_the_reason():
    samples = joined(FLIGHT, TAXI)
    result = run(samples)
    assert ([r.code for r in result.rejected], len(result.estimates)) == (["on_ground"], 1)
    assert result.flow is None
    assert "landing" in Live().feed(samples).status().message


def test_a_fast_boat_that_slows_down_still_gives_the_current():
    fast = fly(*turns(370), hull=Hull(12.0, 10.0, sideslip_deg=5.0))
    slow = fly(*turns(370), hull=Hull.typical())
    result = run(fast + [s._replace(time=s.time + fast[-1].time + 0.5) for s in slow])
    assert len(result.estimates) == 2
    assert result.flow.vector == pytest.approx(0.3 - 0.4j, abs=0.03)


def test_a_vtol_that_has_come_down_to_hover_is_refused_whatever_flow_it_seems_to_show():
    hover = fly(*turns(370), hull=Hull(3.0, 10.0), flow=1 + 0j)
    start = FLIGHT[-1].time + 0.5
    aloft = [sample._replace(pos_up=80.0) for sample in FLIGHT]
    result = run(aloft + [s._replace(time=start + s.time, pos_up=5.0) for s in hover])
    assert ([r.code for r in result.rejected], result.flow) == (["on_ground"], None)


def one_after_another(*parts):
    samples = []
    for part in parts:
        start = samples[-1].time + 0.5 if samples else 0.0
        samples += [sample._replace(time=start + sample.time) for sample in part]
    return samples


@pytest.mark.parametrize(("first", "second"), [(13.0, 2.5), (2.5, 13.0), (34.0, 16.0)])
def test_a_change_of_speed_alone_keeps_the_flow_and_the_later_turns_count(first, second):
    flow = 0.15 * min(first, second) * (1 + 1j)
    hull = Hull(first, 10.0, sideslip_deg=4.0)
    legs = [*turns(370), straight(60, second / first), turn(370), straight(20, second / first)]
    flows, live = published(fly(*legs, hull=hull, flow=flow))
    assert np.diff([each.time for each in flows]).max() < 1.5
    assert share_held(flows, flow) > 0.9
    assert [type(outcome) for outcome in live.outcomes] == [Estimate] * 2
    assert error(flows[-1], flow) < 0.03 * second


def test_a_marine_vehicle_never_lands():
    result = run(joined(FLIGHT, TAXI), vehicle__type="marine")
    assert (len(result.estimates), result.rejected) == (2, [])


def test_a_wing_that_has_come_down_or_is_declared_is_silent_at_once_when_it_lands():
    samples = joined(FLIGHT, TAXI)[: len(FLIGHT) + 30]
    came_down = [s._replace(pos_up=80.0 * (s.time < FLIGHT[-1].time)) for s in samples]
    for live in (Live().feed(came_down), Live(vehicle__type="fixed_wing").feed(samples)):
        assert live.flow() is None
        assert "landing" in live.status().message


def test_a_slow_wing_that_is_carried_to_its_launch_never_claims_calm():
    walk = fly(*turns(360, leg=20), hull=Hull(1.3, 12.0), flow=0j)
    flight = fly(*turns(370, leg=40), hull=Hull(9.0, 12.0), flow=WIND / 2)
    flows, _ = published(one_after_another(walk, flight))
    assert share_held(flows, WIND / 2) == 1.0
    assert error(flows[-1], WIND / 2) < 0.2


@pytest.mark.parametrize("interruption", [TAXI, [*TAXI[:20], Reset(10.0)]], ids=["taxi", "reset"])
def test_a_given_wind_outlasts_a_taxi_turn_and_a_reset_of_the_autopilots_filter(interruption):
    live = Live()
    live.give(GivenFlow(checked_flow(WIND.real, WIND.imag, np.eye(2)), INITIAL_FLOW))
    assert error(live.feed(interruption).flow(), WIND) < 0.01
    assert error(live.feed(joined(TAXI, FLIGHT)[len(TAXI) :][:60]).flow(), WIND) < 0.01
