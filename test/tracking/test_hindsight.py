import cmath

import numpy as np
import pytest
from support.flights import FLOW, REAL, fly, turns

from flow_estimator import replay
from flow_estimator.estimation import smoother
from flow_estimator.simulation.vehicle import Hull

pytestmark = pytest.mark.missions


def tide(time):
    return cmath.rect(0.5, time * 4e-4)


@pytest.fixture(scope="module")
def samples():
    return fly(*turns(*[180, -180] * 3, leg=300), **REAL, flow=tide, rate=1)


def test_hindsight_beats_what_was_published_and_covers_the_first_leg(samples):
    result = replay.run(samples, keep_detail=True)
    ours, then = (
        np.mean([abs(flow.vector - tide(flow.time)) for flow in flows if flow.time > 400])
        for flows in (result.smoothed, result.published)
    )
    assert ours < 0.8 * then
    assert np.mean([flow.holds(tide(flow.time)) for flow in result.smoothed]) > 0.9
    assert result.smoothed[0].time < 5 < 300 < result.published[0].time


def test_smoothing_in_windows_gives_nearly_the_same(samples, monkeypatch):
    times = np.arange(0.0, 2400.0, 50.0)
    whole = replay.run(samples, smooth=True).smoothed_at(times)[0]
    monkeypatch.setattr(smoother, "_WINDOW", 60)
    monkeypatch.setattr(smoother, "_LOOK_AHEAD", 90)
    assert replay.run(samples, smooth=True).smoothed_at(times)[0] == pytest.approx(whole, abs=0.02)


def test_there_is_none_where_the_vehicle_was_on_wheels_or_not_seen():
    taxi = fly(*turns(190, leg=30), hull=Hull(3.0, 10.0), flow=0j)
    flight = fly(*turns(370), hull=Hull(25.0, 10.0), flow=10 * FLOW)
    result = replay.run(taxi + [s._replace(time=s.time + 200) for s in flight], smooth=True)
    flows, covariances = result.smoothed_at(np.array([40.0, 150.0, 260.0]))
    assert np.isnan(flows[:2]).all()
    assert np.isnan(covariances[:2]).all()
    assert flows[2] == pytest.approx(10 * FLOW, abs=0.3)
