"""Each way in which a driver loses its velocity gives samples with all that is still known."""

import math
from itertools import pairwise

import pytest
from support import bags
from support.bags import EPOCH, HEIGHT, ORBIT, PITCH, ROLL
from support.flights import settings

from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag.cdr import serialised
from flow_estimator.samples.measurements import is_lost
from flow_estimator.samples.pairing import Pairer
from flow_estimator.sensors import Decoder

NANS, ZEROS = dict.fromkeys("xyz", math.nan), dict.fromkeys("xyz", 0.0)
START, END = EPOCH + 30, EPOCH + 60


def odometry_with(linear):
    return lambda s: (
        bags.odometry(s)[0],
        bags.odometry(s)[1] | {"twist": {"twist": {"linear": linear}}},
    )


def compass(sample):
    return bags.FLOAT64, {"data": bags.compass_deg(sample)}


def silence(_sample):
    return None


# The good message, the one in the outage, the heading's, and whether the height is still known.
OUTAGES = {
    "odometry": (bags.odometry, odometry_with(NANS), None, True),
    "odometry and an imu": (bags.odometry, odometry_with(ZEROS), bags.imu, True),
    "px4": (
        bags.vehicle_odometry,
        lambda s: bags.vehicle_odometry(s, velocity=[math.nan] * 3),
        None,
        True,
    ),
    "dvl's flag": (bags.dvl, lambda s: bags.dvl(s, beam_velocities_valid=False), bags.imu, False),
    "dvl's zeros": (bags.dvl, lambda s: bags.dvl(s, velocity=ZEROS), compass, False),
    "water track": (bags.dvl, lambda s: bags.dvl(s, velocity_mode=2), bags.imu, False),
    "variance": (
        bags.twist_with_covariance,
        lambda s: bags.twist_with_covariance(s, "enu", math.nan),
        bags.imu,
        False,
    ),
    "gpsd": (bags.gps_fix, lambda s: bags.gps_fix(s, status=-1), bags.imu, False),
    "no fix": (
        bags.fix,
        lambda s: (bags.FIX, bags.fix(s)[1] | {"status": {"status": -1}}),
        bags.imu,
        False,
    ),
    "silence": (bags.twist, silence, bags.imu, False),
    "silence and a bare compass": (bags.twist, silence, compass, False),
}


def run(good, bad, heading, received=lambda time: time):
    """The speed sensor has no stamp, and reads the time."""
    notices = Notices()
    topics = {"heading__topic": "heading" if heading else "", "relative_speed__topic": "speed"}
    decoder, pairer, samples = Decoder(settings(**topics), notices), Pairer(notices), []
    for sample in ORBIT[:400]:
        messages = {
            "heading": heading and heading(sample),
            "relative_speed": (bags.FLOAT64, {"data": sample.time - EPOCH}),
            "velocity": (bad if START <= sample.time < END else good)(sample),
        }
        for role, message in messages.items():
            decode = getattr(decoder, role)
            for each in (
                decode(message[0], serialised(*message), received(sample.time)) if message else ()
            ):
                samples += pairer.add(each)
    assert all(one.time < other.time for one, other in pairwise(samples))
    assert not {"out_of_order", "invalid_sample", "unpaired"} & set(notices.counts)
    return samples


def assert_covers_the_outage(samples):
    lost = [sample for sample in samples if is_lost(sample)]
    assert START - 1 < lost[0].time < START + 0.3
    assert END - 1 < lost[-1].time < END + 0.5
    assert max(other.time - one.time for one, other in pairwise(samples)) < 1.1
    for sample in lost:
        truth = ORBIT[round((sample.time - ORBIT[0].time) * 5)]
        assert math.remainder(sample.yaw - truth.yaw, math.tau) == pytest.approx(0, abs=0.01)
        assert math.isnan(sample.pos_east)
    return lost


@pytest.mark.parametrize("kind", OUTAGES)
def test_the_heading_the_depth_and_the_speed_sensor_go_on(kind):
    good, bad, heading, has_height = OUTAGES[kind]
    samples = run(good, bad, heading)
    for sample in assert_covers_the_outage(samples):
        assert sample.pos_up == HEIGHT if has_height else math.isnan(sample.pos_up)
        assert sample.relative_speed == pytest.approx(sample.time - EPOCH, abs=0.01)
        if heading is not compass:
            assert (sample.pitch, sample.roll) == pytest.approx((PITCH, ROLL), abs=1e-6)


@pytest.mark.parametrize("pace", [0.5, 10.0])
def test_messages_without_a_stamp_keep_the_pace_of_a_played_bag(pace):
    samples = run(bags.twist, silence, compass, lambda time: (time - EPOCH) / pace)
    late = assert_covers_the_outage(samples)[-10]
    assert late.relative_speed == pytest.approx(late.time - EPOCH, abs=0.01)


def test_a_pause_of_a_played_bag_is_no_outage():
    samples = run(bags.twist, bags.twist, compass, lambda time: time + 5.0 * (time > START))
    assert not any(map(is_lost, samples))
