import cmath
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import bags
from support.flights import settings

from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag.cdr import serialised
from flow_estimator.samples.measurements import Sample, VehicleType, Velocity, is_lost
from flow_estimator.sensors import ROLES, Decoder, wire

SAMPLE = bags.ORBIT[50]
SHAPES = (bags.odometry, bags.twist, bags.twist_with_covariance, bags.fix, bags.imu)
SHAPES += (bags.vehicle_odometry, bags.dvl, bags.gps_fix)
SOUND = [serialised(*shape(SAMPLE)) for shape in SHAPES]


def unwrapped(sample):
    return list(sample._replace(yaw=cmath.rect(1, sample.yaw), roll=cmath.rect(1, sample.roll)))


@st.composite
def damaged(draw):
    raw = bytearray(draw(st.sampled_from(SOUND)))
    at = draw(st.integers(0, len(raw)))
    patch = draw(st.binary(max_size=40))
    raw[at : at + len(patch)] = patch
    return bytes(raw[: draw(st.none() | st.integers(0, len(raw)))])


@given(
    st.lists(
        st.tuples(
            st.sampled_from(list(wire.TYPES)),
            damaged(),
            st.floats(0, 2e9),
            st.sampled_from(list(ROLES)),
        ),
        max_size=30,
    ),
    st.sampled_from(["", "imu"]),
    st.sampled_from(["auto", "body", "ned", "child"]),
)
def test_any_bytes_give_finite_measurements_or_none(messages, topic, frame):
    topics = {"heading__topic": topic, "relative_speed__topic": topic}
    decoder = Decoder(settings(**topics, velocity__frame=frame), Notices())
    for msgtype, raw, received, role in messages:
        for measurement in getattr(decoder, role)(msgtype, raw, received):
            assert math.isfinite(measurement.time)
            if isinstance(measurement, Sample | Velocity) and is_lost(measurement):
                continue
            assert isinstance(measurement, VehicleType) or math.isfinite(sum(measurement[:3]))
    assert "\0" not in decoder.frame_id


@given(
    st.lists(st.floats(-1, 1), min_size=4, max_size=4),
    st.lists(st.floats(-40, 40), min_size=3, max_size=3),
)
def test_the_short_cut_for_plain_odometry_gives_what_the_long_way_does(quaternion, linear):
    norm = math.hypot(*quaternion) or 1.0
    msgtype, fields = bags.odometry(SAMPLE)
    fields["pose"]["pose"]["orientation"] = {
        k: v / norm for k, v in zip("xyzw", quaternion, strict=True)
    }
    fields["twist"]["twist"]["linear"] = dict(zip("xyz", linear, strict=True))
    raw = serialised(msgtype, fields)
    decoder = Decoder(settings(), Notices())
    # A decoder's first message always goes the long way.
    long_way, short_cut = (decoder.velocity(msgtype, raw, 1.0) for _ in range(2))
    assert len(long_way) == len(short_cut)
    for one, other in zip(long_way, short_cut, strict=True):
        assert unwrapped(one) == pytest.approx(unwrapped(other), rel=0, abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("frame_id", ["", "a", "map", "odom_12", "a/rather/long/name"])
def test_fields_are_found_whatever_padding_the_names_cause(frame_id):
    msgtype, fields = bags.odometry(SAMPLE, "enu")
    fields["header"]["frame_id"] = fields["child_frame_id"] = frame_id
    parsed = wire.parse(msgtype, serialised(msgtype, fields))
    assert parsed.linear == (SAMPLE.vel_east, SAMPLE.vel_north, -0.2)
    assert parsed.position[:2] == (SAMPLE.pos_east, SAMPLE.pos_north)
