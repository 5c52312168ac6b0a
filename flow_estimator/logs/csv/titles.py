"""What the title of a CSV column says."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from flow_estimator.logs.csv import names
from flow_estimator.logs.csv.names import ANY_UNIT, BY_NAME, NORTHS
from flow_estimator.logs.text import zones
from flow_estimator.logs.text.tables import DEGREE_SIGN

BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")

_BEARINGS = (
    "heading",
    "course",
    "yaw",
    "variation",
    "latitude",
    "longitude",
    "toward",
    "from",
    "direction",
    "flood",
    "ebb",
)
_PER_SECOND = re.compile(
    r"(?<![a-z])([cm]?m|ft)[\s_.·*]*(?:(?:/|per)[\s_]*s(?:ec(?:ond)?)?|s(?:ec)?\^?[-−]1)(?![a-z])"
)


class Title(NamedTuple):
    name: str
    unit: str
    north: str  # "true" or "magnetic"; of a coordinate, its hemisphere
    source: str = ""  # words that were dropped to find the name, such as gps
    zone: str = ""  # of a time, such as UTC+2 or EDT


@lru_cache(maxsize=1024)
def parse(title: str) -> Title:
    """Split `SOG (kn)`, `heading_deg`, `C True Heading [°]`, `Time (EDT)` and the like."""
    if zone := zones.IN_TITLE.search(title[:100]):
        rest = title[: zone.start()] + " " + title[zone.end() :]
        found = _parse(rest if _parse(rest).name else f"utc {rest}")
        if BY_NAME.get(found.name) in ("time", "date"):
            return found._replace(zone=zone[0])
    return _parse(title)


def _parse(title: str) -> Title:
    text = unicodedata.normalize("NFKC", DEGREE_SIGN.sub("°", title[:100])).casefold()
    text = _PER_SECOND.sub(r"\1/s", text)
    text = re.sub(r"([(\[])(.*)[)\]]\s*[(\[]", r"\1\2 ", text)
    bracketed = " ".join(BRACKETS.findall(text)).partition(" since ")[0]
    words = re.findall(r"(?:k?m|cm|mm|ft|mi|meters|metres)/\w+|°|[^\W_]+", BRACKETS.sub(" ", text))
    notes = re.findall(r"°|[^\s,;_*·.°]+", bracketed)
    if len(words) > 1 and words[0] in ("true", "mag", "magnetic", "utc"):
        rest = "".join(words[1:])
        if not rest.startswith(("air", "offset")):
            notes.append(words.pop(0))
    suffix: list[str] = []
    while len(words) > 1 and words[-1] in ANY_UNIT and "".join(words) not in BY_NAME:
        suffix.insert(0, words.pop())
    name, source = _without_source(words)
    quantity, north = BY_NAME.get(name), ""
    if quantity in _BEARINGS:
        marks = re.sub(r"\b(deg|degrees)([tmnesw])\b", r"\1 \2", " ".join(suffix + notes)).split()
        north = next((NORTHS[word] for word in marks + source if word in NORTHS), "")
        north = north or names.NORTH_BY_DEFINITION.get(name, "")
        if sides := names.HEMISPHERES.get(quantity):
            north = next((sides[word] for word in marks if word in sides), "")
            marks = [word for word in marks if word not in sides]
        suffix, notes = [], [word for word in marks if word not in (*NORTHS, "north", "east", "n")]
        notes = list(dict.fromkeys(word for word in notes if word not in ("e", "decimal")))
    else:
        clock = quantity in ("time", "date")
        idle = ("utc", "gmt", "iso", "unix", "epoch") if clock else names.DATUMS
        suffix, notes = ([word for word in part if word not in idle] for part in (suffix, notes))
    return Title(name, "".join(notes or suffix), north, " ".join(source))


def _without_source(words: list[str]) -> tuple[str, list[str]]:
    whole = "".join(words)
    if whole in BY_NAME:
        return whole, []
    idle = {*names.SOURCES, *names.OF_THE_VEHICLE, "true", "mag", "magnetic"}
    name = "".join(word for word in words if word not in idle)
    source = [word for word in words if word in idle]
    quantity = BY_NAME.get(name)
    # Boat speed is through the water, body yaw has no known zero, and "GPS C" is not a time.
    through_flow = quantity == "speed" and names.OF_THE_VEHICLE.intersection(source)
    if quantity in (None, "yaw") or through_flow or len(name) < 2:
        return whole, []
    return name, source
