"""What is known of the flow, as the worker leaves it and the other threads read it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from flow_estimator.maneuvers.segmenter import Segmenter
from flow_estimator.settings import Settings
from flow_estimator.tracking.causes import NO_SIGN
from flow_estimator.tracking.given import GivenFlow
from flow_estimator.tracking.records import Flow, RelativeVelocity
from flow_estimator.tracking.track import Fix, Place, Track, agree, combined


@dataclass
class _Given:
    flow: GivenFlow
    epoch: int
    place: Place | None  # None if it came before the first sample
    overruled: bool = False  # by a turn that disagreed


class Knowledge:
    def __init__(self, segmenter: Segmenter, settings: Settings) -> None:
        self._segmenter, self._settings = segmenter, settings
        # The epoch, the track and the calibration. The worker writes them in one assignment.
        self._kept: tuple[int, Track, Mapping[str, float]] = (0, Track(), {})
        self._given: _Given | None = None
        self.restored_calibration: Mapping[str, float] = {}
        self._restored_settings = settings
        self._resumed = 0  # the epoch that started from it

    @property
    def settings(self) -> Settings:
        """Those for the next fit."""
        return self._restored_settings

    @settings.setter
    def settings(self, settings: Settings) -> None:
        self._settings = settings
        self._restored_settings = settings.updated(self.restored_calibration)

    def keep(self, epoch: int, track: Track, calibration: Mapping[str, float]) -> None:
        """A given flow is overruled by a turn that disagrees, if that turn showed any flow."""
        self._kept, given = (epoch, track, calibration), self._given
        if given is None or track.fix is None or track.may_be_mistaken:
            return
        if (fix := self.given_fix()) and track.seen_at > fix.place.time:
            given.overruled |= not agree(track.fix.flow, fix.at(track.fix.place))

    @property
    def track(self) -> Track:
        epoch, track, _ = self._kept
        return track if epoch == self._segmenter.epoch else Track()

    @property
    def speed(self) -> float:
        """The vehicle's usual one through the flow, or 0 if it is not known."""
        return self.track.speed or (given.speed if (given := self.given) else 0.0)

    def give(self, flow: GivenFlow) -> None:
        """Take a flow from outside. It never enters a fit, so a wrong one spoils none."""
        self._given = _Given(flow, self._segmenter.epoch, self._place())

    def keep_given_flow(self) -> None:
        """Let it outlast the new start that is about to be made, on a clock that goes on."""
        fix, latest = self.given_fix(), self._segmenter.latest
        if (flow := self.given) is not None and fix is not None:
            age = latest.time - fix.place.time if latest else flow.age
            self._given = _Given(replace(flow, age=age), self._segmenter.epoch + 1, None)

    def resume(self, position: complex, calibration: Mapping[str, float]) -> None:
        """Start with what an earlier run knew of the vehicle, in place of what this one does."""
        self._segmenter.track.origin, self.restored_calibration = position, calibration
        self.settings, self._resumed = self._settings, self._segmenter.epoch

    def wait(self, seconds: float) -> None:
        """Age a given flow while there is no sample to tell the time by."""
        if self._given and self._segmenter.latest is None:
            self._given.flow = replace(self._given.flow, age=self._given.flow.age + seconds)

    @property
    def given(self) -> GivenFlow | None:
        given = self._given
        holds = given and given.epoch == self._segmenter.epoch and not given.overruled
        return given.flow if given and holds else None

    def given_fix(self) -> Fix | None:
        given, first, latest = self._given, self._segmenter.track.first, self._segmenter.latest
        if given is None or self.given is None:
            return None
        if first is None or latest is None:
            flow = replace(given.flow, time=math.nan)
            return flow.fix(Place(0.0, 0.0, math.nan), 0.0, self._settings.tracking)
        place = given.place or Place(first.time, 0.0, first.pos_up)
        speed = math.hypot(latest.vel_east, latest.vel_north)
        return given.flow.fix(place, speed, self._settings.tracking)

    def flow(self, time: float | None = None) -> Flow | None:
        """Before the first sample there can be only a given flow, and `time` is just its stamp."""
        track, given, place = self.track, self.given_fix(), self._place(time)
        if place is None:
            return Flow.of(time or 0.0, given.at(Place(0.0, 0.0, math.nan))) if given else None
        flow = None if given and NO_SIGN in track.faults else track.flow(place)
        flow = combined(flow, given.at(place) if given else None)
        return Flow.of(place.time, flow) if flow else None

    def relative_velocity(self) -> RelativeVelocity | None:
        """The latest sample's velocity through the flow."""
        flow, sample = self.flow(), self._segmenter.latest
        is_lost = self._segmenter.lost_for > self._settings.maneuver.max_gap
        return flow.relative_velocity(sample) if flow and sample and not is_lost else None

    def calibration(self) -> dict[str, float]:
        """What has been learned of the vehicle, as settings for the next mission."""
        epoch, _, learned = self._kept
        return {**self.restored_calibration, **(learned if epoch >= self._resumed else {})}

    def _place(self, time: float | None = None) -> Place | None:
        if (latest := self._segmenter.latest) is None:
            return None
        time = self._segmenter.time if time is None else time
        return Place(time, self._segmenter.track.travelled, latest.pos_up)
