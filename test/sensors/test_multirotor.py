"""A multirotor's wind comes from its tilt, so the tilt and the hover must reach the samples."""

import math
import random

import pytest
from support import bags
from support.bags import EPOCH, PITCH, ROLL, decoded, imu, odometry, twist, vehicle_odometry

from flow_estimator.samples.measurements import Sample

INPUTS = {
    "odometry": (odometry, None, {}),
    "ned odometry": (lambda s: odometry(s, "frd"), None, {"heading__convention": "ned"}),
    "px4": (vehicle_odometry, None, {}),
    "imu": (twist, imu, {}),
    "imu beside a body velocity": (lambda s: twist(s, "flu"), imu, {"velocity__frame": "body"}),
    "imu beside fixes": (bags.fix, imu, {}),
    "turned imu": (twist, lambda s: imu(s, (90, 0, 0)), {"heading__mounting_yaw_deg": 90}),
}


@pytest.mark.parametrize("kind", INPUTS)
def test_pitch_is_nose_down_and_roll_is_right_side_down(kind):
    velocity, heading, values = INPUTS[kind]
    samples, _ = decoded(velocity, heading, bags.ORBIT[100:160], **values)
    assert len(samples) > 50
    for sample in samples:
        assert (sample.pitch, sample.roll) == pytest.approx((PITCH, ROLL), abs=1e-3)


def hover(noise):
    """A minute on one spot, with the velocity rounded to a centimetre a second."""
    draw = random.Random(1)
    speeds = [[round(draw.gauss(0, noise), 2) for _ in "xy"] for _ in range(600)]
    return [Sample(EPOCH + n / 10, *speed, 1.0, 0.0, 0.0) for n, speed in enumerate(speeds)]


@pytest.mark.parametrize("noise", [0.0, 0.004, 0.03])
@pytest.mark.parametrize("kind", ["odometry", "px4", "imu", "imu beside a body velocity"])
def test_no_sample_of_a_hover_is_dropped(kind, noise):
    velocity, heading, values = INPUTS[kind]
    samples, notices = decoded(velocity, heading, hover(noise), **values)
    assert (len(samples), notices.warnings) == (600, [])
    assert not any(math.isnan(sample.pitch) for sample in samples)
