"""Chooses among a log's time columns by how they run."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Floats
from flow_estimator.logs.csv import columns, rows
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.csv.names import TIMES
from flow_estimator.logs.csv.time_column import TimeColumn
from flow_estimator.logs.text import tables as text

_ROWS = 20_000  # are examined: enough to see a clock wrap each minute, even at 200 Hz
_JITTER = 5  # usual steps; a row that is further behind an earlier row counts as going back
# A clock is as good as the best if it has these shares of the best clock's two `count_rows`.
_AS_STEADY, _AS_FINE = 0.98, 0.9


class Choice(NamedTuple):
    column: Column
    passed_over: str = ""  # a warning, if a column with a likelier name was passed over
    unit_from: str = ""  # the title of the clock that showed the column's unit


class _Clock:
    """A time column's first values. `factor` turns them into seconds, where that is known."""

    def __init__(self, time: TimeColumn, sample: Sequence[list[str]]) -> None:
        order = "dmy"
        with suppress(LogError):  # an ambiguous date is refused later, if this clock is chosen
            order = time.date_order(sample) if time.is_stamped else ""
        reader = time.new_reader(order)
        self.column, self._time = time.column, time
        self.factor = 1.0 if reader else time.column.known_factor
        self._read = reader or text.parse_number
        self.values: Floats = np.empty(0)

    def add(self, block: Sequence[list[str]]) -> None:
        self.values = np.append(self.values, [self._value(c) for c in self._time.cells(block)])

    def _value(self, cell: str) -> float:
        try:
            return self._read(cell)
        except ValueError:
            return math.nan

    def count_rows(self) -> tuple[int, int]:
        """Count the rows in which the clock does not go back, and those in which it advances."""
        values = self.values[np.isfinite(self.values)]
        steps = np.diff(values)
        if not steps.any():
            return 0, 0
        step = float(np.median(steps[steps != 0]))  # negative where the newest row is first
        ahead = values / step if step else values
        lead = ahead[1:] - np.maximum.accumulate(ahead)[:-1]
        return int(np.sum(lead > -_JITTER)), int(np.sum(lead > 0))

    def unit_beside(self, other: _Clock) -> str:
        """Find this clock's unit from its pace against a clock of known unit. "" if none fits."""
        both = np.isfinite(self.values + other.values)
        own, seconds = self.values[both], other.values[both] * (other.factor or math.nan)
        ticks = np.flatnonzero(np.diff(seconds)) + 1
        steps = np.diff(own[ticks])
        if not other.factor or not steps.any():
            return ""
        factor = np.median(np.diff(seconds[ticks])[steps != 0] / steps[steps != 0])
        return next((unit for unit in ("ms", "us", "ns") if 0.7 < factor / TIMES[unit] < 1.4), "")


def choose(
    table: text.Table,
    chosen: Mapping[str, Column],
    sample: Sequence[list[str]],
    count_known: Callable[[list[str]], int],
) -> Choice:
    """Prefer a clock that runs forward, then the finest, and then the likeliest name."""
    by_name, taken = chosen["time"], {column.index for column in chosen.values()}
    named = columns.candidates(table.header).get("time", [])
    rivals = [column for column in named if column.index not in taken]
    if by_name.asked or not rivals:
        return Choice(by_name)
    clocks = [
        _Clock(TimeColumn({**chosen, "time": column}, sample), sample)
        for column in (by_name, *rivals)
    ]
    with closing(rows.blocks(table, list(chosen.values()), count_known, rows.Unreadable())) as read:
        while len(clocks[0].values) < _ROWS and (block := next(read, None)):
            for clock in clocks:
                clock.add([cells for _, cells in block])
    counts = {clock: clock.count_rows() for clock in clocks}
    most = max(forward for forward, _ in counts.values())
    steady = [clock for clock in clocks if counts[clock][0] >= _AS_STEADY * most]
    most = max(counts[clock][1] for clock in steady)
    fine = [clock for clock in steady if counts[clock][1] >= _AS_FINE * most]

    best, note = clocks[0], ""
    if best not in fine:
        column = columns.best([clock.column for clock in fine], sample)
        fault = "is coarser than" if best in steady else "does not run forward as steadily as"
        note = f"column {by_name.title!r} is passed over, as it {fault} {column.title!r}"
        best = next(clock for clock in fine if clock.column is column)
    if not (best.factor or best.column.unit):
        for other in clocks:
            if unit := best.unit_beside(other):
                return Choice(replace(best.column, unit=unit), note, other.column.title)
    return Choice(best.column, note)
