"""No input check latches: good data is used again after any bad start or outage."""

import math
import random

import pytest
from support import bags
from support.bags import EPOCH, decoded, dvl, gps_fix, imu, odometry, twist, vehicle_odometry
from support.flights import codes, fly, turns, velocity, with_velocity

TRACK = [s._replace(time=EPOCH + s.time) for s in fly(*turns(360, 360, 360, leg=20), rate=1.0)]
END = TRACK[-1].time - EPOCH
BODY = {"velocity__frame": "body"}


def seconds(sample):
    return sample.time - EPOCH


def changed(shape, **changes):
    def spoiled(sample):
        msgtype, fields = shape(sample)
        return msgtype, fields | changes

    return spoiled


def body_twist(sample, variance=0.01, linear=None):
    msgtype, fields = bags.twist_with_covariance(sample, "flu", variance)
    if linear is not None:
        fields["twist"]["twist"]["linear"] = dict(zip("xyz", linear, strict=True))
    return msgtype, fields


def filtered(sample, variance=4e-4):
    msgtype, fields = odometry(sample)
    fields["twist"]["covariance"] = [variance] + [0.0] * 35
    return msgtype, fields


def shifted(shape, shift):
    return lambda sample: shape(sample._replace(time=sample.time + shift))


def compass(sample):
    return bags.FLOAT64, {"data": bags.compass_deg(sample)}


def speed_log(sample, value=1.5):
    return bags.TWIST, {"header": bags.header(sample), "twist": {"linear": {"x": value}}}


def used(samples, start, end=math.inf):
    """The share of the track's samples in this time that came through, whole and right."""
    truth = {round(seconds(s)): s for s in TRACK if start <= seconds(s) < min(end, END - 3)}
    right = {
        second
        for s in samples
        if (second := int(seconds(s) + 0.01)) in truth
        and abs(velocity(s) - velocity(truth[second])) < 0.2
        and abs(math.remainder(s.yaw - truth[second].yaw, math.tau)) < 0.1
    }
    return len(right) / len(truth)


# For each fault: the input that has it, its good and its bad messages, and any settings.
FAULTS = {
    "not a number": ("velocity", body_twist, lambda s: body_twist(s, 0.01, [math.nan] * 3), BODY),
    "zeros": ("velocity", body_twist, lambda s: body_twist(s, 0.01, [0.0] * 3), BODY),
    "one value": ("velocity", body_twist, lambda s: body_twist(s, 0.01, [1.0, 0.1, 0.0]), BODY),
    "negative variance": ("velocity", body_twist, lambda s: body_twist(s, -1.0), BODY),
    "huge variance": ("velocity", body_twist, lambda s: body_twist(s, 1e6), BODY),
    "tiny variance": ("velocity", filtered, lambda s: filtered(s, 1e-12), {}),
    "infinite variance": ("velocity", filtered, lambda s: filtered(s, math.inf), {}),
    "coasting": ("velocity", filtered, lambda s: filtered(s, 0.01 + seconds(s)), {}),
    "flag": ("velocity", dvl, changed(dvl, beam_velocities_valid=False), {}),
    "water track": ("velocity", dvl, changed(dvl, velocity_mode=2), {}),
    "no fix": ("velocity", gps_fix, lambda s: gps_fix(s, -1, 0), {}),
    "fix at zero": ("velocity", bags.fix, changed(bags.fix, latitude=0.0, longitude=0.0), {}),
    "fix far away": ("velocity", bags.fix, changed(bags.fix, latitude=-20.0), {}),
    "silence": ("velocity", twist, lambda s: None, {}),
    "zero stamps": ("velocity", twist, changed(twist, header={}), {}),
    "frozen stamps": ("velocity", twist, changed(twist, header=bags.header(TRACK[0])), {}),
    "stamps from the future": ("velocity", twist, shifted(twist, 1e8), {}),
    "stamps from the past": ("velocity", twist, shifted(twist, -1e8), {}),
    "absent heading": ("heading", imu, changed(imu, orientation={"w": 0.0}), {}),
    "compass not a number": ("heading", compass, changed(compass, data=math.nan), {}),
    "silent heading": ("heading", imu, lambda s: None, {}),
    "heading from the future": ("heading", imu, shifted(imu, 1e8), {}),
    "heading a little ahead": ("heading", imu, shifted(imu, 8), {}),
    "heading from the past": ("heading", imu, shifted(imu, -1e8), {}),
    "speed not a number": ("speed", speed_log, lambda s: speed_log(s, math.nan), {}),
    "silent speed": ("speed", speed_log, lambda s: None, {}),
    "speed from the future": ("speed", speed_log, shifted(speed_log, 1e8), {}),
}


@pytest.mark.parametrize(("start", "end"), [(0, 1), (0, 100), (100, 200)])
@pytest.mark.parametrize("fault", FAULTS)
def test_good_data_is_used_again_within_seconds(fault, start, end):
    role, good, bad, values = FAULTS[fault]
    shapes = {"velocity": twist, "heading": imu}
    shapes[role] = lambda s: bad(s) if start <= seconds(s) < end else good(s)
    samples, _ = decoded(samples=TRACK[: end + 60], **shapes, **values)
    assert used(samples, end + 10, end + 50) == 1
    if role == "speed":
        assert {s.relative_speed for s in samples if seconds(s) > end + 10} == {1.5}


@pytest.mark.parametrize("unknown_for", [1, 100])
def test_an_unknown_speed_error_is_not_a_small_one(unknown_for):
    def gpsd(sample):
        error = math.nan if seconds(sample) < unknown_for else 21.79
        return changed(gps_fix, err_speed=error)(sample)

    samples, notices = decoded(gpsd, imu, TRACK)
    assert (used(samples, 0), notices.warnings) == (1, [])


@pytest.mark.parametrize(("change", "back"), [(2, 15), (200, 340)])
@pytest.mark.parametrize("variance", [0.5, 124.0, math.inf, -1.0, math.nan])
def test_a_variance_that_changes_for_good_becomes_the_usual_one(variance, change, back):
    def shape(sample):
        return bags.twist_with_covariance(
            sample, variance=0.004 if seconds(sample) < change else variance
        )

    samples, notices = decoded(shape, imu, TRACK)
    assert used(samples, change + 1, change + 2) == 0 or change == 2
    assert used(samples, back) == 1
    assert "DVL" not in str(notices.warnings)


@pytest.mark.parametrize("sends", ["zeros", "its last value", "noise"])
def test_a_dvl_without_its_lock_is_never_believed_however_long_that_lasts(sends):
    draw = random.Random(1)

    def shape(sample):
        if seconds(sample) < 20:
            return body_twist(sample)
        noise = [draw.gauss(0, 1) for _ in "xyz"]
        linear = {"zeros": [0.0] * 3, "its last value": [1.0, 0.2, 0.0], "noise": noise}[sends]
        return body_twist(sample, -1.0, linear)

    samples, _ = decoded(shape, imu, TRACK, **BODY)
    assert max(map(seconds, samples)) < 20


def test_a_heading_whose_clock_drifts_away_is_timed_by_its_arrival():
    samples, notices = decoded(twist, lambda s: imu(s, shift=-0.1 * seconds(s)), TRACK)
    assert used(samples, 150) == 1
    assert "different_clocks" in codes(notices.warnings)


NO_LOCK = {"beam_velocities_valid": False, "num_good_beams": 0}


@pytest.mark.parametrize(
    ("shape", "values"),
    [
        (changed(dvl, **NO_LOCK, velocity={}), {}),
        (lambda s: dvl(with_velocity(s, 0.01j), **NO_LOCK, altitude=-1.0), {}),
        (lambda s: body_twist(s, 7.3, [0.0] * 3), BODY),
        (lambda s: body_twist(s, 0.0, [0.0] * 3), BODY),
    ],
    ids=["zeros and a flag", "no altitude", "zeros and a variance", "only zeros"],
)
def test_a_dvl_that_has_no_lock_from_the_start_says_so(shape, values):
    _, notices = decoded(shape, imu, TRACK[:30], **values)
    (warning,) = notices.warnings
    assert "no bottom lock" in warning.message


def test_a_dvl_whose_driver_never_sets_the_flag_is_believed():
    samples, notices = decoded(changed(dvl, **NO_LOCK), imu, TRACK[:30])
    assert (len(samples), notices.warnings) == (30, [])


@pytest.mark.parametrize("since", [0, 60])
@pytest.mark.parametrize("error", [1.5, -1.5])
def test_a_dvl_whose_clock_is_out_is_given_the_offset_that_mends_it(error, since):
    def late(sample):
        stamp = bags.header(sample, shift=error * (seconds(sample) >= since))
        return dvl(sample, header=stamp)

    assert f"set heading.time_offset to {error}" in str(decoded(late, imu, TRACK[:100])[1].warnings)
    mended = decoded(late, imu, TRACK[:100], heading__time_offset=error)[1]
    assert "different_clocks" not in codes(mended.warnings)


@pytest.mark.parametrize("heading", [None, vehicle_odometry])
@pytest.mark.parametrize("lasting", [1, 4])
def test_px4s_fall_to_boot_time_costs_only_those_samples(heading, lasting):
    def px4(sample):
        has_fallen = 60 <= seconds(sample) < 60 + lasting
        return (shifted(vehicle_odometry, 300 - EPOCH) if has_fallen else vehicle_odometry)(sample)

    samples, notices = decoded(px4, heading and px4, bags.ORBIT[:400])
    assert len(samples) == 400 - 5 * lasting
    assert codes(notices.warnings) == {"out_of_order"}
