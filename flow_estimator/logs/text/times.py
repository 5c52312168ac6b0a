"""Dates and times of day as people write them, in seconds since 1970 UTC.

dateutil reads the dates. It takes about 50 µs a call, so it is asked only for the start of each
hour, and the minutes and seconds are added here.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache, partial

from dateutil import parser, tz

from flow_estimator.errors import LogError
from flow_estimator.logs.text import zones
from flow_estimator.logs.text.tables import bare, parse_number

DAY = 86_400.0  # s

_STAMP = re.compile(
    r"(?P<date>.{0,40}?)(?<![\d:])(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-6]\d(?:[.,]\d+)?))?(?![\d:]|[.,]\d)(?P<rest>.{0,40})"
)
_COMPACT = re.compile(r"^(\d{8}T\d\d)([0-5]\d)(?=[0-6]\d)")  # 20240315T100000
_MINUTES = re.compile(r"(\d\d?):([0-5]\d[.,]\d+)")  # mm:ss.f, as Excel saves a time with a fraction
# What may follow the time of day. `date` and C's ctime put the year last.
_REST = re.compile(
    r"\s*(?:(?P<half>[AP])\.?M\b\.?)?\s*(?P<zone>.*?)(?:(?<=\d) ?UTC)?(?:(?<!\S)(?P<year>\d{4}))?",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.IGNORECASE)
_DAY_AND_MONTH = re.compile(r"(\d\d?) (\d\d?) (\d+)\b")
_PACKED_DATE = re.compile(r"^(\d\d)(\d\d)(\d\d)\b|^(?!19|20)(\d\d)(\d\d)(\d{4})\b")
_ORDERS = ["dmy", "mdy", "ymd"]
_RECENT_YEAR = 20  # of this century
# dateutil fills missing fields from a default. Parsing with two defaults shows whether it did.
_DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 3))


class AmbiguousDateError(LogError):
    def __init__(self, date: str, orders: Sequence[str]) -> None:
        fields = " or the ".join({"d": "day", "m": "month", "y": "year"}[one[0]] for one in orders)
        super().__init__(f"the date {date} is ambiguous: either the {fields} comes first")
        self.orders = orders


class Clock:
    """Reads a column of stamps, in the order of the rows.

    `order` is for dates such as 01/02/2024 and 240305; `date_order` finds it. `zone` applies
    to the stamps that name none, and is UTC by default. Times with no date count on past midnight.
    """

    def __init__(self, order: str = "", zone: str = "") -> None:
        self._order, self._zone = order, zone or "UTC"
        self._previous: float | None = None

    def __call__(self, cell: str) -> float:
        """Raises `ValueError` if the cell is no time."""
        text = bare(cell)
        if match := _MINUTES.fullmatch(text):
            return self._unwrapped(60 * int(match[1]) + float(match[2].replace(",", ".")), 3600.0)
        match = _split(text)
        if not match:
            raise ValueError("is no number or time")
        date, hours, minutes, seconds, rest = match.groups("0")
        into_hour = 60 * int(minutes) + float(seconds.replace(",", "."))
        first, second = _start_of_hour(date, int(hours), rest, self._order, self._zone)
        if not date:
            return self._unwrapped(first + into_hour, DAY)
        # When summer time ends, an hour comes twice. The row before says which one this is.
        before, time = self._previous, first + into_hour
        if before is not None and abs(second + into_hour - before) <= abs(time - before):
            time = second + into_hour
        self._previous = time
        return time

    def packed(self, cell: str) -> float:
        """Read hhmmss.ss, which a spreadsheet may have stripped of its leading zeros."""
        minutes, seconds = divmod(parse_number(cell), 100.0)
        if not 0 <= minutes < 2400:
            raise ValueError("is no time of day")
        return self._unwrapped(3600 * (minutes // 100) + 60 * (minutes % 100) + seconds, DAY)

    def _unwrapped(self, seconds: float, period: float) -> float:
        self._previous = nearest(seconds, self._previous, period)
        return self._previous


def nearest(seconds: float, previous: float | None, period: float = DAY) -> float:
    """The instant closest to `previous` at which a clock that wraps shows `seconds`."""
    return seconds if previous is None else seconds + period * round((previous - seconds) / period)


def is_stamp(cell: str) -> bool:
    """Whether a cell is written as a time of day, with or without a date, and not as a number."""
    text = bare(cell)
    return bool(_MINUTES.fullmatch(text) or _split(text))


def names_zone(cell: str) -> bool:
    match = _split(bare(cell))
    rest = match and _REST.fullmatch(match["rest"])
    return bool(rest and rest["zone"])


def without_time_of_day(cell: str) -> str:
    """A spreadsheet often saves a date as that day's midnight."""
    match = _STAMP.fullmatch(cell)
    return match["date"] if match else cell


def date_order(cells: Iterable[str], year_first: bool = False) -> str:
    """The order of the dates' fields that the stamps prove: "dmy", "mdy" or "ymd".

    It is "" where their form shows it. `year_first` settles a date whose year has two digits.
    Raises `AmbiguousDateError` where the stamps could be read in several ways.
    """
    orders, ambiguous, last = _ORDERS, "", ""
    for cell in cells:
        match = _split(bare(cell))
        if not match or (date := match["date"].strip("T_, ")) in ("", last):
            continue
        last = date
        if not _DAY_AND_MONTH.match(_words(date)):
            return ""
        readings = _readings(date)
        if year_first and "ymd" in readings:
            return "ymd"
        if possible := [order for order in orders if order in readings]:
            orders = possible
            if len(orders) == 1:
                return orders[0]
            if len({readings[order] for order in orders}) > 1:
                ambiguous = ambiguous or date
    if ambiguous:
        raise AmbiguousDateError(ambiguous, orders)
    return orders[0]


def _readings(date: str) -> dict[str, datetime]:
    """Read a numeric date in each field order that is usual for its form and gives a valid day."""
    first, _, third = _words(date).split()[:3]
    # Between slashes or dots the year is last, unless only the first field looks like a year.
    year_may_lead = not re.search("[/.]", date) or int(third) < _RECENT_YEAR <= int(first)
    orders = ["dmy", "mdy"]
    if re.fullmatch(r"\d\d?\.\d\d?\.\d{4}", date):
        orders = ["dmy"]  # nobody puts the month first between dots
    elif len(first) == len(third) == 2 and year_may_lead:
        orders.append("ymd")
    readings = {}
    for order in orders:
        with suppress(ValueError):
            readings[order] = _day(date, order)
    return readings


def _split(text: str) -> re.Match[str] | None:
    return _STAMP.fullmatch(text if ":" in text[:14] else _COMPACT.sub(r"\1:\2:", text))


@lru_cache(maxsize=256)
def _words(date: str) -> str:
    """The fields of a date, without punctuation and without the day of the week."""
    words = " ".join(re.findall(r"[A-Za-z]+|\d+", _WEEKDAY.sub("", date)))
    return _PACKED_DATE.sub(lambda found: " ".join(filter(None, found.groups())), words)


@lru_cache(maxsize=256)
def _start_of_hour(date: str, hours: int, rest: str, order: str, zone: str) -> tuple[float, float]:
    """The hour's start in seconds since 1970, twice. The two differ when summer time ends."""
    after = _REST.fullmatch(rest)
    name = (after["zone"].strip("()[] ") or zone) if after else rest
    offset: tzinfo | None = zones.named(name)
    if not after or offset is None:
        raise ValueError(f"has a time zone that is not known, {name!r}")
    if after["half"]:
        hours = hours % 12 + 12 * (after["half"] in "Pp")
    day = _day(f"{date} {after['year'] or ''}", order) if date else datetime(1970, 1, 1)
    try:
        start = (day + timedelta(hours=hours)).replace(tzinfo=offset)
        first, second = (tz.enfold(start, fold).astimezone(timezone.utc) for fold in (0, 1))
    except OverflowError:
        raise ValueError("is no date") from None
    return first.timestamp(), second.timestamp()


def _day(date: str, order: str) -> datetime:
    words = _words(date)
    fields = _DAY_AND_MONTH.match(words)
    if fields and not order and re.match(r"\d\d?\.\d\d?\.\d{4}", date):
        order = "dmy"
    # Set these only for an ambiguous form, or dateutil would read 2024-03-05 as 3 May.
    day_first, year_first = (bool(fields) and order == each for each in ("dmy", "ymd"))
    read = partial(parser.parse, words, ignoretz=True, dayfirst=day_first, yearfirst=year_first)
    try:
        day, other = (read(default=default) for default in _DEFAULTS)
    except (ValueError, OverflowError):
        raise ValueError("is no date") from None
    # dateutil swaps the fields where the order that it is given does not fit.
    if day != other or (fields and (not order or day.day != int(fields[order.index("d") + 1]))):
        raise ValueError("is no whole date in the order of the others")
    return day
