"""The paper's four methods on one manoeuvre's samples, to draw beside its estimate."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation.paper_fit import fit_with
from flow_estimator.fitting.api import METHODS
from flow_estimator.fitting.types import Complexes, Fit
from flow_estimator.settings import Settings
from flow_estimator.tracking.records import Detail, Estimate

MAX_PLOTTED = 400  # samples; more only overprint one another
_MAX_FITTED = 1500


def thinned(detail: Detail, most: int) -> Detail:
    every = slice(None, None, math.ceil(len(detail.samples) / most))
    return Detail(detail.samples[every], detail.inliers[every], detail.modelled[every])


def has_heading(detail: Detail) -> bool:
    return bool(np.isfinite(detail.samples.yaw).all())


def fit_each(detail: Detail, settings: Settings) -> dict[str, Fit | str]:
    """Each method's fit to the samples that the estimate used, or why the method does not apply."""
    detail = thinned(detail, _MAX_FITTED)
    settings = replace(settings, ransac=replace(settings.ransac, enabled=False))
    return {method: _fit(method, detail, settings) for method in METHODS}


def _fit(method: str, detail: Detail, settings: Settings) -> Fit | str:
    if method != "circle" and not has_heading(detail):
        return "the log has no heading"
    try:
        return fit_with(detail.samples[detail.inliers], replace(settings, method=method))
    except FitError as error:
        return str(error)


def noses(detail: Detail, estimate: Estimate) -> Complexes:
    """exp(iψ) of each sample. With no heading logged, it is the one that the estimate implies."""
    if has_heading(detail):
        return np.exp(1j * detail.samples.yaw)
    return np.exp(1j * np.angle(detail.samples.velocity - estimate.flow.vector))
