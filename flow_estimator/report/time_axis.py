"""Times as a person reads them: UTC where the log's clock is a calendar's, else h:mm:ss on it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timezone

from flow_estimator.replay import ReplayResult
from flow_estimator.report.plot import MAX_TIME_LABELS, Axis, multiples, round_step

_CALENDAR = (3e8, 1e10)  # s: 1979 to 2286. No vehicle has been up for so long.
_DAY = 86400
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


@dataclass(frozen=True)
class TimeAxis:
    """The span of a log, in seconds on its own clock."""

    start: float
    end: float

    @staticmethod
    def of(result: ReplayResult) -> TimeAxis:
        times = [flow.time for flow in (*result.published, *result.smoothed)]
        times += [time for one in result.estimates for time in (one.start, one.end)]
        times += [time for one in result.rejected for time in (one.start, one.end)]
        if result.track is not None and len(result.track):
            times += [result.track.time.min(), result.track.time.max()]
        start = float(min(times, default=0.0))
        return TimeAxis(start, float(max([*times, start + 1.0])))

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def is_utc(self) -> bool:
        return _is_calendar(self.start) and _is_calendar(self.end)

    @property
    def name(self) -> str:
        return "UTC" if self.is_utc else "the log's clock, h:mm:ss"

    def label(self, time: float) -> str:
        if not (self.is_utc and _is_calendar(time)):
            return hours_minutes_seconds(time)
        return _utc(time).strftime("%H:%M:%S" if self.duration < _DAY else "%m-%d %H:%M:%S")

    def axis(self) -> Axis:
        least = self.duration / MAX_TIME_LABELS
        days = _DAY * max(round_step(least / _DAY), 1.0)
        step = next((step for step in _STEPS if step >= least), days)
        marks = {time: self.label(time) for time in multiples(step, self.start, self.end)}
        return Axis(self.start, self.end, marks)

    def attributes(self) -> dict[str, str]:
        """What zoom.js needs in order to label any part of the axis in the same way."""
        return {
            "data-start": repr(self.start),
            "data-end": repr(self.end),
            "data-clock": "utc" if self.is_utc else "log",
            "data-steps": " ".join(map(str, _STEPS)),
            "data-labels": str(MAX_TIME_LABELS),
        }


def span_in_words(start: float, end: float) -> str:
    if _is_calendar(start) and _is_calendar(end):
        return f"{_utc(start):%Y-%m-%d %H:%M:%S} to {_utc(end):%Y-%m-%d %H:%M:%S} UTC"
    return f"{start:.0f} s to {end:.0f} s"


def hours_minutes_seconds(seconds: float) -> str:
    whole = round(abs(seconds))
    sign = "−" if seconds < 0 and whole else ""
    return f"{sign}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def _is_calendar(time: float) -> bool:
    return _CALENDAR[0] < time < _CALENDAR[1]


def _utc(time: float) -> datetime:
    return datetime.fromtimestamp(round(time), timezone.utc)
