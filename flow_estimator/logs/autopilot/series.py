"""One kind of message through a whole log, as columns of numbers."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats, Mask

_BLOCK_ROWS = 4096
_LATEST = 1e10  # s
_ABSURD = 1e9


@dataclass(frozen=True)
class Series:
    """Valid values at rising times."""

    name: str
    time: Floats
    columns: tuple[Floats, ...]
    in_degrees: bool = False  # whether a position in it is a latitude and a longitude
    lost: Series | None = None  # of a velocity: the speed down and the height where it is not valid

    def __len__(self) -> int:
        return len(self.time)

    def coverage(self, max_gap: float) -> float:
        steps = np.diff(self.time)
        return float(steps[steps <= max_gap].sum())

    def rows(self) -> Iterator[tuple[float, ...]]:
        for start in range(0, len(self), _BLOCK_ROWS):
            block = (c[start : start + _BLOCK_ROWS].tolist() for c in (self.time, *self.columns))
            yield from zip(*block, strict=True)


class Messages:
    """The fields as logged. One that this firmware lacks reads as NaN; `time` is in seconds."""

    def __init__(self, name: str, time: Any = (), fields: Mapping[str, Any] | None = None) -> None:
        self.name, self.time, self._fields = name, np.asarray(time, float), fields or {}

    def __len__(self) -> int:
        return len(self.time)

    def get(self, *names: str, default: float = np.nan) -> Floats:
        """The first of these fields that exists."""
        for name in names:
            if name in self._fields and self._fields[name].dtype.kind in "biuf":
                return np.asarray(self._fields[name], float)
        return np.full(len(self), default)

    def most_common(self, field: str) -> float:
        """For a field that should never change. NaN if there is none."""
        values, counts = np.unique(self.get(field), return_counts=True)
        return float(values[counts.argmax()]) if len(values) else np.nan

    def duration(self, kept: Mask) -> float:
        """The seconds that these rows cover, at the messages' usual rate."""
        return float(kept.sum() * np.median(np.diff(self.time))) if len(self) > 1 else 0.0

    def where(self, kept: Mask) -> Messages:
        fields = {name: values[kept] for name, values in self._fields.items()}
        return Messages(self.name, self.time[kept], fields)

    def latest(self, field: str, times: Floats, default: float) -> Floats:
        """The value that a status field had at each of these times."""
        status = self.series(self.get(field))
        if not status:
            return np.full(len(times), default)
        index = np.searchsorted(status.time, times, side="right") - 1
        return status.columns[0][np.maximum(index, 0)]

    def series(
        self, *columns: Floats, valid: Any = True, needed: int = 2, in_degrees: bool = False
    ) -> Series:
        """The rows that are `valid`, and have a number in each of the first `needed` columns."""
        columns = tuple(np.where(np.abs(column) < _ABSURD, column, np.nan) for column in columns)
        kept = np.isfinite(columns[:needed]).all(axis=0) & valid
        kept &= (self.time >= 0) & (self.time < _LATEST)
        index = np.flatnonzero(kept)[_rising(self.time[kept])]
        return Series(self.name, self.time[index], tuple(c[index] for c in columns), in_degrees)

    def velocities(self, *columns: Floats, valid: Any = True, in_degrees: bool = False) -> Series:
        """From the velocity north, east and down, the position north and east, and the height."""
        good = self.series(*columns, valid=valid, in_degrees=in_degrees)
        is_lost = ~np.isin(self.time, good.time)
        return replace(good, lost=self.series(columns[2], columns[5], valid=is_lost, needed=0))


def where_valid(valid: Floats, values: Floats) -> Floats:
    return np.where(valid != 0, values, np.nan)


def along(speed: Floats, course: Floats) -> tuple[Floats, Floats]:
    """North and east, from a course in radians."""
    return speed * np.cos(course), speed * np.sin(course)


def boot_time(time: Floats, utc: Floats) -> float:
    """From times since the boot and since 1970, or 0 where no receiver gave the latter."""
    known = (utc > 1e9) & (utc < _LATEST)
    return float(np.median((utc - time)[known])) if known.any() else 0.0


def _rising(time: Floats) -> Mask:
    """The longest rising subsequence, so that stamps thrown ahead by damage hide no others."""
    if (np.diff(time) > 0).all():
        return np.ones(len(time), bool)
    ends: list[float] = []  # the least last stamp of a subsequence of each length
    ranks = []
    for stamp in time.tolist():
        rank = bisect_left(ends, stamp)
        is_repeat = rank < len(ends) and ends[rank] == stamp
        ends[rank : rank + 1] = [stamp]
        ranks.append(-1 if is_repeat else rank)
    kept, wanted = np.zeros(len(time), bool), len(ends) - 1
    for index in reversed(range(len(time))):
        if ranks[index] == wanted >= 0:
            kept[index], wanted = True, wanted - 1
    return kept
