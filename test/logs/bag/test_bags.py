import contextlib
import math
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import mcap.writer
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bags
from support.bags import ORBIT, imu, odometry, twist, write_bag
from support.flights import codes, error, fly, settings, turns

from flow_estimator import LogError
from flow_estimator.logs.bag.cdr import serialised
from flow_estimator.logs.bag.writer import BagWriter
from flow_estimator.replay import replay

TWO_ORBITS = fly(*turns(370, -370, leg=20))
COMPRESSIONS = mcap.writer.CompressionType


def write_mcap(path, compression=COMPRESSIONS.NONE, **options):
    """With the format's reference writer, and images that no decoder could make sense of."""
    with path.open("wb") as file:
        writer = mcap.writer.Writer(file, chunk_size=8000, compression=compression, **options)
        writer.start("ros2")
        odom, camera = (
            writer.register_channel(topic, "cdr", writer.register_schema(kind, "ros2msg", b"?"))
            for topic, kind in (("/boat/odom", "nav_msgs/msg/Odometry"), ("/eye", "own/msg/Image"))
        )
        for index, sample in enumerate(TWO_ORBITS):
            time = int((sample.time + 1) * 1e9)
            raw = serialised(*odometry(sample._replace(time=sample.time + 1)))
            writer.add_message(odom, time, raw, time)
            if index % 50 == 0:
                writer.add_message(camera, time, b"\xff" * 20_000, time)
        writer.finish()
    return path


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    write_bag(folder / "bag", {"/odom": odometry}, TWO_ORBITS)
    write_mcap(folder / "bag.mcap", COMPRESSIONS.ZSTD)
    return folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_orbits(result, count=2):
    assert [error(e.flow) < 0.02 for e in result.estimates[:count]] == [True] * count


@pytest.mark.parametrize(
    "options",
    [
        {"compression": COMPRESSIONS.ZSTD},
        {"compression": COMPRESSIONS.LZ4},
        {"use_chunking": False},
        {"index_types": mcap.writer.IndexType.NONE, "repeat_channels": False},
    ],
)
def test_a_bare_mcap_is_read_past_its_unknown_types(tmp_path, options):
    result = replay(write_mcap(tmp_path / "log", **options))
    assert_orbits(result)
    assert not result.warnings


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's libzstd and liblz4")
def test_compressed_bags_need_nothing_that_rosdep_cannot_install(whole, tmp_path):
    program = (
        "import sys; from flow_estimator.cli.main import main;"
        "sys.modules.update(dict.fromkeys(['backports', 'lz4', 'mcap', 'rosbags', 'zstandard']));"
        "sys.exit(main())"
    )
    logs = [whole / "bag.mcap", write_mcap(tmp_path / "lz4.mcap", COMPRESSIONS.LZ4)]
    command = [sys.executable, "-c", program, "replay", *logs]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, check=True)
    assert done.stdout.count(b"Tracked flow") == 2
    assert not done.stderr


def test_a_bare_db3_with_no_message_definitions_is_read(whole, tmp_path):
    path = shutil.copy(whole / "bag" / "bag.db3", tmp_path / "humble.db3")
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript("DROP TABLE message_definitions; DROP TABLE schema;")
    assert_orbits(replay(path))


@pytest.mark.parametrize(
    "metadata", [None, "", "rosbag2_bagfile_information:\n  storage_identifier: ''"]
)
def test_a_folder_with_its_metadata_lost_is_read_with_a_warning(whole, tmp_path, metadata):
    bag = shutil.copytree(whole / "bag", tmp_path / "bag")
    (bag / "metadata.yaml").unlink()
    if metadata is not None:
        (bag / "metadata.yaml").write_text(metadata)
    before, result = contents(bag), replay(bag)
    assert_orbits(result)
    assert f"{len(TWO_ORBITS)} messages" in result.warnings[0].message
    assert contents(bag) == before


@pytest.mark.parametrize("name", ["bag.mcap", "bag/bag.db3"])
def test_a_file_cut_off_gives_what_is_whole_and_is_not_changed(whole, tmp_path, name):
    data = (whole / name).read_bytes()
    (tmp_path / "cut").write_bytes(data[: len(data) * 6 // 10])
    before, result = contents(tmp_path), replay(tmp_path / "cut")
    assert_orbits(result, 1)
    assert codes(result.warnings) == {"damaged_bag"}
    assert contents(tmp_path) == before


@given(st.sampled_from(["bag.mcap", "bag/bag.db3"]), st.floats(0, 1), st.binary(min_size=1))
def test_any_damage_gives_a_result_or_one_line(whole, name, where, patch):
    data = bytearray((whole / name).read_bytes()[:60_000])
    at = int(where**3 * len(data))
    data[at : at + len(patch)] = patch
    (whole / "damaged").write_bytes(data)
    try:
        result = replay(whole / "damaged")
    except LogError as refusal:
        assert "\n" not in str(refusal)
    else:
        assert result.estimates or result.rejected


def test_the_only_velocity_and_the_only_heading_are_picked(tmp_path):
    result = replay(write_bag(tmp_path / "bag", {"/gps/vel": twist, "/ahrs": imu}))
    assert_orbits(result, 1)
    assert codes(result.warnings) == {"heading_topic_chosen"}


@pytest.mark.parametrize(
    ("topic", "words"),
    [
        ("odom", "add -p velocity.topic:=/a or -p velocity.topic:=/b"),
        ("c", "velocity.topic c is not in the bag"),
        ("imu", "is a sensor_msgs/msg/Imu that has no velocity"),
    ],
)
def test_an_unclear_choice_of_topic_gets_options_to_paste(tmp_path, topic, words):
    bag = write_bag(tmp_path / "bag", {"/a": odometry, "/b": odometry, "/imu": bags.imu}, ORBIT[:3])
    with pytest.raises(LogError, match=words):
        replay(bag, settings(velocity__topic=topic))


@pytest.mark.parametrize(
    "name", ["empty_bag", "file_compression", "message_compression", "mcap_wbag", "sqlite3_wbag"]
)
def test_rosbag2s_own_bags_open_and_list_their_topics(real_logs, name):
    with pytest.raises(
        LogError, match=r"has no messages with a velocity.*it holds (/\w+|no topics)"
    ):
        replay(real_logs / "bag_formats" / name)


def test_a_real_mcap_is_timed_by_its_header_stamps(real_logs):
    result = replay(real_logs / "bag_formats" / "turtlebot_odom.mcap")
    assert 0 < max(one.end for one in result.estimates + result.rejected) < 1e5


def test_records_that_are_not_stored_in_time_order_are_read_in_it(tmp_path):
    middle = len(ORBIT) // 2
    bag = write_bag(tmp_path / "bag", {"/odom": odometry}, ORBIT[middle:] + ORBIT[:middle])
    result = replay(bag)
    assert [round(estimate.heading_change_deg) for estimate in result.estimates] == [360]
    assert not result.warnings


@pytest.mark.parametrize("clock_starts", [40.0, math.inf])
def test_messages_received_before_the_clock_began_keep_their_order(tmp_path, clock_starts):
    with BagWriter(tmp_path / "bag") as bag:
        for sample in ORBIT:
            received = sample.time if sample.time - bags.EPOCH > clock_starts else 0.0
            for topic, (msgtype, fields) in {"/vel": twist(sample), "/imu": imu(sample)}.items():
                bag.write(topic, msgtype, received, fields)
    result = replay(tmp_path / "bag")
    assert [round(estimate.heading_change_deg) for estimate in result.estimates] == [360]
    assert_orbits(result, 1)
    assert codes(result.warnings) == {"heading_topic_chosen"}
