"""Follows a boat, an AUV or a fixed wing: when a passage begins and ends, and what it shows.

Wheels feel no wind, so take-off and landing end a passage. A boat that changes its speed several
times over ends one too, but it keeps its current. Speed alone cannot tell the two apart. The
evidence that can is the height, and whether the turns on the slow side show any flow.
"""

from __future__ import annotations

import cmath
import contextlib
import math
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation import compass, speed_sensor
from flow_estimator.estimation.blocks import HEIGHT_DEAD_BAND, Averager, Block, follow
from flow_estimator.estimation.checks import Start
from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.estimation.paper_fit import LEAST_RANGE, start_from_legs
from flow_estimator.estimation.passage import Passage
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.setup import SLOW_WING, SLOWEST_WING
from flow_estimator.estimation.state import ROUGHNESS
from flow_estimator.fitting.types import Floats
from flow_estimator.maneuvers.stretch import BlockStretch
from flow_estimator.samples.arrays import Samples
from flow_estimator.settings import Settings
from flow_estimator.tracking import causes
from flow_estimator.tracking.maneuver import ManeuverFit
from flow_estimator.tracking.track import GATE, Fix, Place, Track, bounded, expected_drift

_SAMPLES_KEPT, _BLOCKS_WAITING = 8, 120  # of each block that waits for a passage, and such blocks
_DETERMINED = 0.3  # of the speed: the largest sigma at which legs and small turns are published
_TURNED = math.radians(30)  # a change of heading that shows the flow along the track too
_FAST, _FAST_FROM_WHEELS = 2.2, 1.6  # times the usual speed
_ALOFT = 15.0  # m: more than a receiver's error in height
_TAXI_SLIP = 0.05  # of the speed: the false flow of a turn on wheels
_FASTEST_COPTER, _ANY_WIND, _STEADY = 20.0, 2.5, 0.02  # m/s; m/s; of the speed
_UNFELT_FLOW = 0.15  # of the speed: the sigma of a flow that the vehicle may not feel at all


class TurnTracker:
    def __init__(self, priors: Priors, filters: list[Filter[Any]] | None) -> None:
        """`filters` collects what the smoother needs."""
        self._priors, self._filters = priors, filters
        self._averager, self._stuck = Averager(), speed_sensor.StuckSensorDetector()
        self._compass = compass.CompassWatch()
        self.passage: Passage | None = None
        self._waiting: deque[tuple[Block, Samples]] = deque(maxlen=_BLOCKS_WAITING)
        self._is_shown = self._is_proven = False  # published; borne out by a manoeuvre
        self._turn_nose, self._seen_at, self._top = 0j, -math.inf, math.nan
        self._place = Place(0.0, 0.0, math.nan)
        self._carried: Fix | None = None
        self._reason, self._faults = "", frozenset[str]()
        self._type = "auto"
        self._is_nose_down = self._may_be_taking_off = False

    def add(self, stretch: BlockStretch, settings: Settings) -> Track:
        samples, self._type = stretch.samples, stretch.vehicle_type
        block = self._averager.block(samples, stretch.edges, stretch.yaws, settings.ransac.enabled)
        block = self._without_stuck_reading(block)
        passage = self.passage
        if settings.method == "xypsi":
            self._compass.add(samples)
        if passage is not None:
            passage.take_body_frame_odds(self._compass.turns_velocity)
        is_fast = passage is not None and self._is_fast(passage, block)
        if passage is not None and not is_fast and passage.add(block):
            self._waiting.clear()
            self._used(block, stretch)
            return self.track(settings)
        self._wait(block, samples)
        self._may_be_taking_off = is_fast and self._is_on_wheels()
        if passage is not None and len(self._waiting) > 1:
            if is_fast and self._is_fast(passage, self._waiting[-2][0]):
                self._end_passage(settings, sped_up=True)
            elif passage.model.setup.is_slow(block, passage.flow) and self._has_landed(block):
                self._reason = "landing"
        if settings.method == "xypsi" and self._start_from_legs(settings):
            self._used(block, stretch)
        return self.track(settings)

    def add_maneuver(self, fit: ManeuverFit, settings: Settings) -> ManeuverFit:
        """Raises `FitError` for a turn on the ground. Any other good turn is believed."""
        (first, last), passage = fit.stretch.span, self.passage
        used = passage.used_between(first, last) if passage else []
        if passage is None or sum(b.end - b.start for b in used) < _share_under_way(fit) / 2:
            self._refuse_taxiing(fit.flow, fit.speed, fit.stretch.samples)
            earlier = [b for b in (passage.blocks if passage else ()) if b.end > first]
            blocks = {b.time: b for b in (*earlier, *(block for block, _ in self._waiting))}
            passage = self._begin([blocks[t] for t in sorted(blocks)], fit.start, settings)
        passage.review(fit.start)
        if not (used := passage.used_between(first, last)):
            raise FitError("the vehicle was not going ahead in the turn", "poor_fit")
        self._used(passage.last_used or used[-1], fit.stretch)
        self._is_shown = self._is_proven = True
        self._is_nose_down = causes.is_nose_down(fit.stretch.samples)
        self._faults = causes.faults(passage, self._faults, settings, after_maneuver=True)
        return fit.refined(passage, settings)

    def doubt_frames(self) -> None:
        """A manoeuvre has shown that a frame may be wrong. Legs alone do not outweigh that."""
        if not self._is_proven and self.passage is not None:
            self.passage.filter.is_published = False
            self.passage, self._is_shown = None, False
            self._waiting.clear()

    def take_carried(self) -> Fix | None:
        """The flow of a passage that has just ended, if it still holds. It is given once."""
        carried, self._carried = self._carried, None
        return carried

    @property
    def may_be_a_multirotor(self) -> bool:
        return self._type == "auto" and (causes.NO_SIGN in self._faults or not self._is_proven)

    def track(self, settings: Settings) -> Track:
        passage, faults = self.passage, self._faults
        if not math.isnan(self._stuck.stuck_since):
            faults |= {speed_sensor.STUCK}
        if self._may_be_taking_off:
            return Track(reason="take_off", faults=faults)
        if self._reason == "landing":
            return Track(reason=self._reason, faults=faults)
        if passage is not None:
            passage.filter.is_published = self._is_shown and (
                causes.NO_SIGN not in faults or self._type == "marine"
            )
        if passage is None or not self._is_shown or (fix := self._fix(passage, settings)) is None:
            return Track(reason=self._reason, faults=faults)
        if causes.NO_SIGN in faults and self._type != "marine" and passage.speed < _FASTEST_COPTER:
            if self._is_nose_down and self._type == "auto":
                return Track(reason=causes.MULTIROTOR, faults=faults | {causes.MULTIROTOR})
            fix = replace(fix, flow=fix.flow.widened(self._unfelt(passage) ** 2 * np.eye(2)))
        last = passage.last_used
        sensed = last is not None and last.reading > 0 and not passage.sensor_fault
        source = "speed sensor" if sensed else ""
        return Track(fix, None, passage.speed, self._seen_at, source, "", faults, self._is_proven)

    def _unfelt(self, passage: Passage) -> float:
        """The sigma of a flow that the vehicle may not feel. Wheels may be in any wind."""
        posterior = passage.filter.posterior
        is_steady = posterior is not None and posterior.levels[ROUGHNESS] < _STEADY
        return _ANY_WIND if is_steady and passage.speed < 8.0 else _UNFELT_FLOW * passage.speed

    def _used(self, block: Block, stretch: Any) -> None:
        """Note that the passage has taken this block."""
        passage = self.passage
        assert passage is not None
        since = abs(block.body) * (stretch.span[1] - block.time)
        self._may_be_taking_off = False
        self._place, self._reason = Place(block.time, stretch.travelled - since, block.height), ""
        if abs(cmath.phase(block.nose * self._turn_nose.conjugate())) > _TURNED:
            self._seen_at, self._top = block.end, block.height
        if self._seen_at == block.end or not self._turn_nose:
            self._turn_nose = block.nose
        if (posterior := passage.filter.posterior) is not None and not self._is_shown:
            is_known = posterior.flow.covariance.trace() < (_DETERMINED * passage.speed) ** 2
            self._is_shown = is_known and (
                self._type == "marine" or not causes.shows_no_flow(passage)
            )
        self._faults = causes.faults(passage, self._faults, passage.settings, after_maneuver=False)

    def _fix(self, passage: Passage, settings: Settings) -> Fix | None:
        if (posterior := passage.filter.posterior) is None:
            return None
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

    def _wait(self, block: Block, samples: Samples) -> None:
        """Keep a block for the next passage. What came before a take-off run is of no use to it."""
        waiting = list(self._waiting) if abs(block.body) > SLOWEST_WING else []
        for index, (earlier, _) in reversed(list(enumerate(waiting))):
            same_heading = abs(cmath.phase(block.nose * earlier.nose.conjugate())) < _TURNED
            if same_heading and abs(earlier.body) < SLOW_WING * abs(block.body):
                for _ in range(index + 1):
                    self._waiting.popleft()
                break
        self._waiting.append((block, samples[:: len(samples) // _SAMPLES_KEPT + 1]))

    def _start_from_legs(self, settings: Settings) -> bool:
        """Begin a passage with the blocks that wait, if their headings allow it."""
        noses = np.array([block.nose for block, _ in self._waiting])
        if np.ptp(np.unwrap(np.angle(noses))) < LEAST_RANGE or self.passage is not None:
            return False
        with contextlib.suppress(FitError, np.linalg.LinAlgError):
            start = start_from_legs(Samples.joined(part for _, part in self._waiting), settings)
            self._begin([block for block, _ in self._waiting], start, settings)
            return True
        return False

    def _begin(self, blocks: list[Block], start: Start, settings: Settings) -> Passage:
        if not blocks:
            raise FitError("the turn has too few samples", "too_few_samples")
        if self.passage is not None:
            self._end_passage(settings, sped_up=False)
        odds = self._compass.turns_velocity
        passage = Passage(blocks, start, settings, self._priors, odds, self._filters)
        self.passage, self._seen_at, self._top = passage, blocks[-1].end, blocks[-1].height
        self._waiting.clear()
        return passage

    def _end_passage(self, settings: Settings, sped_up: bool) -> None:
        """Its flow is carried over, unless the vehicle may have been on the ground."""
        took_off = sped_up and self._is_on_wheels()
        self._may_be_taking_off = False
        self._carried = None if took_off else self.track(settings).fix
        self._reason = "take_off" if took_off else ""
        self.passage, self._is_shown, self._faults = None, False, frozenset()

    def _is_on_wheels(self) -> bool:
        """Whether the passage so far could have been on the ground: it has shown no flow."""
        passage = self.passage
        if passage is None or passage.filter.posterior is None or self._type == "marine":
            return False
        return _is_calm(passage.filter.posterior.flow, passage.speed)

    def _is_fast(self, passage: Passage, block: Block) -> bool:
        limit = _FAST_FROM_WHEELS if causes.NO_SIGN in self._faults else _FAST
        speed = abs(passage.through(block))
        return speed > max(limit * passage.speed, limit * passage.recent_speed, SLOWEST_WING)

    def _may_fly(self) -> bool:
        is_fast = self.passage is not None and self.passage.speed > SLOWEST_WING
        return self._type == "fixed_wing" or (self._type == "auto" and is_fast)

    def _has_landed(self, slow: Block) -> bool:
        return self._may_fly() and (self._type == "fixed_wing" or self._top - slow.height > _ALOFT)

    def _refuse_taxiing(self, flow: Gaussian, speed: float, samples: Samples) -> None:
        """A fast boat that has slowed down still shows its current. Wheels show none."""
        passage = self.passage
        if passage is None or (before := passage.filter.posterior) is None:
            return
        came_down = self._top - samples.height[-1] > _ALOFT
        lost_flow = _is_calm(flow, speed) and not _is_calm(before.flow, passage.speed)
        if self._may_fly() and speed < 0.6 * passage.speed and (came_down or lost_flow):
            self._reason = "landing"
            raise FitError(
                f"the vehicle turned at {speed:.1f} m/s after flying at {passage.speed:.1f}: it is "
                "taken to be on the ground or hovering, where its turns show no wind",
                "on_ground",
            )


def _is_calm(flow: Gaussian, speed: float) -> bool:
    on_wheels = flow.widened((_TAXI_SLIP * speed) ** 2 * np.eye(2))
    return on_wheels.squared_distance(np.zeros(2)) < GATE


def _share_under_way(fit: ManeuverFit) -> float:
    """The seconds of a manoeuvre whose samples fit its own speed."""
    first, last = fit.stretch.span
    return (last - first - fit.stretch.stopped) * float(fit.start.inliers.mean())
