"""Seeded RANSAC that scores all its hypotheses in one array operation."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.fitting.method import ALL, RansacModel
from flow_estimator.fitting.types import Floats, Mask

# Hypotheses for each sample of a minimal set. With 40% outliers, none is clean once in 10⁷.
_HYPOTHESES = 24
# Hypotheses are scored on at most this many samples. The refit uses all.
_SCORED = 96
# With fewer samples, outliers cannot be told from noise, so all samples are kept.
_MIN_SAMPLES = 12
_MAX_REFITS = 8
# Squared threshold over the median squared residual, by dimensions: keeps 99.8% of Gaussian noise.
_CUT = {1: 21.0, 2: 9.0}
_MIN_THRESHOLD = 1e-6  # m/s, so that rounding in noise-free data is no outlier


def find_inliers(model: RansacModel, seed: int, threshold: float | None = None) -> Mask:
    """Mark the samples within `threshold` m/s of the model that most of them agree on.

    Without a threshold it follows the inliers' own median residual, which holds while fewer than
    half of the samples are outliers.
    """
    n = model.size
    if threshold is None and n < _MIN_SAMPLES:
        return np.ones(n, dtype=bool)

    scored = ALL if n <= _SCORED else np.arange(_SCORED) * n // _SCORED
    picks = (_draws(seed, model.minimal) * n).astype(np.intp)
    with np.errstate(all="ignore"):  # a degenerate pick scores NaN, which `fmin` and sorting skip
        speeds, flows = model.hypotheses(picks)
        misses = model.squared_misses(speeds[:, None], flows[:, None], scored)
    middle = misses.shape[1] // 2
    least_median = float(np.fmin.reduce(np.partition(misses, middle, axis=1)[:, middle]))
    if not math.isfinite(least_median):
        return np.ones(n, dtype=bool)  # the fit itself says what is wrong with such samples

    def limit_for(median: float) -> float:
        if threshold is not None:
            return threshold**2
        # A fit absorbs some of the noise, the more so the fewer the samples.
        return max(_CUT[model.dimensions] * median * (1 + 12 / n) ** 2, _MIN_THRESHOLD**2)

    limit = limit_for(least_median)
    best = np.fmin(misses, limit).sum(axis=1).argmin()
    with np.errstate(all="ignore"):  # where no pick fits anything, the best may be degenerate
        inliers = model.squared_misses(speeds[best], flows[best], ALL) <= limit
    for _ in range(_MAX_REFITS):
        count = _count(inliers, model, limit)
        misses = model.squared_misses(*model.refit(inliers), ALL)
        limit = limit_for(float(np.partition(misses, count // 2)[count // 2]))
        previous, inliers = inliers, misses <= limit
        if np.count_nonzero(inliers != previous) <= n // 200:
            break
    _count(inliers, model, limit)
    return inliers


@lru_cache(maxsize=16)
def _draws(seed: int, minimal: int) -> Floats:
    """Fractions of the way through the samples; seeding costs as much as the scoring does."""
    return np.random.default_rng(seed).random((minimal, _HYPOTHESES * minimal))


def _count(inliers: Mask, model: RansacModel, limit: float) -> int:
    count = int(np.count_nonzero(inliers))
    if count <= model.minimal:
        raise FitError(
            f"only {count} of {model.size} samples agree within {math.sqrt(limit):.3g} m/s",
            "poor_fit",
        )
    return count
