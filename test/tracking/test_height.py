"""Climbs, dives and layers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.flights import FLOW, REAL, error, fly, holds, published, run, share_held, sigma, turns

from flow_estimator.simulation import missions
from flow_estimator.simulation.missions import change_height, sloped, straight, turn
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

pytestmark = pytest.mark.missions

HEIGHTS = Instruments(height_noise=0.1)
KNOWN = ("vel_up", "pos_up", "pitch")


@pytest.mark.parametrize("known", [KNOWN, *((name,) for name in KNOWN)], ids="+".join)
def test_a_pitch_up_in_a_turn_makes_no_false_flow_whatever_shows_it(known):
    legs = [straight(40), turn(45), sloped(25, turn(90)), turn(45), straight(40)]
    samples = fly(
        *legs, hull=Hull(18.0, 12.0, pitch_time=1.0), instruments=HEIGHTS, flow=3 - 4j, rate=10
    )
    unknown = dict.fromkeys(set(KNOWN) - set(known), math.nan)
    (estimate,) = run(sample._replace(**unknown) for sample in samples).estimates
    assert error(estimate.flow, 3 - 4j) < 0.2  # taken as level, the turn is 8% slower


def test_a_helix_is_as_good_as_a_level_orbit():
    legs = [straight(60), sloped(-20, turn(720)), sloped(20, turn(720)), straight(60)]
    assert error(run(fly(*legs, instruments=HEIGHTS)).flow) < 0.007 * 1.5


def test_heave_and_a_noisy_barometer_do_not_make_a_level_run_worse():
    samples = fly(*turns(370, -180, 180), **REAL)
    noise = np.random.default_rng(0).normal(0.0, 0.5, len(samples))
    heaving = [
        s._replace(vel_up=0.6 * math.cos(s.time), pos_up=0.6 * math.sin(s.time) + miss)
        for s, miss in zip(samples, noise, strict=True)
    ]
    level, rough = run(samples).flow, run(heaving).flow
    assert error(rough, level.vector) < 0.018
    assert sigma(rough) < 1.4 * sigma(level)


def in_shear(legs, hull, shear):
    """The samples, and the true flow by time."""
    instruments = replace(Instruments.typical(hull.speed), height_noise=0.1)
    vehicle = Vehicle(hull, instruments, lambda _: FLOW, variation=lambda _, up: shear * up)
    records = list(missions.fly(vehicle, legs, 2.0))
    truth = {record.sample.time: record.flow for record in records}
    return [record.sample for record in records], truth.get


LAYERED = {
    "aircraft": (Hull(20.0, 12.0, speed_loss=0.01), 0.008 + 0.006j, 500.0),
    "AUV": (Hull.typical(), 0.005 - 0.005j, -50.0),
}


@pytest.mark.parametrize("vehicle", LAYERED)
def test_the_ellipse_holds_through_a_climb_and_the_turn_at_the_new_height_is_believed(vehicle):
    hull, shear, height = LAYERED[vehicle]
    samples, truth = in_shear([*turns(370), change_height(height, 15), *turns(-370)], hull, shear)
    flows, live = published(samples)
    assert share_held(flows, truth) > 0.9
    assert error(flows[-1], FLOW + shear * height) < 0.03 * hull.speed
    assert sigma(flows[-1]) < max(map(sigma, flows[len(flows) // 4 :])) / 3
    assert not live.notices.warnings


@pytest.mark.parametrize("vehicle", LAYERED)
def test_a_return_to_an_old_height_recalls_its_flow(vehicle):
    hull, shear, height = LAYERED[vehicle]
    legs = [
        *turns(370),
        change_height(height, 15),
        *turns(-370),
        change_height(0, 15),
        straight(20),
    ]
    flow = published(in_shear(legs, hull, shear)[0])[0][-1]
    assert holds(flow)
    assert sigma(flow) < abs(shear * height) / 3


@pytest.mark.parametrize("vehicle", LAYERED)
def test_a_spiral_through_shear_is_followed_without_lag(vehicle):
    hull, shear, height = LAYERED[vehicle]
    legs = [straight(30), change_height(2 * height, 8, turning=1)]
    samples, truth = in_shear(legs, hull, shear)
    flows, _ = published(samples)
    assert share_held(flows, truth) > 0.9
    lap = hull.speed * math.sin(math.radians(8)) * 360 / hull.turn_rate_deg  # m of height
    behind = np.mean([(truth(f.time) - f.vector) / shear for f in flows[len(flows) // 2 :]])
    assert abs(behind) < lap / 4  # each lap's own estimate would be a whole lap behind


@pytest.mark.parametrize("seconds", [1, 3, 8, 20])
def test_a_height_with_no_climb_rate_is_taken_however_short_the_last_leg(seconds):
    samples = fly(straight(30), turn(200), straight(40 + seconds), instruments=HEIGHTS)
    flows, _ = published(sample._replace(vel_up=math.nan, pitch=math.nan) for sample in samples)
    assert holds(flows[-1])
