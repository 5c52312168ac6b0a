"""PX4's VehicleLocalPosition and VehicleAttitude, and an Odometry that has only a position."""

import math

import pytest
from rosbags.typesys import get_types_from_msg
from support import bags
from support.bags import HEIGHT, ORBIT, PITCH, ROLL
from support.driver_types import VEHICLE_ATTITUDE, definition
from support.flights import codes, settings

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag import cdr
from flow_estimator.samples.pairing import paired
from flow_estimator.sensors import Decoder, wire

LOCAL_POSITION = "px4_msgs/msg/VehicleLocalPosition"
TRACK = ORBIT[150:160]
LAYOUT = """
    uint64 timestamp timestamp_sample
    bool xy_valid z_valid v_xy_valid v_z_valid
    float32 x y z delta_x delta_y
    uint8 xy_reset_counter
    float32 delta_z
    uint8 z_reset_counter
    float32 vx vy vz z_deriv delta_vx delta_vy
    uint8 vxy_reset_counter
    float32 delta_vz
    uint8 vz_reset_counter
    float32 ax ay az heading {} delta_heading
    uint8 heading_reset_counter heading_good_for_control
    {}
    bool xy_global z_global
    uint64 ref_timestamp
    float64 ref_lat ref_lon
    float32 ref_alt
    {}
    float32 eph epv evh evv
    bool dead_reckoning
    float32 vxy_max vz_max hagl_min hagl_max {}"""
OLD_BOTTOM = "float32 bottom\n uint8 bottom_valid bottom_sensors"
NEW_BOTTOM = "bool bottom_valid\n float32 bottom bottom_var delta_bottom\n uint8 resets sensors"
RELEASES = {
    "px4_14/msg/Position": ("", "float32", OLD_BOTTOM, ""),
    "px4_15/msg/Position": ("heading_var unaided", "float32 tilt_var", OLD_BOTTOM, ""),
    LOCAL_POSITION: ("heading_var unaided", "float32 tilt_var", NEW_BOTTOM, "hagl_max_xy"),
}
for _name, _parts in RELEASES.items():
    cdr.TYPES.register(get_types_from_msg(definition(LAYOUT.format(*_parts)), _name))


def local_position(sample):
    return LOCAL_POSITION, {
        "timestamp_sample": round(sample.time * 1e6),
        **dict.fromkeys(("xy_valid", "z_valid", "v_xy_valid", "v_z_valid"), True),
        "x": sample.pos_north,
        "y": sample.pos_east,
        "z": -HEIGHT,
        "vx": sample.vel_north,
        "vy": sample.vel_east,
        "vz": 0.2,
        "heading": math.pi / 2 - sample.yaw,
        "evh": 0.1,
    }


def attitude(sample):
    fields = bags.vehicle_odometry(sample)[1]
    return VEHICLE_ATTITUDE, {name: fields[name] for name in ("timestamp_sample", "q")}


@pytest.mark.parametrize("has_attitude", [False, True])
def test_a_bag_of_px4s_local_position_is_read_with_the_attitude_beside_it(tmp_path, has_attitude):
    topics = {"/fmu/out/vehicle_attitude": attitude} if has_attitude else {}
    topics["/fmu/out/vehicle_local_position_v1"] = local_position
    notices = Notices()
    measurements = logs.read(bags.write_bag(tmp_path / "bag", topics, TRACK), settings(), notices)
    tilt = (PITCH, ROLL) if has_attitude else (math.nan, math.nan)
    for sample, truth in zip(paired(measurements, notices, 10.0), TRACK, strict=True):
        expected = *truth[1:6], -0.2, HEIGHT, *tilt
        assert sample[1:10] == pytest.approx(expected, abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("release", RELEASES)
def test_the_fields_that_move_between_releases_are_found(release):
    def read(**changes):
        raw = cdr.serialised(release, local_position(TRACK[0])[1] | changes)
        return wire.parse(LOCAL_POSITION, raw)

    assert (read().variance, read().linear[0]) == pytest.approx((0.01, TRACK[0].vel_east))
    assert math.isnan(read(dead_reckoning=True).linear[0])
    assert math.isnan(read(v_xy_valid=False).linear[0])
    assert read(heading_reset_counter=1).resets != read().resets != read(vxy_reset_counter=1).resets


def test_another_layout_is_given_the_cure():
    notices, raw = Notices(), cdr.serialised(*local_position(TRACK[0]))[:32]
    assert not Decoder(settings(), notices).velocity(LOCAL_POSITION, raw, 0.0)
    assert "fmu/out/vehicle_odometry" in notices.warnings[0].message


@pytest.mark.parametrize(("moves", "warned"), [(True, {"empty_twist"}), (False, set())])
def test_a_twist_left_empty_is_told_from_a_vehicle_at_rest(moves, warned):
    def shape(sample):
        msgtype, fields = bags.odometry(sample if moves else ORBIT[0]._replace(time=sample.time))
        return msgtype, fields | {"twist": {}}

    assert codes(bags.decoded(shape, None, ORBIT[:50])[1].warnings) == warned
    samples, notices = bags.decoded(shape, None, ORBIT[:50], velocity__from_position=True)
    assert (samples[-1].vel_east > 1, notices.warnings) == (moves, [])
