"""Which variables of a NetCDF file hold the flow, by their CF standard names or usual names."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from flow_estimator.errors import LogError
from flow_estimator.logs.csv.names import SPEEDS

KINDS = ("current", "wind")
TO_EAST_AND_NORTH = (
    "rotate them to east and north on a latitude and longitude grid (wgrib2 -new_grid_winds earth, "
    "or cdo rotuvb), or use the product's u_eastward and v_northward. If they already point east "
    "and north, set their standard_name with ncatted, as to eastward_sea_water_velocity"
)

# Patterns for an eastward variable's name or standard name. The best comes first: a total before
# its parts, and a wind at a height before one on pressure levels.
_EASTWARD = {
    "current": (
        r"utotal",
        r"uo|water_u|u_eastward|u_sur_eastward|u_velocity",
        r"(surface_)?eastward_sea_water_velocity",
        r"(\w+_)?eastward_sea_water_velocity(_due_to_tides|_assuming_no_tide)?",
    ),
    "wind": (
        r"u.component_of_wind_height_above_ground",
        r"air_u|u\d+m?|ugrd\d+m|ugrd_\d+maboveground",
        r"eastward_wind",
        r"u.component_of_wind_isobaric|ugrdprs|ugrd(_\d+mb)?",
    ),
}
_HEIGHT_IN_NAME = re.compile(r"u(?:grd_?)?(\d+)(?:m|maboveground)?", re.IGNORECASE)
_ALONG_GRID = re.compile(r"(^|_)x_(sea_water_velocity|velocity|wind)$|^grid_eastward")
_NORTHWARD = (("eastward", "northward"), ("east", "north"), ("zonal", "meridional"))


class Components(NamedTuple):
    """Two variables of the file. `height` is in metres, where only their names give it."""

    east: Any
    north: Any
    height: float | None


def attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip()


def find(dataset: Any, kind: str | None, option: str) -> tuple[str, list[Components]]:
    """The kind of flow and its variables: one pair, or one for each height, as GFS has them."""
    variables = dataset.variables
    found = {each: best for each in KINDS if (best := _best(variables, _EASTWARD[each]))}
    if kind is None and len(found) > 1:
        raise LogError(
            f"holds both a current ({found['current'][0].name}) and a wind "
            f"({found['wind'][0].name}); say which, with {' or '.join(map(option.format, KINDS))}"
        )
    kind = kind or next(iter(found), "current or wind")
    if kind not in found:
        if found:
            raise LogError(f"holds a {next(iter(found))}, and no {kind} that is known by its name")
        if along := [name for name, one in variables.items() if _is_along_grid(one)]:
            raise LogError(f"its components ({along[0]}) lie along its grid; {TO_EAST_AND_NORTH}")
        raise LogError(
            f"has no eastward and northward {kind} among {', '.join(list(variables)[:12])}; give "
            "them the standard_name eastward_sea_water_velocity or eastward_wind, and northward "
            "likewise, with ncatted. ncap2 can make them from a speed and a direction"
        )
    pairs = [Components(east, _north(variables, east), _height(east)) for east in found[kind]]
    heights = {pair.height for pair in pairs}
    if len(pairs) > 1 and (None in heights or len(heights) < len(pairs)):
        names = ", ".join(pair.east.name for pair in pairs[:12])
        raise LogError(f"holds several {kind}s ({names}); keep one pair, with ncks -v EAST,NORTH")
    return kind, pairs


def points_east(variable: Any, is_grid_curved: bool) -> bool:
    """False if the variable may lie along a grid that is turned from east."""
    name, title = variable.name.lower(), attribute(variable, "long_name").lower()
    if _is_along_grid(variable):  # Copernicus gives its eastward utotal such a standard name
        return not is_grid_curved and (name == "utotal" or "eastward" in title)
    if not is_grid_curved:
        return True
    is_relative = attribute(variable, "GRIB_uvRelativeToGrid") == "1"
    return not is_relative and "eastward" in name + title + attribute(variable, "standard_name")


def speed_unit(variable: Any) -> float:
    """The variable's unit in m/s."""
    # NOAA's NOMADS server gives the unit only at the end of the long name.
    in_title = re.search(r"[\[(]([^\[(]+)[\])]$", attribute(variable, "long_name"))
    written = attribute(variable, "units") or (in_title[1] if in_title else "")
    if not written and variable.name.lower().startswith("ugrd"):
        return 1.0  # as in all GRIB files
    unit = written.lower().replace(" per ", "/")
    for long, short in (("centi", "c"), ("milli", "m"), ("met(er|re)s?", "m"), ("sec(ond)?", "s")):
        unit = re.sub(long, short, unit)
    unit = re.sub(r"[ .*_]*s(\*\*|\^)?-1$", "/s", unit).replace(" ", "")
    if unit not in SPEEDS:
        stated = f"the unit {written!r}, which is not a known speed" if written else "no unit"
        raise LogError(
            f"{variable.name} has {stated}; set it, as by ncatted -a units,{variable.name},o,c,m/s"
        )
    return SPEEDS[unit]


def _best(variables: dict[str, Any], patterns: tuple[str, ...]) -> list[Any]:
    for pattern in patterns:
        matches = [
            one
            for name, one in variables.items()
            if re.fullmatch(pattern, name.lower())
            or re.fullmatch(pattern, attribute(one, "standard_name"))
        ]
        if matches:
            return matches
    return []


def _north(variables: dict[str, Any], east: Any) -> Any:
    """The variable whose name or standard name mirrors that of `east`."""
    name = east.name.lower()
    for eastward, northward in _NORTHWARD:
        name = name.replace(eastward, northward)
    names = {name} | {f"{name[:at]}v{name[at + 1 :]}" for at, one in enumerate(name) if one == "u"}
    standard = attribute(east, "standard_name").replace("eastward", "northward")
    others = [one for one in variables.values() if one is not east]
    found = [one for one in others if one.name.lower() in names] or [
        one for one in others if "north" in standard and attribute(one, "standard_name") == standard
    ]
    if len(found) != 1:
        raise LogError(f"has {east.name}, but no one northward part for it; download both")
    return found[0]


def _height(variable: Any) -> float | None:
    match = _HEIGHT_IN_NAME.fullmatch(variable.name)
    return float(match[1]) if match else None


def _is_along_grid(variable: Any) -> bool:
    return bool(_ALONG_GRID.search(attribute(variable, "standard_name")))
