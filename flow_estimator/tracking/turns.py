"""Follows a boat, an AUV or a fixed wing: when a passage begins and ends, and what it shows.

A passage ends at a take-off, and wherever a good turn at another speed overrules it. Its flow is
carried over, unless the vehicle may have been on the ground.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from typing import Any

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation import speed_sensor
from flow_estimator.estimation.blocks import HEIGHT_DEAD_BAND, Averager, Block, follow
from flow_estimator.estimation.checks import Start
from flow_estimator.estimation.compass import CompassWatch
from flow_estimator.estimation.filter import Filter, Posterior
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.passage import Passage
from flow_estimator.estimation.priors import Priors
from flow_estimator.fitting.types import Floats
from flow_estimator.maneuvers.stretch import BlockStretch, Stretch
from flow_estimator.settings import Settings
from flow_estimator.tracking import causes, ground
from flow_estimator.tracking.maneuver import ManeuverFit
from flow_estimator.tracking.track import Fix, Place, Track, bounded, expected_drift
from flow_estimator.tracking.waiting import WaitingBlocks

_DETERMINED = 0.3  # of the speed: the largest sigma at which legs and small turns are published
_TURNED = math.radians(30)  # a change of heading that shows the flow along the track too
_PATIENCE = 120.0  # s of blocks left out, after which legs alone may overrule a passage


class TurnTracker:
    def __init__(self, priors: Priors, filters: list[Filter[Any]] | None) -> None:
        """`filters` collects what the smoother needs."""
        self._priors, self._filters = priors, filters
        self._averager, self._waiting = Averager(), WaitingBlocks()
        self._compass, self._stuck = CompassWatch(), speed_sensor.StuckSensorDetector()
        self.passage: Passage | None = None
        self._type = "auto"
        self._is_known = self._is_shown = False  # the passage's flow; and whether it is published
        self._has_maneuver = self._frames_are_right = self._leans = self._was_fast = False
        self._place = self._turn_place = Place(-math.inf, 0.0, math.nan)  # last block; last turn
        self._turn_nose = 0j
        self._carried: Fix | None = None
        self._reason, self._faults = "", frozenset[str]()

    def add(self, stretch: BlockStretch, settings: Settings) -> Track:
        samples, self._type, self._leans = stretch.samples, stretch.vehicle_type, stretch.leans
        block = self._averager.block(samples, stretch.edges, stretch.yaws, settings.ransac.enabled)
        block = self._without_stuck_reading(block)
        if settings.method == "xypsi":
            self._compass.add(samples)
        if self.passage is None or not self._offer(self.passage, block, settings):
            self._waiting.add(block, samples)
            if not self._start_from_legs(settings):
                return self.track(settings)
        self._waiting.clear()
        self._note_progress(stretch, after_maneuver=False)
        return self.track(settings)

    def add_maneuver(self, fit: ManeuverFit, settings: Settings) -> ManeuverFit:
        """Raises `FitError` for a turn on the ground. Any other good turn is believed."""
        (first, last), passage = fit.stretch.span, self.passage
        if passage is not None:
            if self._is_taxiing(passage, fit.flow, fit.speed, fit.stretch.samples.height[-1]):
                self._reason = causes.LANDING
                raise FitError(
                    f"the vehicle turned at {fit.speed:.1f} m/s after flying at "
                    f"{passage.speed:.1f}: it is taken to be on the ground or hovering, where its "
                    "turns show no wind",
                    "on_ground",
                )
            passage.allow_speed(abs(fit.start.speed))
        under_way = (last - first - fit.stretch.stopped) * float(fit.start.inliers.mean())
        if passage is None or passage.seconds_used(first, last) < under_way / 2:
            in_turn = [block for block in passage.blocks if block.end > first] if passage else []
            passage = self._begin(in_turn, fit.start, settings)
        passage.review(fit.start)
        if not passage.seconds_used(first, last):
            raise FitError("the vehicle was not going ahead in the turn", "poor_fit")
        self._has_maneuver = self._frames_are_right = True
        self._note_progress(fit.stretch, after_maneuver=True)
        return fit.refined(passage, settings)

    def track(self, settings: Settings) -> Track:
        passage, faults = self.passage, self._faults
        if not math.isnan(self._stuck.stuck_since):
            faults |= {speed_sensor.STUCK}
        posterior = passage.filter.posterior if passage else None
        if passage is None or posterior is None or self._reason or not self._is_shown:
            return Track(reason=self._reason, faults=faults)
        fix = self._fix(passage, posterior, settings)
        unfelt = ground.unfelt_flow(passage, self._type) if causes.NO_SIGN in faults else 0.0
        passage.filter.is_published = not unfelt
        on_wheels = ground.may_be_on_wheels(passage, self._type)
        if self._leans and self._type == "auto" and (on_wheels or not self._has_maneuver):
            passage.filter.is_published = False
            return Track(reason=causes.MULTIROTOR, faults=faults)
        if unfelt:
            fix = replace(fix, flow=fix.flow.widened(unfelt**2 * np.eye(2)))
        last = passage.last_used
        is_sensed = last is not None and last.reading > 0 and not passage.sensor_fault
        return Track(
            fix,
            speed=passage.speed,
            seen_at=self._turn_place.time,
            source="speed sensor" if is_sensed else "",
            faults=faults,
            may_be_mistaken=not self._has_maneuver or on_wheels,
        )

    def take_carried(self) -> Fix | None:
        """The flow of a passage that has just ended, if it still holds. It is given once."""
        carried, self._carried = self._carried, None
        return carried

    def doubt(self) -> None:
        """A frame may be wrong, or this is a multirotor. Legs alone do not outweigh that."""
        if self.passage is not None and (
            not self._frames_are_right or causes.NO_SIGN in self._faults
        ):
            self._end(self.passage, None)
            self._waiting.clear()

    def _offer(self, passage: Passage, block: Block, settings: Settings) -> bool:
        """Whether the passage takes the block. If not, the block may show why."""
        passage.take_body_frame_odds(self._compass.turns_velocity)
        is_fast = ground.has_sped_up(passage, block, causes.NO_SIGN in self._faults)
        was_fast, self._was_fast = self._was_fast, is_fast
        if is_fast:
            if ground.may_be_on_wheels(passage, self._type):
                self._reason = causes.TAKE_OFF
            if was_fast:  # one block might have been a spike
                self._end(passage, self.track(settings).fix)
            return False
        if passage.add(block):
            return True
        descent = self._turn_place.height - block.height
        if self._waiting.blocks and ground.has_landed(passage, self._type, block, descent):
            self._reason = causes.LANDING
        return False

    def _start_from_legs(self, settings: Settings) -> bool:
        passage = self.passage
        if passage is not None and self._waiting.duration < _PATIENCE:
            return False
        if (start := self._waiting.start(settings)) is None:
            return False
        if passage is not None:
            flow = Gaussian(np.array([start.flow.real, start.flow.imag]), np.zeros((2, 2)))
            height = self._waiting.blocks[-1].height
            if self._reason or self._is_taxiing(passage, flow, abs(start.speed), height):
                return False
        self._begin([], start, settings)
        return True

    def _is_taxiing(self, passage: Passage, flow: Gaussian, speed: float, height: float) -> bool:
        return ground.is_taxiing(passage, self._type, flow, speed, self._turn_place.height - height)

    def _begin(self, earlier: list[Block], start: Start, settings: Settings) -> Passage:
        """Start a passage with these blocks, and with those that wait."""
        by_time = {block.time: block for block in (*earlier, *self._waiting.blocks)}
        if not by_time:
            raise FitError("the turn has too few samples", "too_few_samples")
        if self.passage is not None:
            self._end(self.passage, self.track(settings).fix, was_real=True)
        blocks, odds = [by_time[time] for time in sorted(by_time)], self._compass.turns_velocity
        self.passage = Passage(blocks, start, settings, self._priors, odds, self._filters)
        self._turn_nose = 0j
        self._waiting.clear()
        return self.passage

    def _end(self, passage: Passage, carried: Fix | None, was_real: bool = False) -> None:
        """A passage that leaves no flow to carry was a mistake, unless it `was_real`."""
        passage.filter.is_published &= was_real or carried is not None
        self.passage, self._carried, self._faults = None, carried, frozenset()
        self._is_known = self._is_shown = self._has_maneuver = self._was_fast = False

    def _note_progress(self, stretch: Stretch, after_maneuver: bool) -> None:
        """The passage has taken more blocks."""
        passage = self.passage
        if passage is None or (block := passage.last_used) is None:
            return
        since = abs(block.body) * (stretch.span[1] - block.time)
        self._place, self._reason = Place(block.time, stretch.travelled - since, block.height), ""
        turned = cmath.phase(block.nose * self._turn_nose.conjugate())
        if abs(turned) > _TURNED or not self._turn_nose:
            self._turn_place, self._turn_nose = replace(self._place, time=block.end), block.nose
        if (posterior := passage.filter.posterior) is not None:
            self._is_known |= posterior.flow.covariance.trace() < (_DETERMINED * passage.speed) ** 2
        is_felt = self._type == "marine" or not ground.shows_no_flow(passage)
        self._is_shown = self._has_maneuver or (self._is_known and is_felt)
        self._faults = causes.faults(passage, self._faults, after_maneuver)

    def _fix(self, passage: Passage, posterior: Posterior, settings: Settings) -> Fix:
        motion, speed, known = passage.model.motion, passage.speed, self._place
        moving = posterior.state.mean[: passage.model.state.moving]

        def change(place: Place) -> Floats:
            height = follow(known.height, place.height, HEIGHT_DEAD_BAND)
            elapsed = max(place.time - known.time, 0.0)
            return speed * motion.flow_change(elapsed, known.height, height) @ moving

        drift = expected_drift(settings.tracking, speed, posterior.flow)
        drift = replace(drift, per_height=motion.per_height(posterior.levels))
        return Fix(bounded(speed, posterior.flow, settings)[1], known, drift, change)

    def _without_stuck_reading(self, block: Block) -> Block:
        passage, was_stuck = self.passage, not math.isnan(self._stuck.stuck_since)
        self._stuck.add(block, abs(passage.through(block)) if passage else math.nan)
        if math.isnan(self._stuck.stuck_since):
            return block
        if passage is not None and not was_stuck:
            passage.drop_readings(self._stuck.stuck_since)
        return replace(block, reading=math.nan)
