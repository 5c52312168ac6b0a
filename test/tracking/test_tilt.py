"""A multirotor's wind, from its tilt. The airframe's drag and trim are not the priors'."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from support.flights import (
    REAL,
    Live,
    codes,
    error,
    fly,
    holds,
    in_waves,
    published,
    run,
    share_held,
    turns,
)

from flow_estimator import replay
from flow_estimator.samples.measurements import VehicleType
from flow_estimator.settings import Settings
from flow_estimator.simulation import multirotor
from flow_estimator.simulation.missions import change_height, straight
from flow_estimator.simulation.multirotor import Airframe, Multirotor, Setpoint, hold, line
from flow_estimator.simulation.vehicle import Hull

pytestmark = pytest.mark.missions

WIND = 4 - 3j
TYPE = {"vehicle__type": "multirotor"}
SURVEY = [part for way in (1, -1) * 3 for part in (line(15, 5 * way), line(4, 3j))]


def flown(legs, airframe=Airframe(), gusts=0.05, wind=WIND):  # noqa: B008 - it is frozen
    vehicle = Multirotor(airframe, lambda _: wind, gusts, 0)
    return [record.sample for record in multirotor.fly(vehicle, legs, 5.0)]


def later(samples, start):
    return [sample._replace(time=start + 0.2 + sample.time) for sample in samples]


@pytest.mark.parametrize("linear", [0.16, 0.45])
def test_the_wind_the_drag_and_the_trim_are_learned_in_flight(linear):
    flows, live = published(flown(SURVEY * 2, Airframe(linear, 0.005)), **TYPE)
    late = [flow for flow in flows if flow.time > 60]
    assert np.median([error(flow, WIND) for flow in late]) < 0.3 + 0.1 * abs(WIND)
    assert share_held(late, WIND) > 0.9
    learned = live.calibration()
    drag_at_7 = learned["calibration.drag_linear"] + 7 * learned["calibration.drag_quadratic"]
    assert drag_at_7 == pytest.approx(linear + 7 * 0.005, rel=0.35)
    assert learned["calibration.trim_roll_deg"] == pytest.approx(-0.7, abs=0.5)
    assert "tilt" in live.status().message


def test_a_hover_shows_the_direction_and_with_a_calibration_the_strength_too():
    hover = flown([hold(90)])
    flow = run(hover, **TYPE).flow
    strengths, axes = np.linalg.eigh(flow.covariance)
    assert holds(flow, WIND)
    assert strengths[1] > 4 * strengths[0]
    assert abs(axes[:, 1] @ [WIND.real, WIND.imag]) > 0.95 * abs(WIND)

    known = Settings().updated(
        {"vehicle.type": "multirotor", **run(flown(SURVEY * 2), **TYPE).calibration}
    )
    calibrated = replay.run(hover, known).flow
    assert error(calibrated, WIND) < 0.8
    assert calibrated.semi_axis < flow.semi_axis / 2


def test_a_dropped_payload_and_a_climb_make_no_false_wind():
    def drop(vehicle):
        vehicle.airframe = replace(vehicle.airframe, linear_drag=0.28, quadratic_drag=0.014)
        yield from hold(10, Setpoint(climb_rate=2.0))(vehicle)

    flows, _ = published(flown([*SURVEY, drop, *SURVEY]), **TYPE)
    assert share_held(flows[60:], WIND) > 0.9
    assert error(flows[-1], WIND) < 1.0


def test_on_the_ground_it_is_silent_before_and_after_the_flight():
    parked = hold(20, Setpoint(parked=True))
    up, down = hold(8, Setpoint(climb_rate=1.5)), hold(8, Setpoint(climb_rate=-1.5))
    flows, live = published(flown([parked, up, *SURVEY, hold(5), down, parked]), **TYPE)
    assert 20 < flows[0].time < 26
    assert live.flow() is None
    assert "on the ground" in live.status().message


def test_without_pitch_and_roll_it_says_that_they_are_needed():
    result = run([s._replace(pitch=math.nan, roll=math.nan) for s in flown(SURVEY)], **TYPE)
    assert (result.flow, codes(result.warnings)) == (None, {"no_tilt"})
    assert "pitch and roll are needed" in result.rejected[0].message


def test_with_no_type_a_survey_is_recognised():
    flows, live = published(flown([hold(5), *SURVEY * 2]))
    assert live.vehicle_type == "multirotor"
    assert share_held(flows, WIND) > 0.9
    assert not live.notices.warnings


def test_with_no_type_a_steady_orbit_gets_no_confident_calm_and_the_setting_is_named():
    def nose_first(vehicle):
        while vehicle.time < 150:
            yield Setpoint(cmath.rect(6.0, vehicle.time / 8), yaw=vehicle.time / 8)

    flows, live = published([s for s in flown([nose_first]) if s.time > 20])
    assert flows == []
    assert any("vehicle.type" in warning.message for warning in live.notices.warnings)


@pytest.mark.parametrize("hull", [Hull.typical(), Hull(18.0, 12.0, pitch_time=1.0)])
def test_neither_an_auv_nor_a_wing_is_taken_for_one(hull):
    legs = [change_height(h * hull.speed, 15, way) for h, way in ((-20, 0), (0, 1), (-10, 0))]
    throttle = [straight(15, share) for share in (0.7, 1.2) * 3]
    instruments = replace(REAL["instruments"], height_noise=0.1)
    result = run(fly(*turns(370), *legs, *throttle, hull=hull, instruments=instruments, rate=5))
    assert (result.vehicle_type, codes(result.warnings)) == ("auto", set())


@pytest.mark.parametrize("orbital_speed", [0.25, 0.6])
def test_a_boat_that_pitches_in_waves_is_not_taken_for_one(orbital_speed):
    result = run(in_waves(fly(*turns(180, -180, 180), **REAL, rate=5), orbital_speed))
    assert (result.vehicle_type, len(result.estimates)) == ("auto", 3)
    assert "looks_like_multirotor" not in codes(result.warnings)


def test_a_vtol_uses_each_model_in_its_phase_and_keeps_the_wind_between():
    hover = flown(SURVEY)
    wing = later(fly(*turns(370, leg=30), hull=Hull(20.0, 12.0), flow=WIND), hover[-1].time)
    live = Live().feed([VehicleType(0.0, "multirotor"), *hover])
    live.feed([VehicleType(wing[0].time, "fixed_wing"), *wing[:40]])
    assert holds(live.flow(), WIND)  # on the first leg, before any turn
    assert error(live.feed(wing[40:]).flow(), WIND) < 0.2
    assert len(live.outcomes) == 1


def test_the_type_can_be_changed_in_flight_without_losing_the_wind():
    wing = fly(*turns(370), hull=Hull(20.0, 12.0), flow=WIND)
    live = Live(vehicle__type="fixed_wing").feed(wing)
    live.reconfigure(Settings().updated({"vehicle.type": "multirotor"}))
    for sample in later(flown([hold(20)]), wing[-1].time):
        height = wing[-1].pos_up
        assert error(live.feed([sample._replace(pos_up=height)]).flow(), WIND) < 0.7
