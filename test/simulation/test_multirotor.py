import math

import numpy as np
import pytest

from flow_estimator.samples.measurements import rotated
from flow_estimator.simulation import multirotor
from flow_estimator.simulation.multirotor import Airframe, Multirotor, Setpoint, hold

EXACT = Airframe(0.25, 0.02, 0.0, 0.0, 0.0, 0.0, 0.0)


@pytest.mark.parametrize("pattern", multirotor.PATTERNS)
def test_the_tilt_explains_the_acceleration_and_the_drag(pattern):
    records = list(multirotor.mission(pattern, 8 - 3j, rate=50.0, airframe=EXACT))[:5000]
    velocity = np.array([complex(s.vel_east, s.vel_north) for s, _ in records])
    thrust = np.array([rotated((0, 0, 1), (s.yaw, s.pitch, s.roll)) for s, _ in records])
    pushed = 9.81 * (thrust[:, 0] + 1j * thrust[:, 1]) / thrust[:, 2]
    through_air = velocity - [flow for _, flow in records]
    drag = (0.25 + 0.02 * np.abs(through_air)) * through_air
    assert np.diff(velocity) * 50 == pytest.approx((pushed - drag)[1:], abs=0.06)


def test_a_hover_leans_into_the_wind_and_the_trim_adds_to_the_attitude():
    airframe = Airframe(0.2, 0.0, 1.0, -2.0, 0.0, 0.0, 0.0)
    vehicle = Multirotor(airframe, lambda _: -5 + 0j)  # the wind comes from the east
    *_, (last, _) = multirotor.fly(vehicle, [hold(20, Setpoint(yaw=0.0))])
    assert math.degrees(last.pitch) == pytest.approx(1 + math.degrees(math.atan(1 / 9.81)))
    assert math.degrees(last.roll) == pytest.approx(-2)


def test_it_stands_level_in_the_wind_and_then_climbs():
    vehicle = Multirotor(EXACT, lambda _: 5j, height=0.0)
    legs = [hold(5, Setpoint(parked=True)), hold(10, Setpoint(climb_rate=2.0)), hold(20)]
    samples = [sample for sample, _ in multirotor.fly(vehicle, legs, 1.0)]
    assert (samples[3].pitch, samples[3].roll, samples[3].pos_up) == (0, 0, 0)
    assert samples[-1].pos_up == pytest.approx(20, abs=0.2)
    assert abs(vehicle.velocity) < 0.01
