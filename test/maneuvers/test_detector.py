import itertools
import math

import numpy as np
import pytest
from support.flights import FLOW, Live, codes, error, fly, holds, run, turns, with_velocity

from flow_estimator.samples.measurements import Sample
from flow_estimator.simulation.missions import straight, turn
from flow_estimator.simulation.vehicle import Hull, Instruments

NOISY = Instruments(heading_noise_deg=2.0, heading_wander_deg=1.0)


def changes(result):
    return [estimate.heading_change_deg for estimate in result.estimates]


@pytest.mark.parametrize(("turn_rate", "rate"), [(0.5, 0.25), (0.5, 5), (3, 1), (15, 10), (60, 50)])
def test_orbits_and_u_turns_are_found_either_way_at_any_turn_rate(turn_rate, rate):
    hull = Hull(turn_rate_deg=turn_rate, yaw_time=0.2)
    legs = turns(370, -180, -370, 180, leg=30 + 100 / turn_rate)
    result = run(fly(*legs, hull=hull, instruments=NOISY, rate=rate))
    assert changes(result) == pytest.approx([360, -180, -360, 180], abs=12)
    assert max(error(estimate.flow) for estimate in result.estimates) < 0.05


@pytest.mark.parametrize("rate", [0.25, 200])
def test_the_slowest_and_fastest_sample_rates_work(rate):
    (estimate,) = run(fly(*turns(370), rate=rate)).estimates
    assert error(estimate.flow) < 0.03


def test_each_orbit_of_a_loiter_comes_as_it_closes_and_no_sample_counts_twice():
    live, late = Live(), []
    for sample in fly(straight(30), turn(-1100), rate=5):
        seen = len(live.outcomes)
        late += [sample.time - e.end for e in live.feed([sample]).outcomes[seen:] if e.final]
    orbits = [estimate for estimate in live.outcomes if estimate.final]
    assert [orbit.heading_change_deg for orbit in orbits] == pytest.approx([-360] * 3)
    assert max(late) < 1.0
    assert all(before.end < after.start for before, after in itertools.pairwise(orbits))


def test_a_log_that_ends_in_a_turn_closes_it():
    assert changes(run(fly(straight(30), turn(200)))) == pytest.approx([200], abs=6)


@pytest.mark.parametrize("seed", range(3))
def test_a_straight_leg_gives_nothing_however_noisy_the_compass(seed):
    wild = Instruments(heading_noise_deg=8.0, heading_wander_deg=8.0)
    result = run(fly(straight(1500), instruments=wild, seed=seed))
    assert (result.estimates, codes(result.rejected)) == ([], {"too_little_turn"})


def test_spikes_in_the_heading_neither_make_a_turn_nor_split_one():
    samples = fly(*turns(180, leg=200))
    spiked = [s._replace(yaw=s.yaw + 3.0) if i % 23 == 22 else s for i, s in enumerate(samples)]
    result = run(spiked)
    assert changes(result) == pytest.approx([180], abs=5)
    assert error(result.estimates[0].flow) < 0.03


@pytest.mark.parametrize("corners", [(90, 90), (-90, -90), (60, 60, 60)])
def test_corners_add_up_across_straight_legs(corners):
    (estimate,) = run(fly(*turns(*corners, leg=150))).estimates
    assert estimate.heading_change_deg == pytest.approx(sum(corners), abs=5)
    assert holds(estimate.flow)
    assert error(estimate.flow) < 0.04


def test_a_zigzag_does_not_add_up():
    assert not run(fly(*turns(90, -90, 90, -90))).estimates


def test_small_turns_far_apart_give_the_turn_seen_and_the_turn_needed():
    result = run(fly(*turns(120, 120, 120, leg=600)))
    assert not result.estimates
    assert "is 120 degrees, and a manoeuvre needs 150" in result.rejected[0].message


def test_the_least_turn_is_a_setting():
    samples = fly(*turns(120, leg=100))
    assert len(run(samples, maneuver__min_heading_change_deg=110).estimates) == 1


@pytest.mark.parametrize("stopped", [False, True])
def test_no_manoeuvre_reaches_across_a_gap_or_a_stop(stopped):
    samples = fly(straight(30), turn(260), straight(30))
    hole = [with_velocity(s, 0j) for s in samples if stopped and 65 < s.time < 85]
    result = run(sorted([s for s in samples if not 65 < s.time < 85] + hole))
    assert not result.estimates


@pytest.mark.parametrize("through_water", [0.0, -1.0])
@pytest.mark.parametrize("flow", [FLOW, 0j])
def test_drifting_spinning_and_going_astern_give_no_estimate(through_water, flow):
    noise = fly(*turns(370, -370), hull=Hull(speed=1e-6), flow=0j)
    samples = [
        with_velocity(
            s, complex(*s[1:3]) + flow + through_water * complex(math.cos(s.yaw), math.sin(s.yaw))
        )
        for s in noise
    ]
    result = run(samples)
    assert not result.estimates
    assert result.rejected


def settling(sign, seconds, then_back=0.0, rate=2.0):
    """130° at 10°/s, and 30° more that decay with this time constant."""
    time = np.arange(0, 300, 1 / rate)
    degrees = np.clip(10 * (time - 60), 0, 130) + 30 * (1 - np.exp(-(time - 73).clip(0) / seconds))
    degrees -= np.clip(10 * (time - 73 - 4.5 * seconds), 0, then_back)
    rng = np.random.default_rng(0)
    yaw = sign * np.radians(degrees)
    velocity = 1.5 * np.exp(1j * yaw) + FLOW + rng.normal(0, 0.02, (len(time), 2)) @ [1, 1j]
    yaw += np.radians(rng.normal(0, 0.5, len(time)))
    rows = np.column_stack([time, velocity.real, velocity.imag, yaw])
    return [Sample(*row) for row in rows.tolist()]


@pytest.mark.parametrize("seconds", [12, 16, 20])
@pytest.mark.parametrize(("sign", "rate"), [(1, 1.0), (-1, 5.0)])
def test_a_u_turn_that_settles_slowly_is_read_whole(sign, rate, seconds):
    (estimate,) = run(settling(sign, seconds, rate=rate)).estimates
    assert estimate.heading_change_deg == pytest.approx(sign * 160, abs=4)
    assert holds(estimate.flow)


def test_a_turn_back_does_not_lose_the_turn_that_was_settling():
    result = run(settling(1, 12, then_back=180))
    assert changes(result) == pytest.approx([160, -180], abs=6)
    assert result.estimates[0].end < result.estimates[1].start
