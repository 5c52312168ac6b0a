"""The ring buffer of samples."""

from __future__ import annotations

import math
import struct
from itertools import starmap

import numpy as np

from flow_estimator.samples.arrays import Samples
from flow_estimator.samples.measurements import Sample

_ROW = struct.Struct(f"{len(Sample._fields)}d")
_BATCH = 100  # samples


class RingBuffer:
    """Holds at least the last `span` seconds, in memory that is all claimed at the start.

    Input faster than `max_rate` is thinned, which loses little: its errors are correlated.
    """

    def __init__(self, span: float, max_rate: float) -> None:
        self._rows = np.full((math.ceil(span * max_rate) + 8, len(Sample._fields)), math.nan)
        self._bytes, self._size = self._rows.data.cast("B"), self._rows.nbytes
        self._interval = 1.0 / max_rate
        self.clear()

    def clear(self) -> None:
        self._offset = 0  # of the next row, in bytes
        self._is_full = False
        self._new: list[Sample] = []  # these are copied into the ring together, which is quicker
        self._due = -math.inf

    def append(self, sample: Sample) -> bool:
        """Store a sample that is later than the rest. False if it was thinned out."""
        time, due = sample[0], self._due
        if time < due:
            return False
        interval = self._interval
        # The slack lets through a stream whose rate is the limit, however it jitters.
        self._due = time - interval if time > due + 2.0 * interval else due + interval
        self._new.append(sample)
        if len(self._new) == _BATCH:
            self._store()
        return True

    def between(self, start: float, end: float, most: float = math.inf) -> Samples:
        """Copy out the samples with `start ≤ time ≤ end`, thinned to about `most`."""
        self._store()
        head = self._offset // _ROW.size
        parts = [self._rows[:head]]
        if self._is_full and not (head and self._rows[0, 0] < start):
            parts.insert(0, self._rows[head:])
        parts = [
            part[part[:, 0].searchsorted(start) : part[:, 0].searchsorted(end, "right")]
            for part in parts
        ]
        every = int(sum(map(len, parts)) // most) + 1
        parts = [part[::every] for part in parts]
        return Samples.of(np.concatenate(parts) if len(parts) > 1 else parts[0])

    def _store(self) -> None:
        packed, self._new = b"".join(starmap(_ROW.pack, self._new)), []
        while packed:
            start, room = self._offset, self._size - self._offset
            part, packed = packed[:room], packed[room:]
            self._bytes[start : start + len(part)] = part
            self._offset = (start + len(part)) % self._size
            self._is_full |= len(part) == room
