"""A sensor's mounting from /tf_static, in bags. test/ros/test_drivers.py has it live."""

import math
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support import bags
from support.bags import ORBIT, PITCH, ROLL, dvl, imu, static_transforms, twist, write_bag
from support.flights import codes, settings, velocity

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag.writer import serialised
from flow_estimator.samples.measurements import Reset
from flow_estimator.samples.pairing import paired
from flow_estimator.sensors import Decoder, wire
from flow_estimator.sensors.transforms import MSGTYPE, StaticTransforms

TRACK = ORBIT[150:170]
TOPICS = {"velocity__topic": "v", "heading__topic": "h"}
SENSORS = ("imu", "dvl_link")
SIDEWAYS_IMU = ("base_link", "imu", (90, 0, 0))


@pytest.fixture
def read(tmp_path):
    def samples_and_warnings(links, velocity, heading=None, tf_topic="/tf_static", **values):
        """TF is recorded after the first sensor messages. `links` override the straight ones."""
        base = links[0][0] if links[0][0] == values.get("base_frame") else "base_link"
        links = [*((base, frame, (0, 0, 0)) for frame in values.pop("straight", SENSORS)), *links]
        topics = {"/boat/v": velocity, "/boat/h": heading or (lambda s: None)}
        topics[tf_topic] = lambda s: s == TRACK[3] and static_transforms(*links)
        notices = Notices()
        chosen = settings(**TOPICS | ({} if heading else {"heading__topic": ""}) | values)
        measurements = logs.read(write_bag(tmp_path / "bag", topics, TRACK), chosen, notices)
        return list(paired(measurements, notices, 10.0)), notices.warnings

    return samples_and_warnings


def is_right(samples):
    """The first and the last sample may lack a heading from another topic."""
    assert len(samples) >= len(TRACK) - 1
    return all(
        abs(velocity(s) - velocity(truth)) + abs(math.remainder(s.yaw - truth.yaw, math.tau)) < 1e-4
        for s, truth in zip(samples[1:], TRACK[1:-1], strict=False)
    )


def in_axes(sample, angles):
    """The ground velocity as a sensor sees it whose axes have this yaw, pitch and roll."""
    forward_left_up = list(bags.vector(sample, "flu").values())
    seen = Rotation.from_euler("ZYX", angles, degrees=True).inv().apply(forward_left_up)
    return dict(zip("xyz", seen.tolist(), strict=True))


def mounted_twist(angles):
    return lambda s: (
        bags.TWIST,
        {"header": bags.header(s, "dvl_link"), "twist": {"linear": in_axes(s, angles)}},
    )


def mounted_odometry(angles):
    def shape(sample):
        msgtype, fields = bags.odometry(sample)
        fields["pose"]["pose"]["orientation"] = imu(sample, angles)[1]["orientation"]
        twist = {"twist": {"linear": in_axes(sample, angles)}}
        return msgtype, fields | {"child_frame_id": "ins", "twist": twist}

    return shape


@pytest.mark.parametrize("angles", [(90, 0, 0), (-135, 0, 180), (20, 90, 0), (10, -30, 70)])
def test_an_imu_beside_a_dvl_is_turned_as_tf_says(read, angles):
    samples, (notice,) = read([("base_link", "imu", angles)], dvl, lambda s: imu(s, angles))
    assert is_right(samples)
    assert (samples[0].pitch, samples[0].roll) == pytest.approx((PITCH, ROLL))
    assert (notice.code, "base_link to imu" in notice.message) == ("mounting_from_tf", True)


def test_the_rotation_is_found_along_a_chain_and_through_a_common_parent(read):
    links = [
        ("hull", "base_link", (40, 0, 0)),
        ("/hull", "/mast", (100, 0, 90)),
        ("mast", "imu", (0, 30, -90)),
    ]
    assert is_right(read(links, dvl, lambda s: imu(s, (90, 0, 0)))[0])


@pytest.mark.parametrize("in_tf", [(45, 0, 180), (45, 0, 0)], ids=["z down", "z up"])
@pytest.mark.parametrize("kind", ["dvl", "frd twist"])
def test_axes_that_the_settings_turn_already_are_not_turned_twice(read, kind, in_tf):
    sent = (45, 0, 180)
    shape = (lambda s: dvl(s, velocity=in_axes(s, sent))) if kind == "dvl" else mounted_twist(sent)
    samples, _ = read([("base_link", "dvl_link", in_tf)], shape, imu, velocity__frame="frd")
    assert is_right(samples)


def test_a_body_twist_is_turned_by_its_whole_frame_and_a_world_twist_is_not(read, tmp_path):
    links = [("base_link", "dvl_link", (45, 10, 180))]
    assert is_right(read(links, mounted_twist((45, 10, 180)), imu, velocity__frame="body")[0])
    (tmp_path / "bag").rename(tmp_path / "first")

    def world(sample):
        return bags.TWIST, twist(sample)[1] | {"header": bags.header(sample, "dvl_link")}

    samples, warnings = read(links, world, imu)
    assert is_right(samples)
    assert not warnings


@pytest.mark.parametrize("roll_in_tf", [180, 0])
def test_a_north_east_down_imu_is_not_turned_twice(read, roll_in_tf):
    def ned_imu(sample):
        sensor = bags.attitude(sample, ned=True) * Rotation.from_euler("z", -90, degrees=True)
        return bags.IMU, imu(sample)[1] | {"orientation": bags.quaternion(sensor)}

    links = [("base_link", "imu", (90, 0, roll_in_tf))]
    assert is_right(read(links, twist, ned_imu, heading__convention="ned")[0])


@pytest.mark.parametrize(
    "heading", [None, imu, lambda s: (bags.FLOAT64, {"data": bags.compass_deg(s)})]
)
def test_an_odometry_is_turned_once_by_its_child_frame(read, heading):
    angles = (90, 0, 180)
    assert is_right(read([("base_link", "ins", angles)], mounted_odometry(angles), heading)[0])


@pytest.mark.parametrize(("in_tf", "warned"), [(91, set()), (0, {"mounting_disagrees"})])
def test_a_mounting_that_is_set_wins_and_tf_may_disagree(read, in_tf, warned):
    links = [("base_link", "imu", (in_tf, 0, 0))]
    samples, warnings = read(links, dvl, lambda s: imu(s, (90, 0, 0)), heading__mounting_yaw_deg=90)
    assert is_right(samples)
    assert codes(warnings) == warned


@pytest.mark.parametrize(
    ("values", "topic", "warned"),
    [
        ({"base_frame": ""}, "/tf_static", set()),
        ({"base_frame": "hull"}, "/tf_static", {"mounting_unknown"}),
        ({}, "/another_boat/tf_static", set()),
    ],
)
def test_tf_that_does_not_apply_changes_nothing(read, values, topic, warned):
    samples, warnings = read([SIDEWAYS_IMU], dvl, imu, topic, **values)
    assert is_right(samples)
    assert codes(warnings) == warned


def test_a_vehicles_own_namespace_and_base_frame_are_followed(read):
    links, heading = [("boat/hull", "imu", (90, 0, 0))], lambda s: imu(s, (90, 0, 0))
    assert is_right(read(links, dvl, heading, "/boat/tf_static", base_frame="boat/hull")[0])


def test_a_frames_link_to_itself_does_not_undo_its_mounting(read):
    links = [SIDEWAYS_IMU, ("imu", "imu", (0, 0, 0)), ("base_link", "base_link", (30, 0, 0))]
    assert is_right(read(links, dvl, lambda s: imu(s, (90, 0, 0)))[0])


def test_a_sensor_that_tf_lacks_is_named(read):
    samples, (notice,) = read([("base_link", "dvl", (0, 0, 0))], dvl, imu, straight=["imu"])
    assert is_right(samples)
    assert (notice.code, "dvl_link" in notice.message) == ("mounting_unknown", True)


def test_a_loop_in_tf_gives_no_mounting(read):
    samples, warnings = read([("mast", "imu", (90, 0, 0)), ("imu", "mast", (0, 0, 0))], dvl, imu)
    assert (is_right(samples), warnings) == (True, [])


@pytest.mark.parametrize(("yaw", "resets"), [(90, 1), (0, 0)])
def test_tf_that_comes_late_discards_only_what_was_misread(yaw, resets):
    transforms, notices = StaticTransforms(), Notices()
    decoder, found = Decoder(settings(), notices, transforms), []
    for sample in TRACK:
        if sample in TRACK[5:]:
            transforms.add(serialised(*static_transforms(("base_link", "ins", (yaw, 0, 0)))))
        message = mounted_odometry((yaw, 0, 0))(sample)
        found += decoder.velocity(message[0], serialised(*message), sample.time)
    assert [type(each) for each in found].count(Reset) == resets
    assert math.remainder(found[-1].yaw - TRACK[-1].yaw, math.tau) == pytest.approx(0, abs=1e-6)
    assert codes(notices.warnings) == ({"mounting_changed"} if resets else set())


def test_ros_1_transforms_are_read():
    def link(child):
        names = b"".join(struct.pack("<I", len(n)) + n for n in (b"/base_link", child))
        return struct.pack("<3I", 7, 1, 2) + names + struct.pack("<7d", 1, 2, 3, 0, 0, 1, 0)

    transforms = StaticTransforms()
    assert transforms.add(wire.from_ros1(MSGTYPE, b"\2\0\0\0" + link(b"gps") + link(b"/imu")))
    assert transforms.rotation("base_link", "imu") == pytest.approx((0, 0, 1, 0))


@given(st.integers(0, 110), st.binary(max_size=30))
def test_a_damaged_transform_gives_a_rotation_or_none(at, patch):
    raw = serialised(*static_transforms(SIDEWAYS_IMU))
    transforms = StaticTransforms()
    transforms.add(raw[:at] + patch + raw[at + len(patch) :])
    rotation = transforms.rotation("base_link", "imu")
    assert rotation is None or math.hypot(*rotation) == pytest.approx(1)
