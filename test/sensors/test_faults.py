"""What autopilots, DVLs and filters send besides good velocities, as real serialised bytes."""

import pytest
from support import bags
from support.bags import EPOCH, ORBIT, dvl, gps_fix, imu, odometry, vehicle_odometry, write_bag
from support.flights import FLOW, codes, error, settings, velocity, with_velocity

from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag.cdr import serialised
from flow_estimator.replay import replay
from flow_estimator.sensors import Decoder


@pytest.fixture
def replayed(tmp_path):
    def run(topics, samples=ORBIT, **values):
        return replay(write_bag(tmp_path / "bag", topics, samples), settings(**values))

    return run


def during(sample, start=70.0, end=76.0):
    return start < sample.time - EPOCH < end


def wrong(sample):
    return with_velocity(sample, velocity(sample) + 0.3)


def assert_right(result, *warnings):
    (estimate,) = result.estimates
    assert error(estimate.flow) < 0.015
    assert codes(result.warnings) - {"velocity_topic_chosen", "heading_topic_chosen"} == {*warnings}
    return estimate


@pytest.mark.parametrize("frame", ["ned", "frd"])
def test_px4_is_found_under_a_versioned_name_in_either_velocity_frame(replayed, frame):
    topics = {"/fmu/out/vehicle_odometry_v1": lambda s: vehicle_odometry(s, frame)}
    estimate = assert_right(replayed(topics, velocity__topic="fmu/out/vehicle_odometry"))
    assert estimate.position.up == pytest.approx(bags.HEIGHT)


def test_px4s_frame_with_no_north_is_warned_of(replayed):
    local = {"/px4": lambda s: vehicle_odometry(s, pose_frame=2, velocity_frame=2)}
    assert_right(replayed(local), "arbitrary_north")


@pytest.mark.parametrize(("jump", "estimates"), [(0.0, [360]), (0.5, [165, 205])])
def test_a_reset_of_px4s_filter_cuts_the_turn_only_if_the_heading_jumps(replayed, jump, estimates):
    def shape(sample):
        after = sample.time > EPOCH + 75
        return vehicle_odometry(sample._replace(yaw=sample.yaw + jump * after), reset_counter=after)

    result = replayed({"/px4": shape})
    assert "filter_reset" in codes(result.warnings)
    assert [e.heading_change_deg for e in result.estimates] == pytest.approx(estimates, abs=8)


@pytest.mark.parametrize(
    ("lost", "code"),
    [
        ({"beam_velocities_valid": False}, "invalid_velocity"),
        ({"num_good_beams": 2}, "invalid_velocity"),
        ({"velocity_mode": 2}, None),
    ],
    ids=str,
)
def test_a_dvl_gives_a_ground_velocity_only_in_bottom_lock(replayed, lost, code):
    topics = {"/dvl": lambda s: dvl(wrong(s), **lost) if during(s) else dvl(s), "/imu": imu}
    result = replayed(topics)
    assert result.estimates[0].samples < 580  # of 600
    assert code is None or code in codes(result.warnings)


def test_a_dvls_water_track_is_its_speed_sensor(replayed):
    def shape(sample):
        if round(sample.time * 5) % 2:
            return dvl(with_velocity(sample, 0.8 * (velocity(sample) - FLOW)), velocity_mode=2)
        return dvl(sample)

    result = replayed({"/dvl": shape, "/imu": imu}, relative_speed__topic="/dvl")
    assert_right(result)
    scale = result.calibration["calibration.relative_speed_scale"]
    assert scale == pytest.approx(1.25, abs=0.03)


def test_a_dvl_with_only_water_track_says_so(replayed):
    result = replayed({"/dvl": lambda s: dvl(s, velocity_mode=2), "/imu": imu})
    assert (result.estimates, "water_track" in codes(result.warnings)) == ([], True)


def test_a_gps_fix_without_a_fix_is_dropped(replayed):
    topics = {"/fix": lambda s: gps_fix(wrong(s), -1, 0) if during(s) else gps_fix(s), "/imu": imu}
    assert_right(replayed(topics), "invalid_velocity")


@pytest.mark.parametrize(("status", "used"), [(0, True), (-1, False), (-2, True)])
def test_a_nav_sat_fix_whose_status_was_never_set_is_a_fix(replayed, status, used):
    def shape(sample):
        msgtype, fields = bags.fix(sample)
        return msgtype, fields | {"status": {"status": status}}

    assert bool(replayed({"/fix": shape, "/imu": imu}).estimates) == used


def test_a_filter_that_says_it_is_coasting_is_not_believed(replayed):
    def shape(sample):
        msgtype, fields = odometry(wrong(sample) if during(sample) else sample)
        variance = 0.05 * (sample.time - EPOCH - 69) if during(sample) else 4e-4
        fields["twist"]["covariance"] = [variance] + [0.0] * 35
        return msgtype, fields

    assert_right(replayed({"/odom": shape}), "uncertain_velocity")


def test_a_filter_that_repeats_its_last_body_velocity_is_not_believed(replayed):
    last = odometry(next(filter(during, ORBIT)))[1]["twist"]

    def shape(sample):
        msgtype, fields = odometry(sample)
        return msgtype, fields | ({"twist": last} if during(sample) else {})

    assert_right(replayed({"/odom": shape}), "repeated_velocity")


def test_a_body_frame_is_never_taken_for_the_flows():
    decoder = Decoder(settings(velocity__frame="enu", heading__topic="pose"), Notices())
    for sample in ORBIT[:3]:
        for role, (msgtype, fields) in (
            (decoder.heading, bags.posed(sample, frame_id="base_link")),
            (decoder.velocity, odometry(sample, "enu")),
        ):
            fields["header"]["frame_id"] = "base_link"
            role(msgtype, serialised(msgtype, fields), sample.time)
    assert decoder.frame_id == ""


def test_a_simulator_that_starts_at_zero_or_is_reset_has_no_zero_stamps():
    notices = Notices()
    decoder = Decoder(settings(), notices)
    times = []
    for step, sample in enumerate(ORBIT[:5] * 2):
        msgtype, fields = odometry(sample._replace(time=sample.time - EPOCH))
        found = decoder.velocity(msgtype, serialised(msgtype, fields), EPOCH + step / 5)
        times += [measurement.time for measurement in found]
    assert times == pytest.approx([0.0, 0.2, 0.4, 0.6, 0.8] * 2, abs=1e-5)
    assert not notices.warnings
