"""Each cure that the CSV reader offers works when it is pasted."""

import math
import re
import shlex
from argparse import ArgumentParser

import pytest
from support.text_logs import KNOT, course_deg, orbit, read_log

from flow_estimator.cli import options
from flow_estimator.errors import LogError
from flow_estimator.samples.measurements import Sample

OFFER = re.compile(r"""(--column) ((?:'[^']*'|"'")+)|(-p) (\S+:=[\w.]+)""")
MPH = 0.44704


def log(header, row):
    return "\n".join([header, *(",".join(map(str, row(*state))) for state in orbit())])


def read_with_the_cures(folder, content, command):
    """Adds the first option that each error offers, as a user would. Gives how many it took."""
    parser = ArgumentParser()
    options.add_settings_arguments(parser)
    options.add_column_arguments(parser)
    words = shlex.split(command)
    for cures in range(6):
        args = parser.parse_args(words)
        try:
            settings = options.settings_from(args).as_dict()
            return read_log(folder, content, options.columns_from(args), settings)[0], cures
        except LogError as error:
            offer = OFFER.search(str(error))
            assert offer, error
            words += shlex.split(offer[0])
    pytest.fail(f"still refused with {words}")


def polar(t, z, h, p):
    return t, abs(z) / KNOT, course_deg(z), h


def east_north(t, z, h, p):
    return t, z.real, z.imag, h


LONG = "Gyro" + " of the bridge" * 5
REFUSED = {
    "no unit": (log("time,SOG,COG (deg),HDG (deg)", polar), ""),
    "an unknown unit": (log("time,SOG (nudos),COG (grados),HDG (deg)", polar), ""),
    "namesakes": (
        log("time,SOG (kn),COG (deg),Gyro [raw],Gyro", lambda *s: (*polar(*s), 0)),
        "--column 'heading=Gyro [raw]'",
    ),
    "a namesake with no note": (
        log("time,GS,COG (deg),HDG (deg),GS [max]", lambda *s: (*polar(*s), 0)),
        "--column speed=GS",
    ),
    "a quote": (log("time,Ship's (x),COG (deg),HDG (deg)", polar), '--column "speed=Ship\'s"'),
    "a long title": (
        log(f"time,ve (m/s),vn (m/s),{LONG} (x)", east_north),
        f"--column 'hdg={LONG}'",
    ),
    "a unit of time": (
        log("time,vel_east,vel_north,heading_deg", lambda t, *s: east_north(t * 1000, *s)),
        "",
    ),
    "a yaw": (
        log("time,vel_east,vel_north,yaw_deg", lambda t, z, h, p: east_north(t, z, 90 - h, p)),
        "",
    ),
    "a setting": (log("time,SOG (kn),COG (deg),HDG (deg)", polar), "-p velocity.frame:=body"),
}


def assert_is_the_orbit(samples):
    for sample, (t, z, h, _) in zip(samples, orbit(), strict=True):
        assert isinstance(sample, Sample)
        assert (sample.time, complex(*sample[1:3])) == pytest.approx((t, z), abs=1e-6)
        assert abs(math.remainder(math.degrees(sample.yaw) + h - 90, 360)) < 1e-6


@pytest.mark.parametrize("fault", REFUSED)
def test_the_cure_that_an_error_offers_works(tmp_path, fault):
    samples, cures = read_with_the_cures(tmp_path, *REFUSED[fault])
    assert cures
    assert_is_the_orbit(samples)


@pytest.mark.parametrize(
    "command", ["", "--column 'heading=OSD.yaw [360]'", "--column 'heading=OSD.yaw (deg)'"]
)
def test_a_dji_flight_record_is_read_as_it_comes(tmp_path, command):
    content = "sep=,\n" + log(
        "OSD.flyTime, OSD.flyTime [s], OSD.height [ft], OSD.xSpeed [MPH], OSD.ySpeed [MPH], "
        "OSD.zSpeed [MPH], OSD.pitch, OSD.roll, OSD.yaw, OSD.yaw [360], GIMBAL.pitch",
        lambda t, z, h, p: (
            *(f"{t // 60:.0f}m {t % 60}s", t, 100, z.imag / MPH, z.real / MPH, -1, -9, 4),
            *(math.remainder(h, 360), h, -30),
        ),
    )
    samples, cures = read_with_the_cures(tmp_path, content, command)
    assert_is_the_orbit(samples)
    assert samples[0][6:10] == pytest.approx((MPH, 30.48, math.radians(9), math.radians(4)))
    found, warnings = read_log(tmp_path, content, with_type=True)
    assert (cures, found[0].type, warnings) == (0, "multirotor", {})


def boat(header, sign):
    def row(t, z, h, p):
        return *polar(t, z, h, p), 25 + p.imag / 110_773, sign * (80 - p.real / 100_950)

    return log(header, row)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("columns", [{}, {"longitude": "Longitude"}])
def test_a_longitude_that_counts_west_is_read_with_the_course(tmp_path, sign, columns):
    header = "Time,Speed (kts),Course (Deg N),Heading (Deg N),Latitude (Deg N),Longitude (Deg W)"
    samples, warnings = read_log(tmp_path, boat(header, sign), columns)
    assert_is_the_orbit(samples)
    assert samples[-1].pos_east == pytest.approx([*orbit()][-1][3].real, abs=0.5)
    assert not warnings


@pytest.mark.parametrize(
    ("titles", "columns", "words"),
    [
        ("Fahrt,Course (Deg N)", {}, "'Course (Deg N)' is passed over, as it has no speed"),
        ("Fahrt,Kurs", {"speed": "Fahrt (kn)"}, "--column course=NAME"),
        ("INS speed,COG (deg)", {}, "--column 'speed=INS speed (kn)'"),
    ],
)
def test_a_column_that_is_passed_over_is_named(tmp_path, titles, columns, words):
    _, warnings = read_log(tmp_path, boat(f"Time,{titles},HDG (deg),Lat,Lon", 1), columns)
    assert words in warnings["unused_column"]
