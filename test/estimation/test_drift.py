"""The process model, against numerical integration and against the filter that steps by it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.flights import REAL, Live, fly, turns

from benchmarks.properties import steps_agree
from flow_estimator.estimation.drift import SLOPE, TREND, Belief, Drift, Place
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.settings.estimation import TrackingSettings

DRIFT = Drift.usual(TrackingSettings(), 1.5, 0.5)


def integrated_variance(span, scale):
    """Of the integral of a stationary Gauss-Markov process, by summing its autocovariance."""
    points = (np.arange(1500) + 0.5) * span / 1500
    return np.exp(-np.abs(points[:, None] - points) / scale).mean() * span**2


@pytest.mark.parametrize("hours", [0.01, 1.0, 12.0])
def test_the_variance_in_time_is_the_integral_of_the_trends(hours):
    trend = DRIFT.variances[0, TREND] * integrated_variance(hours, DRIFT.priors.tide_time / 3600)
    expected = trend + DRIFT.per_second[0] * hours * 3600
    assert DRIFT.variance(Place(0.0), Place(hours * 3600))[0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("climb", [-300.0, 4.0])
def test_the_variance_in_height_is_the_integral_of_the_slopes(climb):
    only_slope = DRIFT.variances * (np.arange(DRIFT.variances.size) == SLOPE)
    drift = replace(DRIFT, variances=only_slope, per_metre=np.zeros(1))
    expected = only_slope.sum() * integrated_variance(abs(climb) / drift.wavelength, 2.0)
    assert drift.variance(Place(0, 10), Place(0, 10 + climb))[0] == pytest.approx(
        expected, rel=1e-4
    )


def test_one_long_prediction_equals_many_short_ones():
    belief = Belief.of(
        Gaussian(np.array([0.3, -0.4, 0.1, 0.0]), 0.01 * np.eye(4)), Place(5.0), DRIFT
    )
    assert steps_agree(belief, seconds=3 * 3600, steps=540)
    assert belief.at(Place(3605.0)).mean == pytest.approx(
        [0.3 + 0.15 * -math.expm1(-1 / 1.5), -0.4]
    )


@pytest.mark.parametrize("steps", [1, 180])
def test_a_snapshot_ages_as_the_filter_itself_would(steps):
    live = Live().feed(fly(*turns(370), **REAL, rate=1.0))
    turn_filter, belief = live.estimator._turns, live.snapshot.belief
    model, bank = turn_filter.model.copy(), turn_filter.filter.bank.copy()
    last = model.memory.last
    bank.covariances[:] = 0.0  # so that only what is added remains
    for count in range(1, steps + 1):
        block = replace(last, time=last.time + 3600 * count / steps)
        bank.predict(model.step(block, turn_filter.posterior).prediction)
    added = bank.weights() @ bank.covariances[:, 0, 0] * turn_filter.speed**2
    certain = replace(belief, state=Gaussian(belief.state.mean, 0 * belief.state.covariance))
    aged = certain.at(Place(last.time + 3600))
    assert aged.covariance[0, 0] == pytest.approx(model.priors.widening**2 * added)


def test_the_settings_can_stop_the_drift():
    still = Drift.usual(TrackingSettings(0.0, 0.0, 0.0), 1.5, 0.5)
    assert still.variance(Place(0.0, 0.0), Place(1e5, 100.0)) == 0.0
