import math

import numpy as np
import pytest

from benchmarks import columns, outage
from benchmarks.listening import Messages
from benchmarks.outage import Outages

SPEED, FLOW = 1.5, 0.3 - 0.4j


def orbits(seconds=290):
    time = np.arange(float(seconds))
    noise = np.random.default_rng(0).normal(0, 0.01, (seconds, 2)) @ [1, 1j]
    velocity = SPEED * np.exp(1j * (yaw := math.tau * time / 60)) + FLOW + noise
    log = {"time": time, "heading_deg": columns.heading_deg(yaw)}
    return log | columns.components("vel", velocity)


def test_dead_reckoning_beats_the_plain_kind_which_misses_by_the_flow():
    outages = Outages(orbits())
    score = outages.score()
    assert (outages.duration, len(outages.windows)) == (60, 3)
    assert score.plain == pytest.approx(100 * abs(FLOW) / outages.speed, rel=0.02)
    assert max(score.error, score.kalman, score.flow_alone) < 0.1 * score.plain
    assert (score.heard, score.held, score.misled) == (1, 1, 0)


def test_the_estimator_is_given_no_velocity_or_position_in_a_window():
    outages = Outages(orbits())
    start, end = window = outages.windows[1]
    given = outages.hiding([window])
    for name in ("vel_east", "vel_north", "pos_east", "pos_north"):
        assert np.flatnonzero(np.isnan(given[name])).tolist() == list(range(start + 1, end + 1))
    assert np.isfinite(given["heading_deg"]).all()


def test_a_window_with_a_stop_or_a_gap_is_left_out():
    log = orbits(350)
    log["vel_east"][80:90] = log["vel_north"][80:90] = 0.0
    log["vel_east"][140:150] = np.nan
    assert (len(Outages(orbits(350)).windows), len(Outages(log).windows)) == (4, 2)
    assert Outages(log | {"heading_deg": np.zeros(350)}).windows == []


def test_silence_counts_as_plain_and_a_wrong_answer_as_misleading(monkeypatch):
    def score_of(times):
        places = Messages(times, np.full(len(times), 1000j), np.tile(np.eye(2), (len(times), 1, 1)))
        heard = {"flow": Messages(*np.empty((3, 0))), "dead_reckoning": places}
        monkeypatch.setattr(outage, "replayed", lambda *_: heard)
        return Outages(orbits()).score()

    silent, wrong = score_of(np.array([0.0])), score_of(np.arange(290.0))
    assert silent.heard == 0 and silent.error == silent.flow_alone == silent.plain
    assert (wrong.heard, wrong.held, wrong.misled) == (1, 0, 1) and wrong.error > 500
