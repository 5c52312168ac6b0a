"""The bank and the smoother, against textbook formulas on a state that has nothing of a vehicle."""

import numpy as np
import pytest

from flow_estimator.estimation import smoother
from flow_estimator.estimation.bank import Bank, Prediction, Step, Weighting, draws, mixture

PLAIN = Weighting(temper=1.0, memory=np.inf, gate=np.inf, tail=1e9)
TRANSITION = np.array([[1.0, 0.5], [0.0, 0.9]])  # a third state is constant
FULL = np.block([[TRANSITION, np.zeros((2, 1))], [np.zeros((1, 2)), 1.0]])
PROCESS, PRIOR = np.array([0.01, 0.04]), np.array([4.0, 1.0, 2.0])


def steps(count, noise=0.3, seed=0, jumps=0.0):
    """Level 0 scales the process noise and the prior, and level 1 the measurement noise."""
    random, state = np.random.default_rng(seed), np.array([1.0, 0.0, -1.0])
    for time in range(count):
        state = FULL @ state + np.append(random.normal(0, PROCESS**0.5), 0.0)
        design = random.normal(size=(2, 3))
        values = design @ state + random.normal(0, noise, 2)
        process, measurement = np.array([PROCESS, [0, 0]]), np.array([[0.0, 0.0], [1.0, 1.0]])
        prediction = Prediction(TRANSITION, process, np.eye(2))
        yield Step(time, prediction, design, values, measurement, np.full((2, 2), jumps))


def bank_of(*noises, weighting=PLAIN):
    levels = np.array([[1.0, noise**2] for noise in noises])
    return Bank.start(levels, weighting, np.zeros(3), np.array([PRIOR, np.zeros(3)]))


def fed(bank, some):
    for step in some:
        bank.predict(step.prediction)
        bank.update(step)
    return bank


def textbook(some, noise):
    """Each step's predicted and updated mean and covariance."""
    x, p = np.zeros(3), np.diag(PRIOR)
    for step in some:
        before = FULL @ x, FULL @ p @ FULL.T + np.diag([*PROCESS, 0.0])
        h, (x, p) = step.design, before
        gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + noise**2 * np.eye(2))
        x, p = x + gain @ (step.values - h @ x), p - gain @ h @ p
        yield before, (x, p)


def test_each_filter_is_a_kalman_filter():
    bank = fed(bank_of(0.1, 0.3), steps(20))
    for index, noise in enumerate((0.1, 0.3)):
        *_, (_, (mean, covariance)) = textbook(steps(20), noise)
        assert bank.means[index] == pytest.approx(mean)
        assert bank.covariances[index] == pytest.approx(covariance)


def test_the_filter_with_the_true_noise_gets_the_weight():
    assert fed(bank_of(0.1, 0.3, 1.0), steps(100)).weights()[1] > 0.999


def test_a_quiet_start_is_weighed_again_when_the_noise_turns_out_larger():
    quiet = list(steps(10, noise=0.03))
    bank = fed(bank_of(0.03, 1.0), quiet)
    assert bank.weights()[0] > 0.99
    later = list(steps(20, noise=1.0, seed=1))
    found = mixture(fed(bank, later).weights(), bank.means, bank.covariances)
    assert found.covariance == pytest.approx(fed(bank_of(1.0), quiet + later).covariances[0])


@pytest.mark.parametrize("jumps", [0.0, 0.9])
def test_an_outlier_barely_moves_a_constant_and_leaves_a_covariance(jumps):
    *before, last = steps(40, jumps=jumps)
    bank = fed(bank_of(0.3, weighting=Weighting(1.0, np.inf, 4.0, 10.0)), before)
    constant = bank.means[0, 2]
    last.values[0] += 1000.0
    assert fed(bank, [last]).means[0, 2] == pytest.approx(constant, abs=0.1)
    assert np.linalg.eigvalsh(bank.covariances[0]).min() > 0


def test_a_mixture_holds_the_spread_of_its_means():
    found = mixture(np.array([0.5, 0.5]), np.array([[-1.0], [3.0]]), np.ones((2, 1, 1)))
    assert (found.mean.item(), found.covariance.item()) == (1.0, 5.0)


def test_the_backward_pass_is_the_rauch_tung_striebel_smoother():
    bank = bank_of(0.3)
    ours = smoother.backward([smoother.forward(bank, step, watched=2) for step in steps(15)])
    filtered = list(textbook(steps(15), 0.3))[::-1]
    later, (x, p) = None, filtered[0][1]
    for (before, (mean, covariance)), (means, covariances) in zip(filtered, ours, strict=True):
        if later is not None:
            gain = covariance @ FULL.T @ np.linalg.inv(later[1])
            x, p = mean + gain @ (x - later[0]), covariance + gain @ (p - later[1]) @ gain.T
        later = before
        assert means[0] == pytest.approx(x[:2])
        assert covariances[0] == pytest.approx(p[:2, :2])


def test_the_draws_cover_each_dimension_evenly_and_no_two_alike():
    uniform, normal = draws(61, 11)
    assert np.sort(uniform) == pytest.approx(np.tile((np.arange(61) + 0.5) / 61, (11, 1)))
    assert np.abs(np.corrcoef(normal) - np.eye(11)).max() < 0.7
