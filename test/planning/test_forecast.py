"""The map with a forecast, on made-up samples of a known tide."""

import cmath
import math
import random
import re

import numpy as np
import pytest
from support import forecasts
from support.forecasts import DATUM, HOUR, START

from flow_estimator.planning import FlowMap, Forecast, PlanningError

PERIOD = 12.42 * HOUR
NOW = 5 * HOUR  # from START, as are the times of `tide`


def tide(time):
    phase = math.tau * time / PERIOD
    return complex(0.8 * math.sin(phase), 0.3 * math.cos(phase))


def sample(time, flow, east=0.0, up=None, stated=0.02):
    return {
        "start": START + time,
        "end": START + time,
        "flow_east": flow.real,
        "flow_north": flow.imag,
        "covariance": stated**2 * np.eye(2),
        "position": {"east": east, "north": 0.0, "up": up},
    }


def followed(chart, flow=tide):
    """Three hours of orbits in one place, up to NOW."""
    draw = random.Random(0)
    for time in np.linspace(NOW - 3 * HOUR, NOW, 37):
        chart.add(sample(time, flow(time) + complex(draw.gauss(0, 0.01), draw.gauss(0, 0.01))))
    return chart


@pytest.fixture
def chart(tmp_path):
    return lambda flow: FlowMap(Forecast.open(forecasts.station(tmp_path / "tide.csv", flow)))


def sailed(flow, start, distance, speed):
    """The true time to go east, by small steps."""
    time, gone = start, 0.0
    while gone < distance:
        now = flow(time)
        time, gone = time + 1.0, gone + now.real + math.sqrt(speed**2 - now.imag**2)
    return time - start


def test_before_any_sample_it_gives_the_forecast_with_room_for_the_usual_errors(chart):
    fresh = chart(lambda time: 1.3 * tide(time - 1800))
    assert (len(fresh), fresh.at(0, 0).time) == (0, START)
    assert "unchecked" in str(fresh.forecast_fit())
    for time in np.arange(0, 24, 2) * HOUR:
        flow = fresh.at(500, 0, time=START + time)
        assert flow.vector == pytest.approx(1.3 * tide(time - 1800), abs=1e-3)
        assert flow.holds(tide(time)) and flow.semi_axis < 0.9


@pytest.mark.parametrize(
    ("strength", "late", "lack", "words"),
    [
        (1.3, 1800, 0, r"is (2[5-9]|3[0-5])% too strong and (2[7-9]|3[0-3]) minutes late\."),
        (0.7, -1300, 0, r"is (2[5-9]|3[0-5])% too weak and (19|2[0-4]) minutes early\."),
        (1.0, 0, 0.25j, r"offset, lacking 0\.2\d m/s toward (35\d|\d)°\."),
        (1.0, 0, 0, "no clear error"),
    ],
)
def test_it_learns_the_forecasts_errors_and_says_them(chart, strength, late, lack, words):
    corrected = followed(chart(lambda time: strength * tide(time - late) - lack))
    fit = corrected.forecast_fit()
    assert fit.strength.low < strength < fit.strength.high
    assert fit.late.low < late < fit.late.high
    assert fit.offset.holds(lack) and fit.trust > 0.9
    assert re.search(words, str(fit)), str(fit)
    assert corrected.at(0, 0).time == START + NOW
    for later in (NOW + HOUR, NOW + 3 * HOUR):
        flow = corrected.at(0, 0, time=START + later)
        assert abs(flow.vector - tide(later)) < 0.08 and flow.holds(tide(later))
    assert flow.semi_axis < followed(FlowMap()).at(0, 0, time=flow.time).semi_axis / 2


def test_a_track_that_smooths_quick_changes_does_not_make_the_forecast_too_strong(chart):
    def ripple(time):
        return 0.15 * cmath.exp(1j * math.tau * time / 600)

    corrected = chart(lambda time: tide(time) + ripple(time))
    for time in np.arange(NOW - 3 * HOUR, NOW, 150.0):
        corrected.add(sample(time, tide(time) + 0.2 * ripple(time)))
    assert corrected.forecast_fit().strength.value == pytest.approx(1.0, abs=0.05)


@pytest.mark.parametrize("factor", [-1, 1j, 0])
def test_a_useless_forecast_is_dropped(chart, factor):
    misled, alone = followed(chart(lambda time: factor * tide(time))), followed(FlowMap())
    assert "does not fit the track" in str(misled.forecast_fit())
    one, other = (each.at(0, 0, time=START + NOW + HOUR) for each in (misled, alone))
    assert one.vector == pytest.approx(other.vector, abs=0.01)
    assert one.covariance == pytest.approx(other.covariance, abs=0.01)


def test_a_layer_that_the_forecast_lacks_is_learned_from_the_track(chart):
    corrected, layer = chart(tide), {-5.0: 0.1j, -25.0: -0.1j}
    for index, time in enumerate(np.linspace(NOW - 3 * HOUR, NOW, 60)):
        up = (-5.0, -25.0)[index % 2]
        corrected.add(sample(time, tide(time) + layer[up], up=up))
    for up, lack in layer.items():
        flow = corrected.at(0, 0, up, START + NOW + HOUR)
        assert flow.vector == pytest.approx(tide(NOW + HOUR) + lack, abs=0.04)


def test_the_track_answers_where_the_forecast_has_nothing(tmp_path):
    path = forecasts.write(tmp_path / "grid.nc", forecasts.plain())

    def truth(time):
        return forecasts.field(time / HOUR, *DATUM)

    corrected = followed(FlowMap(Forecast.open(path, datum=DATUM)), truth)
    alone = followed(FlowMap(), truth)
    for question in ((90_000, 0), (0, 0, 0, START + 7 * HOUR)):
        assert corrected.at(*question).vector == alone.at(*question).vector
        assert corrected.at(*question).semi_axis == alone.at(*question).semi_axis
    assert corrected.at(0, 20_000).north == pytest.approx(truth(NOW).imag + 0.108, abs=0.02)
    assert corrected.route([(0, 0), (9000, 0)], speed=1.5).can_hold  # it outlasts the file


def test_samples_on_another_clock_are_said_not_to_check_the_forecast(chart):
    corrected = chart(tide)
    corrected.add(sample(100.0 - START, 0.5j))
    assert corrected.at(0, 0).vector == pytest.approx(0.5j)
    assert "no sample lies at a place and time that it covers" in str(corrected.forecast_fit())


def test_noaas_table_of_slacks_and_peaks_is_a_whole_tide(tmp_path):
    rows = zip(("00", "03", "06", "09", "12"), (0, 100, 0, -80, 0), strict=True)
    (path := tmp_path / "noaa.csv").write_text(
        "Time, Depth, Velocity_Major, meanFloodDir, meanEbbDir, Bin\n"
        + "".join(f"2026-01-01 {hour}:00,2.4,{speed},90,200,1\n" for hour, speed in rows)
    )
    fresh = FlowMap(Forecast.open(path, datum=DATUM))
    assert fresh.at(0, 0, time=START + HOUR).vector == pytest.approx(0.5, abs=0.01)
    ebb = fresh.at(0, 0, time=START + 9 * HOUR)
    assert (ebb.speed, ebb.toward_deg) == pytest.approx((0.8, 200))


def test_a_long_route_meets_the_tide_of_each_hour(chart):
    duration = chart(tide).route([(0, 0), (20_000, 0)], speed=1.5, time=START + NOW).duration
    assert duration.value == pytest.approx(sailed(tide, NOW, 20_000, 1.5), rel=0.005)


def test_the_latest_departure_arrives_just_in_time(chart):
    corrected = followed(chart(lambda time: 1.3 * tide(time - 1800)))
    way, deadline = [(0, 0), (2000, 0)], START + NOW + 3 * HOUR
    leave = corrected.latest_departure(way, speed=1.5, arrive_by=deadline, chance=0.975)
    high = corrected.route(way, speed=1.5, time=leave).duration.high
    assert leave + high == pytest.approx(deadline, abs=20)
    assert 0 < deadline - leave - sailed(tide, leave - START, 2000, 1.5) < 900
    assert leave + 120 < corrected.latest_departure(way, speed=1.5, arrive_by=deadline, chance=0.5)
    assert corrected.latest_departure(way, speed=1.5, arrive_by=START + NOW + 600) is None
    assert corrected.latest_departure(way, speed=1.5, arrive_by=START) is None


def test_a_vehicle_must_leave_before_the_tide_closes_the_way(chart):
    def race(time):
        return 2.5 * tide(time).real + 0j  # against the vehicle, and faster, from 7.9 h to 10.7 h

    way, deadline = [(0, 0), (1000, 0)], START + 10 * HOUR
    leave = chart(race).latest_departure(way, speed=1.5, arrive_by=deadline)
    assert 5.5 * HOUR < leave - START < 7.5 * HOUR


def test_the_latest_departure_needs_no_forecast():
    alone = followed(FlowMap(), lambda _: 0.5 + 0j)
    deadline = START + NOW + 900
    leave = alone.latest_departure([(0, 0), (1000, 0)], speed=1.5, arrive_by=deadline)
    assert 500 < deadline - leave < 560


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"chance": 95}, "chance must be between"),
        ({"arrive_by": math.nan}, "arrive_by must be finite"),
        ({"arrive_by": START + 30 * HOUR}, "does not include"),
        ({"speed": 0}, "speed must be"),
    ],
)
def test_a_departure_that_cannot_be_worked_out_is_refused(chart, options, cause):
    options = {"speed": 1.5, "arrive_by": START + HOUR} | options
    with pytest.raises(PlanningError, match=cause):
        chart(tide).latest_departure([(0, 0), (500, 0)], **options)


def test_a_route_past_the_forecasts_end_is_refused_before_any_sample(chart):
    with pytest.raises(PlanningError, match="does not include"):
        chart(tide).route([(0, 0), (9000, 0)], speed=1.5, time=START + 23.5 * HOUR)


def test_a_path_is_not_a_forecast():
    with pytest.raises(PlanningError, match=r"Forecast\.open"):
        FlowMap(forecast="tide.csv")


@pytest.mark.parametrize("orbits", [1, 3])
def test_an_aircrafts_ellipse_levels_off_at_the_size_of_a_wind(orbits):
    alone = FlowMap()
    for index in range(orbits):
        alone.add(sample(-120.0 * index, 10 + 0j, east=-1000.0 * index, up=100.0, stated=0.4))
    ahead = alone.at(18_000, 0, time=START + 900)
    assert ahead.holds(10) and ahead.semi_axis < 10
    assert 10 < alone.at(1e6, 0, time=START + 1e6).semi_axis < 25
    assert alone.route([(0, 0), (0, 18_000)], speed=20).duration.high < 2000
