"""From a stretch to the next track, and to its manoeuvre's estimate: the worker's whole job."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation import calibration
from flow_estimator.estimation.checks import SIDEWAYS_CODES
from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.priors import Priors
from flow_estimator.maneuvers.stretch import BlockStretch, ManeuverStretch, Stretch
from flow_estimator.settings import Settings
from flow_estimator.tracking.causes import NO_SIGN
from flow_estimator.tracking.maneuver import ManeuverFit
from flow_estimator.tracking.records import Estimate, Rejection
from flow_estimator.tracking.tilt import TiltTracker
from flow_estimator.tracking.track import GATE, Fix, Place, Track, agree, expected_drift
from flow_estimator.tracking.turns import TurnTracker

_WRONG_FRAMES = (*SIDEWAYS_CODES, "mirrored_heading", "wrong_frame")


class Tracker:
    """It lasts for one epoch. Only `track` and `calibration` may be read from another thread."""

    def __init__(
        self, settings: Settings, priors: Priors, filters: list[Filter[Any]] | None
    ) -> None:
        """`filters` collects what the smoother needs."""
        self._settings, self._priors, self._filters = settings, priors, filters
        self._turns, self.tilt = TurnTracker(priors, filters), TiltTracker(filters)
        self.track = Track()
        self.calibration: dict[str, float] = {}
        self._by_tilt = False
        self._carried: Fix | None = None  # from the other model, or from a flight's other phase

    def add(self, stretch: Stretch, settings: Settings) -> Estimate | Rejection | None:
        """The outcome is that of a manoeuvre. Other stretches have none."""
        if settings is not self._settings:
            self._reconfigure(settings)
        if isinstance(stretch, ManeuverStretch):
            return self._maneuver(stretch, settings)
        if (by_tilt := not isinstance(stretch, BlockStretch)) != self._by_tilt:
            if by_tilt:
                self._turns.doubt()
            self._by_tilt = by_tilt
            self._carry()
            if by_tilt and self._carried:
                self.tilt.airborne.assume_flying()
        try:
            if not isinstance(stretch, BlockStretch):
                self._show(self.tilt.add(stretch, settings))
                self.calibration = self.calibration | self.tilt.calibration
            elif settings.vehicle_model:
                self._show(self._turns.add(stretch, settings))
        except np.linalg.LinAlgError:  # absurd input has overflowed the filter
            self._start_again()
        return None

    def _reconfigure(self, settings: Settings) -> None:
        changed, self._settings = self._settings.groups_changed(settings), settings
        if "method" in changed:
            self._start_again()
        elif changed & {"tracking", "vehicle"} and self._turns.passage is not None:
            self._turns.passage.reconfigure(settings)

    def _start_again(self) -> None:
        self._carry()
        self._turns, self.tilt = (
            TurnTracker(self._priors, self._filters),
            TiltTracker(self._filters),
        )

    def _maneuver(self, stretch: ManeuverStretch, settings: Settings) -> Estimate | Rejection:
        samples = stretch.samples
        place = Place(float(samples.time[-1]), stretch.travelled, float(samples.height[-1]))
        try:
            fit = ManeuverFit.of(stretch, settings)
            if settings.vehicle_model:
                fit = self._turns.add_maneuver(fit, settings)
        except np.linalg.LinAlgError:
            return Rejection(*stretch.span, "poor_fit", "the samples are too degenerate to fit")
        except FitError as error:
            if error.code in _WRONG_FRAMES:
                self._turns.doubt()
            if settings.vehicle_model:
                self._show(self._turns.track(settings))
            return Rejection(*stretch.span, error.code, str(error))
        if settings.vehicle_model:
            self._show(self._turns.track(settings))
            self.calibration = self.calibration | calibration.as_settings(fit.terms)
        else:
            self._show(_paper_track(self.track, fit, place, settings))
        return fit.estimate(self.track.flow(place))

    def _carry(self) -> None:
        """Keep the flow for another filter, as across a VTOL's transition."""
        track = self.track
        is_doubted = track.may_be_mistaken and self._turns.passage is None
        is_false = is_doubted or NO_SIGN in track.faults
        self._carried = None if is_false else track.fix or track.carried

    def _show(self, track: Track) -> None:
        """Publish a track, with the carried flow until that disagrees or there is a landing."""
        self._carried = self._turns.take_carried() or self._carried
        carried, fix = self._carried, track.fix
        if track.reason or (carried and fix and not agree(fix.flow, carried.at(fix.place))):
            self._carried = None
        self.track = replace(track, carried=self._carried) if self._carried else track


def _paper_track(before: Track, fit: ManeuverFit, place: Place, settings: Settings) -> Track:
    """Without the vehicle model: a Kalman filter on the fits, which starts anew on a surprise."""
    flow = fit.flow
    if before.fix is not None:
        foreseen = before.fix.at(place)
        innovation = foreseen.widened(flow.covariance)
        if innovation.squared_distance(flow.mean) < GATE:
            gain = foreseen.covariance @ np.linalg.inv(innovation.covariance)
            covariance = gain @ flow.covariance
            mean = foreseen.mean + gain @ (flow.mean - foreseen.mean)
            flow = Gaussian(mean, (covariance + covariance.T) / 2)
    fix = Fix(flow, place, expected_drift(settings.tracking, fit.speed, flow))
    return Track(fix, speed=fit.speed, seen_at=place.time)
