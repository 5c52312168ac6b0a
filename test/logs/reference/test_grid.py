"""NetCDF forecasts, read through the map as a user would."""

import gzip
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from support import forecasts
from support.forecasts import (
    DATUM,
    HOUR,
    HOURS,
    LATITUDES,
    LONGITUDES,
    START,
    Variable,
    axes,
    field,
    layered,
    pair,
    plain,
    surface,
)

from flow_estimator.base.datum import Datum
from flow_estimator.logs.reference import grid
from flow_estimator.planning import FlowMap, Forecast, PlanningError

DEPTHS, HEIGHTS = np.array([0.5, 10.0, 50.0]), np.array([10.0, 50.0, 100.0])
DEPTH = Variable("depth", DEPTHS, {"units": "m", "positive": "down"})
EASTWARD = "eastward_sea_water_velocity"


@pytest.fixture
def chart(tmp_path):
    def of(variables, file_format="NETCDF4", datum=DATUM, **options):
        path = forecasts.write(tmp_path / "forecast.nc", variables, file_format)
        return FlowMap(Forecast.open(path, datum=datum, **options))

    return of


def copernicus():
    """The total current is wanted, and not its parts, which share its standard name."""
    parts = pair("utide", "vtide", "time lat lon", 0 * surface(), standard_name=EASTWARD)
    parts |= pair("uo", "vo", "time lat lon", 0 * surface(), standard_name=EASTWARD)
    return parts | layered(-DEPTHS, DEPTH, "utotal", "vtotal", standard_name=EASTWARD)


def hycom():
    """Packed, with longitudes to 360, and a second variable of hours that is no time."""
    packing = {"scale_factor": 0.001, "add_offset": 0.0, "_FillValue": -30000, "units": "m/s"}
    return layered(-DEPTHS, DEPTH, "water_u", "water_v", type="i2", **packing) | {
        "lon": Variable("lon", LONGITUDES + 360, {"units": "degrees_east"}),
        "tau": Variable("time", HOURS, {"units": "hours since analysis"}),
    }


def curved(east="u_velocity", north="v_velocity", standard_name=EASTWARD):
    """As RTOFS is in the Arctic: each node has its own place, and longitudes run past 360."""
    down, right = np.mgrid[-1:1:21j, -1:1:25j]
    latitude = DATUM[0] + 0.5 * down + 0.2 * right + 0.03 * right**2
    longitude = DATUM[1] + 0.6 * right - 0.2 * down
    flows = field(HOURS[:, None, None, None], latitude, longitude)
    return {
        "MT": Variable("MT", 45657 + HOURS / 24, {"units": "days since 1900-12-31 00:00:00"}),
        "Latitude": Variable("Y X", latitude, {"units": "degrees_north"}),
        "Longitude": Variable("Y X", longitude + 360, {"units": "degrees_east"}),
    } | pair(east, north, "MT Layer Y X", flows, standard_name=standard_name)


def nomads():
    """GFS with days since the Julian year 1, and its unit only in the long name."""
    time = Variable("time", 739618 + HOURS / 24, {"units": "days since 1-1-1 00:00:0.0"})
    return plain("ugrd10m", "vgrd10m", units="", long_name="u-component [m/s]") | {"time": time}


def heights_in_names():
    hour, *place = np.meshgrid(HOURS, LATITUDES, LONGITUDES, indexing="ij")
    high = pair("u100", "v100", "time lat lon", field(hour, *place, 100.0))
    return plain("u10", "v10", field(hour, *place, 10.0)) | high


def shuffled():
    """Depth before time, longitude before latitude, and latitudes that descend."""
    variables = layered(-DEPTHS, DEPTH) | axes(LATITUDES[::-1])
    for name in ("uo", "vo"):
        values = variables[name].values[:, :, ::-1].transpose(1, 0, 3, 2)
        variables[name] = variables[name]._replace(dimensions="depth time lon lat", values=values)
    return variables


def two_dimensional_coordinates():
    places = np.meshgrid(LATITUDES, LONGITUDES, indexing="ij")
    variables = dict(zip(("lat", "lon"), (Variable("y x", one, {}) for one in places), strict=True))
    return axes() | variables | pair("u_eastward", "v_northward", "time y x", surface())


def with_time(units, values=HOURS, **attributes):
    return plain() | {"time": Variable("time", values, {"units": units, **attributes})}


GFS_NAMES = [f"{axis}-component_of_wind_height_above_ground" for axis in "uv"]
GFS = layered(HEIGHTS, Variable("height_above_ground2", HEIGHTS, {"units": "m"}), *GFS_NAMES)
LAYOUTS = {
    "copernicus": (copernicus(), -20.0),
    "hycom": (hycom(), -20.0),
    "rtofs": (curved(), 0.0),
    "gfs": (GFS, 70.0),
    "nomads": (nomads(), 0.0),
    "heights in names": (heights_in_names(), 70.0),
    "shuffled": (shuffled(), -20.0),
    "2-d coordinates": (two_dimensional_coordinates(), 0.0),
    "standard names": (plain("a", "b", standard_name="eastward_wind"), 0.0),
    "cm/s": (plain(flows=100 * surface(), units="centimeters per second"), 0.0),
    "Hour since": (with_time("Hour since 2025-12-31T00:00:00Z", HOURS + 24), 0.0),
    "a zone": (with_time("hours since 2025-12-31 18:00:00 -6:00"), 0.0),
    "gregorian year 1": (
        with_time("days since 0001-01-01", 739616 + HOURS / 24, calendar="proleptic_gregorian"),
        0.0,
    ),
}


@pytest.mark.parametrize("read_whole", [True, False])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_flow_between_its_nodes(chart, monkeypatch, layout, read_whole):
    if not read_whole:
        monkeypatch.setattr(grid, "SMALL", 0)
        monkeypatch.setattr(grid, "_BLOCK_SIDE", 2)
    variables, up = LAYOUTS[layout]
    found = chart(variables, "NETCDF3_CLASSIC" if read_whole else "NETCDF4")
    for place in (0j, 12_000 - 21_000j, -17_000 + 8000j):
        flow = found.at(place.real, place.imag, up, START + 2.3 * HOUR)
        expected = field(2.3, *Datum(*DATUM).coordinates(place), up)
        assert flow.vector == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("longitudes", "longitude"),
    [(np.arange(0.0, 360.0), -0.5), (np.array([178.0, 179.0, -180.0, -179.0]), 179.5)],
)
def test_a_grid_is_read_across_its_seam(chart, longitudes, longitude):
    flows = np.ones((len(HOURS), len(LATITUDES), 1)) * (longitudes % 180 == 0) + 0j
    variables = axes(longitudes=longitudes) | pair("uo", "vo", "time lat lon", flows)
    assert chart(variables, datum=(48.0, longitude)).at(0, 0).vector == pytest.approx(0.5)


def test_heights_are_taken_from_the_surface(chart):
    flow = chart(GFS, surface=400.0).at(0, 0, 470.0)
    assert flow.vector == pytest.approx(field(0, *DATUM, 70.0), abs=1e-4)


def coast(fill, **attributes):
    """Land from longitude -4.875 eastward, so the coast is 4.7 km east of the datum."""
    return plain(flows=np.where(LONGITUDES > -4.9, complex(fill, fill), surface()), **attributes)


WATER = np.ones((len(LATITUDES), 1)) * (LONGITUDES < -4.9)


@pytest.mark.parametrize(
    "variables",
    [
        coast(999.0, _FillValue=999.0),
        coast(-9.0, missing_value=np.float32(-9.0)),
        coast(np.nan),
        coast(1e20),
        coast(0.0) | {"mask_rho": Variable("lat lon", WATER, {})},
    ],
)
def test_land_is_no_flow_and_does_not_weaken_the_water_beside_it(chart, variables):
    found = chart(variables)
    assert found.at(4000, 0).east == pytest.approx(0.3, abs=1e-3)
    with pytest.raises(PlanningError, match="land"):
        found.at(5500, 0)
    with pytest.raises(PlanningError, match="land"):
        found.route([(0, 0), (9000, 0)], speed=3.0)


@pytest.mark.parametrize(
    ("layout", "question", "cause"),
    [
        ("hycom", (0, 60_000), "outside the file"),
        ("hycom", (-40_000, 0), "outside the file"),
        ("rtofs", (55_000, 55_000), "outside the file"),
        ("hycom", (0, 0, -200), "up -200 m"),
        ("gfs", (0, 0, 1000), "up 1000 m"),
        ("hycom", (0, 0, 0, START - 60), "does not include 2025-12-31 23:59:00 UTC"),
        ("hycom", (0, 0, 0, 300), "runs from 2026-01-01 00:00:00 UTC .* include 300 s"),
    ],
)
def test_outside_the_file_is_no_flow(chart, layout, question, cause):
    with pytest.raises(PlanningError, match=cause):
        chart(LAYOUTS[layout][0]).at(*question)


def test_days_that_are_missing_are_not_bridged(chart):
    found = chart(with_time("hours since 2026-01-01", [0, 1, 2, 3, 72, 73, 74]))
    with pytest.raises(PlanningError, match="a gap"):
        found.at(0, 0, time=START + 30 * HOUR)


def without(variables, name):
    return {key: value for key, value in variables.items() if key != name}


BOTH = plain() | plain("u10", "v10", 10 * surface())
STAGGERED = plain() | {"vo": Variable("time lat_v lon", surface().imag[:, 1:], {"units": "m/s"})}
PRESSURES = layered(HEIGHTS, Variable("lev", [1000, 900, 800], {"units": "hPa"}), "ugrd", "vgrd")


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        (BOTH, r"both a current \(uo\) and a wind \(u10\).*kind='current' or kind='wind'"),
        (plain("u", "v", standard_name="x_sea_water_velocity"), "along its grid; rotate"),
        (curved("uo", "vo", "sea_water_x_velocity"), "along its grid; rotate"),
        (curved("u10", "v10", "grid_eastward_wind"), "along its grid; rotate"),
        (curved("u10", "v10", ""), "along its grid; rotate"),
        (STAGGERED, "along its grid; rotate"),
        (without(plain(), "lat"), "not on a grid of latitudes.*cdo remapbil"),
        (without(plain(), "vo"), "no one northward part"),
        (without(plain(), "time"), "has no time"),
        (plain("so", "thetao"), "no eastward and northward current or wind among.*thetao"),
        (plain(units=""), "uo has no unit.*ncatted"),
        (plain(units="degC"), "not a known speed"),
        (PRESSURES, "no depth or height in metres.*ncks -d lev"),
        (with_time("hours since 2026-01-01", calendar="360_day"), "calendar"),
    ],
)
def test_what_would_be_a_guess_is_refused_in_one_line(chart, variables, cause):
    with pytest.raises(PlanningError, match=rf"^forecast \S+forecast\.nc: .*{cause}.*\Z"):
        chart(variables)


@pytest.mark.parametrize(("kind", "east"), [("current", 0.3), ("wind", 3.0)])
def test_a_file_with_both_gives_the_kind_that_is_asked_for(chart, kind, east):
    assert chart(BOTH, kind=kind).at(0, 0).east == pytest.approx(east, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"datum": None}, "give datum="),
        ({"datum": (-120.0, 40.0)}, "datum is"),
        ({"kind": "tide"}, "kind is"),
        ({"kind": "wind"}, "holds a current, and no wind"),
        ({"surface": np.nan}, "surface must be finite"),
    ],
)
def test_a_wrong_option_is_named(chart, options, cause):
    with pytest.raises(PlanningError, match=cause):
        chart(plain(), **options)


@pytest.mark.parametrize(
    ("file_format", "spoil", "cause"),
    [
        ("NETCDF4", lambda _: b"GRIB\0\0\0\x02" + bytes(200), "is GRIB.*wgrib2"),
        ("NETCDF4", gzip.compress, "gunzip"),
        ("NETCDF4", lambda whole: whole[:-500], "download it again"),
        ("NETCDF3_CLASSIC", lambda whole: whole[:-500], "is cut short"),
        ("NETCDF4", lambda _: b"MATLAB 5.0 MAT-file", "MATLAB.*save the time and the flow"),
    ],
)
def test_a_foreign_or_damaged_file_is_refused_with_its_cure(tmp_path, file_format, spoil, cause):
    path = forecasts.write(tmp_path / "forecast.nc", plain(), file_format)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(PlanningError, match=cause):
        Forecast.open(path, datum=DATUM)


def test_only_the_part_that_is_needed_is_read(tmp_path):
    flows = np.broadcast_to(np.complex64(0.3 - 0.2j), (len(HOURS), 500, 600))
    variables = axes(np.linspace(30, 60, 500), np.linspace(-30, 30, 600))
    path = forecasts.write(
        tmp_path / "large.nc", variables | pair("uo", "vo", "time lat lon", flows)
    )
    tracemalloc.start()
    flow = FlowMap(Forecast.open(path, datum=DATUM)).at(0, 0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert flow.vector == pytest.approx(0.3 - 0.2j)
    assert peak < path.stat().st_size / 10


def test_netcdf4_is_not_imported_for_a_station(tmp_path):
    path = forecasts.station(tmp_path / "station.csv", lambda _: 1j)
    script = (
        "import sys; from flow_estimator.planning import Forecast;"
        "Forecast.open(sys.argv[1]); sys.exit('netCDF4' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True, cwd=Path(__file__).parents[3])
