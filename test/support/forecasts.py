"""Forecast files, laid out as the usual products are."""

from typing import NamedTuple

import numpy as np

START, HOUR = 1_767_225_600.0, 3600.0  # 2026-01-01 00:00 UTC
DATUM = (48.0, -5.0)
HOURS = np.arange(7.0)
LATITUDES, LONGITUDES = np.linspace(47.5, 48.5, 11), np.linspace(-5.5, -4.5, 9)


class Variable(NamedTuple):
    dimensions: str
    values: object
    attributes: dict
    type: str = "f8"


def field(hour, latitude, longitude, up=0.0):
    """Linear, so that interpolation is exact, and different along each axis."""
    east = 0.3 + 0.05 * hour + 0.4 * (longitude - DATUM[1]) + 0.004 * up
    return east + 1j * (-0.2 + 0.6 * (latitude - DATUM[0]) - 0.02 * hour)


def pair(east, north, dimensions, flows, type="f4", **attributes):
    """The two components. A `standard_name` is given as the eastward one's."""
    attributes = {"units": "m s-1"} | attributes
    mirrored = {
        key: value.replace("east", "north") if key == "standard_name" else value
        for key, value in attributes.items()
    }
    return {
        east: Variable(dimensions, flows.real, attributes, type),
        north: Variable(dimensions, flows.imag, mirrored, type),
    }


def axes(latitudes=LATITUDES, longitudes=LONGITUDES):
    return {
        "time": Variable("time", HOURS, {"units": "hours since 2026-01-01 00:00:00"}),
        "lat": Variable("lat", latitudes, {}, "f4"),
        "lon": Variable("lon", longitudes, {}, "f4"),
    }


def surface():
    """On time, lat and lon."""
    return field(*np.meshgrid(HOURS, LATITUDES, LONGITUDES, indexing="ij"))


def plain(east="uo", north="vo", flows=None, **attributes):
    flows = surface() if flows is None else flows
    return axes() | pair(east, north, "time lat lon", flows, **attributes)


def layered(ups, level, east="uo", north="vo", **attributes):
    """`level` is the coordinate that stands for `ups`."""
    hour, up, *place = np.meshgrid(HOURS, ups, LATITUDES, LONGITUDES, indexing="ij")
    dimensions = f"time {level.dimensions} lat lon"
    flows = pair(east, north, dimensions, field(hour, *place, up), **attributes)
    return axes() | {level.dimensions: level} | flows


def write(path, variables, file_format="NETCDF4"):
    import netCDF4

    with netCDF4.Dataset(path, "w", format=file_format) as dataset:
        for name, (dimensions, values, attributes, kind) in variables.items():
            for dimension, size in zip(dimensions.split(), np.shape(values), strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, size)
            rest = dict(attributes)
            fill = rest.pop("_FillValue", None)
            variable = dataset.createVariable(name, kind, dimensions.split(), fill_value=fill)
            variable.setncatts(rest)
            variable[...] = values
    return path


def station(path, flow, hours=24):
    """A row every six minutes of `flow(seconds from START)`."""
    times = np.arange(0.0, hours * HOUR + 1, 360.0)
    rows = (f"{START + time},{flow(time).real:.4f},{flow(time).imag:.4f}\n" for time in times)
    path.write_text("time,flow_east,flow_north\n" + "".join(rows))
    return path
