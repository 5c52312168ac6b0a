"""How a table's time column is read: as dates in a zone, or as numbers in a unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flow_estimator.errors import LogError
from flow_estimator.fitting.types import Floats
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.csv.names import TIMES
from flow_estimator.logs.csv.titles import parse
from flow_estimator.logs.text import times, zones

SHORTEST_STEP = 2e-4  # s
SPREADSHEET_EPOCH = -25_569 * times.DAY  # day 0 of a spreadsheet, in seconds since 1970

_EPOCH_YEARS = (6e8, 4.2e9)  # seconds since 1970: 1989 to 2103
_SPREADSHEET_YEARS = (32_500, 74_000)  # the same, in a spreadsheet's days
_LAYOUT = re.compile(r"[-ymdhsftz/:\d]*|ampm|iso.*")  # a note such as (yyyy-mm-dd hh:mm)


class TimeColumn:
    """The time's cells, joined to those of a date and a UTC offset where the table has them."""

    def __init__(self, columns: Mapping[str, Column], sample: Sequence[list[str]]) -> None:
        self.column = columns["time"]
        self._date, self._offset = columns.get("date"), columns.get("utc_offset")
        self.zone = self.column.zone or (self._date.zone if self._date else "")
        if self.zone:
            self._offset = None
        cells = self.cells(sample[:50])
        self.is_stamped = any(map(times.is_stamp, cells))
        # Set if the title names a zone that is not known, such as "local", and the cells name none.
        self.unknown_zone = ""
        if self.is_stamped and not any(map(times.names_zone, cells)):
            note = self.column.unit
            if self.zone:
                self.unknown_zone = "" if zones.named(self.zone) else self.zone
            elif note not in TIMES and not _LAYOUT.fullmatch(note):
                self.unknown_zone = note
            elif re.search("local|lcl", self.column.title, re.IGNORECASE):
                self.unknown_zone = "local"
        if not zones.named(self.zone):
            self.zone = ""

    def cells(self, rows: Iterable[list[str]]) -> list[str]:
        if self._date:
            return [self._joined(row, self._date) for row in rows]
        index = self.column.index
        return [row[index] for row in rows]

    def _joined(self, row: list[str], date: Column) -> str:
        time = row[self.column.index]
        if ":" not in time.strip()[:3]:
            return time
        offset = row[self._offset.index].strip() if self._offset else ""
        offset = offset if offset.startswith(("+", "-")) else ""
        return f"{times.without_time_of_day(row[date.index])} {time}{offset}"

    def date_order(self, rows: Iterable[list[str]]) -> str:
        """The order of a date's fields. `rows` is read only as far as it takes to tell."""
        column = self._date or self.column
        if column.unit[:1] in ("d", "m") and "y" in column.unit:  # dmy, mm/dd/yyyy
            return "dmy" if column.unit[0] == "d" else "mdy"
        try:
            stamps = (self.cells([row])[0] for row in rows)
            return times.date_order(stamps, year_first=column.unit.startswith("y"))
        except times.AmbiguousDateError as error:
            first, *others = error.orders
            choices = "".join(f", or ({order})" for order in others)
            raise LogError(f"{error}; {column.advice(first)}{choices}") from error

    def new_reader(self, order: str) -> Callable[[str], float] | None:
        """Reads a cell as seconds. None where the cells are plain numbers, which need a `Scale`."""
        if self.is_stamped:
            return times.Clock(order, self.zone)
        return times.Clock().packed if self.column.unit.startswith("hhmmss") else None


@dataclass(frozen=True)
class Scale:
    """Seconds are `factor`·number + `origin`. `guess` names the unit if it came from the values."""

    factor: float = 1.0
    origin: float = 0.0
    guess: str = ""
    guessed_unit: str = ""  # the same unit as a title spells it, for the warning's advice


def scale_of(column: Column, values: Floats, longest_step: float) -> Scale:
    """The scale of a time in numbers, from its title or else from its first values."""
    if column.unit == "serial":
        return Scale(times.DAY, SPREADSHEET_EPOCH)
    if column.unit:
        return Scale(column.factor or 1.0)
    steps = np.diff(values)
    steps = steps[steps != 0]
    if not len(steps):
        return Scale()
    size, step = float(np.median(values)), float(np.median(np.abs(steps)))

    minute_skips = (steps > 40) & (steps <= 40 + min(longest_step, 30))
    if step <= 30 and minute_skips.any() and (values % 100 < 60).all() and values.max() < 240_000:
        raise LogError(
            f"column {column.title!r} skips from 59 to 100 like a clock; "
            f"{column.advice('hhmmss')}, or (s)"
        )
    for unit in ("ms", "us", "ns"):
        factor = TIMES[unit]
        is_recent = _EPOCH_YEARS[0] < size * factor < _EPOCH_YEARS[1]
        if is_recent and SHORTEST_STEP < step * factor <= longest_step:
            return Scale(factor, 0.0, f"{unit} since 1970", unit)
    if _SPREADSHEET_YEARS[0] < size < _SPREADSHEET_YEARS[1]:
        # Seconds since midnight are of the same size, so the steps must look like days.
        per_hour = 1 / (24 * step)
        is_round = step * times.DAY <= longest_step and abs(per_hour - round(per_hour)) < 0.01
        is_dated = parse(column.title).name.startswith("date") and step <= 1
        if step < SHORTEST_STEP or is_dated or (is_round and per_hour > 0.5):
            return Scale(times.DAY, SPREADSHEET_EPOCH, "a spreadsheet's day numbers", "serial")
    return Scale()
