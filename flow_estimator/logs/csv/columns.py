"""Which column of a CSV log holds which quantity, and in what unit."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from flow_estimator.errors import LogError
from flow_estimator.logs.csv import names
from flow_estimator.logs.csv.names import (
    ALL_QUANTITIES,
    ANY_UNIT,
    BY_NAME,
    QUANTITIES,
    UNIT_BY_DEFINITION,
)
from flow_estimator.logs.csv.titles import BRACKETS, Title, parse
from flow_estimator.logs.text.conventions import refuse
from flow_estimator.logs.text.tables import is_blank, quote

# A log can be replayed without these, so an unclear column is left out and the log is not refused.
OPTIONAL = ("vel_up", "vel_down", "altitude", "depth", "pitch", "pitch_down", "roll", "variation")

_LAST_NOTE = re.compile(rf"\s*{BRACKETS.pattern}$")
_POSITIONS = (("pos_east", "pos_north"), ("latitude", "longitude"))
_MEASURED = (("vel_east", "vel_north"), ("speed", "course"))
_VELOCITY_SOURCES = (*_MEASURED, *_POSITIONS)


@dataclass(frozen=True)
class Column:
    quantity: str
    index: int
    title: str  # as the header has it
    unit: str  # "" where neither the header nor --column gives one
    north: str  # "true" or "magnetic", or a coordinate's hemisphere, where the header says
    zone: str = ""  # of a time, where the header says
    asked: bool = False  # whether --column names it
    in_log: bool = True  # --column does not apply to a reference
    has_namesake: bool = False  # whether another title differs only in its brackets

    @property
    def known_factor(self) -> float | None:
        """The unit's size in SI, or None where no known unit is given."""
        return ALL_QUANTITIES[self.quantity].units.get(self.unit)

    @property
    def factor(self) -> float | None:
        """`known_factor`, but it raises `LogError` for a unit that is not known."""
        if self.quantity == "relative_speed":  # its scale is learned
            return self.known_factor or 1.0
        if self.unit and self.known_factor is None:
            raise LogError(f"column {self.title!r} has a unit that is not known; {self.advice()}")
        return self.known_factor

    def advice(self, unit: str = "") -> str:
        name = self.title if self.has_namesake else BRACKETS.sub("", self.title).strip()
        unit = unit or ALL_QUANTITIES[self.quantity].example
        if not self.in_log:
            return f"say which in the header, as in '{name[:60]} ({unit})'"
        option = shlex.quote(f"{self.quantity}={name or self.title} ({unit})")
        return f"say which in the header or as in --column {option}"


def candidates(header: Sequence[str]) -> dict[str, list[Column]]:
    """The columns with a known name, by quantity."""
    found: dict[str, list[Column]] = {}
    for index, cell in enumerate(header):
        if cell[:1].isdigit() or (title := parse(cell)).name not in BY_NAME:
            continue
        quantity = BY_NAME[title.name]
        if title.source and not title.unit and quantity in ("speed", "vel_east", "vel_north"):
            continue  # `INS speed` with no unit would get the log refused, though it has positions
        unit = title.unit or UNIT_BY_DEFINITION.get(title.name, "")
        column = Column(quantity, index, cell, unit, title.north, title.zone)
        found.setdefault(quantity, []).append(column)
    return found


def count_known(cells: Sequence[str], mapping: Mapping[str, str]) -> int:
    """How many different quantities of a log a row would name if it were the header."""
    found = {parse(cell).name for cell in cells if not cell[:1].isdigit()} - {""}
    mapped = {parse(title).name for title in mapping.values()}
    known = (name for name in found if BY_NAME.get(name) in QUANTITIES or name in mapped)
    return len({BY_NAME.get(name, name) for name in known})


def is_units_row(cells: Sequence[str]) -> bool:
    return any(map(is_unit, cells)) and not any(cell[:1].isdigit() for cell in cells)


def speed_sensors(header: Sequence[str]) -> list[str]:
    """The possible speed sensors' titles. Any spelling of `relative_speed` is given as that."""
    return [
        "relative_speed" if parse(title).name == "relativespeed" else title
        for pattern in names.SPEED_SENSORS
        for title in header
        if re.fullmatch(pattern, parse(title).name)
    ]


def has_values(header: Sequence[str], sample: Sequence[Sequence[str]], pattern: str) -> bool:
    """Whether a column whose name matches `pattern` holds anything in the rows of `sample`."""
    named = [i for i, title in enumerate(header) if re.fullmatch(pattern, parse(title).name)]
    return any(not is_blank(row[index]) for index in named for row in sample)


def is_unit(cell: str) -> bool:
    return parse(f"heading ({cell.strip('()[] ')})").unit in ANY_UNIT


def choose(
    header: Sequence[str],
    sample: Sequence[Sequence[str]],
    mapping: Mapping[str, str],
    from_position: bool,
) -> dict[str, Column]:
    """The columns to read, by quantity: the time, and one source of each thing that the log has."""
    mapped = [_mapped(header, quantity, title) for quantity, title in mapping.items()]
    taken = {column.index for column in mapped}
    found = {
        quantity: free
        for quantity, named in candidates(header).items()
        if quantity in QUANTITIES and (free := [one for one in named if one.index not in taken])
    }
    asked = {column.quantity: [column] for column in mapped}
    found.update(asked)
    if "time" not in found and "date" in found:
        found["time"] = [replace(column, quantity="time") for column in found.pop("date")]

    def first(*choices: tuple[str, ...]) -> tuple[str, ...]:
        """The first set of quantities that the log has, preferring any that --column names."""
        whole = [choice for choice in choices if all(part in found for part in choice)]
        return max(whole, key=lambda choice: any(part in asked for part in choice), default=())

    velocity = first(*_VELOCITY_SOURCES)
    if velocity in _POSITIONS and (measured := first(*_MEASURED)):
        # Prefer a measured velocity with a known unit, even if --column names a position.
        velocity = measured if best(found[measured[0]], sample).known_factor else velocity
    if "time" not in found or not velocity:
        raise LogError(_lacking(header, set(found)))
    position = velocity if velocity in _POSITIONS else first(*_POSITIONS)
    if from_position and not position:
        refuse("velocity.from_position", "true", "false", "it has no positions")
    velocity = () if from_position else velocity
    wanted = ("time", *first(("date",)), *velocity, *first(("heading",), ("yaw",)), *position)
    vertical = first(("vel_up",), ("vel_down",))
    if "depth" in found and "depth" not in asked:
        by_satellite = not velocity or velocity[0] in ("speed", "latitude")
        if _is_sounder(best(found["depth"], sample), by_satellite and not vertical):
            del found["depth"]
    # Prefer depth: in a log that has both, altitude is the height above the seabed.
    wanted += (*vertical, *first(("depth",), ("altitude",)))
    wanted += first(("pitch",), ("pitch_down",))
    alone = ("roll", "relative_speed", "variation", "utc_offset", "velocity_valid")
    wanted += tuple(quantity for quantity in alone if quantity in found)
    return {
        quantity: _with_namesake_flag(best(found[quantity], sample), header) for quantity in wanted
    }


def passed_over(
    header: Sequence[str], mapping: Mapping[str, str], chosen: Mapping[str, Column]
) -> list[str]:
    """In words, the columns that a user would expect to be read, and that are not."""
    used = {column.index for column in chosen.values()}
    unused = [_mapped(header, quantity, title) for quantity, title in mapping.items()]
    reasons = {each.index: "another column gives the same" for each in unused}
    is_differenced = not any(pair[0] in chosen for pair in _MEASURED)
    for index, title in enumerate(header):
        if is_differenced and index not in reasons and (name := BY_NAME.get(parse(title).name)):
            unused.append(Column(name, index, title, parse(title).unit, ""))
    held = {column.quantity for column in unused} | set(candidates(header))
    for column in unused:
        for pair in _VELOCITY_SOURCES if column.index in reasons else _MEASURED:
            if column.quantity not in pair:
                continue
            if lacking := set(pair) - held:
                other = lacking.pop()
                reasons[column.index] = f"it has no {other}; name one with --column {other}=NAME"
            elif is_differenced and not column.unit and column.quantity != "course":
                reasons[column.index] = (
                    f"it has no unit; {_with_namesake_flag(column, header).advice()}"
                )
    return [
        f"column {header[index]!r} is passed over, as {reason}"
        for index, reason in reasons.items()
        if index not in used
    ]


def _with_namesake_flag(column: Column, header: Sequence[str]) -> Column:
    namesakes = [title for title in header if _plain(title) == _plain(column.title)]
    return replace(column, has_namesake=len(namesakes) > 1)


def _is_sounder(depth: Column, seems_afloat: bool) -> bool:
    """Whether the column is an echo sounder's. On a boat, a plain Depth is the seabed's depth."""
    title = parse(depth.title)
    return seems_afloat and title.name == "depth" and not title.source and depth.title != "depth_m"


def best(columns: list[Column], sample: Sequence[Sequence[str]]) -> Column:
    """The likeliest of one quantity's columns. `sample` holds the first rows."""
    if len(columns) == 1:
        return columns[0]
    quantity = ALL_QUANTITIES[columns[0].quantity]
    known = [*quantity.names, "date"]

    def rank(column: Column) -> tuple[int, ...]:
        title, unknown_unit = parse(column.title), column.unit not in quantity.units
        # What a receiver calls its heading is often the course.
        may_be_course = column.quantity == "heading" and title.source.startswith(("gps", "gnss"))
        unusable = column.quantity in OPTIONAL and unknown_unit
        magnetic = column.north == "magnetic"
        values = {cell for row in sample if not is_blank(cell := row[column.index])}
        return (
            may_be_course,
            not values,
            unusable,
            magnetic,
            bool(title.source),
            known.index(title.name),
            unknown_unit and not title.zone,
            -len(values) if column.quantity == "time" else 0,  # the finer clock
            not title.zone,
        )

    first, *others = sorted(columns, key=rank)
    for other in others:
        is_twin = parse(other.title) == parse(first.title) and rank(other)[:2] == rank(first)[:2]
        if is_twin and first.quantity not in OPTIONAL:
            raise LogError(
                f"columns {first.index + 1} and {other.index + 1} are both {first.title!r}; "
                "rename one"
            )
    return first


def matching(header: Sequence[str], title: str) -> list[int]:
    """The columns that a user may mean by a title, with or without its unit."""
    for meant in (title, _LAST_NOTE.sub("", title)):
        if matches := [i for i, cell in enumerate(header) if cell.casefold() == meant.casefold()]:
            return matches
    return [i for i, cell in enumerate(header) if _plain(cell) == _plain(title)]


def _plain(title: str) -> str:
    return " ".join(BRACKETS.sub("", title).casefold().split())


def _mapped(header: Sequence[str], label: str, title: str) -> Column:
    """The column of `--column LABEL=TITLE`. Either side may carry a unit."""
    meaning = parse(label)
    if BY_NAME.get(meaning.name) not in QUANTITIES:
        raise LogError(f"--column knows no quantity {label!r}, only {', '.join(QUANTITIES)}")

    matches = matching(header, title)
    if len(matches) != 1:
        how_many = "more than one column" if matches else "no column"
        raise LogError(f"has {how_many} {title!r} for --column; its columns are {quote(header)}")
    quantity, index = BY_NAME[meaning.name], matches[0]

    def described(text: str) -> Title:
        """Parse the unit and notes in `text` as if its name were that of the wanted quantity."""
        notes = " ".join(BRACKETS.findall(text)) or "{1} {2} {4}".format(*parse(text))
        return parse(f"{meaning.name} ({notes})")

    own = header[index]
    added = title[len(own) :] if title.casefold().startswith(own.casefold()) else title
    sources = (described(added), described(own), meaning)
    unit = next((source.unit for source in sources if source.unit), "")
    unit = unit or UNIT_BY_DEFINITION.get(meaning.name, "")
    north = next((source.north for source in sources if source.north), "")
    zone = next((source.zone for source in sources if source.zone), "")
    return Column(quantity, index, header[index], unit, north, zone, asked=True)


def _lacking(header: Sequence[str], found: set[str]) -> str:
    if not found:
        return (
            "is not a bag, an autopilot's log, an NMEA log or a table with a header such as "
            f"time,vel_east,vel_north,heading_deg; it has {quote(header, 6)}; "
            "--column maps other names"
        )
    halves = [set(pair) - found for pair in _VELOCITY_SOURCES if found & set(pair)]
    missing = "time" if "time" not in found else halves[0].pop() if halves else ""
    if missing:
        return f"has no {missing} column among {quote(header)}; name it: --column {missing}=NAME"
    return (
        f"has no velocity among {quote(header)}; it needs vel_east and vel_north, speed and "
        "course, or latitude and longitude; name them as in --column 'vel_east=NAME (m/s)'"
    )
