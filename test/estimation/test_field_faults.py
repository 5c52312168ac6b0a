"""Vehicles and instruments that have misled estimators in the field."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from support.flights import (
    REAL,
    codes,
    error,
    fly,
    holds,
    in_waves,
    published,
    run,
    share_held,
    turns,
    velocity,
    with_velocity,
)

from flow_estimator.replay import replay
from flow_estimator.simulation.missions import change_height, straight, turn
from flow_estimator.simulation.vehicle import Hull, Instruments

pytestmark = pytest.mark.missions

WIND = 4 - 3j
WING = Hull(18.0, 12.0, speed_loss=0.01)
SENSED = replace(Instruments.typical(WING.speed), speed_scale=1.0, height_noise=0.5, spikes=0.0)


def reading(samples, change):
    return [sample._replace(relative_speed=change(sample)) for sample in samples]


def test_indicated_airspeed_in_a_long_climb_misleads_nothing_and_is_not_blamed():
    legs = [*turns(370), change_height(2500, 12, turning=1), straight(200)]
    samples = fly(*legs, hull=WING, instruments=SENSED, flow=WIND)
    flows, live = published(
        reading(samples, lambda s: s.relative_speed * math.exp(-s.pos_up / 2e4))
    )
    assert share_held(flows, WIND) > 0.9
    assert not live.notices.warnings


def test_a_paddle_wheel_that_reads_low_when_slow_misleads_nothing_and_is_not_blamed():
    legs = [*turns(370, -370), straight(400, throttle=0.45), turn(180), straight(60, 0.45)]
    instruments = replace(REAL["instruments"], speed_scale=1.0)
    samples = fly(*legs, hull=Hull.typical(3.0), instruments=instruments)
    flows, live = published(reading(samples, lambda s: s.relative_speed - 0.25))
    assert share_held(flows) > 0.9
    assert not live.notices.warnings


def test_an_airspeed_made_from_the_autopilots_own_wrong_wind_is_left_out_and_named():
    samples = fly(*turns(370, -370, 180), hull=WING, instruments=SENSED, flow=WIND)
    flows, live = published(reading(samples, lambda s: abs(velocity(s) - WIND - 2j)))
    assert codes(live.notices.warnings) == {"relative_speed_disagrees"}
    assert share_held(flows, WIND) > 0.9


def test_after_a_step_in_the_pitot_the_ellipse_holds_into_the_next_turn():
    legs = [*turns(370), straight(120), *turns(-180, 180)]
    samples = fly(*legs, hull=WING, instruments=SENSED, flow=WIND)
    flows, _ = published(reading(samples, lambda s: s.relative_speed + 2.0 * (s.time > 200)))
    assert share_held(flows, WIND) > 0.95


@pytest.mark.parametrize("seed", range(3))
def test_a_yacht_that_only_tacks_is_given_room_for_its_leeway(seed):
    hull = Hull(2.5, 9.0, speed_loss=0.3, speed_time=10.0)
    samples = fly(*turns(*[90, -90] * 3, leg=80), hull=hull, seed=seed)
    downwind = -0.08 * hull.speed * cmath.exp(1j * (0.5 + math.pi / 4))
    flows, _ = published([with_velocity(s, velocity(s) + downwind) for s in samples])
    assert share_held(flows) > 0.8


@pytest.mark.parametrize("seed", range(3))
def test_velocity_errors_that_last_for_many_seconds_widen_the_ellipse(seed):
    multipath = Instruments(velocity_wander=0.2, wander_time=12.0)
    flows, _ = published(fly(*turns(180, -180, 370), instruments=multipath, seed=seed))
    assert share_held(flows) > 0.9


def test_a_weak_flow_beside_a_poor_compass_is_found_no_worse_than_by_the_papers_fit():
    compass = replace(REAL["instruments"], deviation_deg=5.0)
    samples = fly(*turns(*[370, -370] * 4), hull=REAL["hull"], instruments=compass, flow=0.12j)
    ours, paper = (run(samples, vehicle_model=model).flow for model in (True, False))
    assert holds(ours, 0.12j)
    assert error(ours, 0.12j) < error(paper, 0.12j)


@pytest.mark.parametrize("seed", range(3))
def test_a_boat_that_drifts_and_speeds_up_through_its_first_turn_holds_from_the_start(seed):
    def speeding_up(vehicle):
        for command in turn(200)(vehicle):
            vehicle.throttle = min(vehicle.throttle + 0.002, 1.0)
            yield command

    legs = [straight(90, throttle=0.3), speeding_up, *turns(-180, leg=120)]
    flows, _ = published([s for s in fly(*legs, **REAL, flow=0j, seed=seed) if s.time > 60])
    assert share_held(flows, 0j) > 0.95


def test_a_compass_that_is_26_degrees_out_is_named_and_the_speed_gives_the_flow():
    compass = replace(Instruments.typical(WING.speed), deviation_deg=26.0)
    flows, live = published(fly(*turns(370, -370, 370), hull=WING, instruments=compass, flow=1j))
    assert codes(live.notices.warnings) == {"compass_deviation"}
    assert share_held(flows, 1j) > 0.9
    assert error(flows[-1], 1j) < 1.5  # the crab angle alone is 8 off


def test_a_real_auv_that_surfaces_makes_no_excursion(real_logs):
    flows = replay(real_logs / "auv_survey_2.csv", keep_detail=True).published
    assert max(error(flow, 0.04 + 0.13j) for flow in flows if flow.time > 300) < 0.3


def test_a_real_wheeled_robot_is_warned_of_and_zero_is_inside_every_ellipse(real_logs):
    result = replay(real_logs / "ground_robot_circles.bag")
    assert codes(result.warnings) >= {"no_sign_of_flow"}
    assert np.all([estimate.flow.holds(0j) for estimate in result.estimates])
    assert result.flow.holds(0j)


def test_a_real_plane_with_a_bad_compass_is_told_so(real_logs):
    result = replay(real_logs / "plane_bad_compass.csv")
    assert codes(result.warnings) == {"compass_deviation"}
    assert result.flow.holds(0j)


def test_a_tankers_slow_turn_rate_is_found():
    hull = Hull(7.0, 0.35, 8.0, 0.3, yaw_time=30.0, slip_time=60.0, speed_time=300.0)
    result = run(fly(*turns(180, -180, leg=1200), hull=hull, rate=0.5))
    assert result.calibration["calibration.turn_rate_deg"] == pytest.approx(0.35, rel=0.4)
    assert holds(result.flow)


def test_a_moderate_sea_does_not_shrink_the_flow():
    samples = in_waves(fly(*turns(180, -180, 180, -180, leg=90), **REAL, rate=5), 0.45, period=6.5)
    ours, paper = (run(samples, vehicle_model=model).flow for model in (True, False))
    assert error(ours) < min(error(paper), 0.08)


def test_rpm_that_gives_more_speed_at_depth_is_held():
    instruments = replace(REAL["instruments"], speed_scale=800.0, height_noise=0.1)
    legs = [*turns(370, -370), change_height(-10, 8), straight(500, 1.08), *turns(180)]
    samples = fly(*legs, hull=REAL["hull"], instruments=instruments)
    flows, _ = published(
        reading(samples, lambda s: s.relative_speed / (1 + 0.08 * (s.pos_up < -9)))
    )
    assert share_held(flows) > 0.9


def test_a_yacht_that_sails_round_a_course_is_named_and_given_room():
    def sailed(sample):
        """The wind's push looks just like a flow. Only the tack through the wind gives it away."""
        tack = 0.3 * math.exp(-((math.remainder(sample.yaw - 1.3, math.tau) / 0.5) ** 2))
        return with_velocity(sample, velocity(sample) - 0.15j - cmath.rect(2.7 * tack, sample.yaw))

    flows, live = published(map(sailed, fly(*turns(*[90] * 12, leg=80), hull=Hull(2.7, 9.0))))
    assert "under_sail" in codes(live.notices.warnings)
    assert share_held(flows[len(flows) // 3 :]) > 0.9


def test_a_ship_that_slows_in_every_corner_is_not_taken_for_a_yacht():
    ship = Hull(6.0, 1.5, sideslip_deg=12.0, speed_loss=0.35, speed_time=40.0)
    flows, live = published(fly(*turns(90, 90, 90, 90, -120, 70, 365, leg=200), hull=ship, rate=1))
    assert not live.notices.warnings
    assert share_held(flows[len(flows) // 3 :]) > 0.9


def test_a_throttle_that_is_cut_in_one_corner_is_no_tack():
    legs = [*turns(*[90] * 5, leg=80), straight(1, 0.7), turn(90), straight(200, 0.7)]
    assert "under_sail" not in codes(run(fly(*legs, hull=Hull(2.7, 9.0))).warnings)


def test_a_velocity_sensor_that_is_45_degrees_off_the_bow_is_named():
    samples = fly(*turns(370, -180), **REAL)
    result = run(with_velocity(s, velocity(s) * cmath.exp(0.25j * math.pi)) for s in samples)
    (warning,) = result.warnings
    assert (warning.code, "mounting_yaw_deg" in warning.message) == ("mounting_offset", True)
