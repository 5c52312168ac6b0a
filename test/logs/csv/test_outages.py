import math

import pytest
from support.text_logs import PLAIN_HEADER, orbit, read_log

from flow_estimator.samples.measurements import Sample, VehicleType

OUTAGE = [t for t, *_ in orbit() if 50 <= t < 80]


def log(header, row, **options):
    return "\n".join([header, *(row(*state) for state in orbit(**options))])


def lost(found):
    return [m for m in found if isinstance(m, Sample) and math.isnan(m.vel_east)]


@pytest.mark.parametrize("frame", ["enu", "body"])
@pytest.mark.parametrize("cells", [",,1", "NaN,nan,1", "0,0,1", "1,2,0", "1,2,False"])
def test_a_row_whose_velocity_is_lost_keeps_the_rest(tmp_path, frame, cells):
    content = log(
        "time,vel_east,vel_north,dvl_valid,heading_deg,pos_east,pos_north,depth_m,relative_speed",
        lambda t, z, h, p: f"{t},{cells if t in OUTAGE else '1,2,1'},{h},{p.real},{p.imag},5,1.5",
    )
    found, warnings = read_log(tmp_path, content, settings={"velocity.frame": frame})
    assert [s.time for s in lost(found)] == OUTAGE
    for sample in lost(found):
        assert all(map(math.isnan, (sample.vel_north, sample.pos_east, sample.pos_north)))
        assert math.remainder(sample.yaw - math.tau * sample.time / 120, math.tau) == pytest.approx(
            0
        )
        assert (sample.pos_up, sample.relative_speed) == (-5, 1.5)
    assert not warnings


def test_an_outage_goes_on_through_the_blocks_of_a_long_file(tmp_path):
    content = log(PLAIN_HEADER, lambda t, z, h, p: f"{t},{'1,2' if t < 9 else ','},{h}", rate=40)
    assert len(lost(read_log(tmp_path, content)[0])) == 121 * 40


def test_lost_positions_are_an_outage_too(tmp_path):
    content = log(
        "time,pos_east,pos_north",
        lambda t, z, h, p: f"{t},," if t in OUTAGE else f"{t},{p.real},{p.imag}",
    )
    found, _ = read_log(tmp_path, content)
    assert [s.time for s in lost(found)] == OUTAGE
    assert [s.time for s in found] == sorted({s.time for s in found})


def test_a_velocity_in_fewer_rows_has_lost_nothing(tmp_path):
    content = log(PLAIN_HEADER, lambda t, z, h, p: f"{t},{'1,2' if t % 5 == 4 else ','},{h}")
    assert [s.time for s in read_log(tmp_path, content)[0]] == list(range(4, 130, 5))


def test_a_receivers_zeros_are_a_stop(tmp_path):
    content = log(PLAIN_HEADER, lambda t, z, h, p: f"{t},{'0,0' if t in OUTAGE else '1,2'},{h}")
    assert not lost(read_log(tmp_path, content)[0])


@pytest.mark.parametrize(
    ("title", "cell", "is_marine"),
    [
        ("depth_m", 5, True),
        ("Depth (ft)", 5, True),
        ("DVL altitude", 5, True),
        ("depth_m", "", False),
        ("pos_down", 5, False),
    ],
)
def test_a_depth_or_a_dvl_shows_a_marine_vehicle(tmp_path, title, cell, is_marine):
    found, _ = read_log(tmp_path, f"{PLAIN_HEADER},{title}\n7,1,2,90,{cell}\n", with_type=True)
    assert found[:-1] == [VehicleType(7.0, "marine")] * is_marine
