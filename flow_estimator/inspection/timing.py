"""The rate and the gaps of a stream of times, in constant memory."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

_BINS_PER_E_FOLD = 8
_GAP = 4.5  # usual intervals


@dataclass(frozen=True)
class InputSummary:
    """A topic of a bag, or the velocity or heading of another log."""

    name: str
    kind: str
    messages: int
    rate: float  # Hz, gaps aside
    gaps: int
    longest_interval: float  # s


class Timing:
    def __init__(self) -> None:
        self.messages = 0
        self._last = math.nan
        self._longest = 0.0
        self._counts: Counter[int] = Counter()
        self._sums: defaultdict[int, float] = defaultdict(float)

    def add(self, time: float) -> None:
        interval, self._last = time - self._last, time
        self.messages += 1
        if 0 < interval < math.inf:
            key = round(math.log(interval) * _BINS_PER_E_FOLD)
            self._counts[key] += 1
            self._sums[key] += interval
            self._longest = max(self._longest, interval)

    def summary(self, name: str, kind: str) -> InputSummary:
        count, seconds, usual = 0, 0.0, 0
        total = self._counts.total()
        for key in sorted(self._counts):
            # Take the 90th percentile as the usual interval, since some drivers send in bursts.
            if count < 0.9 * (total - 1) or not count:
                usual = key
            elif key > usual + math.log(_GAP) * _BINS_PER_E_FOLD:
                break
            count += self._counts[key]
            seconds += self._sums[key]
        rate = count / seconds if count else 0.0
        return InputSummary(name, kind, self.messages, rate, total - count, self._longest)
