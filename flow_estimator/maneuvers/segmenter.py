"""Cuts a stream of samples into blocks for the filter, and finds the manoeuvres among them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flow_estimator.base.notices import Notices
from flow_estimator.maneuvers import tilt_detector
from flow_estimator.maneuvers.block_cutter import BlockCutter
from flow_estimator.maneuvers.detector import Detector, Span
from flow_estimator.maneuvers.heading_filter import HeadingFilter, Tick
from flow_estimator.maneuvers.interruptions import Interruptions
from flow_estimator.maneuvers.stretch import BlockStretch, ManeuverStretch, Stretch, TiltStretch
from flow_estimator.maneuvers.turn import MAX_WAIT
from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.buffer import RingBuffer
from flow_estimator.samples.dead_reckoning import DeadReckoning
from flow_estimator.samples.measurements import Sample
from flow_estimator.settings import Settings

_RECENT = 420.0  # s that are searched for the reason why there is no turn
_LEAD_IN = 90.0  # s of the leg before a manoeuvre that count toward its own estimate
_TILT_PERIOD = 0.99  # s
_LOOK_BACK = 60.0  # s of flight that are still used when a multirotor is recognised


class Segmenter:
    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._notices = notices
        self.epoch = -1
        self.count, self.first_time = 0, math.nan
        self.declared_type = "auto"  # by the settings or the input
        self.shows_flow = False  # set by the worker: its turns have, so it is no multirotor
        self._is_suspected = False
        self.configure(settings)
        self.restart()

    def configure(self, settings: Settings) -> None:
        """Take new settings. The open turn is lost."""
        self.limits, self._by_course = settings.maneuver, settings.method == "circle"
        span = max(self.limits.max_duration + MAX_WAIT, _RECENT)
        self._buffer = RingBuffer(span, settings.buffer.max_rate)
        self._begin_turns()

    def restart(self) -> None:
        self.epoch += 1
        self._buffer.clear()
        self._begin_turns()
        self.track, self.time = DeadReckoning(), -math.inf
        self.interruptions = Interruptions()
        self._tilt = tilt_detector.TiltDetector()
        self.vehicle_type = self.declared_type  # or as recognised
        self.last_heading = self._stopped_at = self._tilt_seen = self._tilt_cut = -math.inf

    def _begin_turns(self) -> None:
        self.detector = Detector(self.limits)
        self._headings, self._cutter = HeadingFilter(), BlockCutter()
        self._usable: Sample | None = None  # the last sample under way with a heading

    @property
    def latest(self) -> Sample | None:
        return self.track.latest

    @property
    def lost_for(self) -> float:
        """Seconds for which the input has gone on without a velocity."""
        return self.time - self.latest.time if self.latest else 0.0

    def add(self, sample: Sample) -> Sequence[Stretch]:
        time, east, north, yaw = sample[0], sample[1], sample[2], sample[3]
        self.time = time
        if math.isnan(east):  # the velocity is lost, and only the time goes on
            is_gap = self._usable is not None and time - self._usable[0] > self.limits.max_gap
            return self.finish() if is_gap else ()
        if not self.count:
            self.first_time = time
        self.count += 1
        speed, limits, last = math.hypot(east, north), self.limits, self._usable
        sample = self.track.placed(sample, speed, limits.max_gap)

        found: Sequence[Stretch] = ()
        if last is not None and time - last[0] > limits.max_gap:
            self.interruptions.began(last, by_gap=self.track.step > limits.max_gap)
            found = self.finish()
        if time - self._tilt_seen > tilt_detector.PERIOD:
            found = (*found, *self._follow_type(sample))
        if self._by_course and self.vehicle_type != "multirotor":
            yaw = math.atan2(north, east)
        elif math.isnan(yaw):
            self._notices.count("without_heading")
            return found
        self.last_heading = time
        stored = self._buffer.append(sample)
        if self.vehicle_type == "multirotor":
            return (*found, *self._tilted(time)) if time - self._tilt_cut > _TILT_PERIOD else found
        if speed < limits.min_speed:
            self._notices.count("stopped")
            if self._usable is None:
                self._stopped_at = time
            return found
        if self._usable is None:
            self.interruptions.resumed(sample, yaw)
        self._usable = sample
        tick = self._headings.add(time, yaw) if stored else None
        if tick is not None and (more := self._follow(tick, east + 1j * north)):
            return (*found, *more)
        return found

    def finish(self) -> Sequence[Stretch]:
        """Close the open block and the open turn, at a gap or because the input has ended."""
        velocity = complex(*self._usable[1:3]) if self._usable else 0j
        found = [cut for tick in self._headings.flush() for cut in self._follow(tick, velocity)]
        found += [*self._block(), *self._maneuver(self.detector.finish())]
        self._headings, self._cutter, self._usable = HeadingFilter(), BlockCutter(), None
        return found

    def close(self) -> ManeuverStretch | None:
        """Make a manoeuvre of the turning so far, if there is enough. The open block stays open."""
        return next(iter(self._maneuver(self.detector.close())), None)

    def recent(self) -> Samples:
        """The last few minutes' samples under way, a few thousand at most."""
        now = self.latest.time if self.latest else 0.0
        return self._under_way(self._buffer.between(now - _RECENT, math.inf, most=2000))

    def _follow_type(self, sample: Sample) -> Sequence[Stretch]:
        self._tilt_seen, kind = sample.time, self.declared_type
        if kind == "auto" and not math.isnan(sample.pitch):
            self._tilt.add(sample)
        if kind == "auto" and self._tilt.is_multirotor:
            kind = "multirotor"
        self._suspect(kind == "auto" and self._tilt.is_suspected and not self.shows_flow)
        found = self.finish() if kind == "multirotor" != self.vehicle_type else ()
        if kind != self.vehicle_type:
            self._tilt_cut = sample.time - (_LOOK_BACK if kind != self.declared_type else 0.0)
            self.vehicle_type = kind
        return found

    def _suspect(self, is_suspected: bool) -> None:
        if is_suspected and not self._is_suspected:
            self._notices.warn("looks_like_multirotor", tilt_detector.SUSPICION)
        elif self._is_suspected and not is_suspected:
            self._notices.clear("looks_like_multirotor")
        self._is_suspected = is_suspected

    def _follow(self, tick: Tick, velocity: complex) -> Sequence[Stretch]:
        is_due, span = self._cutter.add(tick, velocity), self.detector.add(tick)
        return (*self._block(), *self._maneuver(span)) if is_due or span else ()

    def _block(self) -> Sequence[Stretch]:
        if (cut := self._cutter.cut()) is None:
            return ()
        edges, yaws = cut
        samples = self._under_way(
            self._buffer.between(math.nextafter(edges[0], math.inf), edges[-1])
        )
        if not len(samples):
            return ()
        if self._by_course:
            samples = replace(samples, yaw=np.angle(samples.velocity))
        return (BlockStretch(*self._labelled(samples), edges, yaws, self._tilt.is_suspected),)

    def _maneuver(self, span: Span | None) -> Sequence[ManeuverStretch]:
        if span is None:
            return ()
        start = max(span.start, math.nextafter(span.free_from, math.inf))
        every = self._buffer.between(start, span.end)
        if not len(samples := self._under_way(every)):
            return ()
        duration = span.end - span.start
        return (
            ManeuverStretch(
                *self._labelled(samples),
                heading_change_deg=span.heading_change_deg,
                legs=(max(span.start - _LEAD_IN, span.free_from), span.until),
                from_rest=abs(span.start - self._stopped_at) < 0.1 * duration,
                stopped=duration * (1 - len(samples) / len(every)),
            ),
        )

    def _tilted(self, time: float) -> Sequence[Stretch]:
        samples = self._buffer.between(max(self._tilt_cut, time - _LOOK_BACK), time)
        self._tilt_cut = time
        return (TiltStretch(*self._labelled(samples)),) if len(samples) > 1 else ()

    def _under_way(self, samples: Samples) -> Samples:
        moving = np.abs(samples.velocity) >= self.limits.min_speed
        if moving.all():
            return samples
        return Samples.joined([samples[moving]])  # which unwraps the yaw as the detector saw it

    def _labelled(self, samples: Samples) -> tuple[Samples, int, float, str]:
        """The fields that every stretch has."""
        latest = self.latest
        assert latest is not None
        since = math.hypot(latest.vel_east, latest.vel_north) * (latest.time - samples.time[-1])
        return samples, self.epoch, self.track.travelled - float(since), self.vehicle_type
