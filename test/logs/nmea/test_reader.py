import math
from datetime import datetime, timezone

import pytest
from support.text_logs import KNOT, read_log, sentence

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.samples.measurements import Attitude, RelativeSpeed, Sample, Velocity, is_lost
from flow_estimator.samples.pairing import Pairer

NOON = datetime(2024, 3, 15, 12, tzinfo=timezone.utc).timestamp()
VTG = "GPVTG,90.0,T,,M,2.0,N,3.7,K,A"


def rmc(time, date="150324", status="A", variation=",", talker="GP", tail=",A"):
    return f"{talker}RMC,{time},{status},4736.000,N,00810.000,W,2.0,90.0,{date},{variation}{tail}"


def gga(time):
    return f"GPGGA,{time},4736.000,N,00810.000,W,1,08,0.9,5.4,M,46.9,M,,"


def log(*bodies):
    return "".join(map(sentence, bodies))


def headings(found):
    attitudes = [m for m in found if isinstance(m, Attitude)]
    return [(m.time - NOON, round(90 - math.degrees(m.yaw), 6) % 360) for m in attitudes]


def fixes(found):
    return [m for m in found if not isinstance(m, Attitude)]


def test_rmc_gives_a_dated_velocity_in_metres_a_second(tmp_path):
    (sample,), warnings = read_log(tmp_path, log(rmc("120000.25", tail=",A,V")))
    assert isinstance(sample, Sample)
    assert sample[:3] == pytest.approx((NOON + 0.25, 2 * KNOT, 0.0), abs=1e-6)
    assert not warnings


@pytest.mark.parametrize(
    ("body", "variation", "true"),
    [
        ("HEHDT,100.0,T", "5,E", 100),
        ("HETHS,100.0,A", "5,E", 100),
        ("HCHDG,100.0,,,10.0,E", "5,E", 110),
        ("HCHDG,100.0,2.0,W,10.0,W", ",", 88),
        ("HCHDG,100.0,,,,", "5,W", 95),
        ("HCHDM,358.0,M", "5,E", 3),
        ("IIVHW,100.0,T,95.0,M,2.0,N,,", "1,E", 100),
        ("IIVHW,,,95.0,M,2.0,N,,", "1,E", 96),
    ],
)
def test_each_heading_sentence_gives_the_true_heading(tmp_path, body, variation, true):
    found, warnings = read_log(tmp_path, log(rmc("120000", variation=variation), body))
    assert headings(found) == [(0, true)]
    assert isinstance(fixes(found)[0], Velocity)
    assert not warnings


def test_a_magnetic_heading_without_variation_is_reported(tmp_path):
    content = log(rmc("120000"), "HCHDM,100.0,M")
    assert "magnetic_heading" in read_log(tmp_path, content)[1]
    settings = {"heading.declination_deg": -7, "heading.time_offset": 0.5}
    found, warnings = read_log(tmp_path, content, settings=settings)
    assert (headings(found), warnings) == ([(0.5, 93)], {})


def test_a_set_declination_is_not_added_on_top_of_the_variation(tmp_path):
    content = log(rmc("120000"), "HCHDG,100.0,,,10.0,E")
    found, warnings = read_log(tmp_path, content, settings={"heading.declination_deg": 12})
    assert headings(found) == [(0, 112)]
    assert "variation_replaced" in warnings


def test_headings_are_spread_between_the_fixes(tmp_path):
    fast = [f"HEHDT,{angle},T" for angle in (1, 2, 3, 4)]
    found, _ = read_log(tmp_path, log(rmc("120000"), *fast, rmc("120001")))
    assert headings(found) == [(0, 1), (0.25, 2), (0.5, 3), (0.75, 4)]


def test_a_heading_that_leads_its_burst_belongs_to_the_fix_after_it(tmp_path):
    found, _ = read_log(tmp_path, log("HEHDT,1,T", rmc("120000"), "HEHDT,2,T", rmc("120001")))
    assert headings(found) == [(0, 1), (1, 2)]


def test_the_best_sender_is_kept_until_it_falls_silent(tmp_path):
    bodies = []
    for second in range(30):
        time, gyro = f"1200{second:02}", "50" if second < 10 else ""
        bodies += [rmc(time), rmc(time, talker="II"), VTG, "HCHDG,60,,,0,E", f"HEHDT,{gyro},T"]
    found, _ = read_log(tmp_path, log(*bodies))
    assert headings(found) == [(s, 50) for s in range(10)] + [(s, 60) for s in range(20, 30)]
    assert [m.time - NOON for m in fixes(found)] == list(range(30))


@pytest.mark.parametrize(
    "burst",
    [
        lambda time, date: [rmc(time, date)],
        lambda time, date: [rmc(time, "311224" if time <= "000000" else date)],  # a late date
        lambda time, date: [rmc(time, "")],
        lambda time, date: [gga(time), VTG],
        lambda time, date: [VTG, f"GPGLL,4736.000,N,00810.000,W,{time},A"],
        lambda time, date: [f"GPZDA,{time},,,2024,,", VTG],
        lambda time, date: [f"GPZDA,{time},{date[:2]},{date[2:4]},20{date[4:]},,", VTG],
    ],
)
def test_time_runs_on_through_midnight(tmp_path, burst):
    stamps = [
        ("235958", "311224"),
        ("235959", "311224"),
        ("000000", "010125"),
        ("000001", "010125"),
    ]
    found, _ = read_log(tmp_path, log(*(body for stamp in stamps for body in burst(*stamp))))
    assert [m.time - found[0].time for m in found] == [0, 1, 2, 3]
    assert all(m.vel_east == pytest.approx(2 * KNOT) for m in found)


@pytest.mark.parametrize(
    "prefix",
    [
        lambda s: f"2024-03-15T12:00:0{s}.000Z ",
        lambda s: f"[2024-03-15 12:00:0{s}] ",
        lambda s: f"{(NOON + s) * 1000:.0f};N;",
        lambda s: f"{NOON + s},",
        lambda s: f"\\s:gps,c:{NOON + s:.0f}*00\\",
    ],
)
def test_a_loggers_prefix_is_skipped_or_is_the_only_clock(tmp_path, prefix):
    for velocity in (lambda s: rmc(f"12000{s}"), lambda s: VTG):
        lines = [prefix(s) + sentence(b) for s in range(3) for b in (velocity(s), f"HEHDT,{s},T")]
        found, warnings = read_log(tmp_path, "".join(lines))
        assert [m.time - NOON for m in fixes(found)] == [0, 1, 2]
        assert headings(found) == [(0, 0), (1, 1), (2, 2)]
        assert not warnings


def test_damaged_sentences_and_those_without_a_fix_are_left_out(tmp_path):
    content = (
        log(rmc("120000"), "HEHDT,123.0,T")
        + sentence(rmc("120001")).replace("90.0", "80.0")
        + "$HEHDT,1\r\n\x00\xb5b\x01noise"
        + log(rmc("120002", status="V"), rmc("120003", tail=",N"), rmc("120004"))
    )
    found, warnings = read_log(tmp_path, content)
    assert [m.time - NOON for m in fixes(found)] == [0, 4]
    assert headings(found) == [(0, 123)]
    assert "2 sentence(s)" in warnings["bad_sentences"]


def test_a_log_with_no_checksums_at_all_is_read(tmp_path):
    found, _ = read_log(tmp_path, f"${rmc('120000')}\n$HEHDT,5,T\n".encode("utf-16"))
    assert (len(fixes(found)), headings(found)) == (1, [(0, 5)])


@pytest.mark.parametrize("bodies", [[VTG] * 3, ["HEHDT,1,T"] * 3, [rmc("120000", status="V")]])
def test_a_log_without_a_timed_velocity_says_what_it_needs(tmp_path, bodies):
    with pytest.raises(LogError, match="it needs RMC, or VTG with"):
        read_log(tmp_path, log(*bodies))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("velocity.frame", "body"),
        ("heading.convention", "enu"),
        ("heading.unit", "rad"),
    ],
)
def test_a_setting_that_contradicts_nmea_is_refused(tmp_path, name, value):
    with pytest.raises(LogError, match=f"add -p {name}:="):
        read_log(tmp_path, log(rmc("120000")), settings={name: value})


@pytest.mark.parametrize("leads", [True, False])
def test_a_receiver_that_changes_its_talker_loses_nothing(tmp_path, leads):
    bodies = []
    for second, talker in enumerate(["GP"] * 3 + ["GN"] * 3 + ["GP"] * 2):
        burst = [rmc(f"12000{second}", talker=talker), f"{talker}HDT,{second},T"]
        bodies += burst[::-1] if leads else burst
    found, _ = read_log(tmp_path, log(*bodies))
    assert [m.time - NOON for m in fixes(found)] == list(range(8))
    assert headings(found) == [(second, second) for second in range(8)]


def test_two_receivers_at_once_give_one_stream(tmp_path):
    bodies = [rmc(f"12000{s}", talker=talker) for s in range(5) for talker in ("GP", "GN")]
    assert [m.time - NOON for m in read_log(tmp_path, log(*bodies))[0]] == list(range(5))


@pytest.mark.parametrize(
    ("form", "climb", "settings"),
    [
        ("GPGGA,{time},{place},1,08,0.9,{height},M,46.9,M,,", 0.5, {}),
        ("GNGNS,{time},{place},NAN,08,0.9,{height},46.9,,", 0.5, {}),
        ("GPGLL,{place},{time},A", math.nan, {}),
        ("GPRMC,{time},A,{place},,,150324,,,A", math.nan, {}),
        ("GPRMC,{time},A,{place},9,9,150324,,,A", math.nan, {"velocity.from_position": True}),
    ],
)
def test_positions_alone_are_differenced(tmp_path, form, climb, settings):
    bodies = []
    for s in range(6):
        place = f"4500.00{s},N,00810.000,W"  # a minute of latitude is 1,852 m
        bodies += [form.format(time=f"12000{s}", place=place, height=s / 2), "HEHDT,1,T"]
    moving = fixes(read_log(tmp_path, log(*bodies), settings=settings)[0])
    assert len(moving) == 5
    for velocity in moving:
        assert velocity[1:4] == pytest.approx((0, 1.852, climb), abs=1e-3, nan_ok=True)


def test_the_height_comes_from_gga_and_is_otherwise_not_known(tmp_path):
    assert read_log(tmp_path, log(gga("120000"), rmc("120000")))[0][0].pos_up == 5.4
    assert math.isnan(read_log(tmp_path, log(rmc("120000")))[0][0].pos_up)


def test_pashr_gives_the_tilt_at_its_own_time(tmp_path):
    pashr = "PASHR,120000.300,100.00,T,5.00,2.00,0.1,0.02,0.02,0.03,2,1"
    found, _ = read_log(tmp_path, log(rmc("120000"), "HEHDT,7,T", pashr, rmc("120001")))
    (attitude,) = [m for m in found if isinstance(m, Attitude)]
    assert attitude.time - NOON == pytest.approx(0.3, abs=1e-5)
    assert list(map(math.degrees, attitude[1:])) == pytest.approx([-10, -2, 5])


@pytest.mark.parametrize(
    ("body", "name"),
    [
        ("IIVHW,,,,,3.0,N,,", "VHW"),
        ("IIVHW,,,,,,,5.556,K", "iivhw"),
        ("VDVBW,3.0,0.1,A,,,V", "VBW"),
    ],
)
def test_the_speed_through_the_water_is_read_only_when_asked_for(tmp_path, body, name):
    content = log(rmc("120000"), body, rmc("120001"))
    asked = {"columns": {"relative_speed": name}}, {"settings": {"relative_speed.topic": name}}
    for options in (*asked, {}):
        found, warnings = read_log(tmp_path, content, **options)
        readings = [(m.time - NOON, m.value) for m in found if isinstance(m, RelativeSpeed)]
        assert readings == ([(0, pytest.approx(3 * KNOT))] if options else [])
        assert not warnings


def test_bottom_track_is_a_velocity_in_the_body_frame(tmp_path):
    bodies = ["GPZDA,120000,15,03,2024,,", "HEHDT,1,T", "VDVBW,,,V,3.0,1.0,A"]
    (velocity,) = fixes(read_log(tmp_path, log(*bodies))[0])
    assert velocity.in_body
    assert velocity[1:3] == pytest.approx((3 * KNOT, -KNOT))


@pytest.mark.parametrize(
    ("bodies", "how"),
    [
        ([rmc("120000", tail=",S")], "simulator"),
        ([rmc("120000", status="V", tail=",M")], "manual"),
        ([gga("120000").replace("W,1,", "W,8,"), VTG], "simulator"),
        ([rmc("120000"), "HETHS,100.0,M"], "manual"),
    ],
)
def test_a_fix_that_was_not_measured_is_reported(tmp_path, bodies, how):
    assert how in read_log(tmp_path, log(*bodies))[1]["unmeasured_fix"]


@pytest.mark.parametrize("others", [[], ["HEHDT,100.0,T", "VWVHW,,T,,M,2.0,N,,K"]])
@pytest.mark.parametrize("receiver", ["RMC", "GGA"])
def test_time_goes_on_through_void_fixes(tmp_path, receiver, others):
    bodies = []
    for second in range(60):
        is_void, time = 20 <= second < 40, f"1200{second:02}"
        fix = {
            "RMC": rmc(time, status="V" if is_void else "A"),
            "GGA": gga(time).replace(",1,08", ",0,00") if is_void else gga(time),
        }
        bodies += [fix[receiver].replace("4736.000", f"4736.{second:03}"), *others]
    sensor = {"relative_speed": "VHW"} if others else None
    pairer = Pairer(Notices())
    found, _ = read_log(tmp_path, log(*bodies), sensor, with_type=True)
    samples = [sample for each in found for sample in pairer.add(each)]
    times, lost = [s.time % 60 for s in samples], [s for s in samples if is_lost(s)]
    assert times == sorted(set(times))
    assert set(range(23, 37)) <= {s.time % 60 for s in lost} <= set(range(19, 41))
    assert pairer.vehicle_type == ("marine" if others else "auto")
    for sample in lost if others else ():
        assert (math.degrees(sample.yaw), sample.relative_speed) == pytest.approx((-10, 2 * KNOT))
