"""The evidence in its order: the setting, the autopilot's flags, the kind of input, the motion."""

import cmath
import math
from dataclasses import replace

import pytest
from support.flights import (
    FLOW,
    REAL,
    Live,
    codes,
    error,
    fly,
    published,
    run,
    share_held,
    turns,
    velocity,
    with_velocity,
)

from flow_estimator.maneuvers.tilt_detector import TiltDetector
from flow_estimator.samples.measurements import FlightState, VehicleType
from flow_estimator.simulation import missions, multirotor
from flow_estimator.simulation.missions import change_height, straight, turn
from flow_estimator.simulation.multirotor import Airframe, Multirotor, Setpoint, hold, line
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle
from flow_estimator.tracking.phases import Event, Phase, next_phase

pytestmark = pytest.mark.missions

WIND = 4 - 3j
COPTER = {"vehicle__type": "multirotor"}
WING = fly(*turns(370, leg=20), hull=Hull(20.0, 12.0), flow=WIND)
BOX = [line(12, 5 * 1j**side) for side in range(4)]
PARKED = hold(15, Setpoint(parked=True))


def flown(legs, wind=WIND, gusts=0.05, start=0.0, **airframe):
    vehicle = Multirotor(Airframe(**airframe), lambda _: wind, gusts, 0)
    return [
        r.sample._replace(time=start + r.sample.time) for r in multirotor.fly(vehicle, legs, 5.0)
    ]


def climb(seconds, rate):
    return hold(seconds, Setpoint(climb_rate=rate))


def test_every_phase_can_be_reached_and_left():
    moves = {(phase, next_phase(phase, event)) for phase in Phase for event in Event}
    moves = {(old, new) for old, new in moves if new not in (None, old)}
    assert {old for old, _ in moves} == {new for _, new in moves} == set(Phase)


def test_a_copter_that_the_autopilot_says_has_landed_is_silent_on_a_moving_deck():
    samples = flown([*BOX, *BOX])
    live = Live(**COPTER).feed([FlightState(0.0, True), *samples[:240]])
    assert (live.snapshot.evidence, live.flow() is not None) == (Event.SAID_HOVERING, True)
    live.feed([FlightState(48.0, False), *samples[240:]])
    assert (live.snapshot.phase, live.flow()) == (Phase.ON_GROUND, None)
    assert "the autopilot says" in live.status().message


def test_a_taxi_turn_is_refused_by_the_flag_unless_the_setting_says_marine():
    taxi = [FlightState(0.0, False), *fly(*turns(370))]
    assert ([r.code for r in run(taxi).rejected], run(taxi).flow) == (["on_ground"], None)
    assert error(run(taxi, vehicle__type="marine").flow) < 0.03


def test_in_still_water_only_a_vehicle_that_is_known_to_be_marine_gets_a_narrow_ellipse():
    samples = fly(*turns(370), flow=0j)
    marine, unknown = run([VehicleType(0.0, "marine"), *samples]), run(samples)
    assert (marine.flow.semi_axis < 0.1, marine.warnings) == (True, [])
    assert unknown.flow.semi_axis > 2
    assert "vehicle.type" in unknown.warnings[0].message


@pytest.mark.parametrize("descent", [climb(8, -1.5), climb(40, -0.2)], ids=["quick", "slow"])
def test_a_copter_that_lands_on_a_roof_is_silent_and_never_claims_calm(descent):
    flows, live = published(
        flown([PARKED, climb(12, 2.0), *BOX, hold(5), descent, PARKED]), **COPTER
    )
    assert (live.snapshot.phase, live.flow()) == (Phase.ON_GROUND, None)
    assert min(flow.speed for flow in flows[20:]) > abs(WIND) / 2


@pytest.mark.parametrize("before", [[], [PARKED, climb(3, 1.5)]], ids=["unseen", "higher"])
@pytest.mark.parametrize("gusts", [0.0, 0.05])
def test_a_copter_that_descends_and_hovers_gives_the_wind(before, gusts):
    live = Live(**COPTER).feed(flown([*before, *BOX, climb(7, -1.5), hold(60)], gusts=gusts))
    assert live.snapshot.belief.place.time > live.time - 2
    assert live.flow().holds(WIND)


def test_an_odometry_that_is_flat_is_named():
    result = run([s._replace(pitch=0.0, roll=0.0) for s in flown(BOX)], **COPTER)
    assert (result.flow, codes(result.warnings)) == (None, {"no_tilt"})


def test_a_helicopter_that_hangs_to_one_side_is_held():
    hover = flown([hold(60)], wind=2 + 0j, gusts=0.2, trim_roll_deg=5.0)
    flows, live = published([VehicleType(0.0, "helicopter"), *hover])
    assert (share_held(flows, 2 + 0j), live.vehicle_type) == (1.0, "multirotor")


def test_a_vtol_that_hovers_level_on_its_pusher_keeps_the_wings_wind():
    start, into_wind = WING[-1].time + 0.2, cmath.phase(-WIND)
    hover = [
        s._replace(yaw=into_wind) for s in flown([hold(60)], wind=0.3 + 0j, gusts=1.0, start=start)
    ]
    live = Live().feed(
        [VehicleType(0.0, "fixed_wing"), *WING, VehicleType(start, "multirotor"), *hover]
    )
    assert live.snapshot.phase is Phase.HOVERING
    assert error(live.flow(), WIND) < 0.5


def test_a_transition_feeds_no_model():
    hover = flown(BOX)
    live = Live(**COPTER).feed([FlightState(0.0, True), *hover, FlightState(48.0, True, True)])
    before, learned = live.flow(), live.calibration()
    pushed = [
        with_velocity(s, 0.2 * count + 0j)._replace(time=48.2 + s.time)
        for count, s in enumerate(hover[:90])
    ]
    live.feed(pushed)
    assert (live.snapshot.phase, live.calibration()) == (Phase.IN_TRANSITION, learned)
    assert error(live.flow(), before.vector) < 0.2


def test_a_wrong_guess_of_a_multirotor_is_reported_and_a_good_turn_overrules_it(monkeypatch):
    monkeypatch.setattr(TiltDetector, "add", lambda self, _: setattr(self, "is_multirotor", True))
    samples = fly(*turns(370, -180), hull=REAL["hull"], instruments=Instruments(height_noise=0.1))
    live = Live().feed(samples[:100])
    assert "taken for a multirotor" in live.status().message
    live.feed(samples[100:])
    assert (live.snapshot.phase, live.vehicle_type, len(live.outcomes)) == (
        Phase.UNDER_WAY,
        "auto",
        2,
    )
    assert error(live.flow()) < 0.03


def test_a_seaplanes_drift_on_the_water_is_not_carried_into_the_air():
    water = fly(*turns(70, -70, leg=40), hull=Hull(0.8, sideslip_deg=5.0), flow=0.2j)
    start = water[-1].time + 0.5
    flows, _ = published(water + [sample._replace(time=start + sample.time) for sample in WING])
    assert share_held([flow for flow in flows if flow.time > start + 6], WIND) == 1.0


@pytest.mark.parametrize("vehicle_model", [True, False])
def test_a_wing_that_lands_into_a_strong_wind_goes_silent(vehicle_model):
    wind = cmath.rect(12.0, 0.67 + math.pi)
    vehicle = Vehicle(Hull(18.0, 12.0), Instruments(height_noise=0.2), lambda _: wind, 0.5)
    legs = [straight(20), turn(370), straight(10), change_height(-60, 5)]
    air = [record.sample for record in missions.fly(vehicle, legs, 2.0)]
    taxi = fly(*turns(190, leg=30), hull=Hull(3.0, 10.0), flow=0j)
    taxi = [s._replace(time=air[-1].time + 0.5 + s.time, pos_up=-60.0) for s in taxi]
    flows, live = published(air + taxi, vehicle_model=vehicle_model)
    assert max(error(flow, wind) for flow in flows) < 2
    assert (live.flow(), live.outcomes[-1].code) == (None, "on_ground")


def test_a_climb_into_a_headwind_as_fast_as_the_wing_is_held_or_silent():
    shear = cmath.rect(0.037, 0.67 + math.pi)
    sensors = replace(Instruments.typical(18.0), height_noise=0.2)
    vehicle = Vehicle(
        Hull(18.0, 12.0), sensors, lambda _: 160 * shear, 0.5, variation=lambda _, up: shear * up
    )
    records = list(
        missions.fly(
            vehicle, [*turns(370, leg=20), change_height(300, 8), *turns(370, leg=40)], 2.0
        )
    )
    flows, _ = published(record.sample for record in records)
    assert share_held(flows, {record.sample.time: record.flow for record in records}.get) > 0.9


def test_a_boat_that_keeps_station_holds_or_is_silent():
    legs = [
        leg
        for swing in (50, -70, 40, -60) * 2
        for leg in (straight(50, 0.0), turn(swing), straight(25, 0.7))
    ]
    samples = fly(*legs, **REAL)[60:]
    astern = [with_velocity(s, 2 * FLOW - velocity(s)) if s.time // 95 % 2 else s for s in samples]
    for flows, _ in (published(samples), published(astern)):
        assert not flows or share_held(flows) > 0.9
