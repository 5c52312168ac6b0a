"""Which columns of a reference series hold the time and the flow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flow_estimator.errors import LogError
from flow_estimator.logs.csv import columns
from flow_estimator.logs.csv.columns import Column
from flow_estimator.logs.csv.names import FLOW_QUANTITIES
from flow_estimator.logs.csv.titles import parse
from flow_estimator.logs.text import tables as text

Candidates = dict[str, list[Column]]

_FORMS = (
    ("flow_east", "flow_north"),
    ("flow_speed", "toward"),
    ("flow_speed", "from"),
    ("major", "flood", "ebb"),
    ("vel_east", "vel_north"),  # a current meter's own velocity is the flow's
)
_EXTRAS = ("date", "utc_offset", "bin", "gust")
_KNOWN = {*FLOW_QUANTITIES, *_EXTRAS, "time", "vel_east", "vel_north", "speed"}


def count_known(cells: Sequence[str]) -> int:
    """How many different quantities a row would name if it were the header."""
    return len(columns.candidates(cells).keys() & _KNOWN)


def choose(header: Sequence[str], sample: Sequence[Sequence[str]]) -> dict[str, Column]:
    """The columns to read, by quantity: the time, one form of the flow, and any date, bin or gust.

    A bare direction is where a wind comes from, and where a current goes.
    """
    found = columns.candidates(header)
    # In a log a bare "Speed" is the vehicle's, and here it is the flow's.
    bare = [column for column in found.get("speed", ()) if _name(column) in ("speed", "spd")]
    if bare and "flow_speed" not in found:
        found["flow_speed"] = bare
    # NOAA gives the wind's direction twice, the second time as a point of the compass.
    for quantity in found.keys() & {"direction", "from"}:
        numeric = [column for column in found[quantity] if not _holds_letters(sample, column)]
        found[quantity] = numeric or found[quantity]
    if "flow_speed" in found:
        speed = _name(columns.best(found["flow_speed"], sample))
        is_wind = speed in ("windspeed", "wspd") or (speed in ("speed", "spd") and "gust" in found)
        _drop_the_other_flow(found, is_wind, is_current=speed.startswith(("current", "seawater")))
        if "direction" in found and not found.keys() & {"toward", "from"}:
            found["from" if is_wind else "toward"] = found["direction"]
    if "time" not in found and "date" in found:
        found["time"] = found.pop("date")
    form = next((form for form in _FORMS if set(form) <= set(found)), None)
    if form is None or "time" not in found or (form[0] == "vel_east" and _is_a_log(found)):
        raise LogError(
            "needs time with flow_east and flow_north, or with speed (and its unit) and "
            f"direction_toward or direction_from; it has {text.quote(header)}"
        )
    names = ("time", *form, *(name for name in _EXTRAS if name in found))
    renamed = {"vel_east": "flow_east", "vel_north": "flow_north"}
    best = {renamed.get(name, name): columns.best(found[name], sample) for name in names}
    return {name: replace(column, quantity=name, in_log=False) for name, column in best.items()}


def _name(column: Column) -> str:
    return parse(column.title).name


def _is_a_log(found: Candidates) -> bool:
    """A vehicle's own velocity must not be taken for the flow."""
    return _name(found["vel_east"][0]) == "veleast" and bool(found.keys() & {"heading", "yaw"})


def _holds_letters(sample: Sequence[Sequence[str]], column: Column) -> bool:
    cells = [row[column.index] for row in sample if not text.is_blank(row[column.index])]
    return all(cell.strip().isalpha() for cell in cells)


def _drop_the_other_flow(found: Candidates, is_wind: bool, is_current: bool) -> None:
    """A buoy may give both a wind and a current. Keep the directions that go with the speed."""
    has_own_direction = is_current or "direction" in found
    other = ("current",) if is_wind else ("wind", "wdir") if has_own_direction else ()
    for quantity in found.keys() & {"toward", "from"}:
        found[quantity] = [one for one in found[quantity] if not _name(one).startswith(other)]
        if not found[quantity]:
            del found[quantity]
