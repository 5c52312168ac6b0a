import cmath
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flow_estimator.errors import LogError
from flow_estimator.logs.reference import series as module
from flow_estimator.logs.reference.series import Reference, read_reference

FLOW = 0.3 - 0.4j  # 0.5 m/s toward 143.13°
NOON = 1466596800.0  # 2016-06-22 12:00 UTC
NOAA_WIND = "Date Time, Speed, Direction, Direction, Gust, X, R "
STAMPS = ("2016-06-22 12:00", "2016-06-22 12:06")


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        (tmp_path / "buoy.csv").write_text(content, encoding)
        return read_reference(tmp_path / "buoy.csv")

    return read


def table(header, cells, times=STAMPS):
    return header + "\n" + "".join(f"{time},{cells}\n" for time in times)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time,flow_east,flow_north", "0.3,-0.4"),
        ("time,vel_east,vel_north,ref_flow_east,ref_flow_north,ref_speed", "1,2,0.3,-0.4,9"),
        ("Time,u (cm s-1),v (cm s-1)", "30,-40"),
        ("time,East velocity (m/s),North velocity (m/s)", "0.3,-0.4"),
        ("time_utc,u cm s-1,v_cm_per_s", "30,-40"),
        ("time,u meters/second,v meters/second", "0.3,-0.4"),
        ("time,East [mm/s],North [mm/s]", "300,-400"),
        ("time,flow_speed,flow_toward_deg", "0.5,143.13"),
        ("time,speed error (m/s),speed_m_s,direction (rad)", "9,0.5,2.4981"),
        ("time,wind speed (km/h),direction_from_deg", "1.8,323.13"),
        ("time,wind_speed (m/s),direction", "0.5,323.13"),
        ("time,speed (m/s),direction,wind direction", "0.5,143.13,10"),
        ("time,wind_speed (m/s),direction_toward", "0.5,143.13"),
        ("time,wind speed (m/s),wind direction,current direction", "0.5,323.13,10"),
        (NOAA_WIND.replace("Speed", "Speed (knots)"), "0.9719,323.13,NW,2.1,0,0"),
        ("Date Time,Speed (m/s),Dir (true),Gusts (m/s)", "0.5,323.13,2.1"),
        ("Date/Time (UTC),Speed (cm/sec),Dir (true)", "50.0,143.13"),
        ("Date/Time (UTC), Speed (knots), Dir (true)", "0.9719,143.13"),
        ("Time, Depth, Velocity_Major (cm/s), meanFloodDir, meanEbbDir, Bin", "2,-50,300,143.13,4"),
    ],
)
def test_each_form_gives_the_same_flow_with_no_warning(read, header, cells):
    reference = read(table(header, cells))
    assert reference.time.tolist() == [NOON, NOON + 360]
    assert reference.flow == pytest.approx([FLOW, FLOW], abs=1e-4)
    assert not reference.warnings
    assert not reference.simulated


@pytest.mark.parametrize(("speed", "unit"), [("50.0", "as cm/s"), ("0.9719", "as knots")])
def test_the_unit_of_a_noaa_api_file_is_worked_out_aloud(read, speed, unit):
    reference = read(table("Date Time, Speed, Direction, Bin ", f"{speed},143.13,4"))
    assert reference.flow[0] == pytest.approx(FLOW, abs=1e-4)
    (warning,) = reference.warnings
    assert warning.code == "reference_assumed_unit"
    assert unit in warning.message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("Date Time, Speed, Direction, Bin", "1.2,143,4"), "'Speed' has no unit"),
        (table("time,speed,direction", "50.0,143"), "'speed' has no unit"),
        (table("time,u,v", "0.3,-0.4"), "'u' has no unit"),
        (table("time,speed (furlongs),direction", "1,143"), "unit that is not known"),
        (table("time,speed (kn),direction", "1,2.5"), "may be in radians"),
        (table("time,speed (kn),Dir (magnetic)", "1,143"), "is magnetic"),
        (table("time,current speed (kn),wind direction", "1,143"), "direction_from"),
        (table(NOAA_WIND, "18.0,323.13,NW,22.1,0,0"), r"no unit.*'Speed \(m/s\)' or \(knots\)"),
        ("MATLAB 5.0 MAT-file\0\1\2", "is a MATLAB file"),
        (table("Date Time (LST/LDT),Speed (knots),Dir (true)", "1,143"), "not in UTC"),
        (table("time,flow_east,flow_north,flow_east", "1,2,3"), "both 'flow_east'"),
        (table("time,flow_east,flow_north", "1,"), "nothing under 'flow_north'"),
        (table("time,flow_east,flow_north", "1,2", ["0"]), "fewer than two"),
        (table("time,vel_east,vel_north,heading_deg", "1,2,3"), "needs time with flow_east"),
        (table("Local Time,flow_east,flow_north", "1,2"), "not in UTC"),
        (table("time,flow_east,flow_north", "1,2", ["1/2/2016 1:00", "1/2/2016 2:00"]), "dmy"),
        ("time,flow_east,flow_north,bin\n0,1,2,1\n0,2,3,2\n9,1,2,1\n", "2 depth bins"),
        ("time,flow_east,flow_north\n0,1,2\n0,2,3\n9,1,2\n9,2,3\n", "several readings"),
        ("", "is empty"),
    ],
)
def test_what_would_be_a_guess_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(LogError, match=rf"^reference .*buoy\.csv: .*{cause}"):
        read(content)


def test_a_zone_in_the_header_is_applied(read):
    content = table("Date Time (UTC-4),flow_east,flow_north", "0.3,-0.4")
    assert read(content).time[0] == NOON + 4 * 3600


def test_a_spreadsheet_export_is_read_and_put_in_order(read):
    content = "Buoy 7\n\nDate;Time;East;North\n;;m/s;m/s\n"
    content += "22.06.2016;12:06;0,1;0,2\n22.06.2016;12:00;0,3;-0,4\n"
    reference = read(content, "utf-16")
    assert reference.time.tolist() == [NOON, NOON + 360]
    assert reference.flow == pytest.approx([FLOW, 0.1 + 0.2j])


def test_unreadable_rows_and_fill_values_are_left_out_with_a_warning(read):
    reference = read("time,u (cm/s),v (cm/s)\n0,30,-40\n1,oops,2\n2,-999,-999\n3,30,-40\n")
    assert reference.time.tolist() == [0, 3]
    assert "2 of 4 rows: line 3 has 'oops'" in reference.warnings[0].message


@pytest.mark.parametrize("mark", ["99", "-99", "99.9", "-99.99", "9999", "-32768"])
def test_a_mark_for_no_reading_is_left_out(read, mark):
    reference = read(f"time,flow_east,flow_north\n0,{mark},{mark}\n1,.3,-.4\n2,.3,{mark}\n3,.3,-.4")
    assert reference.time.tolist() == [1, 3]


def test_a_reading_that_looks_like_a_mark_is_kept_among_its_like(read):
    reference = read("time,u (cm/s),v (cm/s)\n0,97,0\n1,99,0\n2,99,0\n3,102,0\n")
    assert reference.flow.real == pytest.approx([0.97, 0.99, 0.99, 1.02])


def test_a_reference_takes_little_more_memory_than_its_numbers(read):
    rows = 40_000
    content = "time,flow_east,flow_north\n" + "".join(f"{n},0.3,-0.4\n" for n in range(rows))
    tracemalloc.start()
    try:
        assert len(read(content).time) == rows
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 150 * rows  # a row of text, kept as Python's lists and strings, takes over 300


def test_the_simulators_truth_is_known_as_simulated(read):
    content = table("# Simulated by flow-estimator\ntime,flow_east,flow_north", "0.3,-0.4")
    assert read(content).simulated


def test_a_missing_or_oversized_file_is_refused(read, tmp_path, monkeypatch):
    with pytest.raises(LogError, match="does not exist"):
        read_reference(tmp_path / "absent.csv")
    monkeypatch.setattr(module, "MAX_BYTES", 10)
    with pytest.raises(LogError, match="over the limit"):
        read(table("time,flow_east,flow_north", "0.3,-0.4"))


def test_the_mean_interpolates_vectors_and_does_not_bridge_an_outage():
    time = np.array([0.0, 360, 720, 1080, 9000])
    reference = Reference("buoy", time, np.array([-0.1 + 1j, 0.1 + 1j, 0.1 + 1j, 0, 0]))
    assert reference.mean(170, 190) == pytest.approx(1j)  # between 354° and 6° lies north
    assert cmath.isnan(reference.mean(4000, 4100))
    assert cmath.isnan(reference.mean(-500, 100))


def test_the_mean_of_a_dense_series_uses_every_reading():
    time = np.arange(0.0, 64.0, 0.1)
    reference = Reference("pitot", time, FLOW + np.cos(math.tau * time))
    assert reference.mean(0, 32) == pytest.approx(FLOW, abs=0.005)


CELLS = st.sampled_from(["", "0", "7", "-1,5", "1e308", "nan", "x", '"', "12:00", *STAMPS])


@given(
    st.sampled_from(["time,flow_east,flow_north", "Date Time,Speed,Direction,Bin"]),
    st.lists(st.lists(CELLS, min_size=2, max_size=4), max_size=6),
)
def test_any_rows_give_a_finite_series_or_a_log_error(tmp_path_factory, header, rows):
    path = tmp_path_factory.mktemp("any") / "buoy.csv"
    path.write_text("\n".join([header, *map(",".join, rows)]))
    try:
        reference = read_reference(path)
    except LogError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(reference.flow).all()
        assert (np.diff(reference.time) > 0).all()
