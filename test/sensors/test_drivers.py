"""Whole orbits, in each type, frame and convention, read from bags as the node reads topics."""

import math
from pathlib import Path

import pytest
from support import bags
from support.bags import DRIVERS, EPOCH, ORBIT, header, imu, odometry, posed, twist, write_bag
from support.flights import codes, error, settings

from flow_estimator.replay import replay
from flow_estimator.sensors import wire
from flow_estimator.settings import Settings, parameter_file

CONFIG = Path(__file__).resolve().parents[2] / "config"


def assert_right(result, offset_deg=0.0):
    """An orbit would forgive a wrong angle, so the reported offset is checked too."""
    (estimate,) = result.estimates
    assert error(estimate.flow) < 0.015
    assert estimate.speed == pytest.approx(1.5, abs=0.02)
    assert estimate.vehicle["heading_offset_deg"] == pytest.approx(offset_deg, abs=0.7)


def test_every_preset_has_a_driver_here():
    assert {path.stem for path in CONFIG.glob("*.yaml")} == {*DRIVERS, "flow_estimator"}


@pytest.mark.parametrize("driver", DRIVERS)
def test_each_preset_reads_its_drivers_messages(tmp_path, driver):
    preset = Settings().updated(parameter_file.load(CONFIG / f"{driver}.yaml"))
    result = replay(write_bag(tmp_path / "bag", DRIVERS[driver]), preset)
    assert_right(result)
    # Some compasses start without a heading, and these bags lack the flight state.
    missed = {"no_flight_state"} if driver in bags.FLIGHT_STATES else set()
    assert codes(result.warnings) - {"bad_orientation"} == missed


VELOCITIES = {
    "vector": (lambda s: (wire.VECTOR, {"header": header(s), "vector": bags.vector(s, "enu")}), {}),
    "ned twist": (lambda s: twist(s, "ned"), {"velocity__frame": "ned"}),
    "frd twist": (lambda s: twist(s, "frd"), {"velocity__frame": "frd"}),
    "body odometry": (odometry, {}),
    "fix": (bags.fix, {}),
    "pose": (posed, {}),
    "odometry's position": (lambda s: odometry(s, "enu"), {"velocity__from_position": True}),
}
HEADINGS = {
    "pose": (posed, {}),
    "odometry": (odometry, {}),
    "ned pose": (lambda s: posed(s, ned=True), {"heading__convention": "ned"}),
    "float32": (lambda s: (bags.FLOAT32, {"data": bags.compass_deg(s)}), {}),
    "yaw in radians": (lambda s: (bags.FLOAT64, {"data": s.yaw}), {"heading__convention": "enu"}),
    "a fifth of the rate": (lambda s: round(s.time * 5) % 5 == 0 and imu(s), {}),
    "on its side": (
        lambda s: imu(s, (150, 0, 90)),
        {"heading__mounting_yaw_deg": 150, "heading__mounting_roll_deg": 90},
    ),
    "magnetic": (
        lambda s: imu(s._replace(yaw=s.yaw + math.radians(12))),
        {"heading__declination_deg": 12},
    ),
    "stamped late": (lambda s: imu(s, shift=4.0), {"heading__time_offset": -4.0}),
}


def replayed(tmp_path, velocity, heading, **values):
    bag = write_bag(tmp_path / "bag", {"/v": velocity, "/h": heading})
    return replay(bag, settings(velocity__topic="v", heading__topic="h", **values))


@pytest.mark.parametrize("kind", VELOCITIES)
def test_each_kind_of_velocity(tmp_path, kind):
    shape, values = VELOCITIES[kind]
    assert_right(replayed(tmp_path, shape, imu, **values))


@pytest.mark.parametrize("kind", HEADINGS)
def test_each_kind_of_heading(tmp_path, kind):
    shape, values = HEADINGS[kind]
    result = replayed(tmp_path, twist, shape, **values)
    assert_right(result)
    assert abs(result.estimates[0].vehicle["sideslip_deg"]) < 3


def test_a_dvl_mounted_askew_is_turned_to_the_bow(tmp_path):
    def dvl(sample):
        return bags.TWIST, {"header": header(sample), "twist": {"linear": bags.turned(sample, 45)}}

    options = {"velocity__frame": "body", "velocity__mounting_yaw_deg": 45}
    assert_right(replayed(tmp_path, dvl, HEADINGS["float32"][0], **options))


def test_streams_on_different_clocks_are_paired_by_arrival_with_a_warning(tmp_path):
    result = replayed(tmp_path, twist, lambda s: imu(s, shift=-EPOCH + 100))
    assert_right(result)
    assert codes(result.warnings) == {"different_clocks"}


def test_zero_stamps_give_way_to_receive_times_with_one_warning(tmp_path):
    result = replay(write_bag(tmp_path / "bag", {"/odom": lambda s: odometry(s._replace(time=0))}))
    assert_right(result)
    assert [warning.code for warning in result.warnings] == ["zero_stamp"]


@pytest.mark.parametrize(
    ("linear", "variance"), [(0.0, 0.01), (-32.768, 0.01), (math.nan, 0.01), (1.0, -1.0)]
)
def test_a_dvl_that_goes_on_publishing_without_its_lock_is_not_believed(tmp_path, linear, variance):
    def dvl(sample):
        msgtype, fields = bags.twist_with_covariance(sample, "flu")
        if 60 < sample.time - EPOCH < 65:
            fields["twist"]["twist"]["linear"] = dict.fromkeys("xyz", linear)
            fields["twist"]["covariance"][0] = variance
        return msgtype, fields

    result = replayed(tmp_path, dvl, imu, velocity__frame="body")
    assert_right(result)
    assert codes(result.warnings) == {"invalid_velocity"}


def test_an_imu_that_marks_its_orientation_absent_gives_no_heading(tmp_path):
    def absent(sample):
        return bags.IMU, imu(sample)[1] | {"orientation_covariance": [-1.0] + [0.0] * 8}

    result = replayed(tmp_path, twist, absent)
    assert not result.estimates
    assert "bad_orientation" in codes(result.warnings)


def test_radians_read_as_degrees_are_named(tmp_path):
    def radians(sample):
        return bags.FLOAT64, {"data": math.radians(bags.compass_deg(sample))}

    result = replayed(tmp_path, twist, radians)
    assert not result.estimates
    assert "heading_unit" in codes(result.warnings)


def test_bad_quaternions_leave_a_later_estimate_untouched(tmp_path):
    def spoiled(sample):
        msgtype, fields = odometry(sample)
        if sample in ORBIT[:6]:
            bad = 0.0 if sample in ORBIT[:3] else math.nan
            fields["pose"]["pose"]["orientation"] = dict.fromkeys("xyzw", bad)
        return msgtype, fields

    dirty = replay(write_bag(tmp_path / "dirty", {"/odom": spoiled}))
    clean = replay(write_bag(tmp_path / "clean", {"/odom": odometry}, ORBIT[6:]))
    assert dirty.estimates[0].flow.east == clean.estimates[0].flow.east
    assert codes(dirty.warnings) == {"bad_orientation"}


def test_the_nodes_own_topics_in_a_bag_are_not_taken_for_inputs(tmp_path):
    topics = {"/vel": twist, "/imu": imu, "/boat/flow_estimator/flow_samples": odometry}
    result = replay(write_bag(tmp_path / "bag", topics))
    assert_right(result)
    (warning,) = result.warnings
    assert "taken from /imu" in warning.message
