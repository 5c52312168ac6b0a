"""Time zones, as a column's title or a cell names them."""

from __future__ import annotations

import re
from datetime import tzinfo

from dateutil import tz

# Hours ahead of UTC. Names with two common meanings, such as CST, IST and BST, are left out.
_HOURS = {
    "utc": 0, "gmt": 0, "ut": 0, "z": 0, "zulu": 0, "wet": 0,
    "ndt": -2.5, "nst": -3.5, "adt": -3, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7,
    "pdt": -7, "pst": -8, "akdt": -8, "akst": -9, "hst": -10,
    "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2,
    "sgt": 8, "hkt": 8, "awst": 8, "jst": 9, "kst": 9, "acst": 9.5, "acdt": 10.5,
    "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
}  # fmt: skip
_OFFSET = r"(?:utc|gmt)? ?([-+−])(\d\d?):?(\d\d)?"
_PLACE = r"(?:africa|america|antarctica|asia|atlantic|australia|europe|indian|pacific|us)/[\w/-]+"
IN_TITLE = re.compile(
    rf"(?<![a-z])(?:{_PLACE}|(?:utc|gmt) ?[-+−]\d\d?:?(?:\d\d)?|{'|'.join(_HOURS)})(?![a-z/])",
    re.IGNORECASE,
)


def named(name: str) -> tzinfo | None:
    """The zone of UTC+2, -04:00, EDT or Europe/Oslo, or None if it is not known."""
    if match := re.fullmatch(_OFFSET, name, re.IGNORECASE):
        seconds = 3600 * int(match[2]) + 60 * int(match[3] or 0)
        if seconds >= 86_400:
            return None
        return tz.tzoffset(name, seconds if match[1] == "+" else -seconds)
    if name.lower() in _HOURS:
        return tz.tzoffset(name, 3600 * _HOURS[name.lower()])
    return tz.gettz(name) if re.fullmatch(_PLACE, name, re.IGNORECASE) else None
