"""A CSV log's columns in SI units and in order of time, once its units have been checked."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from flow_estimator.errors import LogError
from flow_estimator.logs.csv import clocks, columns, dialects, rows
from flow_estimator.logs.csv.cells import Block, Cells
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.csv.names import DEPTHS, DJI, DVL, QUANTITIES, SPEEDS, TIMES
from flow_estimator.logs.csv.time_column import SHORTEST_STEP
from flow_estimator.logs.request import SPEED_SENSOR, Request
from flow_estimator.logs.text import tables as text
from flow_estimator.logs.text.conventions import refuse

_DEGREE = math.pi / 180
_LONGEST_MAX_GAP = 600.0  # s, the limit of maneuver.max_gap
_SLOWEST_QUARTER_TURN = 600.0  # s
_QUARTER_TURN = 0.9  # length of the mean unit vector over an even turn of 90°


def find_table(request: Request) -> text.Table:
    return dialects.find_table(request.path, partial(columns.count_known, mapping=request.columns))


class LogTable:
    """Chooses a log's columns and settles their units. Raises `LogError` if a unit is unclear."""

    def __init__(self, request: Request, table: text.Table) -> None:
        settings, self._notices = request.settings, request.notices
        self.header = table.header
        mapping = _with_speed_sensor(request, self.header)
        sample = rows.first_rows(table)
        chosen = columns.choose(self.header, sample, mapping, settings.velocity.from_position)
        self.has_dvl = columns.has_values(self.header, sample, DVL)
        self.vehicle_type = ""  # where the columns show it
        if columns.has_values(self.header, sample, DJI):
            self.vehicle_type = "multirotor"
        elif self.has_dvl or columns.has_values(self.header, sample, DEPTHS):
            self.vehicle_type = "marine"
        count_known = partial(columns.count_known, mapping=mapping)
        self._unused: list[str] = []
        if not settings.velocity.from_position:
            self._unused += columns.passed_over(self.header, mapping, chosen)
        clock = clocks.choose(table, chosen, sample, count_known)
        chosen["time"] = clock.column
        self._unused += filter(None, [clock.passed_over])
        _apply_heading_unit(chosen, settings.heading.unit)
        assumed = self._settle_optional_units(chosen)
        if self._unused:
            self._notices.warn("unused_column", "; ".join(self._unused))
        self._cells = Cells(table, chosen, count_known, self._notices, settings.maneuver.max_gap)
        self.columns = self._cells.columns
        if clock.unit_from:
            unit = clock.column.unit
            self._cells.warn_of_guess("time", unit, f"to go with {clock.unit_from!r}", unit)
        for name in assumed:
            unit = self.columns[name].unit
            self._cells.warn_of_guess(name, unit, "to go with the other columns", unit)
        self._factors = {
            name: self._factor(column) * self._sign(column) for name, column in self.columns.items()
        }

        self.start = float(self._cells.first_times[0])  # s, in the file's first row
        steps = np.diff(self._cells.first_times)
        steps = steps[steps != 0]
        self._newest_first = bool(len(steps) and np.mean(steps < 0) > 0.9)
        if len(steps) > 1:
            self._check_steps(np.abs(steps).tolist(), settings.maneuver.max_gap)
        if zone := self._cells.time.unknown_zone:
            self._notices.warn(
                "unknown_time_zone",
                f"column {self.columns['time'].title!r} is in a time zone that is not known "
                f"({zone}), so it is read as UTC; only a comparison with a reference is affected",
            )

    def blocks(self, progress: text.Progress | None) -> Generator[Block, None, None]:
        """Yield the rows in the order of time, and then warn of any that were unreadable."""
        with closing(self._cells.blocks(progress)) as source:
            blocks: Iterable[Block] = source
            if self._newest_first:
                blocks = ({k: v[::-1] for k, v in each.items()} for each in reversed(list(source)))
            for block in blocks:
                yield {name: values * self._factors[name] for name, values in block.items()}
        self._cells.faults.warn(self._notices)

    def _settle_optional_units(self, chosen: dict[str, Column]) -> list[str]:
        """An optional column with no unit takes that of a related column, or else is left out.

        Return the quantities whose unit was assumed.
        """
        assumed = []
        for name in [name for name in columns.OPTIONAL if name in chosen]:
            column = chosen[name]
            if column.unit in QUANTITIES[name].units or (column.asked and column.unit):
                continue
            if not column.unit and (unit := _unit_of_related_column(name, chosen)):
                chosen[name] = replace(column, unit=unit)
                assumed.append(name)
            elif not column.asked:
                del chosen[name]
                why = f"column {column.title!r} is left out, as its unit is not known"
                self._unused.append(f"{why}; {column.advice()}")
        return assumed

    def _factor(self, column: Column) -> float:
        if column.quantity in ("time", "velocity_valid"):
            return 1.0
        if column.factor is not None:
            return column.factor
        if column.quantity in ("latitude", "longitude"):
            return _DEGREE
        if column.quantity not in ("course", "heading", "yaw"):
            raise LogError(f"column {column.title!r} has no unit; {column.advice()}")
        largest = 0.0
        with closing(self._cells.blocks(only=[column.quantity])) as blocks:
            while largest < 90 and (block := next(blocks, None)):
                largest = float(np.fmax.reduce(np.abs(block[column.quantity]), initial=largest))
        if largest and not 90 <= largest <= 360:
            raise LogError(
                f"column {column.title!r} has no unit and reaches {largest:g}, so it need not be "
                f"degrees; {column.advice('deg')}, or (rad)"
            )
        if largest:
            evidence = f"as it reaches {largest:.0f}"
            self._cells.warn_of_guess(column.quantity, "degrees", evidence, "deg")
        return _DEGREE

    def _sign(self, column: Column) -> float:
        """Under `Longitude (deg W)`, some loggers write 80 and others -80 for the same place."""
        if column.north not in ("west", "south"):
            return 1.0
        with closing(self._cells.blocks(only=[column.quantity])) as blocks:
            values = (value for block in blocks for value in block[column.quantity])
            first = next((value for value in values if abs(value) > 0), 0.0)
        return 1.0 if first < 0 else -1.0

    def _check_steps(self, steps: Sequence[float], max_gap: float) -> None:
        """Refuse steps between rows that are implausible, as they mean a wrong unit of time."""
        column, time = self.columns["time"], self._cells.time
        step, long_step = np.percentile(steps, (50, 90)).tolist()
        wider_gap = f"add -p maneuver.max_gap:={min(3 * round(long_step), _LONGEST_MAX_GAP):g}"
        says = f"column {column.title!r} steps by {step:g} s"
        if step < SHORTEST_STEP:
            raise LogError(f"{says}, too fine; for another unit, {column.advice('d')}")
        if step > max_gap:
            cures = [f"if that is right, {wider_gap}"] if step < _LONGEST_MAX_GAP else []
            if not time.is_stamped:
                unit = next((u for u in ("ms", "us") if step * TIMES[u] <= max_gap), "ns")
                cures.append(f"for another unit, {column.advice(unit)}")
            elif np.mean(np.diff(self._cells.first_times) == 0) > 0.5:
                cures = ["many rows share each time, so were the seconds lost?"]
            limit = f"more than maneuver.max_gap ({max_gap:g} s)"
            raise LogError("; ".join([f"{says}, {limit}", *cures]))
        if long_step > 1.001 * max_gap and len(steps) >= 20:
            self._notices.warn(
                "sparse_rows",
                f"many rows are more than maneuver.max_gap ({max_gap:g} s) apart, and each such "
                f"gap ends a turn; {wider_gap}",
            )
        is_count = not (column.unit or time.is_stamped or (self._cells.first_times % 1).any())
        if is_count and step >= 2 and self._cells.first_times[0] < 6e8 and self._turns_too_slowly():
            raise LogError(
                f"column {column.title!r} has no unit, and as seconds no quarter turn takes under "
                f"{_SLOWEST_QUARTER_TURN:g} s; {column.advice('ms')}, or (s)"
            )

    def _turns_too_slowly(self) -> bool:
        """Whether the vehicle turns, but never by 90° within `_SLOWEST_QUARTER_TURN`.

        A step of 10 may be milliseconds at 100 Hz, or seconds in a ship's log. Milliseconds that
        are read as seconds make every turn implausibly slow.
        """
        sources = (["heading"], ["yaw"], ["course"], ["vel_east", "vel_north"])
        names = next((source for source in sources if source[0] in self.columns), [])
        total, count = 0j, 0
        with closing(self._cells.blocks(only=["time", *names])) as blocks:
            for block in blocks if names else ():
                values = [block[name] * self._factors[name] for name in names]
                angle = values[0] if len(values) == 1 else np.arctan2(values[0], values[1])
                known = np.isfinite(angle + block["time"])
                pointer = np.exp(1j * angle[known])
                window = block["time"][known] // _SLOWEST_QUARTER_TURN
                for part in np.split(pointer, np.flatnonzero(np.diff(window)) + 1):
                    if len(part) > 10 and abs(part.mean()) < _QUARTER_TURN:
                        return False
                total, count = total + pointer.sum(), count + len(pointer)
        return abs(total) < _QUARTER_TURN * count


def _apply_heading_unit(chosen: dict[str, Column], unit: str) -> None:
    column = chosen.get("heading") or chosen.get("yaw")
    if column and unit != "auto":
        stated = chosen[column.quantity] = replace(column, unit=unit)
        if column.factor not in (None, stated.factor):
            refuse("heading.unit", unit, "auto", f"its column is {column.title!r}")


def _with_speed_sensor(request: Request, header: Sequence[str]) -> Mapping[str, str]:
    """`relative_speed.topic` may name a column too."""
    topic = request.settings.relative_speed.topic
    if topic and not request.sensor_column:
        if columns.matching(header, topic):
            return {**request.columns, SPEED_SENSOR: topic}
        if SPEED_SENSOR not in columns.speed_sensors(header):
            request.warn_of_no_sensor()
    return request.columns


def _unit_of_related_column(quantity: str, others: Mapping[str, Column]) -> str:
    speed = others.get("vel_east") or others.get("speed")
    is_metric = speed is None or SPEEDS.get(speed.unit) == 1.0
    if quantity in ("vel_up", "vel_down"):
        return "m/s" if speed and is_metric else ""
    if quantity in ("altitude", "depth"):
        return "m" if is_metric else ""
    angle = others.get("heading") or others.get("yaw") or others.get("course")
    return (angle.unit or "deg") if angle else ""
