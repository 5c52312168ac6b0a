import cmath
import math

import numpy as np
import pytest
from support.flights import (
    FLOW,
    REAL,
    Live,
    codes,
    error,
    fly,
    holds,
    published,
    run,
    sigma,
    turns,
    velocity,
    with_velocity,
)

from benchmarks.scores import rms
from flow_estimator.simulation.missions import straight, turn
from flow_estimator.simulation.vehicle import Hull

pytestmark = pytest.mark.missions

LAP = 183.0  # s from one of `turns`' orbits to the next; the first starts at 60 s
OTHER = FLOW + 0.2 + 0.1j


def orbits(count, flow=FLOW, seed=0):
    legs = turns(*([369, -369] * count)[:count])
    return run(fly(*legs, **REAL, flow=flow, seed=seed)).estimates


def test_combining_turns_narrows_the_ellipse_but_not_without_end():
    estimates = orbits(16)
    assert sigma(estimates[3].tracked) < sigma(estimates[0].tracked)
    assert sigma(estimates[-1].tracked) > 1.5 * sigma(estimates[0].flow) / 4
    assert all(holds(estimate.tracked) for estimate in estimates)


@pytest.mark.parametrize("before", [1, 2, 5])
def test_a_real_change_is_accepted_by_the_second_turn(before):
    estimates = orbits(before + 2, lambda time: FLOW if time < 30 + before * LAP else OTHER)
    assert holds(estimates[-2].tracked, OTHER)
    assert error(estimates[-1].tracked, OTHER) < 0.03


@pytest.mark.parametrize("before", [0, 3])
@pytest.mark.parametrize("fault", ["speed", "compass"])
def test_a_bad_turn_spoils_neither_later_ones_nor_the_calibration(before, fault):
    def spoiled(sample):
        if (sample.time - 60) // LAP != before or (sample.time - 60) % LAP > 123:
            return sample
        if fault == "compass":
            return sample._replace(yaw=sample.yaw + 0.15 * math.sin(sample.yaw))
        extra = cmath.rect(0.25 * math.cos(sample.yaw), sample.yaw)
        return with_velocity(sample, velocity(sample) + extra)

    samples = fly(*turns(*[369, -369] * 3), **REAL)
    good, bad = run(samples), run(map(spoiled, samples))
    assert holds(bad.estimates[-1].tracked)
    assert error(bad.estimates[-1].tracked) < 0.05
    for term in ("calibration.deviation_sin", "calibration.deviation_cos"):
        moved = bad.calibration[f"{term}_deg"] - good.calibration[f"{term}_deg"]
        assert abs(moved) < max(1.0, 2.5 * bad.calibration[f"{term}_sigma_deg"])


def test_it_follows_a_tide():
    def tide(time):
        return cmath.rect(0.5, time * 1.4e-4)

    estimates = orbits(30, tide)
    assert rms(error(e.tracked, tide(e.end)) for e in estimates) < 0.015  # it moves by 0.37
    assert all(holds(e.tracked, tide(e.end)) for e in estimates)


def test_a_flow_that_differs_at_every_turn_is_found_and_widens_the_ellipse():
    gusts = FLOW + np.random.default_rng(0).normal(0, 0.06, (20, 2)) @ [1, 1j]

    def gusty(time):
        return complex(gusts[int((time - 30) // LAP)])

    estimates = orbits(16, gusty)
    assert np.mean([holds(e.flow, gust) for e, gust in zip(estimates, gusts, strict=False)]) > 0.9
    live = Live().feed(fly(*turns(*[369, -369] * 4), **REAL, flow=gusty))
    calm = Live().feed(fly(*turns(*[369, -369] * 4), **REAL))
    assert sigma(live.flow()) > 1.3 * sigma(calm.flow())


def test_on_a_long_leg_the_flow_stays_its_ellipse_grows_and_it_goes_stale():
    samples = fly(straight(30), turn(370), straight(1200, throttle=1.2))
    live = Live().feed(s for s in samples if s.time < 200)
    fresh = live.flow()
    assert live.status().state == "tracking"
    old = live.feed(s for s in samples if s.time >= 200).flow()
    assert error(old, fresh.vector) < 0.02  # the throttle is not taken for a flow
    assert sigma(old) > 1.6 * sigma(fresh)
    assert sigma(live.flow(old.time + 1200)) > 3 * sigma(fresh)  # with no samples
    assert live.status().state == "stale"


def test_while_the_velocity_is_lost_the_flow_ages_and_the_status_says_so():
    samples = fly(straight(30), turn(370), straight(1200))
    live = Live().feed(s for s in samples if s.time < 200)
    fresh = live.flow()
    live.feed(with_velocity(s, complex(math.nan, math.nan)) for s in samples if s.time >= 200)
    assert live.flow().time == samples[-1].time
    assert sigma(live.flow()) > 3 * sigma(fresh)
    assert live.status().state == "velocity_lost"
    assert live.relative_velocity(live.flow(), live.dead_reckoning()).time == samples[-1].time


def test_the_ellipse_also_grows_with_distance_alone():
    samples = fly(straight(30), turn(370), straight(1200))
    near, far = (
        Live(tracking__drift_per_hour=0.0, tracking__drift_per_km=drift).feed(samples).flow()
        for drift in (0.0, 0.05)
    )
    assert sigma(far) > 5 * sigma(near)


def test_there_is_no_flow_before_a_turn_and_the_status_says_what_is_awaited():
    live = Live()
    assert (live.flow(), live.status().state) == (None, "waiting_for_input")
    live.feed(fly(straight(60)))
    assert (live.flow(), live.status().state) == (None, "waiting_for_turn")


def test_the_flow_comes_during_the_first_turn_and_asking_for_it_changes_nothing():
    samples = fly(*turns(370, -370), **REAL)
    flows, live = published(samples)
    first, last = live.outcomes
    assert flows[0].time < first.start + 60  # half way round
    assert all(holds(flow) for flow in flows)
    assert sigma(flows[0]) > sigma(first.tracked)
    without = run(samples).estimates[-1].tracked
    assert (last.tracked.east, sigma(last.tracked)) == (without.east, sigma(without))


def test_a_log_played_in_a_loop_starts_anew_and_gives_the_same_again():
    result = run(fly(*turns(370), **REAL) * 2)
    first, again = (estimate.tracked for estimate in result.estimates)
    assert (first.east, sigma(first)) == (again.east, sigma(again))
    assert codes(result.warnings) == {"time_went_back"}


def test_what_an_aircraft_found_while_taxiing_does_not_outlast_its_first_turn_in_the_air():
    taxi = fly(*turns(370), flow=0j)
    flight = fly(*turns(370), hull=Hull(16.0), flow=3 - 4j)
    estimates = run(taxi + [s._replace(time=s.time + 300) for s in flight]).estimates
    assert error(estimates[-1].tracked, 3 - 4j) < 0.2
