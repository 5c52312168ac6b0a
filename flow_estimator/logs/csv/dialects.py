"""Adapts the tables of loggers that leave out units or have a layout of their own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from flow_estimator.errors import LogError
from flow_estimator.logs.csv import columns
from flow_estimator.logs.csv.time_column import SPREADSHEET_EPOCH
from flow_estimator.logs.text import tables as text

_EXPEDITION_UNITS = {
    "utc": "s",
    "sog": "kn",
    "bsp": "kn",
    "cog": "deg magnetic",  # or true, by the program's setting; the positions show which
    "hdg": "deg magnetic",
    "heel": "deg",
    "altitude": "m",
}
_AIS_UNITS = {"sog": "kn", "speed": "kn", "cog": "deg", "course": "deg", "heading": "deg"}
_LAST_DAY_NUMBER = 100_000  # the year 2173
_SECONDS_1601_TO_1970 = 11_644_473_600


def find_table(path: str | Path, count_known: Callable[[list[str]], int]) -> text.Table:
    """A file's table, with units in its titles, and with rows that match them."""
    table = text.find_table(path, count_known)
    with closing(text.read_lines(table.path)) as lines:
        above = list(islice(lines, table.header_line - 1))
    with closing(table.rows()) as rows:
        line, below = next(rows, (0, []))
    if [title.casefold().lstrip("!") for title in table.header[:2]] == ["boat", "utc"]:
        return _expedition(table, below)
    if "mmsi" in (title.casefold().lstrip("#% ") for title in table.header):
        return _ais(table)
    if columns.is_units_row(below):
        table = replace(_with_units(table, below), header_line=line)
    elif above and above[-1].startswith("#"):
        units = above[-1].lstrip("#").split(table.separator)
        if len(units) >= len(table.header) - 1 and columns.is_units_row(units):
            table = _with_units(table, units)
    if above and above[0].startswith("#airframe_info"):  # Garmin
        magnetic = {"HDG (deg)": "HDG (deg magnetic)", "TRK (deg)": "TRK (deg magnetic)"}
        table = replace(table, header=[magnetic.get(title, title) for title in table.header])
    return table


def _with_units(table: text.Table, cells: Sequence[str]) -> text.Table:
    units = [cell.strip("()[] \n") for cell in cells] + [""] * len(table.header)
    header = [
        f"{title} ({unit})" if not text.is_blank(unit) and "(" not in title else title
        for title, unit in zip(table.header, units, strict=False)
    ]
    return replace(table, header=header)


def _ais(table: text.Table) -> text.Table:
    """AIS fixes its units, and gives a course of 360 where it has none."""
    titles = [title.casefold().lstrip("#% ") for title in table.header]
    ship = titles.index("mmsi")
    course = next((titles.index(name) for name in ("cog", "course") if name in titles), None)
    ships: set[str] = set()

    def checked(cells: list[str]) -> list[str]:
        if len(cells) == len(titles) and cells[ship].strip().isdigit():
            ships.add(cells[ship].strip())
            if len(ships) > 1:
                some = " and ".join(sorted(ships)[:2])
                raise LogError(f"holds several ships, such as MMSI {some}; keep the rows of one")
            if course is not None and cells[course].strip() in ("360", "360.0"):
                cells[course] = ""
        return cells

    units = [_AIS_UNITS.get(title, "") for title in titles]
    return replace(_with_units(table, units), rewrite=checked)


def _expedition(table: text.Table, below: list[str]) -> text.Table:
    """From version 11 a second header numbers the channels, and rows are number, value pairs."""
    is_sparse = "".join(below[:1]).casefold() == "!boat"
    places = {channel: index for index, channel in enumerate(below)}

    def spread(cells: list[str]) -> list[str]:
        if cells[0].startswith("!") or cells[0].casefold() == "boat":
            return []
        if is_sparse:
            pairs, cells = cells, [""] * max(len(table.header), len(below))
            for channel, value in zip(pairs[::2], pairs[1::2], strict=False):
                cells[places.get(channel, 0)] = value
        with suppress(ValueError, IndexError):  # else it is reported as any bad cell is
            cells[1] = repr(_expedition_time(text.parse_number(cells[1])))
        return cells

    units = [_EXPEDITION_UNITS.get(title.casefold(), "") for title in table.header]
    return replace(_with_units(table, units), rewrite=spread)


def _expedition_time(stamp: float) -> float:
    """From a spreadsheet's day number, or Windows' tenths of a microsecond."""
    if stamp < _LAST_DAY_NUMBER:
        return stamp * 86_400 + SPREADSHEET_EPOCH
    return stamp / 1e7 - _SECONDS_1601_TO_1970
