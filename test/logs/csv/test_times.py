"""A log and a reference read the same time column as the same instants."""

from datetime import datetime, timedelta, timezone

import pytest
from support.text_logs import read_log

from flow_estimator.errors import LogError
from flow_estimator.logs.reference.series import read_reference
from flow_estimator.logs.text.times import Clock

START = datetime(2024, 3, 5, 15, 59, 50, tzinfo=timezone.utc)


def written(layout, hours=0.0):
    return lambda at: (at + timedelta(hours=hours)).strftime(layout)


def saved(folder, title, stamp, start=START, step=5):
    instants = [start + timedelta(seconds=step * row) for row in range(6)]
    rows = [f"{stamp(at)};1;2;90;0.3;-0.4" for at in instants]
    header = f"{title};vel_east;vel_north;heading_deg;flow_east;flow_north"
    (folder / "buoy.csv").write_text("\n".join([header, *rows]), "utf-8")
    return folder / "buoy.csv", pytest.approx([at.timestamp() for at in instants], abs=1e-3)


def day_number(at):
    return at.timestamp() / 86400 + 25569


@pytest.mark.parametrize(
    ("title", "stamp"),
    [
        ("time", lambda at: round(at.timestamp() * 1000)),
        ("timestamp_us", lambda at: round(at.timestamp() * 10**6)),
        ("time_unix", datetime.timestamp),
        ("Time", day_number),
        ("time", written("Tues %d %b %Y %H:%M:%S")),
        ("Time (serial)", day_number),
        ("Date Time (UTC+2)", written("%Y-%m-%dT%H:%M:%S+02:00", 2)),
        ("Date Time (UTC+2)", written("%Y-%m-%d %H:%M:%S", 2)),
        ("Date Time (UTC+2)", written("%Y-%m-%d %H:%M:%SZ")),
        ("Time (EDT)", written("%Y-%m-%d %H:%M:%S", -4)),
        ("time_pst", written("%Y-%m-%d %H:%M:%S", -8)),
        ("Time (America/New_York)", written("%Y-%m-%d %H:%M:%S", -5)),
        ("Date (CET);Time", written("%d.%m.%Y;%H:%M:%S", 1)),
        ("Date;Time", written("%Y-%m-%d 00:00:00;%H:%M:%S")),
        ("Date (mdy);Time", written("%m/%d/%y;%I:%M:%S %p")),
        ("Date (dmy);Time", written("%d/%m/%Y;%H:%M:%S")),
        ("Time (yyyy-mm-dd hh:mm:ss)", written("%Y-%m-%d_%H:%M:%S")),
        ("Time (local)", written("%Y-%m-%d %H:%M:%S GMT-0330", -3.5)),
        ("time", written("%a %b %d %H:%M:%S EST %Y", -5)),
        ("time", written("%Y-%m-%d %H:%M:%S +0100 UTC", 1)),
        ("time", written("%B %dth, %Y at %I:%M:%S %p")),
        ("time", written("%d-%b-%y %H:%M:%S")),
        ("time", written("%Y年%m月%d日 %H:%M:%S")),
    ],
)
def test_a_log_and_a_reference_agree(tmp_path, title, stamp):
    path, instants = saved(tmp_path, title, stamp)
    samples, warnings = read_log(tmp_path, path.read_bytes())
    assert [sample.time for sample in samples] == instants
    assert warnings.keys() <= {"assumed_unit"}
    assert read_reference(path).time.tolist() == instants


@pytest.mark.parametrize("step", [360, 600, 3600])
def test_a_buoys_day_numbers_are_read_with_a_warning(tmp_path, step):
    path, instants = saved(tmp_path, "Time", day_number, step=step)
    reference = read_reference(path)
    assert reference.time.tolist() == instants
    assert "day numbers" in reference.warnings[0].message


@pytest.mark.parametrize("rate", [1, 10, 25, 50, 100])
def test_seconds_since_midnight_are_not_taken_for_day_numbers(tmp_path, rate):
    path, _ = saved(tmp_path, "Time", lambda at: f"{at.timestamp() % 86400:.2f}", step=1 / rate)
    assert read_reference(path).time[0] == 57590


def test_the_hour_that_comes_twice_in_autumn_runs_on():
    clock = Clock(zone="Europe/Oslo")
    stamps = ["01:59", "02:30", "02:59", "02:00", "02:30", "03:00"]
    times = [clock(f"2024-10-27 {stamp}") for stamp in stamps]
    assert [(time - times[0]) / 60 for time in times] == [0, 31, 60, 61, 91, 121]


def test_a_zone_with_two_meanings_is_reported_in_a_log_and_refused_in_a_reference(tmp_path):
    path, _ = saved(tmp_path, "Time (CST)", written("%Y-%m-%d %H:%M:%S"))
    assert "(cst)" in read_log(tmp_path, path.read_bytes())[1]["unknown_time_zone"]
    with pytest.raises(LogError, match="not in UTC"):
        read_reference(path)


@pytest.mark.parametrize(
    "cell", ["March 10:00", "2024-02-30 10:00", "03/15/2024 10:00", "2024-03-15 10:00 IST"]
)
def test_no_part_of_a_stamp_is_guessed(cell):
    with pytest.raises(ValueError, match=r"date|zone"):
        Clock("dmy")(cell)


def with_clocks(header, clocks, rate=10):
    rows = (f"{clocks(step / rate)},1,2,90" for step in range(200 * rate))
    return "\n".join([f"{header},vel_east,vel_north,heading_deg", *rows])


@pytest.mark.parametrize("rate", [2, 50])
def test_a_clock_that_wraps_each_minute_is_passed_over(tmp_path, rate):
    content = with_clocks("Time,Unix Timestamp", lambda t: f"{t % 60},{1.7e9 + t}", rate)
    samples, warnings = read_log(tmp_path, content)
    assert samples[-1].time == pytest.approx(1.7e9 + 200 - 1 / rate, abs=1e-3)
    assert "'Time' is passed over, as it does not run forward" in warnings["unused_column"]


def test_the_finer_clock_is_read_in_the_unit_that_the_coarser_shows(tmp_path):
    content = with_clocks(
        "timestamp,time_utc_usec",
        lambda t: f"{52_000_000 + round(t * 1e6)},{(1_700_000_000 + int(t)) * 10**6 * (t > 5)}",
    )
    samples, warnings = read_log(tmp_path, content)
    assert [sample.time for sample in samples[:3]] == pytest.approx([52, 52.1, 52.2])
    assert "read as us, to go with 'time_utc_usec'" in warnings["assumed_unit"]


def test_of_two_good_clocks_the_name_decides(tmp_path):
    content = with_clocks("elapsed,time", lambda t: f"{t},{t + 100}")
    samples, warnings = read_log(tmp_path, content)
    assert (samples[0].time, warnings) == (100, {})


@pytest.mark.parametrize(
    ("layout", "order"),
    [("%d%m%y", "dmy"), ("%y%m%d", "ymd"), ("%y-%m-%d", "ymd"), ("%y/%m/%d", "ymd")],
)
def test_a_date_of_two_digit_fields_is_refused_until_its_order_is_given(tmp_path, layout, order):
    midnight = START.replace(day=12, hour=23)
    path, instants = saved(tmp_path, "Date;Time", written(f"{layout};%H:%M:%S"), midnight)
    with pytest.raises(LogError, match=rf"is ambiguous.*\({order}\)"):
        read_log(tmp_path, path.read_bytes())
    samples, _ = read_log(tmp_path, path.read_bytes(), {"date": f"Date ({order})"})
    assert [sample.time for sample in samples] == instants


@pytest.mark.parametrize("layout", ["%d/%m/%y", "%m%d%y", "%d%m%Y", "%Y%m%d"])
def test_a_short_date_with_one_reading_is_read(tmp_path, layout):
    path, instants = saved(
        tmp_path, "Date;Time", written(f"{layout};%H:%M:%S"), START.replace(day=15)
    )
    assert [sample.time for sample in read_log(tmp_path, path.read_bytes())[0]] == instants
