"""The one CSV reader, for logs and references: chosen columns as numbers, a block at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from functools import partial

import numpy as np

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Floats
from flow_estimator.logs.csv import rows, time_column
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.csv.missing import Markers
from flow_estimator.logs.csv.time_column import Scale, TimeColumn
from flow_estimator.logs.text import tables as text

Block = dict[str, Floats]  # a column for each quantity; NaN where a value is missing
Reader = Callable[[str], float]  # of one cell; it raises `ValueError`

# These may pass 1,000, and so have grouped digits. So may any quantity in a small unit.
_LARGE = ("time", "pos_east", "pos_north", "altitude", "depth", "relative_speed")
_SMALL_UNIT = 0.01
_COMMAS_GROUP = partial(text.parse_number, thousands=",")


class Cells:
    """Works out the formats of numbers and times from the file itself, or raises `LogError`.

    Times come out in seconds, and every other value in its column's own unit. `count_known` is as
    in `rows.blocks`. `longest_step` is the longest plausible time between rows, in seconds.
    """

    def __init__(
        self,
        table: text.Table,
        columns: Mapping[str, Column],
        count_known: Callable[[list[str]], int],
        notices: Notices,
        longest_step: float,
    ) -> None:
        self.columns = {k: v for k, v in columns.items() if k not in ("date", "utc_offset")}
        self.faults = rows.Unreadable()  # of the latest pass through `blocks`
        self._notices = notices
        self._rows = partial(rows.blocks, table, list(self.columns.values()), count_known)
        with closing(self._rows(self.faults)) as blocks:
            first = next(blocks, [])
        if not first:
            raise LogError(self.faults.first or "has a header and no rows")
        self._sample = [cells for _, cells in first]

        self.time = TimeColumn(columns, self._sample)
        self._date_order = ""
        if self.time.is_stamped:
            with closing(self._rows(rows.Unreadable())) as blocks:
                self._date_order = self.time.date_order(row for each in blocks for _, row in each)
        numbers = self._first_times(first)
        self._scale = Scale()
        if not self.time.new_reader(self._date_order):
            self._scale = time_column.scale_of(self.time.column, numbers, longest_step)
        if self._scale.guess:
            self.warn_of_guess("time", self._scale.guess, "by its size", self._scale.guessed_unit)
        self.first_times = numbers * self._scale.factor + self._scale.origin

    def blocks(
        self, progress: text.Progress | None = None, only: Sequence[str] = ()
    ) -> Generator[Block, None, None]:
        """Yield the rows in the file's order. `only` picks some of the quantities."""
        faults = self.faults = rows.Unreadable()
        readers = {name: self._reader(self.columns[name]) for name in only or self.columns}
        markers = {name: Markers(name) for name in readers}
        with closing(self._rows(faults, progress)) as blocks:
            for block in blocks:
                found = {}
                for name, reader in readers.items():
                    column = self.columns[name]
                    values = found[name] = self._numbers(column, reader, block, faults)
                    for place in np.flatnonzero(markers[name].find(values)).tolist():
                        what = f"has {values[place]:g} under {column.title!r}, a mark for no value"
                        faults.add_cell(block[place][0], what)
                        values[place] = math.nan
                if "time" in found:
                    found["time"] = found["time"] * self._scale.factor + self._scale.origin
                yield found

    def warn_of_guess(self, quantity: str, reading: str, evidence: str, unit: str) -> None:
        """Warn that a unit was guessed. A code holds one message, so this adds to earlier ones."""
        column = self.columns[quantity]
        earlier = [w.message for w in self._notices.warnings if w.code == "assumed_unit"]
        message = f"{column.title!r} has no unit and was read as {reading}, {evidence}"
        self._notices.warn(
            "assumed_unit", "; ".join([message, *(earlier or [column.advice(unit)])])
        )

    def _first_times(self, block: Sequence[text.Row]) -> Floats:
        column = self.time.column
        reader = self._reader(column)
        values = self._numbers(column, reader, block, rows.Unreadable())
        if np.isfinite(values).any():
            return np.asarray(values[np.isfinite(values)])
        cell, why = self.time.cells(self._sample[:1])[0], "is no number or time"
        try:
            reader(cell)
        except ValueError as error:
            why = str(error) if self.time.is_stamped else why
        raise LogError(f"column {column.title!r} holds {cell[:40]!r}, which {why}")

    def _cells(self, column: Column, block: Sequence[list[str]]) -> list[str]:
        if column.quantity == "time":
            return self.time.cells(block)
        index = column.index
        return [row[index] for row in block]

    def _numbers(
        self, column: Column, read: Reader, block: Sequence[text.Row], faults: rows.Unreadable
    ) -> Floats:
        cells = self._cells(column, [row for _, row in block])
        if read in (text.parse_number, text.parse_coordinate, _COMMAS_GROUP):
            try:
                return _finite([float(cell) if cell else math.nan for cell in cells])
            except ValueError:
                pass  # not plain numbers, so each cell gets a closer look
        values = []
        for (line, _), cell in zip(block, cells, strict=True):
            try:
                values.append(read(cell))
            except ValueError:
                values.append(math.nan)
                if not text.is_blank(cell):
                    faults.add_cell(line, f"has {cell[:40]!r} under {column.title!r}")
        return _finite(values)

    def _reader(self, column: Column) -> Reader:
        if column.quantity == "time" and (clock := self.time.new_reader(self._date_order)):
            return clock
        if column.quantity == "velocity_valid":
            return text.parse_flag
        if column.quantity in ("latitude", "longitude") and column.unit != "dege7":
            return text.parse_coordinate
        if column.quantity not in _LARGE and (column.known_factor or 1.0) > _SMALL_UNIT:
            return text.parse_number
        others = (row[other.index] for row in self._sample for other in self.columns.values())
        own = self._cells(column, self._sample[:200])
        mark = text.thousands_mark(own) or text.thousands_mark(others)
        if mark == ".":
            return partial(text.parse_number, thousands=".")
        return _COMMAS_GROUP if mark else text.parse_number


def _finite(values: list[float]) -> Floats:
    """Replace infinite and absurdly large values, which would overflow later, with NaN."""
    array = np.array(values, float)
    array[np.abs(array) > 1e30] = np.nan
    return array
