import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import columns, scoring
from benchmarks.scoring import Moments

TIME = np.arange(600.0)
FLOW = 0.3 - 0.4j


def log(flow=FLOW, speed=2.0):
    velocity, flow = speed * np.exp(0.05j * TIME), flow + 0j * TIME
    return (
        {"time": TIME} | columns.components("vel", velocity) | columns.components("ref_flow", flow)
    )


def score(moments, flow, covariance, times=TIME):
    flows, covariances = flow + 0j * times, np.tile(covariance, (len(times), 1, 1))
    return scoring.score(moments, moments.answers(times, flows, covariances))


def test_the_reference_is_a_centred_mean_of_the_rows_under_way():
    waiting = TIME < 100
    moments = Moments.of(log(np.where(waiting, 9.0, TIME), np.where(waiting, 0.1, 2.0)), window=20)
    assert moments.speed == pytest.approx(2.0)
    assert moments.time[[0, -1]].tolist() == [100, 599]
    assert moments.reference[0] == pytest.approx(105.0)
    assert moments.reference[20:-20] == pytest.approx(moments.time[20:-20])


def test_a_vehicle_that_hovers_is_scored_while_it_stands_still():
    hovering = log(speed=np.where(TIME < 100, 0.0, 2.0))
    assert Moments.of(hovering, window=20, since=60, hovers=True).time[0] == 60


@pytest.mark.parametrize("flow, since", [(np.nan, 0), (FLOW, 601)])
def test_a_log_with_nothing_to_score_is_refused(flow, since):
    with pytest.raises(ValueError, match="no reference"):
        Moments.of(log(flow), since=since)


@pytest.mark.parametrize(
    "miss, sigma, held, misled",
    [(0.24, 0, 1, 0), (0.25, 0, 0, 0), (0.5, 0, 0, 1), (0.5, 0.2, 1, 0)],
)
def test_held_and_misled_follow_the_ellipse_and_the_references_sigma(miss, sigma, held, misled):
    result = score(Moments.of(log(), sigma), FLOW + miss, np.diag([0.1**2, 0.2**2]))
    assert (result.heard, result.held, result.misled) == (1, held, misled)
    assert result.error == pytest.approx(miss / 2.0 * 100)
    assert result.radius == pytest.approx(2.4477 * 0.2 / 2.0 * 100, rel=1e-3)


def test_silence_is_a_claim_of_calm_and_an_old_message_is_silence():
    moments = Moments.of(log())
    silent = score(moments, FLOW, np.eye(2), times=TIME[:0])
    assert silent.heard == 0
    assert math.isnan(silent.held)
    assert [silent.error, silent.calm, silent.energy] == pytest.approx([25.0] * 3, rel=2e-3)
    assert score(moments, FLOW, np.eye(2), TIME[150:300]).heard == pytest.approx(0.26, abs=0.01)


def test_the_energy_agrees_with_its_definition():
    covariance, miss = np.array([[0.09, 0.05], [0.05, 0.04]]), 0.1 - 0.3j
    draws = np.random.default_rng(0).multivariate_normal([0, 0], covariance, (2, 200_000)) @ [1, 1j]
    expected = np.abs(draws[0] + miss).mean() - np.abs(draws[0] - draws[1]).mean() / 2
    result = score(Moments.of(log()), FLOW + miss, covariance)
    assert result.energy == pytest.approx(expected / 2.0 * 100, rel=0.01)


def test_the_honest_ellipse_has_the_lowest_energy():
    errors = np.random.default_rng(0).normal(0, 0.1, (len(TIME), 2)) @ [1, 1j]
    narrow, honest, wide = (
        score(Moments.of(log()), FLOW + errors, sigma**2 * np.eye(2)).energy
        for sigma in (0.06, 0.1, 0.16)
    )
    assert honest < min(narrow, wide)


def test_logs_are_joined_by_geometric_means_of_sizes_and_plain_means_of_shares():
    one = scoring.Score(heard=1, error=1, radius=2, held=0.8, misled=0, energy=2, calm=1)
    both = scoring.joined([one, replace(one, heard=0, error=9, radius=math.nan, held=math.nan)])
    assert [both.heard, both.error, both.radius, both.held] == pytest.approx([0.5, 3, 2, 0.8])
