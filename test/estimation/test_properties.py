"""On data that obeys the model, the estimate has no bias, and gains from all that it is given."""

import cmath
import math
import random

import numpy as np
import pytest
from support.flights import fly, run, sigma, turns

from benchmarks.scores import rms
from flow_estimator.simulation.vehicle import Instruments

pytestmark = pytest.mark.missions

SEEDS = range(8)
TRACKS = {"survey": (180, -180) * 3, "zig-zag": (90, -90) * 3}


def errors(track, noise=1.0, compass_noise=1.0, seeds=SEEDS):
    """The last `~/flow`'s errors and sigmas. A survey sweeps the same half of the compass."""
    instruments = Instruments(velocity_noise=0.02 * noise, heading_noise_deg=0.5 * compass_noise)
    misses, sigmas = [], []
    for seed in seeds:
        draw = random.Random(seed)
        flow = cmath.rect(draw.uniform(0.1, 0.6), draw.uniform(0, math.tau))
        samples = fly(*turns(*track), instruments=instruments, flow=flow, rate=1.0, seed=seed)
        found = run(samples).flow
        misses.append(found.vector - flow)
        sigmas.append(sigma(found))
    return np.array(misses), np.array(sigmas)


@pytest.mark.parametrize("track", TRACKS)
@pytest.mark.parametrize(
    ("noise", "compass_noise"), [(0.1, 0.1), (5.0, 0.1), (0.1, 5.0), (5.0, 5.0)]
)
def test_there_is_no_bias_at_any_noise(track, noise, compass_noise):
    misses, _ = errors(TRACKS[track], noise, compass_noise)
    standard_error = rms(misses - misses.mean()) / math.sqrt(len(misses) - 1)
    assert abs(misses.mean()) < max(2.5 * standard_error, 0.001)


def test_a_longer_survey_is_no_worse():
    (short, short_sigmas), (long, long_sigmas) = (errors((180, -180) * n) for n in (1, 6))
    assert rms(long) < rms(short)
    assert (long_sigmas < short_sigmas).all()


@pytest.mark.parametrize("better", [{"noise": 0.3}, {"compass_noise": 0.3}], ids=str)
def test_a_better_sensor_is_no_worse(better):
    poor = {"noise": 3.0, "compass_noise": 3.0}
    (before, _), (after, _) = (errors(TRACKS["survey"], **x) for x in (poor, poor | better))
    assert rms(after) < 1.15 * rms(before)  # eight runs cannot show less
