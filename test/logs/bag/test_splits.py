"""Recordings that are split over several files."""

import shutil

import pytest
from rosbags import rosbag1
from rosbags.typesys import Stores, get_typestore
from support import bags
from support.bags import ORBIT, imu, write_bag
from support.flights import codes, error, settings

from flow_estimator import LogError
from flow_estimator.logs.bag.cdr import TYPES, serialised
from flow_estimator.logs.bag.files import earlier_splits
from flow_estimator.replay import replay

NOETIC = get_typestore(Stores.ROS1_NOETIC)
TRACK = ORBIT[::3]


def write_ros1(path, topics, samples):
    with rosbag1.Writer(path) as bag:
        for topic, shape in topics.items():
            msgtype = shape(samples[0])[0]
            connection = bag.add_connection(topic, msgtype, typestore=NOETIC)
            for sample in samples:
                raw = TYPES.cdr_to_ros1(serialised(*shape(sample)), msgtype)
                bag.write(connection, round(sample.time * 1e9), raw)


@pytest.mark.parametrize("name", ["run_{0}.bag", "2024-03-05-10-{0:02}-00_{0}.bag"])
def test_a_folder_of_ros1_splits_is_one_recording(tmp_path, name):
    size = len(TRACK) // 11 + 1
    for number in range(11):
        path = tmp_path / name.format(number)
        write_ros1(path, {"/odom": bags.odometry}, TRACK[number * size :][:size])
    path.rename(f"{path}.active")
    result = replay(tmp_path)
    assert [error(estimate.flow) < 0.03 for estimate in result.estimates] == [True]
    assert not result.warnings


def test_ros1_bags_of_the_same_time_are_merged_only_if_their_topics_differ(tmp_path):
    write_ros1(tmp_path / "gps.bag", {"/vel": bags.twist}, TRACK)
    write_ros1(tmp_path / "imu.bag", {"/imu": imu}, TRACK)
    assert error(replay(tmp_path).flow) < 0.03
    write_ros1(tmp_path / "other_boat.bag", {"/vel": bags.twist}, TRACK[5:])
    with pytest.raises(LogError, match=r"gps\.bag and other_boat\.bag hold /vel over the same"):
        replay(tmp_path)


def test_earlier_splits_are_those_of_the_same_recording(tmp_path):
    monday = [tmp_path / f"boat_2024-03-04-10-0{number}-00_{number}.bag" for number in range(3)]
    tuesday = [tmp_path / f"boat_2024-03-05-10-0{number}-00_{number}.bag" for number in range(3)]
    others = [tmp_path / name for name in ("a_0.bag", "dive_1.bag", "dive_2.bag", "x_20240305.bag")]
    for file in (*monday, *tuesday, *others):
        file.touch()
    assert earlier_splits(tuesday[2]) == tuesday[:2]
    assert earlier_splits(monday[1]) == monday[:1]
    assert [earlier_splits(file) for file in others] == [[], None, None, []]


@pytest.fixture
def later_split(tmp_path):
    """Of a boat whose DVL is 45° off the bow. Only the first split, beside it, has the TF."""

    def dvl(sample):
        twist = {"linear": bags.turned(sample, 45)}
        return bags.TWIST, {"header": bags.header(sample, "dvl"), "twist": twist}

    def level(sample):
        return bags.FLOAT64, {"data": sample.yaw}

    tf = bags.static_transforms(("base_link", "dvl", (45, 0, 0)))
    write_bag(tmp_path / "run_0", {"/tf_static": lambda _: tf}, TRACK[:1])
    write_bag(tmp_path / "run_1", {"/dvl": dvl, "/yaw": level}, TRACK)
    return [shutil.move(file, tmp_path) for file in sorted(tmp_path.glob("*/*.db3"))][1]


def replay_dvl(path, **values):
    inputs = {"velocity__frame": "body", "heading__topic": "yaw", "heading__convention": "enu"}
    return replay(path, settings(**inputs, heading__unit="rad", **values))


def test_a_later_split_takes_its_mounting_from_the_first(later_split):
    result = replay_dvl(later_split)
    assert error(result.flow) < 0.03
    assert codes(result.warnings) == {"mounting_from_tf"}
    assert "run_0.db3" in result.warnings[0].message


@pytest.mark.parametrize("lose", [lambda file: file.unlink(), lambda file: file.write_text("")])
def test_a_later_split_without_the_first_warns_of_the_mounting(later_split, tmp_path, lose):
    lose(tmp_path / "run_0.db3")
    warnings = {notice.code: notice.message for notice in replay_dvl(later_split).warnings}
    assert "velocity sensor, whose mounting" in warnings["first_split_missing"]
    cured = replay_dvl(later_split, velocity__mounting_yaw_deg=45.0)
    assert error(cured.flow) < 0.03
    assert not cured.warnings
