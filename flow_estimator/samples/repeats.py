"""Recognises a velocity that a filter or a driver repeats because it has no new one."""

from __future__ import annotations

import math
from collections import deque
from itertools import pairwise
from statistics import median

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Sample, Velocity, body_velocity

_HISTORY = 20  # values that show what is usual for the source
_SAME = 1e-9  # relative; all that a rotation and its undoing change
_WARN_AFTER = 2.0  # s
# Noise reverses two steps in three, and a smooth signal next to none.
_LEAST_REVERSALS = 0.3
# In steps of the source's resolution. With less noise than this, repeats come by chance.
_LEAST_NOISE = 3.0


class Repeats:
    """A run of identical values from a noisy sensor holds no new measurement, and is dropped.

    A simulator without noise and a coarsely rounded log also repeat values. The values before the
    run show this, and the run is kept. So are those of a source that always sends a value twice.
    """

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._values: deque[Sample | Velocity] = deque(maxlen=_HISTORY)  # each unlike the last
        self._count = 0  # of such values so far
        self._speed = math.nan
        self._run, self._run_of = 0, 0  # the run's length, and the index of its value
        self._earlier_runs: deque[tuple[int, int]] = deque(maxlen=_HISTORY)
        self._limit = 0
        self._is_stale: bool | None = None  # judged once a run, when it passes the limit

    def is_stale(self, velocity: Sample | Velocity) -> bool:
        # The speed is the same in every frame, and cheap to compare.
        x, y, z = velocity[1], velocity[2], velocity[6 if type(velocity) is Sample else 3]
        speed = math.sqrt(x * x + y * y + (z * z if z == z else 0.0))
        if abs(speed - self._speed) < _SAME * speed and (frames := self._repeated_in(velocity)):
            return self._extend_run(velocity, frames)
        self._speed = speed
        self._count += 1
        self._values.append(velocity)
        return False

    def _repeated_in(self, velocity: Sample | Velocity) -> list[int]:
        pairs = zip(_views(velocity), _views(self._values[-1]), strict=False)
        tolerance = 10 * _SAME * self._speed
        return [frame for frame, (new, old) in enumerate(pairs) if abs(new - old) < tolerance]

    def _extend_run(self, velocity: Sample | Velocity, frames: list[int]) -> bool:
        if self._run_of != self._count:
            if not self._is_stale:
                self._earlier_runs.append((self._run, self._run_of))
            recent = (run for run, value in self._earlier_runs if self._count - value < _HISTORY)
            self._limit = 2 * max(recent, default=0) + 1
            self._run, self._run_of, self._is_stale = 0, self._count, None
        self._run += 1
        if self._run <= self._limit:
            return False
        if self._is_stale is None:
            self._is_stale = all(self._was_noisy(frame) for frame in frames)
        if not self._is_stale:
            return False
        self._notices.count("repeated")
        if (held := velocity.time - self._values[-1].time) > _WARN_AFTER and self._run > 3:
            self._notices.event(
                "repeated_velocity",
                f"the velocity stayed exactly the same for {held:.0f} s, as when a filter coasts "
                "without bottom lock or a fix; those samples were left out",
            )
        return True

    def _was_noisy(self, frame: int) -> bool:
        values = [views[frame] for views in map(_views, self._values) if frame < len(views)]
        steps = [after - before for before, after in pairwise(values)]
        sizes = [size for size in map(abs, steps) if size > 10 * _SAME * self._speed]
        if len(values) < _HISTORY or not sizes:
            return False
        reversals = sum((one * other.conjugate()).real < 0 for one, other in pairwise(steps))
        parts = [abs(part) for step in steps for part in (step.real, step.imag)]
        resolution = min(part for part in parts if part > _SAME * self._speed)
        is_rough = reversals >= _LEAST_REVERSALS * len(steps)
        return is_rough and median(sizes) > _LEAST_NOISE * resolution


def _views(velocity: Sample | Velocity) -> list[complex]:
    """Its x and y in each frame that the source may have sent it in."""
    as_given = complex(velocity[1], velocity[2])
    if isinstance(velocity, Velocity) or math.isnan(velocity.yaw):
        return [as_given]
    return [as_given, complex(*body_velocity(velocity)[:2])]
