"""An array that is too large to hold, read a block at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Complexes

SMALL = 500_000  # values; a smaller array is best read whole
_KEPT = 2_000_000  # values, which take 32 MB


class Blocks:
    """`read` takes a slice for each axis. The blocks that were used last are kept."""

    def __init__(
        self,
        read: Callable[[tuple[slice, ...]], Complexes],
        shape: Sequence[int],
        block: Sequence[int],
    ) -> None:
        counts = [math.ceil(size / step) for size, step in zip(shape, block, strict=True)]

        @lru_cache(maxsize=max(_KEPT // math.prod(block), 1))
        def numbered(number: int) -> Complexes:
            places = zip(np.unravel_index(number, counts), block, strict=True)
            return read(tuple(slice(at * step, (at + 1) * step) for at, step in places))

        self._block, self._counts, self._numbered = block, counts, numbered

    def take(self, *indices: Any) -> Complexes:
        """The values at arrays of indices, one for each axis, which are broadcast together."""
        if math.prod(self._counts) == 1:
            return self._numbered(0)[indices]
        blocks, within = zip(*map(np.divmod, indices, self._block), strict=True)
        numbers, within = np.ravel_multi_index(blocks, self._counts), np.broadcast_arrays(*within)
        values = np.empty(numbers.shape, complex)
        for number in np.unique(numbers).tolist():
            chosen = numbers == number
            values[chosen] = self._numbered(number)[tuple(index[chosen] for index in within)]
        return values
