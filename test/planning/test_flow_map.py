"""The map on made-up samples, whose errors are known."""

import cmath
import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from support.flights import sigma

from flow_estimator import outputs, planning
from flow_estimator.base.notices import Notices
from flow_estimator.planning import FlowMap, PlanningError
from flow_estimator.planning.flow_map import CAPACITY
from flow_estimator.planning.samples import as_sample
from flow_estimator.samples.origin import LOST, Jump, Origin, Shift
from flow_estimator.settings.outputs import OutputSettings
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Flow, Position

FLOW = 0.3 - 0.4j


def sample(place=0j, flow=FLOW, time=0.0, up=None, stated=0.01):
    """A manoeuvre of replay's JSON."""
    return {
        "start": time - 60,
        "end": time + 60,
        "flow_east": flow.real,
        "flow_north": flow.imag,
        "covariance": [[stated * stated, 0.0], [0.0, stated * stated]],
        "position": {"east": place.real, "north": place.imag, "up": up},
    }


def chart_of(samples):
    chart = FlowMap()
    for one in samples:
        chart.add(one)
    return chart


def noise(draw, size=0.01):
    return complex(draw.gauss(0, size), draw.gauss(0, size))


def survey(field, side=5, spacing=350.0):
    """A square grid, line by line."""
    draw = random.Random(0)
    places = [spacing * complex(*divmod(index, side)) for index in range(side * side)]
    return [sample(at, field(at) + noise(draw), 300.0 * n) for n, at in enumerate(places)]


def eddy(place):
    return cmath.rect(0.4, (place.real + place.imag) / 700)


def as_object(fields):
    if not isinstance(fields, dict):
        return fields
    return SimpleNamespace(**{name: as_object(value) for name, value in fields.items()})


def message(position, frame="odom", flow=None):
    flow = flow or Flow(50.0, FLOW.real, FLOW.imag, 1e-4 * np.eye(2))
    ((_, fields),) = outputs.sample_messages(FlowSample(position, flow), input_frame=frame)
    return as_object(fields)


@pytest.mark.parametrize("up", [-20.0, None])
def test_a_message_and_a_manoeuvre_of_the_json_give_the_same_map(up):
    live = chart_of([message(Position(10.0, 20.0, math.nan if up is None else up))])
    replayed = chart_of([sample(10 + 20j, time=50.0, up=up)])
    one, other = live.at(300, 0, -50), replayed.at(300, 0, -50)
    assert (one.time, one.vector) == (other.time, pytest.approx(FLOW))
    assert one.covariance == pytest.approx(other.covariance)
    assert planning.hold_course(one, speed=1.5, course=0.0, distance=100).can_hold


def test_it_learns_how_fast_the_flow_varies():
    calm, rough = chart_of(survey(lambda _: FLOW)), chart_of(survey(eddy))
    assert sigma(rough.at(2100, 1400)) > 2 * sigma(calm.at(2100, 1400))
    flow = rough.at(525, 875)
    assert abs(flow.vector - eddy(525 + 875j)) < 0.025
    assert flow.holds(eddy(525 + 875j))


@pytest.mark.parametrize("field", [eddy, lambda _: FLOW, lambda _: 25 * FLOW])
def test_far_from_every_sample_it_does_not_know(field):
    chart, size = chart_of(survey(field)), abs(field(0j))
    assert sigma(chart.at(700, 700, time=3600)) < 0.1 * size
    for far in (chart.at(100e3, 0), chart.at(700, 700, time=7 * 86400)):
        assert sigma(far) > size / 2
        assert far.speed < 1.5 * size  # no slope is followed that far


def test_an_error_that_the_samples_share_does_not_average_away():
    draw, bias = random.Random(0), 0.04 - 0.02j
    flows = [FLOW + bias + noise(draw, 0.005) for _ in range(200)]
    flow = chart_of(sample(0j, one, n, stated=0.03) for n, one in enumerate(flows)).at(0, 0)
    assert flow.holds(FLOW)
    assert 0.9 < sigma(flow) / (0.03 * math.sqrt(2)) < 1.1


def test_named_vehicles_share_a_map_but_not_their_errors():
    fleet, draw, samples = FlowMap(), random.Random(0), []
    for n in range(40):
        samples.append(sample(20j * (n % 4), FLOW + noise(draw, 0.005), n, stated=0.03))
        fleet.add(samples[-1], vehicle=f"boat {n % 4}")
    assert sigma(fleet.at(0, 30)) == pytest.approx(sigma(chart_of(samples).at(0, 30)) / 2, rel=0.2)


def test_layers_are_told_apart_and_the_default_height_is_the_latest():
    def wind(up):
        return 5 + 0.01 * up + 0.005j * up

    heights = [100.0, 300.0, 500.0, 700.0, 300.0]
    chart = chart_of(sample(0j, wind(up), 100 * n, up, 0.1) for n, up in enumerate(heights))
    assert chart.at(0, 0).vector == pytest.approx(wind(300), abs=0.1)
    assert chart.at(0, 0, 600).vector == pytest.approx(wind(600), abs=0.15)
    assert chart.at(0, 0, 1500).holds(wind(1500))


def test_with_no_heights_the_height_asked_for_changes_nothing():
    chart = chart_of([sample()])
    assert chart.at(0, 0, up=900).covariance == pytest.approx(chart.at(0, 0).covariance)


def test_a_tide_is_followed_and_the_default_time_is_the_latest():
    def tide(time):
        return cmath.rect(0.5, math.tau * time / 44700)

    chart = chart_of(sample(0j, tide(time), time) for time in range(0, 18001, 1800))
    assert chart.at(0, 0).vector == pytest.approx(tide(18000), abs=0.02)
    assert chart.at(0, 0, time=4500).vector == pytest.approx(tide(4500), abs=0.02)
    assert chart.at(0, 0, time=25000).holds(tide(25000))


def test_a_wild_sample_widens_the_answers_near_it_more_than_elsewhere():
    samples = survey(lambda _: FLOW, side=6)
    samples[14]["flow_east"] += 0.5  # at (700, 700)
    chart = chart_of(samples)
    near, away = chart.at(720, 700, time=4200), chart.at(1750, 1750)
    assert near.holds(FLOW)
    assert sigma(near) > sigma(away)
    assert abs(away.vector - FLOW) < 0.04


def test_order_and_repeats_change_nothing():
    samples = survey(eddy, side=3)
    once, again = chart_of(samples), chart_of([*reversed(samples), *samples])
    assert len(again) == len(samples)
    assert again.at(100, 100).vector == once.at(100, 100).vector


def test_a_long_stay_fills_no_memory_and_erases_no_other_place():
    chart = chart_of(sample(3000.0 * n, 0.2 * n + 0j, n) for n in range(1, 4))
    for time in range(10, 10 + 3 * CAPACITY // 2):
        chart.add(sample(0j, 0j, time))
        assert len(chart) <= CAPACITY
    for n in range(1, 4):
        assert chart.at(3000 * n, 0).east == pytest.approx(0.2 * n, abs=0.05)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (None, "a sample is"),
        ("turns.json", "a sample is"),
        ({"maneuvers": []}, "no 'position'"),
        (sample() | {"position": None}, "not a whole one"),
        (sample() | {"flow_east": None}, "not a whole one"),
        (sample(flow=complex(math.nan, 0)), "finite"),
        (sample(place=complex(math.inf, 0)), "east must be finite"),
        (sample(time=math.nan), "time must be finite"),
        (sample(up=math.inf), "height must be finite"),
        (sample(stated=0.0), "all zero"),
        (sample() | {"covariance": [[1, 2], [2, 1]]}, "not a covariance"),
        (message(Position(), "map"), "frame 'map'"),
    ],
)
def test_a_bad_sample_is_refused_and_leaves_the_map_as_it_was(bad, words):
    chart = chart_of([message(Position())])
    with pytest.raises(PlanningError, match=words):
        chart.add(bad)
    assert (len(chart), chart.at(0, 0).vector) == (1, pytest.approx(FLOW))


def test_a_bad_question_is_refused():
    with pytest.raises(PlanningError, match="no sample yet"):
        FlowMap().at(0, 0)
    for question in ((math.nan, 0), (0, 0, math.inf), (0, 0, 0, math.nan)):
        with pytest.raises(PlanningError, match="must be"):
            chart_of([sample()]).at(*question)


@pytest.mark.parametrize("seed", range(30))
def test_samples_of_any_scale_give_a_flow_that_a_planner_can_use(seed):
    draw = random.Random(seed)

    def size(low, high):
        return draw.choice([0.0, 1.0, 1.0]) * 10 ** draw.uniform(low, high)

    samples = [
        sample(
            noise(draw, size(-3, 7)),
            noise(draw, size(-3, 2)),
            size(0, 9),
            draw.choice([None, size(-1, 4)]),
            10 ** draw.uniform(-7, 3),
        )
        for _ in range(draw.randint(1, 12))
    ]
    chart = chart_of(samples)
    for place in (samples[0]["position"], {"east": size(0, 7), "north": 0.0}):
        flow = planning.as_flow(chart.at(place["east"], place["north"]))
        assert np.linalg.eigvalsh(flow.covariance)[0] > 0


class TestRoute:
    def test_in_a_uniform_flow_it_agrees_with_hold_course(self):
        chart = chart_of(survey(lambda _: FLOW))
        route = chart.route([(0, 0), (1000, 0), (1000, 0), (1000, 500)], speed=1.5)
        exact = (FLOW.real, FLOW.imag, np.zeros((2, 2)))
        east, north = (
            planning.hold_course(exact, speed=1.5, course=course, distance=length).duration.value
            for course, length in ((0.0, 1000), (math.pi / 2, 500))
        )
        times = [arrival.value for arrival in route.arrivals]
        assert times == pytest.approx([east, east, east + north], rel=0.01)
        assert route.duration.low < east + north < route.duration.high < 1.1 * (east + north)
        assert (route.can_hold, route.chance, route.first_blocked_leg) == (True, 1.0, None)

    def test_the_first_leg_that_cannot_be_held_is_named(self):
        chart = chart_of(survey(lambda at: -1j * at.real / 700))  # a river, fastest in the east
        route = chart.route([(0, 0), (0, 1000), (1400, 0), (1400, 1000), (0, 0)], speed=1.8)
        assert (route.can_hold, route.first_blocked_leg) == (False, 2)
        assert route.chance < 0.05
        assert [math.isinf(time.value) for time in route.arrivals] == [False, False, True, True]

    def test_an_uncertain_speed_and_unknown_water_widen_the_interval(self):
        chart, line = chart_of(survey(lambda _: FLOW)), [(0, 0), (1000, 0)]
        known = chart.route(line, speed=1.5).duration.sigma
        assert chart.route(line, speed=1.5, speed_sigma=0.1).duration.sigma > 2 * known
        assert chart.route([(0, 9000), (1000, 9000)], speed=1.5).duration.sigma > 5 * known

    def test_it_is_flown_at_the_waypoints_heights(self):
        chart = chart_of(sample(0j, up / -100 + 0j, -up, up) for up in (0.0, -25.0, -50.0))
        shallow, deep = (chart.route([(0, 0, up), (300, 0)], speed=1.0) for up in (0, -50))
        assert (shallow.duration.value, deep.duration.value) == pytest.approx((300, 200), rel=0.05)

    @pytest.mark.parametrize(
        "waypoints",
        [[], [(0, 0)], [0, 1], [(0, 0), (1,)], [(0, 0), (1, math.nan)], [(0, 0)] * 201, None],
    )
    def test_bad_waypoints_are_refused(self, waypoints):
        with pytest.raises(PlanningError, match="waypoint"):
            chart_of([sample()]).route(waypoints, speed=1.5)


def track(field, path, seconds, covariance=lambda time: 4e-4 * np.eye(2)):
    """Messages of ~/flow_track, whose error wanders as a filter's does."""
    draw, error = random.Random(0), 0j
    for time in range(0, seconds, 15):
        error = 0.97 * error + noise(draw, 0.002)
        place, flow = path(time), field(path(time), time) + error
        position = Position(place.real, place.imag)
        yield message(position, flow=Flow(float(time), flow.real, flow.imag, covariance(time)))


def lap(time):
    """An hour round a circle."""
    return cmath.rect(800.0, math.tau * time / 3600)


class TestTrack:
    def test_a_long_leg_is_not_counted_as_many_measurements(self):
        stated = np.diag([0.1**2, 0.01**2])  # poor along the leg, and good across it
        leg = track(lambda *_: FLOW, lambda time: 1.5 * time + 0j, 3000, lambda _: stated)
        variances = chart_of(leg).at(4480, 0).covariance.diagonal()
        assert all(variances > stated.diagonal() / 2)
        assert variances[0] > 10 * variances[1]

    def test_a_filter_that_settles_is_not_taken_for_a_flow_that_changes(self):
        def settling(_place, time):
            return FLOW + 0.2 / (1 + time / 300)

        def covariance(time):
            return (0.02**2 + (0.2 / (1 + time / 300)) ** 2) * np.eye(2)

        messages = list(track(settling, lambda time: 1.5 * time + 0j, 900, covariance))
        latest = planning.as_flow(messages[-1]).vector
        assert chart_of(messages).at(2700, 0, time=1800).vector == pytest.approx(latest, abs=0.02)

    @pytest.mark.parametrize(
        "field",
        [
            lambda place, _: 0.3 + 0.15j * math.sin(place.real / 500),
            lambda _, time: cmath.rect(0.5, math.tau * time / 44700),
        ],
        ids=["place", "time"],
    )
    def test_a_second_lap_tells_place_from_time(self, field):
        chart = chart_of(track(field, lap, 6000))
        latest, ahead = field(lap(5985), 5985), field(lap(6900), 6900)
        flow = chart.at(lap(6900).real, lap(6900).imag, time=6900)
        assert abs(flow.vector - ahead) < 0.4 * abs(latest - ahead)
        assert flow.holds(ahead)

    @pytest.mark.parametrize("cause", [lambda place, _: place.real / 1.5, lambda _, time: time])
    def test_a_transit_cannot_so_the_way_back_holds_either(self, cause):
        def field(place, time):
            return FLOW + 5e-5 * cause(place, time)

        chart = chart_of(track(field, lambda time: 1.5 * time + 0j, 3600))
        assert chart.at(0, 0).holds(field(0j, 3600))

    def test_a_tide_goes_on_turning(self):
        def tide(time):
            return cmath.rect(0.5, math.tau * time / 44700)

        chart = chart_of(track(lambda _, time: tide(time), lap, 30000))
        straight_on = tide(30000) * (1 + 1j * math.tau * 7200 / 44700)
        flow = chart.at(800, 0, time=37200)
        assert abs(flow.vector - tide(37200)) < abs(straight_on - tide(37200)) / 2
        assert flow.holds(tide(37200))

    @pytest.mark.parametrize("doubt", [5.0, 1000.0])
    def test_it_follows_a_reset_of_the_odometry(self, doubt):
        messages = list(track(lambda place, _: eddy(place), lap, 3600))
        chart, before = chart_of(messages), chart_of(messages).at(0, 800)
        chart.add(message(Position(9e3, 0.0)), vehicle="another")
        placed = outputs.PlacedFlows(Origin(Notices(), 10.0))
        placed.kept["flow_track"].append(as_sample(messages[-1]))
        placed.origin.jumps.append(Jump(Shift(-800.0, 100.0), doubt))
        ((_, notice),) = placed.follow_jump(OutputSettings())
        for _ in range(2):
            chart.add(as_object(notice))
        if doubt > LOST:
            assert len(chart) == 1
        else:
            assert len(chart) == len(messages) + 1
            assert chart.at(-800, 900).vector == pytest.approx(before.vector, abs=0.01)

    def test_a_change_far_past_the_stated_error_is_not_dismissed_as_a_revision(self):
        def across(place, _time):
            return 0.006j * place.real

        messages = list(
            track(across, lambda time: 0.45 * time + 0j, 700, lambda _: 0.03 * np.eye(2))
        )
        assert chart_of(messages).at(0, 0).holds(0j)
