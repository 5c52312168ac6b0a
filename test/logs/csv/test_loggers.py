"""The optional columns, and the headers that real loggers write."""

import math
from datetime import datetime, timezone

import pytest
from support.text_logs import KNOT, PLAIN_HEADER, course_deg, orbit, read_log, sentence

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.samples.pairing import paired

NOON = datetime(2024, 3, 15, 12, tzinfo=timezone.utc).timestamp()


def row_with(folder, header, cells, **options):
    (sample,), warnings = read_log(folder, f"{PLAIN_HEADER},{header}\n0,1,2,0,{cells}\n", **options)
    return sample, warnings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("vel_up,altitude_m,pitch_deg,roll_deg", "-0.508,-30.48,10,-20"),
        ("vel_down,depth_m,pitch_rad,Roll (rad)", "0.508,30.48,0.174533,-0.349066"),
        ("VSpd (fpm),AltMSL (ft msl),Pitch Angle (°),Bank (deg)", "-100,-100,10,-20"),
        ("climb_rate_m_s,GPS Altitude [cm],imu_pitch_deg,Heel (deg)", "-0.508,-3048,10,-20"),
        ("vel_up,altitude_m,pitch_down_deg,roll_deg", "-0.508,-30.48,-10,-20"),
        ("sink_rate_fpm,Depth (ft),altitude_m,pitch_deg,roll_deg", "100,100,4,10,-20"),
    ],
)
def test_climb_height_and_tilt_go_by_their_usual_names(tmp_path, header, cells):
    sample, warnings = row_with(tmp_path, header, cells)
    tilt = math.radians(-10), math.radians(-20)
    assert sample[6:10] == pytest.approx((-0.508, -30.48, *tilt), abs=1e-5)
    assert not warnings


def test_what_is_not_logged_is_not_known_and_no_speed_sensor_is_read_unasked(tmp_path):
    sample, _ = row_with(tmp_path, "TAS (kn),ref_speed", "9,9")
    assert all(map(math.isnan, sample[4:]))


def test_an_optional_column_with_no_unit_never_costs_the_log(tmp_path):
    sample, warnings = row_with(tmp_path, "alt,pitch,roll (grads)", "50,10,3")
    assert (sample.pos_up, sample.pitch) == pytest.approx((50, math.radians(-10)))
    assert math.isnan(sample.roll)
    assert warnings.keys() == {"assumed_unit", "unused_column"}


def test_a_boats_depth_is_the_seabeds_unless_it_is_asked_for(tmp_path):
    content = "time,SOG (kn),COG (deg),HDG (deg),Depth (m)\n0,5,90,90,12\n"
    assert math.isnan(read_log(tmp_path, content)[0][0].pos_up)
    assert read_log(tmp_path, content, {"depth": "Depth"})[0][0].pos_up == -12


@pytest.mark.parametrize(
    ("title", "options", "reading"),
    [
        ("relative_speed", {}, 1200),
        ("Prop (rpm)", {"columns": {"relative_speed": "prop"}}, 1200),
        ("TAS (kn)", {"settings": {"relative_speed.topic": "TAS"}}, 1200 * KNOT),
    ],
)
def test_a_speed_sensor_is_asked_for_in_any_unit(tmp_path, title, options, reading):
    sample, warnings = row_with(tmp_path, title, "1200", **options)
    assert (sample.relative_speed, warnings) == (pytest.approx(reading), {})


def test_a_sensor_that_is_not_there_is_refused_as_a_column_and_reported_as_a_topic(tmp_path):
    with pytest.raises(LogError, match="no column 'STW'"):
        row_with(tmp_path, "x", "1", columns={"relative_speed": "STW"})
    _, warnings = row_with(tmp_path, "x", "1", settings={"relative_speed.topic": "/dvl/water"})
    assert "no_speed_sensor" in warnings


def test_a_body_velocity_is_turned_by_the_pitch_too(tmp_path):
    content = f"{PLAIN_HEADER},vel_up,pitch_deg\n0,2,0,0,0,30\n"
    (sample,), _ = read_log(tmp_path, content, settings={"velocity.frame": "body"})
    assert (sample.vel_east, sample.vel_north, sample.vel_up) == pytest.approx((0, 3**0.5, 1))


@pytest.mark.parametrize("settings", [{}, {"velocity.from_position": True}])
def test_slower_columns_are_interpolated(tmp_path, settings):
    rows = [
        f"{t},{z.real},{z.imag},{h},{p.real},{p.imag}," + ("," if t % 1 else f"{t / 4},{t}")
        for t, z, h, p in orbit(10.5)
    ]
    header = f"{PLAIN_HEADER},pos_east,pos_north,depth_m,relative_speed"
    found, _ = read_log(tmp_path, "\n".join([header, *rows]), settings=settings)
    samples = list(paired(found, Notices(), 10.0))
    assert len(samples) >= 19
    for sample in samples:
        assert (-4 * sample.pos_up, sample.relative_speed) == pytest.approx((sample.time,) * 2)


@pytest.mark.parametrize(
    ("clock", "headings", "cells"),
    [
        ("time(millisecond)", "compass_heading(degrees)", "30"),
        ("gps_timestamp_ms", "HDC (deg),MagVar (deg)", "40,-10"),
        ("time_ms", "GPS True Heading (°),C Magnetic Heading (°),C True Heading (°)", "1,2,30"),
    ],
)
def test_a_name_may_say_where_its_value_comes_from(tmp_path, clock, headings, cells):
    content = f"{clock},Boat Speed (kn),GNSS Speed (kn),GNSS Course (deg),{headings}\n"
    (sample,), warnings = read_log(tmp_path, content + f"1500,9,2,90,{cells}\n")
    assert sample[:4] == pytest.approx((1.5, 2 * KNOT, 0, math.radians(60)))
    assert not warnings


def test_garmin_has_its_units_above_local_times_and_magnetic_directions(tmp_path):
    content = (
        '#airframe_info, log_version="1.00", mode=NORMAL,\n'
        "#yyy-mm-dd, hh:mm:ss,   hh:mm, ft msl,     kt, deg, deg,    deg\n"
        "  Lcl Date, Lcl Time, UTCOfst, AltMSL, GndSpd, HDG, TRK, MagVar\n"
        "          ,         ,        ,       ,       ,    ,    ,       \n"
        "2024-03-15, 04:00:00,  -08:00,   1000,    100,  75,  75,       \n"
        "2024-03-15, 04:00:01,  -08:00,   1000,    100,  75,  75,   15.0\n"
    )
    samples, warnings = read_log(tmp_path, content)
    assert [sample.time for sample in samples] == [NOON, NOON + 1]
    for sample in samples:
        assert (*sample[1:4], sample.pos_up) == pytest.approx((100 * KNOT, 0, 0, 304.8))
    assert not warnings


@pytest.mark.parametrize("sparse", [True, False])
@pytest.mark.parametrize(
    "stamp", [lambda t: t / 86400 + 25569, lambda t: round((t + 11_644_473_600) * 1e7)]
)
def test_expedition_is_read_and_its_track_gives_the_variation(tmp_path, sparse, stamp):
    lines = ["!Boat,Utc,BSP,HDG,Depth,Lat,Lon,COG,SOG", "!boat,0,1,13,17,48,49,50,51", "!v11.16.1"]
    lines = lines if sparse else [lines[0][1:]]
    states = list(orbit(900, rate=0.5))
    for t, z, h, p in states:
        place = 60 + p.imag / 111412, 8 + p.real / 55800
        values = stamp(NOON + t), 3, (h - 20) % 360, 9, *place, course_deg(z) - 20, abs(z) / KNOT
        pairs = zip((0, 1, 13, 17, 48, 49, 50, 51), values, strict=True)
        cells = [f"{n},{v}" for n, v in pairs if n != 17 or t % 4] if sparse else [0, *values]
        lines.append(",".join(map(str, cells)))
    samples, warnings = read_log(tmp_path, "\n".join(lines))
    for sample, (t, z, h, _) in zip(samples, states, strict=True):
        assert sample.time - NOON == pytest.approx(t, abs=1e-3)
        assert complex(*sample[1:3]) == pytest.approx(z, abs=0.01)
        assert abs(math.remainder(math.degrees(sample.yaw) + h - 90, 360)) < 0.2
    assert warnings.keys() == {"variation_measured"}


def test_a_multirotors_pitch_beside_a_ros_yaw_needs_its_sign(tmp_path):
    settings = {"heading.convention": "enu", "vehicle.type": "multirotor"}
    with pytest.raises(LogError, match="--column 'pitch_down=pitch_deg'"):
        row_with(tmp_path, "pitch_deg", "10", settings=settings)
    columns = {"pitch_down": "pitch_deg"}
    sample, _ = row_with(tmp_path, "pitch_deg", "10", settings=settings, columns=columns)
    assert sample.pitch == pytest.approx(math.radians(10))


def ais(steps, ship=lambda row: 367000001):
    rows, time = ["MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName"], NOON
    for row, step in enumerate(steps):
        stamp = datetime.fromtimestamp(time, timezone.utc).strftime("%Y-%m-%dT%H:%M:%S")
        rest = (
            "102.3,90,90"
            if row == 3
            else "10,360.0,90"
            if row == 4
            else "10,90,511"
            if row == 5
            else "10,90,90"
        )
        rows.append(f"{ship(row)},{stamp},37.8,-122.4,{rest},EXAMPLE")
        time += step
    return "\n".join(rows)


def test_a_ships_ais_is_read_in_knots_without_its_marks_for_no_value(tmp_path):
    samples, warnings = read_log(tmp_path, ais([10] * 8))
    assert [sample.time - NOON for sample in samples] == [0, 10, 20, 50, 60, 70]
    assert [sample.vel_east for sample in samples] == pytest.approx([10 * KNOT] * 6)
    assert [math.isnan(sample.yaw) for sample in samples] == [False] * 3 + [True] + [False] * 2
    assert warnings.keys() == {"bad_rows"}


def test_rows_further_apart_than_the_longest_gap_name_the_setting(tmp_path):
    assert "maneuver.max_gap:=33" in read_log(tmp_path, ais([9, 10, 11] * 10))[1]["sparse_rows"]
    with pytest.raises(LogError, match=r"if that is right, add -p maneuver.max_gap:=36$"):
        read_log(tmp_path, ais([12] * 30))
    assert read_log(tmp_path, ais([12] * 30), settings={"maneuver.max_gap": 36})[0]


def test_the_ais_of_several_ships_is_refused(tmp_path):
    with pytest.raises(LogError, match="several ships"):
        read_log(tmp_path, ais([5] * 8, ship=lambda row: 367000001 + row % 2))


def test_raw_ais_is_named(tmp_path):
    with pytest.raises(LogError, match="is raw AIS"):
        read_log(tmp_path, ("!" + sentence("AIVDM,1,1,,A,15000000000000000000000000000,0")[1:]) * 9)
