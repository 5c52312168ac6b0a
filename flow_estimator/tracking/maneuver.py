"""One manoeuvre's own estimate: XYψ with RANSAC first, and then the filter over that turn alone."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, field, replace

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation.checks import Start, blame_a_stop
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.paper_fit import checked_fit, near_orbit
from flow_estimator.estimation.passage import Passage
from flow_estimator.fitting.types import Fit, Mask
from flow_estimator.maneuvers.stretch import ManeuverStretch
from flow_estimator.settings import Settings
from flow_estimator.tracking.records import Detail, Estimate, Flow, Position
from flow_estimator.tracking.track import bounded

_ORBIT, _SHORT_LEG = 300.0, 15.0  # degrees; s
_LEAST_SPEED = 0.3  # of the paper's fit's


@dataclass(frozen=True)
class ManeuverFit:
    stretch: ManeuverStretch
    paper: Fit
    start: Start
    near: Mask  # the samples that maneuver.max_orbit_distance lets count
    speed: float
    flow: Gaussian
    detail: Detail
    terms: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def of(stretch: ManeuverStretch, settings: Settings) -> ManeuverFit:
        """The paper's fit. Raises `FitError` on bad data."""
        samples = stretch.samples
        near = near_orbit(samples, settings.maneuver.max_orbit_distance)
        try:
            paper, start = checked_fit(samples[near], settings)
        except FitError as error:
            raise blame_a_stop(error, samples, stretch.stopped) from error
        inliers, centre = near.copy(), complex(*paper.flow)
        inliers[near] = paper.inliers
        yaw = np.angle(samples.velocity - centre) if paper.method == "circle" else samples.yaw
        detail = Detail(samples, inliers, centre + paper.speed * np.exp(1j * yaw))
        flow = Gaussian(paper.flow, paper.covariance[1:, 1:])
        return ManeuverFit(stretch, paper, start, near, max(paper.speed, 1e-3), flow, detail)

    def refined(self, passage: Passage, settings: Settings) -> ManeuverFit:
        """With the vehicle model. `passage` has had the manoeuvre's blocks."""
        samples, (first, last) = self.stretch.samples, self.stretch.span
        inliers = self.near.copy()
        inliers[self.near] = self.start.inliers
        usable = inliers if settings.ransac.threshold else self.near
        has_legs = not settings.maneuver.max_orbit_distance

        # A whole orbit needs no leg, whose flow may be another.
        is_orbit = abs(self.stretch.heading_change_deg) > _ORBIT
        since = max(self.stretch.legs[0], first - _SHORT_LEG) if is_orbit else self.stretch.legs[0]

        def counts(time: float) -> bool:
            if not first <= time <= last:
                return has_legs
            return bool(usable[samples.time.searchsorted(time)])

        posterior, times, through = passage.alone(since, first, counts)
        speed = passage.speed * float(posterior.state.mean[passage.model.state.speed.start])
        if speed < _LEAST_SPEED * self.speed:
            raise FitError("the speed through the flow was too uneven to fit", "poor_fit")
        if settings.method != "xypsi":
            # The method's own answer stands, with an ellipse that also holds the model's.
            miss = posterior.flow.mean - self.flow.mean
            covariance = posterior.flow.covariance + np.outer(miss, miss)
            return replace(self, flow=Gaussian(self.flow.mean, covariance))
        speed, flow = bounded(speed, posterior.flow, settings)
        nose = np.exp(1j * samples.yaw)
        modelled = complex(*flow.mean) + np.interp(samples.time, times, through) * nose
        detail = Detail(samples, inliers, modelled)
        return replace(self, speed=speed, flow=flow, detail=detail, terms=passage.terms())

    def estimate(self, tracked: Gaussian | None) -> Estimate:
        samples, (start, end) = self.stretch.samples, self.stretch.span
        middle = complex(samples.position.mean())
        return Estimate(
            start=start,
            end=end,
            heading_change_deg=self.stretch.heading_change_deg,
            samples=len(samples),
            inliers=int(np.count_nonzero(self.detail.inliers)),
            method=self.paper.method,
            final=True,
            speed=self.speed,
            flow=Flow.of(end, self.flow),
            curvature=self.paper.curvature,
            optimum=(self.paper.speed, *cmath.polar(complex(*self.paper.flow))),
            tracked=Flow.of(end, tracked or self.flow),
            vehicle=self.terms,
            detail=self.detail,
            position=Position(middle.real, middle.imag, float(samples.height.mean())),
        )
