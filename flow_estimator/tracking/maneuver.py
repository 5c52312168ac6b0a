"""One manoeuvre's own estimate: XYψ with RANSAC first, and then the filter over that turn alone."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, field, replace

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation.checks import Start, blame_a_stop
from flow_estimator.estimation.drift import Place
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.paper_fit import checked_fit, near_orbit
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.fitting.types import Constraints, Fit, Mask
from flow_estimator.maneuvers.stretch import Evidence, ManeuverStretch
from flow_estimator.settings import Settings
from flow_estimator.tracking import ground
from flow_estimator.tracking.records import Cruise, Detail, Estimate, Flow, Position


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
        try:
            near = near_orbit(samples, settings.maneuver.max_orbit_distance)
            paper, start = checked_fit(samples[near], settings)
        except np.linalg.LinAlgError as error:
            raise FitError("the samples are too degenerate to fit", "poor_fit") from error
        except FitError as error:
            raise blame_a_stop(error, samples, stretch.stopped) from error
        # Slow samples are left out. Only a flow as fast as the vehicle explains a long run of them.
        stop, limits = float(np.diff(samples.time).max()), settings.maneuver
        if stop > limits.max_gap and abs(abs(start.speed) - abs(start.flow)) > 2 * limits.min_speed:
            raise FitError(f"a stop of {stop:.0f} s cut the turn in two", "gap")
        inliers, centre = near.copy(), complex(*paper.flow)
        inliers[near] = paper.inliers
        yaw = np.angle(samples.velocity - centre) if paper.method == "circle" else samples.yaw
        detail = Detail(samples, inliers, centre + paper.speed * np.exp(1j * yaw))
        flow = Gaussian(paper.flow, paper.covariance[1:, 1:])
        return ManeuverFit(stretch, paper, start, near, max(paper.speed, 1e-3), flow, detail)

    @property
    def place(self) -> Place:
        return Place(self.stretch.span[1], float(self.stretch.samples.height[-1]))

    def cruise(self) -> Cruise:
        """By this turn alone, whose mean rate is good to about a fifth."""
        first, last = self.stretch.span
        rate = math.radians(abs(self.stretch.heading_change_deg)) / max(last - first, 1e-3)
        return Cruise(
            last, self.speed, 0.0, self.paper.covariance[0, 0] * np.eye(2), rate, rate / 5
        )

    def refined(self, turns: TurnFilter, vehicle: Evidence) -> ManeuverFit:
        """With the vehicle model. `turns` has had the manoeuvre's blocks."""
        samples, (first, last) = self.stretch.samples, self.stretch.span
        settings, inliers = turns.settings, self.near.copy()
        inliers[self.near] = self.start.inliers
        usable = inliers if settings.ransac.threshold else self.near
        has_legs = not settings.maneuver.max_orbit_distance

        # A whole orbit needs only 15 s of the leg before it, where the flow may be another.
        is_orbit = abs(self.stretch.heading_change_deg) > 300
        since = max(self.stretch.legs[0], first - 15.0) if is_orbit else self.stretch.legs[0]

        def counts(time: float) -> bool:
            if not first <= time <= last:
                return has_legs
            return bool(usable[samples.time.searchsorted(time)])

        posterior, times, through = turns.alone(since, first, counts)
        speed = turns.speed * float(posterior.state.mean[turns.model.state.speed.start])
        if speed < 0.3 * self.speed:
            raise FitError("the speed through the flow was too uneven to fit", "poor_fit")
        if settings.method != "xypsi":
            # The method's own answer stands, with an ellipse that also holds the model's.
            miss = posterior.flow.mean - self.flow.mean
            covariance = posterior.flow.covariance + np.outer(miss, miss)
            return replace(self, flow=Gaussian(self.flow.mean, covariance))
        speed, flow = bounded(speed, posterior.flow, settings)
        flow, nose = ground.with_false_flow(flow, turns, vehicle), np.exp(1j * samples.yaw)
        modelled = complex(*flow.mean) + np.interp(samples.time, times, through) * nose
        detail = Detail(samples, inliers, modelled)
        return replace(self, speed=speed, flow=flow, detail=detail, terms=turns.terms())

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


def bounded(speed: float, flow: Gaussian, settings: Settings) -> tuple[float, Gaussian]:
    """A speed and a flow, kept within the settings' constraints."""
    limits = settings.constraints
    constraints = Constraints(limits.min_speed, limits.max_speed, limits.flow_below_speed)
    speed, vector = constraints.clip(speed, complex(*flow.mean.tolist()))
    return speed, Gaussian(np.array([vector.real, vector.imag]), flow.covariance)
