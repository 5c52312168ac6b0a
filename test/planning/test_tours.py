import itertools
import math

import numpy as np
import pytest

from benchmarks.paths import exact_transits, field, tour_of, transits
from flow_estimator.planning import PlanningError, hold_orbit, orbit_tour

FLOW = (0.4, -0.3, 4e-4 * np.eye(2))
VEHICLE = {"speed": 1.5, "turn_rate": 0.06}
ORBITS = [(600, 0, 60), (200, 0, 45), (400, 100, 80)]


@pytest.fixture(scope="module")
def tour():
    return orbit_tour(FLOW, (0, 0, 0), ORBITS, **VEHICLE, clockwise=True, end=(800, 0, 1))


def test_a_tour_can_be_flown_and_ends_at_its_end(tour):
    time, east, north, yaw = tour.poses(0.5).T
    steps = (1.5 * np.exp(0.5j * (yaw[1:] + yaw[:-1])) + complex(*FLOW[:2])) * np.diff(time)
    assert np.abs(np.cumsum(steps) - (east + 1j * north)[1:]).max() < 0.1
    assert np.abs(np.diff(yaw) / np.diff(time)).max() < 1.001 * 0.06
    assert [time[-1], east[-1], north[-1]] == pytest.approx([tour.duration.value, 800, 0], abs=1e-6)


def test_a_tour_goes_once_round_each_orbit_the_way_asked_at_the_times_given(tour):
    time, east, north, _ = tour.poses(0.5).T
    assert (tour.order, tour.clockwise) == ((1, 2, 0), (True,) * 3)
    for index, begin, end in zip(tour.order, tour.arrivals, tour.departures, strict=True):
        *centre, radius = ORBITS[index]
        lap = (east + 1j * north - complex(*centre))[(begin.value <= time) & (time <= end.value)]
        assert np.abs(lap) == pytest.approx(radius)
        assert np.angle(lap[1:] / lap[:-1]).sum() == pytest.approx(-math.tau, abs=0.05)
        alone = hold_orbit(FLOW, speed=1.5, radius=radius).lap_time.value
        assert end.value - begin.value == pytest.approx(alone)


def test_an_uncertain_speed_widens_the_times_in_proportion():
    exact = (0, 0, np.zeros((2, 2)))
    time = orbit_tour(exact, (0, 0, 0), ORBITS[:1], **VEHICLE, speed_sigma=0.03).duration
    assert time.sigma / time.value == pytest.approx(0.02, rel=0.1)


def test_the_transits_are_as_quick_as_an_exact_searchs():
    motion, orbits = field(4, np.random.default_rng(3))
    exact = exact_transits(motion, (0.0, 0.0, 0.0), orbits, bearings=48)
    assert 0.97 * exact < transits(tour_of(motion, orbits)) < 1.002 * exact


def test_a_long_tour_of_orbits_on_a_ring_goes_round_the_ring():
    steps = np.random.default_rng(0).permutation(14)
    ring = [(point.real, point.imag, 50) for point in 900 * np.exp(1j * math.tau * steps / 14)]
    order = orbit_tour(FLOW, (1000, 0, 0), ring, **VEHICLE).order
    assert set(np.diff(steps[list(order)]) % 14) in ({1}, {13})


def test_a_tour_of_nothing_takes_no_time():
    assert orbit_tour(FLOW, (1, 2, 3), [], **VEHICLE).poses(1).tolist() == [[0, 1, 2, 3]]


@pytest.mark.parametrize(
    ("orbits", "complaint"),
    [
        ([(0, 0, 60), (9, 9, 30)], r"^orbit 1 \(radius 30 m\) cannot be flown.* 44.5 m"),
        (itertools.repeat((0, 0, 60)), "at most 50 orbits"),
        ([(0, 0)], "orbit 0 must be 3 numbers"),
        ([(0, 0, -60)], "radius of orbit 0"),
        ([(math.inf, 0, 60)], "east of orbit 0"),
        (None, "a list of"),
    ],
)
def test_bad_orbits_are_refused(orbits, complaint):
    with pytest.raises(PlanningError, match=complaint):
        orbit_tour(FLOW, (0, 0, 0), orbits, **VEHICLE)
