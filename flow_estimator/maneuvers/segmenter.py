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
from flow_estimator.maneuvers.outage import Outage
from flow_estimator.maneuvers.stretch import (
    BlindStretch,
    BlockStretch,
    CutTurn,
    Evidence,
    ManeuverStretch,
    Stretch,
    TiltStretch,
)
from flow_estimator.maneuvers.turn import MAX_WAIT
from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.buffer import RingBuffer
from flow_estimator.samples.measurements import FlightState, Sample
from flow_estimator.samples.odometer import Odometer
from flow_estimator.settings import Settings

_RECENT = 420.0  # s that are searched for the reason why there is no turn
_LEAD_IN = 90.0  # s of the leg before a manoeuvre that count toward its own estimate
_CLOSING = 345.0  # degrees, after which an orbit is about to close
_TILT_PERIOD = 0.99  # s
_LOOK_BACK = 60.0  # s of flight that are still used when a multirotor is recognised


class Segmenter:
    _last: Sample | None  # the last sample that the detector has seen
    _headings: HeadingFilter
    _was_cut: bool  # whether a turn was closed too early to count, since the last gap

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._notices, self.evidence = notices, Evidence()
        self.epoch, self.count, self.first_time = -1, 0, math.nan
        self.gaps, self.last_gap = 0, 0.0  # how many there were, and the last one's length in s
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
        self.odometer, self.time = Odometer(), -math.inf
        self.outage: Outage | None = None  # while the velocity is lost
        self._tilt = tilt_detector.TiltDetector()
        self._take(replace(self.evidence, leans=False, tilts=False))
        self.last_heading = self._tilt_seen = self._tilt_cut = -math.inf

    def declare(self, vehicle_type: str, flight: FlightState | None) -> Sequence[Stretch]:
        """Take what the settings or the input say. No stretch spans a take-off or a transition."""
        old, new = self.evidence, Evidence(vehicle_type)
        if flight is not None and vehicle_type != "marine":
            new = Evidence(vehicle_type, flight.in_air, flight.in_transition)
        if vehicle_type == "auto":
            new = replace(new, leans=old.leans, tilts=old.tilts)
        kinds = {(e.is_rotorcraft, e.in_air is False, e.in_transition) for e in (old, new)}
        found: Sequence[Stretch] = ()
        if len(kinds) > 1:
            found, self._tilt_cut = self.finish(), self.time
        self._take(new)
        return found

    @property
    def latest(self) -> Sample | None:
        """The last sample with a velocity."""
        return self.odometer.latest

    def add(self, sample: Sample) -> Sequence[Stretch]:
        time, east, north, yaw = sample[0], sample[1], sample[2], sample[3]
        if time > self.time:
            self.time = time
        if east != east:
            return self._add_lost(sample)
        if not self.count:
            self.first_time = time
        self.count += 1
        limits, self.outage = self.limits, None
        sample = self.odometer.placed(sample, limits.max_gap)

        found: Sequence[Stretch] = ()
        if time - self._tilt_seen > tilt_detector.PERIOD:
            self._guess_type(sample)
        is_stopped = east * east + north * north < limits.min_speed * limits.min_speed
        if self._by_course and not self._by_tilt:
            if is_stopped:  # then the course is only noise
                self._notices.count("stopped")
                self.last_heading = time
                return found
            yaw = math.atan2(north, east)
        elif yaw != yaw:
            self._notices.count("without_heading")
            return found
        if self._last is not None and time - self._last[0] > limits.max_gap:
            found = self._after_gap(self._last, sample, yaw)
        self.last_heading, stored = time, self._buffer.append(sample)
        if self._by_tilt and time - self._tilt_cut > _TILT_PERIOD:
            found = (*found, *self._tilted(time))
        if not self._by_turns:
            return found
        if is_stopped:
            self._notices.count("stopped")
        self._last, self._last_yaw = sample, yaw
        tick = self._headings.add(time, yaw) if stored else None
        if tick is not None and (more := self._follow(tick, east + 1j * north)):
            return (*found, *more)
        return found

    def finish(self) -> Sequence[Stretch]:
        """Close the open block and the open turn, at a gap or because the input has ended."""
        velocity = complex(*self._last[1:3]) if self._last else 0j
        found = [cut for tick in self._headings.flush() for cut in self._follow(tick, velocity)]
        was_turning, span = self.detector.is_turning, self.detector.finish()
        self._was_cut |= was_turning and span is None
        found += [*self._block(), *self._maneuver(span)]
        self._headings, self._cutter = HeadingFilter(), BlockCutter(self.limits.min_speed)
        return found

    def close(self) -> ManeuverStretch | None:
        """Make a manoeuvre of the turning so far, if there is enough. The open block stays open."""
        return next(iter(self._maneuver(self.detector.close())), None)

    def recent(self) -> Samples:
        """The last few minutes' samples under way, a few thousand at most."""
        now = self.latest.time if self.latest else 0.0
        return self._moving(self._buffer.between(now - _RECENT, math.inf, most=2000))

    def _begin_turns(self) -> None:
        self.detector = Detector(self.limits)
        self._headings, self._cutter = HeadingFilter(), BlockCutter(self.limits.min_speed)
        self._last = None
        self._last_yaw, self._was_cut, self._count_at_gap = 0.0, False, self.count

    def _take(self, evidence: Evidence) -> None:
        """A guessed multirotor gives both kinds of stretch, so a turn can overrule the guess."""
        self.evidence, self._by_turns = evidence, not evidence.is_rotorcraft
        self._by_tilt = evidence.is_rotorcraft or evidence.tilts
        if not self._by_turns:
            self._last = None

    def _guess_type(self, sample: Sample) -> None:
        self._tilt_seen, old, tilt = sample.time, self.evidence, self._tilt
        if old.type == "auto" and not math.isnan(sample.pitch):
            tilt.add(sample)
            if (tilt.is_suspected, tilt.is_multirotor) != (old.leans, old.tilts):
                self._take(replace(old, leans=tilt.is_suspected, tilts=tilt.is_multirotor))

    def _add_lost(self, sample: Sample) -> Sequence[Stretch]:
        if (latest := self.latest) is None or sample.time <= latest.time:
            return ()
        outage = self.outage = self.outage or Outage(latest, self.limits.max_gap)
        found = self.finish() if sample.time - latest.time > self.limits.max_gap else []
        if cut := outage.add(sample):
            return (*found, BlindStretch(cut[0], self.epoch, self.evidence, *cut[1:], latest.time))
        return found

    def _after_gap(self, before: Sample, after: Sample, yaw: float) -> Sequence[Stretch]:
        """Close what was open. A short gap that fell in a turn is reported as a cut turn."""
        found, gap = self.finish(), after.time - before.time
        turned = abs(math.remainder(yaw - self._last_yaw, math.tau)) > math.radians(30)
        # Samples that are always this far apart are no gap in any one turn.
        is_gap = self.count - self._count_at_gap > 5 and gap < self.limits.max_straight
        if is_gap and (self._was_cut or turned):
            found = (
                *found,
                CutTurn(Samples.of(np.array([before, after])), self.epoch, self.evidence),
            )
        self.gaps, self.last_gap = self.gaps + 1, gap
        self._was_cut, self._count_at_gap = False, self.count
        return found

    def _follow(self, tick: Tick, velocity: complex) -> Sequence[Stretch]:
        is_due, span = self._cutter.add(tick, velocity), self.detector.add(tick)
        self._headings.hurry(self._cutter.is_changing or self.detector.largest_change > _CLOSING)
        return (*self._block(), *self._maneuver(span)) if is_due or span else ()

    def _block(self) -> Sequence[Stretch]:
        has_speed_sensor = self._last is not None and self._last.relative_speed > 0
        if (cut := self._cutter.cut(has_speed_sensor)) is None:
            return ()
        edges, yaws = cut
        samples = self._buffer.between(math.nextafter(edges[0], math.inf), edges[-1])
        if not len(samples):
            return ()
        if self._by_course:
            samples = replace(samples, yaw=np.angle(samples.velocity))
        return (BlockStretch(samples, self.epoch, self.evidence, edges, yaws),)

    def _maneuver(self, span: Span | None) -> Sequence[ManeuverStretch]:
        """A vehicle that only pivots has made none."""
        if span is None:
            return ()
        start = max(span.start, math.nextafter(span.free_from, math.inf))
        every = self._buffer.between(start, span.end)
        if not len(samples := self._moving(every)):
            return ()
        duration = span.end - span.start
        stopped = duration * (1 - len(samples) / len(every))
        if stopped > max(duration / 2, self.limits.max_gap):
            return ()
        return (
            ManeuverStretch(
                samples,
                self.epoch,
                self.evidence,
                heading_change_deg=span.heading_change_deg,
                legs=(max(span.start - _LEAD_IN, span.free_from), span.until),
                from_rest=self._was_at_rest(span.start, 0.1 * duration),
                stopped=stopped,
            ),
        )

    def _tilted(self, time: float) -> Sequence[Stretch]:
        samples = self._buffer.between(max(self._tilt_cut, time - _LOOK_BACK), time)
        self._tilt_cut = time
        return (TiltStretch(samples, self.epoch, self.evidence),) if len(samples) > 1 else ()

    def _was_at_rest(self, time: float, margin: float) -> bool:
        speeds = np.abs(self._buffer.between(time - margin, time + margin).velocity)
        return bool(np.count_nonzero(speeds < self.limits.min_speed) > len(speeds) / 4)

    def _moving(self, samples: Samples) -> Samples:
        moving = np.abs(samples.velocity) >= self.limits.min_speed
        return samples if moving.all() else samples[moving]
