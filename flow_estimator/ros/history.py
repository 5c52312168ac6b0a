"""What the node has found so far, and its way into `state_file` and out again."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from flow_estimator import outputs
from flow_estimator.base.datum import Datum
from flow_estimator.base.notices import Notices
from flow_estimator.estimation.gaussian import Gaussian
from flow_estimator.outputs.placed_flows import SAMPLES, TRACK
from flow_estimator.pipeline import Pipeline
from flow_estimator.ros.held_mountings import HeldMountings
from flow_estimator.ros.saved_state import SavedState
from flow_estimator.ros.state_file import NOT_SAVED, SET_ASIDE, StateFile
from flow_estimator.samples.measurements import Measurement
from flow_estimator.samples.origin import Origin
from flow_estimator.settings import Settings
from flow_estimator.tracking.given import STATE_FILE, GivenFlow
from flow_estimator.tracking.records import Position

# A flow says nothing of a place that is this far away, in seconds at the vehicle's speed: 3 km for
# a boat at 1.5 m/s, and 40 km for a plane at 20 m/s.
_UNRELATED_AFTER = 2000.0
_USUAL_FLOW = 0.3  # of the vehicle's speed
_LEAST_SPEED = 0.5  # m/s
_SAVE_PERIOD = 60.0  # s on the samples' clock, between manoeuvres


class History:
    """`owner` is the node's full name."""

    def __init__(
        self, pipeline: Pipeline, settings: Settings, notices: Notices, owner: str
    ) -> None:
        self._pipeline, self._notices, self._owner = pipeline, notices, owner
        self.placed = outputs.PlacedFlows(Origin(notices, settings.maneuver.max_gap))
        self._file: StateFile | None = None
        self._restored: GivenFlow | None = None  # until the first position has come
        self._saved_at = math.nan
        self.frame_id = ""  # of what was restored
        self.mountings = HeldMountings()

    def steadied(self, measurement: Measurement) -> Measurement:
        """The measurement for the pipeline, free of any jump of the origin."""
        origin = self.placed.origin
        measurement = origin.steadied(measurement)
        if self._restored and origin.moved_since_resumed is not None:
            self._widen(origin.moved_since_resumed)
        return measurement

    def clear(self, settings: Settings) -> None:
        self.placed = outputs.PlacedFlows(Origin(self._notices, settings.maneuver.max_gap))
        self._restored, self.mountings = None, HeldMountings()

    def remounted(self, how: str) -> None:
        """Report it before a reset. A file from an earlier run is kept, as for other settings."""
        self._notices.event("mounting_changed", f"The estimator started anew, because {how}.")
        if self._file is not None and self.mountings.is_restored:
            self._file.set_aside(how)

    def open(self, settings: Settings) -> SavedState | None:
        """Save to the settings' file from now on. Gives what it held."""
        self._notices.clear(NOT_SAVED, SET_ASIDE)
        name = settings.state_file
        self._file = StateFile(name, self._notices, self._owner) if name else None
        return self._file.load(settings) if self._file else None

    def restore(self, settings: Settings) -> None:
        """Give the pipeline and `placed` what the file holds."""
        if (state := self.open(settings)) is None:
            return
        self.placed.kept[SAMPLES].extend(state.samples)
        self.placed.kept[TRACK].extend(state.track)
        self.mountings = HeldMountings(state.mountings)
        self.frame_id, position = state.frame_id, state.position
        if old := state.datum:
            self._notices.datum = new = settings.datum.given or old
            if new != old:
                self.placed.relocate(lambda place: _reprojected(place, old, new))
                position = _reprojected(position, old, new)
        place, age = complex(position.east, position.north), max(time.time() - state.saved_at, 0.0)
        self._pipeline.resume(place, state.calibration)
        if state.flow or state.samples or state.track:
            self.placed.origin.resume(place, state.speed, age)
        if saved := state.flow:
            flow = Gaussian(np.array([saved.east, saved.north]), saved.covariance)
            self._restored = GivenFlow(flow, STATE_FILE, age, saved.time, position.up, state.speed)
            self._pipeline.give(self._restored)

    def save(self, settings: Settings, frame_id: str) -> None:
        if self._file is None:
            return
        pipeline, latest = self._pipeline, self._pipeline.latest
        state = SavedState(
            saved_at=time.time(),
            flow=pipeline.flow(),
            position=self.placed.position(latest),
            speed=pipeline.snapshot.reading.speed
            or (pipeline.given.speed if pipeline.given else 0.0),
            frame_id=frame_id,
            samples=tuple(self.placed.kept[SAMPLES]),
            calibration=pipeline.calibration(),
            track=tuple(self.placed.kept[TRACK]),
            datum=self._notices.datum,
            mountings=dict(self.mountings.used),
        )
        self._saved_at = latest.time if latest else math.nan
        self._file.save(state, settings)

    def save_if_due(self, settings: Settings, frame_id: str) -> None:
        latest = self._pipeline.latest
        if latest and not abs(latest.time - self._saved_at) < _SAVE_PERIOD:
            self.save(settings, frame_id)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _widen(self, distance: float) -> None:
        """Allow for the vehicle having been moved since the flow was saved."""
        self._restored, given = None, self._pipeline.given
        if given is None or given.source != STATE_FILE:
            return
        speed = max(given.speed, _LEAST_SPEED)
        unrelated = -math.expm1(-((distance / (_UNRELATED_AFTER * speed)) ** 2))
        variance = unrelated * (given.flow.mean @ given.flow.mean + (_USUAL_FLOW * speed) ** 2)
        wider = Gaussian(given.flow.mean, given.flow.covariance + variance * np.eye(2))
        self._pipeline.give(replace(given, flow=wider))
        if unrelated > 0.1:
            self._notices.event(
                "moved_since_saved",
                f"the vehicle is {distance / 1000:.1f} km from where the state file was saved, so "
                "the saved flow says little about the flow here",
            )


def _reprojected(position: Position, old: Datum, new: Datum) -> Position:
    place = new.place(*old.coordinates(complex(position.east, position.north)))
    return Position(place.real, place.imag, position.up)
