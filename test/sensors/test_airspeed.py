"""The autopilots' airspeed messages as the speed sensor, and a tailsitter's attitude."""

import math
import struct

import pytest
from scipy.spatial.transform import Rotation
from support import bags
from support.bags import ORBIT, airspeed, decoded, vehicle_odometry
from support.driver_types import AIRSPEED_VALIDATED, ARDUPILOT_AIRSPEED, VFR_HUD
from support.flights import codes, fly, turns

from flow_estimator.sensors import wire
from flow_estimator.simulation.vehicle import Hull


@pytest.mark.parametrize("msgtype", [AIRSPEED_VALIDATED, VFR_HUD, ARDUPILOT_AIRSPEED])
def test_each_autopilots_airspeed_reaches_the_samples(msgtype):
    samples, notices = decoded(
        vehicle_odometry, None, ORBIT[:20], lambda s: airspeed(s, msgtype, 18.0)
    )
    assert [s.relative_speed for s in samples] == pytest.approx([18.0] * 20)
    assert not notices.warnings


@pytest.mark.parametrize("source", [-1, 0, 4])
def test_a_synthetic_airspeed_is_left_out_until_the_pitot_is_back(source):
    def shape(sample):
        return airspeed(sample, AIRSPEED_VALIDATED, 18.0, source if sample in ORBIT[:10] else 2)

    samples, notices = decoded(vehicle_odometry, None, ORBIT[:20], shape)
    assert [math.isnan(s.relative_speed) for s in samples] == [True] * 10 + [False] * 10
    assert codes(notices.warnings) == {"synthetic_airspeed"}


@pytest.mark.parametrize("other", [math.nan, 0.0, 17.3], ids="other speeds {}".format)
@pytest.mark.parametrize("source", [-1, 0, 1, 2, 3, 4])
@pytest.mark.parametrize("release", ["1.14", "1.16", "1.17"])
def test_the_source_of_px4s_airspeed_is_found_in_each_releases_layout(release, source, other):
    is_pitot = source in (1, 2, 3)
    tail = {
        "1.14": struct.pack("<2f?b", other, other, is_pitot, source),
        "1.16": struct.pack("<2f?b2x3f", other, other, is_pitot, source, 0.1, 0.6, 0.05),
        "1.17": struct.pack("<b3x5f", source, other, other, 0.1, 0.6, 0.05),
    }[release]
    raw = b"\0\1\0\0" + struct.pack("<Q3f", 5_000_000, 16.0, 17.0, 18.0) + tail
    fields = wire.parse(AIRSPEED_VALIDATED, raw)
    assert (fields.stamp, fields.number, fields.is_synthetic) == (5.0, 18.0, not is_pitot)


@pytest.mark.parametrize("padding", [b"\xcc\x8c\x41", b"\xff\xff\xff", b"\0\xc0\x7f"])
@pytest.mark.parametrize("synthetic", [math.nan, 0.0, 15.0])
@pytest.mark.parametrize("source", [0, 1, 4])
def test_px4s_padding_may_hold_anything(source, synthetic, padding):
    numbers = 5_000_000, 16.0, 17.0, 18.0, source, padding, 17.3, synthetic, 0.1, 0.6, 0.05
    fields = wire.parse(AIRSPEED_VALIDATED, b"\0\1\0\0" + struct.pack("<Q3fb3s5f", *numbers))
    assert (fields.number, fields.is_synthetic) == (18.0, source != 1)


def test_an_earlier_releases_synthetic_airspeed_never_passes_for_a_later_ones_pitot():
    calibrated = b"\1\0\x88\x41"  # 17 m/s, whose first byte lies where 1.17 has the source
    numbers = 5_000_000, 17.0, 17.0, 18.0, calibrated, 18.0, False, 0, b"\xc0\x7f", 0.1, 0.6, 0.05
    raw = b"\0\1\0\0" + struct.pack("<Q3f4sf?b2s3f", *numbers)
    assert wire.parse(AIRSPEED_VALIDATED, raw).is_synthetic


PLANE = [s._replace(time=bags.EPOCH + s.time) for s in fly(*turns(90), hull=Hull(18.0, 20.0))]


def banked(sample, hover_frame):
    wing = Rotation.from_euler("ZYX", [math.pi / 2 - sample.yaw, 0.05, 0.6])
    x, y, z, w = (wing * Rotation.from_euler("Y", -90 * hover_frame, degrees=True)).as_quat()
    return vehicle_odometry(sample, q=[w, x, y, z])


def test_a_live_tailsitter_is_given_the_cure_and_the_cure_works():
    (warning,) = decoded(lambda s: banked(s, True), None, PLANE)[1].warnings
    assert (warning.code, warning.message[-32:]) == (
        "tailsitter",
        "heading.mounting_pitch_deg to 90",
    )
    cured, notices = decoded(lambda s: banked(s, True), None, PLANE, heading__mounting_pitch_deg=90)
    plane, plane_notices = decoded(lambda s: banked(s, False), None, PLANE)
    assert notices.warnings == plane_notices.warnings == []
    for one, other in zip(cured, plane, strict=True):
        assert one == pytest.approx(other, abs=1e-4, nan_ok=True)
