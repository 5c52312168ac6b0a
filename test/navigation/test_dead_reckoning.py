"""What is published while the velocity is lost."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from support.flights import FLOW, REAL, Live, fly, settings, turns, velocity

from flow_estimator import replay
from flow_estimator.estimation.gaussian import ELLIPSE_95, semi_axis
from flow_estimator.replay.recorder import NODE, Recorder
from flow_estimator.samples.measurements import Attitude, Sample, Velocity
from flow_estimator.simulation.missions import change_height, straight, turn
from flow_estimator.simulation.vehicle import Hull

pytestmark = pytest.mark.missions

LEARNED = turns(370, -180, leg=40)  # it ends at about 305 s
SURVEY = fly(*LEARNED, *turns(180, -90, leg=70), **REAL)


def blind(samples, start=310.0, end=math.inf):
    gone = dict.fromkeys(("vel_east", "vel_north", "pos_east", "pos_north"), math.nan)
    return [s._replace(**gone) if start < s.time <= end else s for s in samples]


def miss_of(live, truth):
    """In metres, and in 95% ellipses."""
    found = live.dead_reckoning()
    miss = np.subtract(found.sample[4:6], truth[4:6])
    squared = miss @ np.linalg.solve(found.position_covariance, miss)
    return math.hypot(*miss), math.sqrt(squared / ELLIPSE_95)


def written(measurements, **values):
    topics = {}

    def write(topic, _msgtype, _time, fields):
        topics.setdefault(topic.removeprefix(f"{NODE}/"), []).append(fields)

    chosen = settings(**values)
    replay.run(measurements, chosen, recorder=Recorder(write, chosen.output))
    return topics


def test_it_follows_turns_and_its_error_bar_holds_without_being_useless():
    live = Live().feed(blind(SURVEY))
    metres, ellipses = miss_of(live, SURVEY[-1])
    travelled = 1.5 * (SURVEY[-1].time - 310)
    assert metres < 0.02 * travelled  # with no current allowed for, it is 30%
    assert ellipses < 1
    assert semi_axis(live.dead_reckoning().position_covariance) < 0.1 * travelled


def test_the_error_bar_grows_about_as_fast_as_the_time_since_errors_last():
    samples, live, radii = blind(fly(*LEARNED, straight(420), **REAL)), Live(), []
    for start, end in ((-1, 410), (410, 710)):
        live.feed(sample for sample in samples if start < sample.time <= end)
        radii.append(semi_axis(live.dead_reckoning().position_covariance))
    assert radii[1] > 3 * radii[0]  # white noise would give twice


@pytest.mark.parametrize("throttle", [0.0, 1.5])
def test_a_speed_sensor_carries_it_through_a_change_of_throttle(throttle):
    instruments = replace(REAL["instruments"], speed_scale=900.0)  # as RPM
    samples = fly(
        *LEARNED, straight(60), straight(240, throttle), hull=REAL["hull"], instruments=instruments
    )
    metres, ellipses = miss_of(Live().feed(blind(samples)), samples[-1])
    without = [sample._replace(relative_speed=math.nan) for sample in samples]
    assert metres < 0.15 * miss_of(Live().feed(blind(without)), samples[-1])[0]
    assert ellipses < 1


def test_a_steep_dive_shortens_the_track_and_widens_the_error_bar():
    instruments = replace(REAL["instruments"], height_noise=0.1)
    found = []
    for leg in (change_height(-100, 40), straight(104)):
        samples = fly(*LEARNED, straight(20), leg, hull=REAL["hull"], instruments=instruments)
        live = Live().feed(blind(samples))
        assert miss_of(live, samples[-1])[0] < 12  # the dive makes the track 36 m shorter
        found.append(live.dead_reckoning())
    dive, level = (semi_axis(each.position_covariance) for each in found)
    assert dive > 2 * level
    assert found[0].sample.pos_up == pytest.approx(-97, abs=4)


def test_it_works_in_a_wind_and_where_the_ground_speed_is_held():
    for hull, flow in ((Hull(18.0, 12.0), 5 - 4j), (Hull(holds_ground_speed=True), FLOW)):
        samples = fly(*turns(370, -370, 200, leg=30), hull=hull, flow=flow)
        start = samples[-1].time - 40 - 200 / hull.turn_rate_deg
        metres, _ = miss_of(Live().feed(blind(samples, start)), samples[-1])
        assert metres < 0.02 * hull.speed * (samples[-1].time - start)


def test_it_never_feeds_the_filter_and_the_status_gives_its_miss_afterwards():
    samples = blind(SURVEY, end=450.0)
    live, off = Live().feed(samples), Live(dead_reckoning__max_duration=0.0).feed(samples)
    assert live.flow().vector == off.flow().vector
    assert live.dead_reckoning() is None
    assert "after 140 s without a velocity, dead reckoning was" in live.status().message
    assert "dead reckoning" not in off.status().message


@pytest.mark.parametrize(
    ("values", "change", "reason"),
    [
        ({"dead_reckoning__max_duration": 100.0}, lambda s: s, "max_duration"),
        ({"method": "vpsi"}, lambda s: s, "xypsi"),
        ({}, lambda s: s._replace(yaw=math.nan) if s.time > 400 else s, "heading has stopped"),
        ({}, lambda s: s._replace(yaw=0.5), "no turn"),
    ],
)
def test_where_there_is_none_the_status_says_why(values, change, reason):
    live = Live(**values).feed(map(change, blind(SURVEY)))
    assert (live.dead_reckoning(), live.status().state) == (None, "velocity_lost")
    assert reason in live.status().message


def test_a_vehicle_that_had_stopped_may_stay_or_go():
    for throttle in (0.0, 1.0):
        samples = fly(*LEARNED, straight(200, 0.0), straight(120, throttle), **REAL)
        assert miss_of(Live().feed(blind(samples, 500.0)), samples[-1])[1] < 1


def test_the_messages_come_only_during_the_outage_with_the_twist_in_the_body_frame():
    topics = written(blind(SURVEY, end=450.0))
    odometry, twists = topics["dead_reckoning"], topics["dead_reckoning/twist"]
    stamps = [message["header"]["stamp"]["sec"] for message in odometry]
    assert stamps == list(range(311, 451))
    assert [message["twist"] for message in odometry] == [twist["twist"] for twist in twists]
    clean = fly(*LEARNED, *turns(180, -90, leg=70), hull=REAL["hull"])[2 * 350]
    linear, quaternion = (
        odometry[39]["twist"]["twist"]["linear"],
        odometry[39]["pose"]["pose"]["orientation"],
    )
    to_world = cmath.exp(2j * math.atan2(quaternion["z"], quaternion["w"]))
    assert complex(linear["x"], linear["y"]) * to_world == pytest.approx(velocity(clean), abs=0.1)
    assert len(topics["cruise"]) == len(topics["flow"])


def test_a_dvl_that_falls_silent_beside_a_compass_is_dead_reckoned_too():
    measurements = []
    for sample in SURVEY:
        measurements.append(Attitude(sample.time, sample.yaw))
        if sample.time <= 310:
            measurements.append(Velocity(*sample[:3], pos_east=sample[4], pos_north=sample[5]))
    live = Live().feed(measurements)
    truth = min(SURVEY, key=lambda sample: abs(sample.time - live.time))
    assert miss_of(live, Sample(*truth))[0] < 10


def test_cruise_gives_the_speed_on_a_leg_and_the_rate_in_a_turn():
    assert Live().feed(fly(straight(60), turn(10))).cruise() is None
    cruise = Live().feed(SURVEY).cruise()
    through = complex(cruise.forward, cruise.left)
    assert abs(through) == pytest.approx(1.5, abs=2.5 * math.sqrt(cruise.covariance[0, 0]))
    assert math.sqrt(cruise.covariance[0, 0]) < 0.05
    assert math.degrees(cmath.phase(through)) == pytest.approx(
        -5.0, abs=1.5
    )  # the compass's offset
    assert math.degrees(cruise.turn_rate) == pytest.approx(3.0, rel=0.05)
