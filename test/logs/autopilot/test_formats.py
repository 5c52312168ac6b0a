import contextlib
import gzip
import math
import random
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import autopilot_logs as written
from support.autopilot_logs import AIRSPEED, BOOT, CLIMB, OWN_WIND, PITCH, ROLL, flight
from support.text_logs import read_log

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.logs import packing
from flow_estimator.samples.measurements import Sample, VehicleType, Velocity, is_lost
from flow_estimator.samples.pairing import Pairer, paired

STATES = list(flight())
# The filter's velocity, the receiver's, the attitude, the airspeed and the wind.
ARDUPILOT = ("XKF1", "GPS", "ATT", "ARSP", "XKF2")
NAMES = {
    "ulog": (
        "vehicle_local_position",
        "vehicle_gps_position",
        "vehicle_attitude",
        "airspeed_validated",
        "wind",
    ),
    "dataflash": ARDUPILOT,
    "dataflash_text": ARDUPILOT,
    "tlog": ("GLOBAL_POSITION_INT", "GPS_RAW_INT", "ATTITUDE", "VFR_HUD", "WIND"),
}
each_format = pytest.mark.parametrize("kind", NAMES)


@cache
def content(kind, **options):
    return getattr(written, kind)(STATES, **options)


def samples_of(folder, data, **options):
    found, warnings = read_log(folder, data, **options)
    return list(paired(found, Notices(), 10.0)), warnings


def assert_is_the_flight(samples, count=180):
    assert len(samples) == count
    for sample, state in zip(samples, STATES, strict=False):
        assert sample.time - BOOT == pytest.approx(state.time, abs=1e-3)
        assert sample[1:3] == pytest.approx((state.east, state.north), abs=0.01)
        assert math.remainder(sample.yaw + state.yaw - math.pi / 2, math.tau) == pytest.approx(
            0, abs=1e-3
        )
        assert (sample.pos_east, sample.pos_north, sample.pos_up) == pytest.approx(
            (state.y, state.x, state.height), abs=0.05
        )
        assert (sample.pitch, sample.roll) == pytest.approx((-PITCH, ROLL), abs=1e-3)


@each_format
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_filter_is_preferred_and_named(tmp_path, kind, pack):
    samples, warnings = samples_of(tmp_path, pack(content(kind)))
    assert_is_the_flight(samples)
    assert {sample.vel_up for sample in samples} == {CLIMB}
    assert all(math.isnan(sample.relative_speed) for sample in samples)
    fused, _, attitude, _, _ = NAMES[kind]
    source = f"the velocity is {fused}, from the filter; the attitude is {attitude}"
    assert warnings == {"log_source": source}


@each_format
def test_the_receiver_stands_in_for_a_filter_that_is_absent_or_not_valid(tmp_path, kind):
    for options in ({"filter_valid": False}, {"without": NAMES[kind][:1]}):
        samples, warnings = samples_of(tmp_path, content(kind, **options))
        assert_is_the_flight(samples)
        assert f"{NAMES[kind][1]}, from GNSS" in warnings["log_source"]


@each_format
def test_a_log_without_a_velocity_or_an_attitude_says_so(tmp_path, kind):
    with pytest.raises(LogError, match=f"no valid velocity.*{NAMES[kind][1]}"):
        read_log(tmp_path, content(kind, without=NAMES[kind][:2]))
    samples, warnings = samples_of(tmp_path, content(kind, without=NAMES[kind][2:3]))
    assert len(samples) == len(STATES)
    assert "method:=circle" in warnings["log_source"]


@each_format
def test_the_airspeed_is_read_when_asked_for_in_either_way(tmp_path, kind):
    name = NAMES[kind][3]
    for options in (
        {"columns": {"relative_speed": name.lower()}},
        {"settings": {"relative_speed.topic": "/ap/airspeed"}},
    ):
        samples, warnings = samples_of(tmp_path, content(kind), **options)
        assert {sample.relative_speed for sample in samples} == {AIRSPEED}
        assert name in warnings["log_source"]
    with pytest.raises(LogError, match=f"no speed sensor 'pitot'; it has {name}"):
        read_log(tmp_path, content(kind), {"relative_speed": "pitot"})


@each_format
@pytest.mark.parametrize(
    ("airframe", "expected"),
    [("copter", "multirotor"), ("plane", "fixed_wing"), ("boat", "marine"), ("car", None)],
)
def test_the_vehicles_type_comes_before_all_else(tmp_path, kind, airframe, expected):
    found, _ = read_log(tmp_path, content(kind, airframe=airframe), with_type=True)
    types = [(n, m.type) for n, m in enumerate(found) if isinstance(m, VehicleType)]
    assert types == ([(0, expected)] if expected else [])
    assert_is_the_flight(list(paired(found, Notices(), 10.0)))


@each_format
@pytest.mark.parametrize("airframe", ["vtol", "tailsitter"])
def test_a_vtol_is_a_multirotor_except_on_the_wing(tmp_path, kind, airframe):
    states = [state._replace(hovers=not 30 <= state.time < 50) for state in STATES]
    data = getattr(written, kind)(states, airframe=airframe)
    found, warnings = read_log(tmp_path, data, with_type=True)
    types = [m for m in found if isinstance(m, VehicleType)]
    assert [m.type for m in types] == ["multirotor", "fixed_wing", "multirotor"]
    assert [m.time - BOOT for m in types] == pytest.approx([20, 30, 50], abs=0.3)
    assert [m.time for m in found] == sorted(m.time for m in found)
    assert_is_the_flight(list(paired(found, Notices(), 10.0)))
    assert list(warnings) == ["log_source"]


@pytest.mark.parametrize("says_so", [True, False])
def test_a_tailsitters_log_takes_the_live_nodes_mounting_and_is_turned_once(tmp_path, says_so):
    without = () if says_so else ("vehicle_status",)
    data = content("ulog", airframe="tailsitter", without=without)
    samples, _ = samples_of(tmp_path, data, settings={"heading.mounting_pitch_deg": 90})
    assert_is_the_flight(samples)


@pytest.mark.parametrize("kind", ["ulog", "dataflash", "dataflash_text"])
def test_dead_reckoning_is_left_out_with_the_reason_until_the_fix_is_back(tmp_path, kind):
    states = [state._replace(dead_reckoning=30 <= state.time < 50) for state in STATES]
    samples, warnings = samples_of(tmp_path, getattr(written, kind)(states))
    expected = [state.time for state in states if not state.dead_reckoning]
    assert [sample.time - BOOT for sample in samples] == pytest.approx(expected, abs=1e-3)
    assert "dead reckoning for 20 s" in warnings["dead_reckoning"]


@each_format
def test_without_a_valid_velocity_the_heading_the_height_and_the_airspeed_go_on(tmp_path, kind):
    states = [state._replace(dead_reckoning=30 <= state.time < 50) for state in STATES]
    data, sensor = getattr(written, kind)(states), {"relative_speed": NAMES[kind][3]}
    pairer = Pairer(Notices())
    samples = [s for each in read_log(tmp_path, data, sensor)[0] for s in pairer.add(each)]
    for sample, state in zip([*samples, *pairer.flush()], states, strict=True):
        assert is_lost(sample) == math.isnan(sample.pos_east) == state.dead_reckoning
        known = sample.time - BOOT, math.sin(sample.yaw), sample.pos_up, sample.vel_up
        expected = state.time, math.cos(state.yaw), state.height, CLIMB
        assert known == pytest.approx(expected, abs=2e-3)
        assert sample.relative_speed == AIRSPEED or not state.dead_reckoning


@each_format
@pytest.mark.parametrize("airframe", ["plane", "copter"])
def test_the_autopilots_own_wind_points_where_the_air_goes(tmp_path, kind, airframe):
    (tmp_path / "log").write_bytes(content(kind, airframe=airframe))
    assert logs.own_flow(tmp_path / "log").mean(BOOT + 25, BOOT + 55) == pytest.approx(OWN_WIND)
    (tmp_path / "log").write_bytes(content(kind, without=NAMES[kind][4:]))
    assert logs.own_flow(tmp_path / "log") is None


@each_format
@pytest.mark.parametrize("tail", [b"", bytes(200_000)], ids=["cut", "zeros"])
def test_a_log_that_was_cut_off_gives_what_is_whole(tmp_path, kind, tail):
    whole = getattr(written, kind)(STATES[:100])
    samples, warnings = samples_of(tmp_path, content(kind)[: len(whole) + 7] + tail)
    assert_is_the_flight(samples, 100)
    assert tail or "damaged_log" in warnings


@pytest.mark.parametrize("kind", ["dataflash", "dataflash_text", "tlog"])
def test_reading_goes_on_after_a_corrupt_stretch(tmp_path, kind):
    data = bytearray(content(kind))
    data[20_000:20_600] = random.Random(0).randbytes(600)
    samples, warnings = samples_of(tmp_path, bytes(data))
    assert len(samples) >= len(STATES) - 5
    assert "damaged_log" in warnings


@each_format
def test_any_damage_gives_measurements_or_one_line_and_prints_nothing(tmp_path, capfd, kind):
    draw, whole = random.Random(1), getattr(written, kind)(STATES[:8], airframe="boat")
    for _ in range(80):
        data = bytearray(whole[: draw.randrange(8, 2 * len(whole))])
        for _ in range(draw.randrange(12)):
            data[draw.randrange(len(data))] = draw.randrange(256)
        with contextlib.suppress(LogError):
            found, _ = read_log(tmp_path, bytes(data))
            assert np.isfinite([m.time for m in found]).all()
            found = [m for m in found if not (isinstance(m, Sample | Velocity) and is_lost(m))]
            assert np.isfinite([m[:2] for m in found if not isinstance(m, VehicleType)]).all()
    assert capfd.readouterr() == ("", "")


@each_format
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_log_past_the_limit_is_refused(tmp_path, monkeypatch, kind, pack):
    monkeypatch.setattr(packing, "MAX_MAPPED_BYTES", len(content(kind)) // 2)
    with pytest.raises(LogError, match="over the limit"):
        read_log(tmp_path, pack(content(kind)))


@pytest.mark.parametrize("wrong", [1, 10])
def test_wrong_stamps_cost_only_their_own_messages(tmp_path, wrong):
    states = [s._replace(time=9e5 + n) if 0 <= n - 50 < wrong else s for n, s in enumerate(STATES)]
    assert len(samples_of(tmp_path, written.dataflash(states))[0]) == len(STATES) - wrong


def test_telemetry_runs_on_through_a_reboot_and_keeps_to_one_vehicle(tmp_path):
    other = written.tlog(STATES[:9], system=2)
    data = other + content("tlog") + written.tlog(STATES, boot=BOOT + 300)
    samples, warnings = samples_of(tmp_path, data)
    times = [BOOT + start + state.time for start in (0, 300) for state in STATES]
    assert [sample.time for sample in samples] == pytest.approx(times, abs=1e-3, rel=0)
    assert "not [2]" in warnings["several_vehicles"]


def test_the_heading_settings_apply_and_a_frame_is_refused(tmp_path):
    settings = {"heading.mounting_yaw_deg": 30, "heading.time_offset": -0.5}
    first = read_log(tmp_path, content("dataflash"), settings=settings)[0][0]
    assert first.time - BOOT == pytest.approx(19.5)
    vehicle = Rotation.from_euler("ZYX", first[1:])
    sensor = vehicle * Rotation.from_euler("z", settings["heading.mounting_yaw_deg"], degrees=True)
    assert sensor.as_euler("ZYX") == pytest.approx([math.pi / 2, -PITCH, ROLL], abs=1e-3)
    with pytest.raises(LogError, match=r"add -p velocity\.frame:=auto"):
        read_log(tmp_path, content("dataflash"), settings={"velocity.frame": "body"})
