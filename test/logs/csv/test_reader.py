import gzip
import math
import re
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from support.text_logs import FLOW, KNOT, PLAIN_HEADER, course_deg, orbit, plain_csv, read_log

from flow_estimator.errors import LogError
from flow_estimator.logs import packing
from flow_estimator.logs.text.tables import MAX_LINE_LENGTH
from flow_estimator.samples.measurements import Attitude, Sample, Velocity

CLEAN = plain_csv()
BODY = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
START = datetime(2024, 3, 15, 23, 59, 30, tzinfo=timezone.utc)


def assert_is_the_orbit(samples, start=0.0):
    assert all(isinstance(sample, Sample) for sample in samples)
    found = np.array(samples)
    time, velocity, heading, _ = map(np.array, zip(*orbit(), strict=True))
    np.testing.assert_allclose(found[:, 0] - start, time, atol=1e-5)
    np.testing.assert_allclose(found[:, 1] + 1j * found[:, 2], velocity, atol=2e-3)
    nose = np.exp(1j * np.radians(90 - heading))
    np.testing.assert_allclose(np.exp(1j * found[:, 3]), nose, atol=1e-4)


def table(header, row):
    return header + "\n" + "".join(row(t, z, h) + "\n" for t, z, h, _ in orbit())


def timed(header, stamp):
    return table(
        f"{header};vel_east;vel_north;heading_deg",
        lambda t, z, h: f"{stamp(START + timedelta(seconds=t))};{z.real};{z.imag};{h}",
    )


SAVED = {
    "plain": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    **{
        page: CLEAN.replace("heading_deg", "Heading (°)").encode(page)
        for page in ("cp1252", "mac_roman", "cp437", "gbk", "cp932", "cp949")
    },
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal comma": GERMAN,
    "quoted decimal comma": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "pipes": CLEAN.replace(",", " | "),
    "numpy's savetxt": "# " + CLEAN.replace(",", "  "),
    "capitals": CLEAN.upper(),
    "titles": 'sep=,\nTrial 3; "Zoë\n\nDate,2024-03-15,Time,10:00\n' + CLEAN,
    "units row": "Time,Vel East,Vel North,Heading\ns,m/s,m/s,deg\n" + BODY,
    "line break in a name": CLEAN.replace("heading_deg", '"Heading\n(deg)"'),
    "empty rows": CLEAN.replace("\n10.000", "\n\n,,,\n  \n# lunch\n10.000") + ",,,\n",
    "joined files": CLEAN.replace("\n10.000", f"\n\ufeff{PLAIN_HEADER}\n10.000"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "typographic minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("10.000", "１０．０００"),
    "zeros after a power cut": CLEAN + "\0" * 300_000,
    "newest first": "\n".join([PLAIN_HEADER, *reversed(BODY.splitlines())]),
    "knots": table(
        "Time (s),SOG (kn),COG (deg),Heading (deg)",
        lambda t, z, h: f"{t},{abs(z) / KNOT},{course_deg(z)},{h}",
    ),
    "units as suffixes": table(
        "time_ms,sog_kmh,cog_rad,True Heading [°]",
        lambda t, z, h: f"{t * 1000},{abs(z) * 3.6},{math.radians(course_deg(z))},{h}",
    ),
    "thousands in English": table(
        "Time (ms);East velocity (mm/s);North velocity (mm/s);Heading (°T)",
        lambda t, z, h: f"{t * 1000:,.0f};{z.real * 1000:,.0f};{z.imag * 1000:,.0f};{h:.4f}",
    ),
    "thousands in German": table(
        "Time (ms);vel_east (mm/s);vel_north (mm/s);heading_deg",
        lambda t, z, h: f"{t * 1000:,.0f};{z.real * 1000:,.0f};{z.imag * 1000:,.0f};{h:.4f}",
    ).translate(str.maketrans(",.", ".,")),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_gives_the_clean_files_samples(tmp_path, form):
    samples, warnings = read_log(tmp_path, SAVED[form])
    assert_is_the_orbit(samples)
    assert not warnings


INDIA = timezone(timedelta(hours=5, minutes=30))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("time", datetime.timestamp),
        ("timestamp_ns", lambda at: round(at.timestamp() * 10) * 10**8),
        ("time", lambda at: at.strftime("%Y-%m-%dT%H:%M:%S.%fZ")),
        ("Time (UTC)", lambda at: at.strftime("%Y/%m/%d %H:%M:%S,%f")),
        ("Time (UTC+5:30)", lambda at: at.astimezone(INDIA).replace(tzinfo=None)),
        ("Time (seconds since 1970)", datetime.timestamp),
        ("Date/Time", lambda at: at.astimezone(INDIA).isoformat()),
        ("time", lambda at: at.strftime("%Y%m%dT%H%M%S.%fZ")),
        ("Date;Time", lambda at: at.strftime("%d.%m.%Y;%H:%M:%S.%f")),
        ("Date", lambda at: at.strftime("%m/%d/%Y %I:%M:%S.%f %p")),
        ("time", lambda at: at.strftime("%a, %d %b %Y %H:%M:%S.%f GMT")),
    ],
)
def test_dated_times_are_seconds_since_1970_across_midnight(tmp_path, header, stamp):
    samples, warnings = read_log(tmp_path, timed(header, stamp))
    assert_is_the_orbit(samples, START.timestamp())
    assert not warnings


@pytest.mark.parametrize(("layout", "start"), [("%H:%M:%S.%f", 86370), ("%M:%S.%f", 3570)])
def test_a_clock_without_a_date_counts_on_when_it_wraps(tmp_path, layout, start):
    samples, _ = read_log(tmp_path, timed("time", lambda at: at.strftime(layout)))
    assert_is_the_orbit(samples, start)


def test_a_time_of_day_without_colons_is_not_taken_for_seconds(tmp_path):
    content = timed("UTC", lambda at: float((at + timedelta(hours=1)).strftime("%H%M%S.%f")))
    with pytest.raises(LogError, match="hhmmss"):
        read_log(tmp_path, content)
    assert_is_the_orbit(read_log(tmp_path, content, {"time": "UTC (hhmmss)"})[0], 3570)


def test_a_unit_taken_from_the_values_is_reported(tmp_path):
    content = timed("time", lambda at: at.timestamp() * 1000).replace("heading_deg", "heading")
    samples, warnings = read_log(tmp_path, content)
    assert_is_the_orbit(samples, START.timestamp())
    assert "ms since 1970" in warnings["assumed_unit"]
    assert "degrees" in warnings["assumed_unit"]


def test_an_ambiguous_date_is_refused_until_its_order_is_given(tmp_path):
    content = timed("When", lambda at: (at - timedelta(days=10)).strftime("%d/%m/%Y %H:%M:%S.%f"))
    with pytest.raises(LogError, match=r"05/03/2024 is ambiguous.*'time=When \(dmy\)'"):
        read_log(tmp_path, content, {"time": "When"})
    samples, _ = read_log(tmp_path, content, {"time": "When (dmy)"})
    assert_is_the_orbit(samples, START.timestamp() - 10 * 86400)


@pytest.mark.parametrize(
    "columns",
    [
        {"time": "Zeit", "speed": "Fahrt (kn)", "course": "Kurs", "heading": "Gyro (deg)"},
        {"time": "zeit", "sog_kn": "FAHRT", "cog": "Kurs [°]", "heading_deg": "Gyro"},
    ],
)
def test_other_names_are_mapped_with_their_units(tmp_path, columns):
    content = table(
        "Zeit,Fahrt,Kurs [°],Gyro,heading_deg,vel_east,vel_north",
        lambda t, z, h: f"{t},{abs(z) / KNOT},{course_deg(z)},{h},1,2,3",
    )
    samples, warnings = read_log(tmp_path, content, columns)
    assert_is_the_orbit(samples)
    assert not warnings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (PLAIN_HEADER, "no rows"),
        (BODY, "table with a header such as"),
        (bytes(range(256)) * 20, "is a binary file"),
        (b"PK\x03\x04" + bytes(range(256)), "spreadsheet"),
        ("time,SOG,COG (deg)\n0,1,2\n", r"'SOG' has no unit.*'speed=SOG \(kn\)'"),
        ("time,SOG (furlongs),COG (deg)\n0,1,2\n", "unit that is not known"),
        ("time,vel_east,vel_north,heading\n0,1,2,6.1\n", "need not be degrees"),
        ("time,vel_east,vel_north,yaw_deg\n0,1,2,6\n", "heading.convention"),
        ("time,vel_east,heading_deg\n0,1,2\n", "no vel_north column"),
        ("time,vel_east,vel_north,vel_east\n0,1,2,3\n", "columns 2 and 4 are both"),
        ("time,vel_east,vel_north\n0,1,2\n100,1,2\n200,1,2\n", r"steps by 100 s.*\(ms\)"),
        ("time,vel_east,vel_north\nnoon,1,2\n", "'noon', which is no number or time"),
        ("time,vel_east,vel_north\n0,fast,2\n", "line 2 has 'fast' under 'vel_east'"),
        ("time,lat,lon\n0,4736.1,810.2\n", "not in degrees"),
        (GERMAN.replace(";", ","), "line 2 has 8 cells.*decimal commas"),
        (CLEAN + "time,vel_north,vel_east,heading_deg\n", "line 262 is a second header"),
        (CLEAN.replace("\n10.000,", '\n10.000,"'), "line 22 opens a quotation"),
        (CLEAN + "1" * (MAX_LINE_LENGTH + 1), "line 262 is longer than the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(LogError, match=cause) as refusal:
        read_log(tmp_path, content)
    assert str(refusal.value).startswith(str(tmp_path))


def test_blank_cells_drop_only_their_row_and_unreadable_ones_are_reported(tmp_path):
    rows = ["0,1,2,90", "1,,2,90", "2,n/a,2,90", ",1,2,90", "4,oops,2,90", "5,1,2,", "6,1,2,90"]
    samples, warnings = read_log(tmp_path, "\n".join([PLAIN_HEADER, *rows]))
    assert [(s.time, math.isnan(s.yaw)) for s in samples] == [(0, False), (5, True), (6, False)]
    assert "1 unreadable value(s): line 6 has 'oops'" in warnings["bad_rows"]


def test_a_slower_heading_is_a_stream_of_its_own(tmp_path):
    content = table(PLAIN_HEADER, lambda t, z, h: f"{t},{z.real},{z.imag},{'' if t % 2 else h}")
    found, _ = read_log(tmp_path, content)
    assert [m.time for m in found if isinstance(m, Attitude)] == list(range(0, 130, 2))
    assert sum(isinstance(m, Velocity) for m in found) == 260


def test_a_missing_heading_column_is_reported_unless_the_method_needs_none(tmp_path):
    content = CLEAN.replace("heading_deg", "gyro")
    assert "'gyro'" in read_log(tmp_path, content)[1]["no_heading_column"]
    assert not read_log(tmp_path, content, settings={"method": "circle"})[1]


@pytest.mark.parametrize("spell", [str, lambda x: f"{int(x)}°{x % 1 * 60:.8f}'"])
def test_latitude_and_longitude_are_differenced(tmp_path, spell):
    # At 60° a degree is 111,412 m of latitude and 55,800 m of longitude.
    rows = [
        f"{t},{spell(60 - p.imag / 111412)} S,{spell(8 - p.real / 55800)} W,{h}\n"
        for t, _, h, p in orbit()
    ]
    found, _ = read_log(tmp_path, "time,Lat,Lon,heading_deg\n" + "".join(rows))
    truth = {t: z for t, z, _, _ in orbit()}
    errors = [abs(complex(m.x, m.y) - truth[m.time]) for m in found if isinstance(m, Velocity)]
    assert len(errors) == 258
    assert max(errors) < 1e-3


def test_positions_are_passed_on_or_differenced_on_request(tmp_path):
    rows = [f"{t},9,9,{p.real},{p.imag}\n" for t, _, _, p in orbit()]
    content = "time,vel_east,vel_north,pos_east,pos_north\n" + "".join(rows)
    whole_orbit = read_log(tmp_path, content)[0][240]
    assert complex(whole_orbit.pos_east, whole_orbit.pos_north) == pytest.approx(120 * FLOW)
    samples, _ = read_log(tmp_path, content, settings={"velocity.from_position": True})
    assert np.mean([complex(*s[1:3]) for s in samples[:240]]) == pytest.approx(FLOW)


@pytest.mark.parametrize(
    ("settings", "velocity", "yaw_deg"),
    [
        ({}, 1 + 2j, 90),
        ({"heading.declination_deg": 12}, 1 + 2j, 78),
        ({"heading.mounting_yaw_deg": 30}, 1 + 2j, 60),
        ({"heading.convention": "enu"}, 1 + 2j, 0),
        ({"velocity.frame": "ned"}, 2 + 1j, 90),
        ({"velocity.frame": "body"}, -2 + 1j, 90),
        ({"velocity.frame": "body", "heading.convention": "ned"}, 2 + 1j, 90),
        ({"velocity.frame": "flu", "velocity.mounting_yaw_deg": 90}, -1 - 2j, 90),
    ],
)
def test_input_settings_apply(tmp_path, settings, velocity, yaw_deg):
    (sample,), _ = read_log(tmp_path, f"{PLAIN_HEADER}\n0,1,2,0\n", settings=settings)
    assert complex(sample.vel_east, sample.vel_north) == pytest.approx(velocity)
    assert math.degrees(sample.yaw) == pytest.approx(yaw_deg)


def test_the_time_offset_moves_only_the_heading(tmp_path):
    found, _ = read_log(tmp_path, CLEAN, settings={"heading.time_offset": -0.4})
    assert [(type(m), m.time) for m in found[:2]] == [(Attitude, -0.4), (Velocity, 0.0)]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("velocity.frame", "body"),
        ("velocity.frame", "ned"),
        ("velocity.mounting_yaw_deg", 45),
        ("velocity.from_position", True),
        ("heading.mounting_roll_deg", 90),
        ("heading.unit", "rad"),
    ],
)
def test_an_input_setting_that_cannot_apply_is_refused(tmp_path, name, value):
    with pytest.raises(LogError, match=f"add -p {name}:="):
        read_log(tmp_path, SAVED["knots"], settings={name: value})


def test_a_magnetic_heading_asks_for_the_declination(tmp_path):
    content = CLEAN.replace("heading_deg", "Heading (°M)")
    assert "magnetic_heading" in read_log(tmp_path, content)[1]
    assert not read_log(tmp_path, content, settings={"heading.declination_deg": 3})[1]


@pytest.mark.parametrize("title", ["heading_deg", "heading"])
@pytest.mark.parametrize("mark", [511, -999, 655.35])
def test_a_mark_for_no_heading_is_missing(tmp_path, title, mark):
    content = table(
        f"time,vel_east,vel_north,{title}",
        lambda t, z, h: f"{t},{z.real},{z.imag},{mark if t < 1 or 50 <= t < 51 else h}",
    )
    samples, warnings = read_log(tmp_path, content)
    assert [s.time for s in samples if math.isnan(s.yaw)] == [0, 0.5, 50, 50.5]
    assert f"line 2 has {mark}" in warnings["bad_rows"]


def test_a_heading_that_counts_on_past_360_keeps_its_511(tmp_path):
    rows = [f"{t},1,2,{505 + 3 * t}" for t in range(5)]
    samples, warnings = read_log(tmp_path, "\n".join([PLAIN_HEADER, *rows]))
    assert (samples[2].yaw, warnings) == (pytest.approx(math.radians(90 - 151)), {})


def test_an_empty_heading_column_is_named_or_passed_over(tmp_path):
    content = table(PLAIN_HEADER, lambda t, z, h: f"{t},{z.real},{z.imag},")
    assert "'heading_deg' holds no heading" in read_log(tmp_path, content)[1]["no_heading_column"]
    content = table(f"{PLAIN_HEADER},HDG (deg)", lambda t, z, h: f"{t},{z.real},{z.imag},,{h}")
    assert_is_the_orbit(read_log(tmp_path, content)[0])


@pytest.mark.parametrize("other", [lambda at: at.timestamp(), lambda at: int(at.timestamp())])
def test_of_two_clocks_the_finer_or_the_one_in_utc_is_read(tmp_path, other):
    content = timed("Timestamp;Timestamp_UTC", lambda at: f"{other(at) - 1e9};{at.isoformat()}")
    assert_is_the_orbit(read_log(tmp_path, content)[0], START.timestamp())


def test_milliseconds_since_boot_are_not_taken_for_a_ships_seconds(tmp_path):
    def log(states, ticks):
        rows = (f"{round(t * ticks) + 52000},{z.real},{z.imag},{h}" for t, z, h, _ in states)
        return "\n".join(["timestamp,vel_east,vel_north,heading_deg", *rows])

    fast = log(orbit(20, rate=100, period=20), 1000)
    with pytest.raises(LogError, match=r"'time=timestamp \(ms\)'"):
        read_log(tmp_path, fast)
    assert read_log(tmp_path, fast, {"time": "timestamp (ms)"})[0][100].time == 53
    ship = log(orbit(3600, rate=0.1, period=1200), 1)
    assert read_log(tmp_path, ship)[0][1].time == 52010


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", len(CLEAN))
    assert_is_the_orbit(read_log(tmp_path, gzip.compress(CLEAN.encode()))[0])
    with pytest.raises(LogError, match="unpacks to more than the limit"):
        read_log(tmp_path, gzip.compress((CLEAN + "\n").encode()))
