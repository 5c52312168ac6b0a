"""`Mission` steering this project's simulated hull, and told the true flow."""

import cmath
import itertools
import math
from concurrent.futures import Future

import numpy as np
import pytest

from flow_estimator.planning import Flow, Forecast, Mission, PlanningError, orbit_crab
from flow_estimator.planning.mission import as_maneuver
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

TARGETS = [(350, 60, 70), (130, 0, 30)]
SURE = 1e-4 * np.eye(2)
TURN_RATE = math.radians(3.0)


class Loop:
    def __init__(self, targets=TARGETS, hull=None, flow=0.3 + 0.4j, rate=1.0, told=(), **options):
        hull, self.flow, self.warnings = hull or Hull.typical(), flow, []
        self.mission = Mission(warn=self.warnings.append, **options)
        self.mission.set_targets(targets)
        self.vehicle = Vehicle(hull, Instruments(), lambda _: self.flow)
        self.told = {"speed": hull.speed, "turn_rate": math.radians(hull.turn_rate_deg)} | dict(
            told
        )
        self.noise, self._draw = 0.0, np.random.default_rng(0)
        self.orders, self.laps, self.plans = missions.Orders(), {}, []
        self._records = missions.fly(self.vehicle, missions.obeying(self.orders, False), rate)

    def until(self, done, steps=3000):
        mission, vehicle = self.mission, self.vehicle
        for sample, flow in itertools.islice(self._records, steps):
            place = self._draw.normal([sample.pos_east, sample.pos_north], self.noise)
            pose, before = (*place, sample.yaw), mission.orbit
            yaw = mission.steer(sample.time, pose, (flow.real, flow.imag, SURE), **self.told)
            self.orders.yaw, self.orders.orbit = yaw, yaw is None
            if mission.schedule and (not self.plans or mission.schedule is not self.plans[-1]):
                self.plans.append(mission.schedule)
            if mission.orbit is not None:
                if mission.orbit != before:
                    self.laps[mission.orbit] = []
                self.laps[mission.orbit].append((vehicle.time, vehicle.position))
            if done():
                return self
        raise AssertionError(f"not done after {vehicle.time:.0f} s: {self.warnings}")

    def finish(self):
        return self.until(lambda: self.mission.finished)

    def check_laps(self, targets=TARGETS, within=3.0):
        assert len(self.laps) == len(targets)
        radii = {visit.target: visit.radius for plan in self.plans for visit in plan.visits}
        for target, lap in self.laps.items():
            outward = np.array([place for _, place in lap]) - complex(*targets[target][:2])
            assert np.abs(outward) == pytest.approx(radii[target], abs=within)
            swept = np.angle(outward[1:] / outward[:-1]).sum()
            assert abs(swept) == pytest.approx(math.tau, abs=0.1)


class Slow:
    """An executor that works only when it is told to."""

    def __init__(self):
        self.jobs = []

    def submit(self, function, *arguments):
        self.jobs.append((future := Future(), function, arguments))
        return future

    def work(self):
        future, function, arguments = self.jobs.pop()
        future.set_result(function(*arguments))


def test_told_a_wrong_speed_it_holds_each_orbit_widens_the_tight_one_and_arrives_as_it_says():
    loop = Loop(told={"speed": 1.65}).finish()
    loop.check_laps()
    assert list(loop.laps) == [1, 0]
    (warning,) = loop.warnings
    assert warning.startswith("orbit 1 is widened from 30 to ")
    (last,) = loop.plans[-1].visits
    assert last.radius == 70
    assert last.arrival.low < loop.laps[0][0][0] < last.arrival.high < last.arrival.low + 20
    assert last.departure.value == pytest.approx(loop.vehicle.time, abs=6)
    assert loop.plans[-1].poses[-1, 0] == pytest.approx(last.departure.value)

    end = loop.vehicle.time + 400
    loop.until(lambda: loop.vehicle.time > end)
    assert abs(loop.vehicle.position - (350 + 60j)) == pytest.approx(70, abs=3)


def test_a_noisy_position_does_not_shake_it_off_its_orbit():
    loop = Loop(TARGETS[1:], rate=3.0)
    loop.noise = 1.5
    loop.finish().check_laps(TARGETS[1:], within=4.0)


def test_an_aircraft_needs_no_other_tuning():
    hull = Hull(20.0, 15.0, yaw_time=0.5, slip_time=1.0, speed_time=2.0)
    targets = [(600, 0, 220), (0, 700, 200)]
    Loop(targets, hull, flow=8j, rate=5.0).finish().check_laps(targets, within=8.0)


def test_the_pointing_error_is_the_crab_angle_on_an_orbit_flown_the_way_asked():
    loop = Loop([(200, 0, 90)], Hull(yaw_time=1.5), clockwise=True)
    assert loop.until(lambda: loop.plans).mission.pointing_error is None
    loop.until(lambda: len(loop.laps.get(0, ())) > 100)
    bearing = cmath.phase(loop.vehicle.position - 200)
    crab = orbit_crab((0.3, 0.4, SURE), speed=1.5, bearing=bearing, clockwise=True).value
    assert abs(crab) > 0.1
    assert loop.mission.pointing_error == pytest.approx(crab, abs=0.02)


def test_steering_goes_on_while_a_plan_is_being_made():
    loop = Loop(executor=(slow := Slow())).until(lambda: slow.jobs)
    assert loop.orders.orbit
    slow.work()
    loop.finish().check_laps()
    assert len(slow.jobs) == 1  # asked for after the first orbit, and never answered


def test_a_plan_that_comes_late_adds_no_loop():
    loop = Loop(executor=(slow := Slow())).until(lambda: slow.jobs)
    slow.work()
    promised = loop.until(lambda: slow.jobs).plans[-1].visits[0].arrival.value
    loop.until(lambda: loop.vehicle.time > promised - 35)
    slow.work()
    assert loop.until(lambda: 0 in loop.laps).vehicle.time == pytest.approx(promised, abs=8)


def test_an_orbit_that_the_vehicle_cannot_hold_is_flown_again_wider():
    loop = Loop(TARGETS[1:], told={"turn_rate": 2 * TURN_RATE}).finish()
    assert any("flown again with 80% of the turn rate" in warning for warning in loop.warnings)
    loop.check_laps(TARGETS[1:], within=10.0)


def test_it_waits_while_the_flow_is_too_strong():
    loop = Loop(TARGETS[:1], flow=-1.6)
    loop.until(lambda: loop.warnings)
    assert "too strong" in loop.warnings[0]
    assert (loop.orders.orbit, loop.mission.schedule.visits) == (True, ())
    loop.flow = 0.2
    loop.finish().check_laps(TARGETS[:1])


def test_new_targets_replace_the_old_but_the_same_ones_change_nothing():
    loop = Loop()
    mission = loop.until(lambda: loop.laps).mission
    mission.set_targets(TARGETS)
    with pytest.raises(PlanningError, match="radius of orbit 0"):
        mission.set_targets([(0, 0, math.nan)])
    assert loop.until(lambda: True).mission.orbit == 1
    mission.set_targets([(-400, 0, 80)])
    assert [visit.radius for visit in loop.until(lambda: True).plans[-1].visits] == [80]
    mission.set_targets([])
    assert loop.until(lambda: True).orders.orbit
    assert not mission.finished


def first_plan(mission, time=1000.0):
    mission.set_targets([(3000, 0, 45)])
    mission.steer(time, (0, 0, 0), (0, 0, SURE), speed=1.5, turn_rate=TURN_RATE)
    return mission.schedule.visits[0]


def test_it_plans_on_the_map_where_the_map_knows_of_a_stronger_flow():
    mission = Mission()
    for step, east in enumerate([*range(0, 3000, 150), *range(3000, 0, -150)]):
        mission.add(as_maneuver(Flow(100.0 * step, east / 5000, 0.0, SURE), complex(east)))
    blind, informed = first_plan(Mission(), 4000.0), first_plan(mission, 4000.0)
    assert (blind.radius, informed.radius) == (45, pytest.approx(62, abs=6))
    assert informed.arrival.value < blind.arrival.value - 200


def test_it_plans_on_a_forecast_of_a_rising_tide(tmp_path):
    rows = [f"{time},{-(time - 1000) / 4000},0" for time in range(0, 6000, 200)]
    (path := tmp_path / "tide.csv").write_text("\n".join(["time,flow_east,flow_north", *rows]))
    blind, informed = first_plan(Mission()), first_plan(Mission(forecast=Forecast.open(path)))
    assert informed.radius > 55
    assert informed.arrival.value > blind.arrival.value + 300
