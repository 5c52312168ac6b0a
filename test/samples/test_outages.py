"""The samples that the pairing gives while the velocity is lost."""

import math
import random
from itertools import pairwise

import pytest

from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import (
    Attitude,
    RelativeSpeed,
    Sample,
    Velocity,
    as_lost,
    is_lost,
)
from flow_estimator.samples.pairing import Pairer


def times(period, start=0.0, end=100.0):
    return [start + period * step for step in range(math.ceil((end - start) / period - 1e-9))]


def velocities(stamps, delay=0.0):
    """Each with its time of arrival, as the others are."""
    return [(time + delay, Velocity(time, 1.0, 0.0, pos_up=-time)) for time in stamps]


def headings(stamps):
    return [(time, Attitude(time, time / 100)) for time in stamps]


def readings(stamps):
    return [(time, RelativeSpeed(time, 2 * time)) for time in stamps]


def run(*streams, max_gap=10.0):
    """The samples with a velocity, those without, and the notices. All must be in order."""
    notices = Notices()
    pairer = Pairer(notices, max_gap)
    arrivals = sorted((each for stream in streams for each in stream), key=lambda each: each[0])
    samples = [sample for _, measurement in arrivals for sample in pairer.add(measurement)]
    samples += pairer.flush()
    assert all(one.time < other.time for one, other in pairwise(samples))
    return [s for s in samples if not is_lost(s)], [s for s in samples if is_lost(s)], notices


@pytest.mark.parametrize("delay", [0.0, 0.3, 4.0])
@pytest.mark.parametrize("period", [0.1, 2.0])
def test_a_silence_is_covered_from_the_last_velocity_by_the_other_inputs(period, delay):
    stamps = times(period, 0, 30) + times(period, 60, 90)
    good, lost, notices = run(
        headings(times(0.25)[:361]), readings(times(1.0)), velocities(stamps, delay)
    )
    lost = [sample for sample in lost if sample.time < 61]
    assert [sample.time for sample in good] == stamps
    assert lost[0].time <= 30
    assert lost[-1].time > 58.5
    assert max(other.time - one.time for one, other in pairwise(lost)) == 0.25
    for sample in lost:
        assert (sample.yaw, sample.relative_speed) == pytest.approx(
            (sample.time / 100, 2 * sample.time)
        )
    assert not notices.warnings


@pytest.mark.parametrize("period", [0.05, 1.0, 4.0, 30.0])
def test_a_velocity_that_is_only_slow_and_uneven_is_never_lost(period):
    draw = random.Random(1)
    stamps = [time + draw.uniform(0, period / 2) for time in times(period, 0, 60 * period)]
    late = [(time + draw.uniform(0, period / 2), each) for time, each in velocities(stamps)]
    compass = headings(times(min(period / 4, 0.5), 0, 60 * period))
    good, lost, _ = run(compass, late, max_gap=max(10.0, 2 * period))
    assert (len(good), lost) == (60, [])


def test_a_velocity_that_comes_after_it_was_given_up_is_still_used():
    pairer, samples = Pairer(Notices()), []
    stalled = [
        (max(time, 25.0) if time > 20 else time, v) for time, v in velocities(times(0.2, 0, 30))
    ]
    for _, each in sorted(headings(times(0.1, 0, 30)) + stalled, key=lambda each: each[0]):
        samples += pairer.add(each)
    good = [sample for sample in samples if not is_lost(sample)]
    assert len(samples) > len(good) == 150
    assert [sample.yaw for sample in good] == pytest.approx(
        [time / 100 for time in times(0.2, 0, 30)]
    )


def test_a_velocity_marked_invalid_gives_a_sample_at_once_with_its_depth():
    stream = [(t, as_lost(v) if 10 <= t < 40 else v) for t, v in velocities(times(1.0, 0, 50))]
    good, lost, notices = run(headings(times(0.3)[:170]), stream)
    assert [(sample.time, -sample.pos_up) for sample in lost] == [(t, t) for t in range(10, 40)]
    assert [sample.yaw for sample in lost] == pytest.approx([t / 100 for t in range(10, 40)])
    assert (len(good), notices.warnings) == (20, [])


def test_single_velocities_in_a_long_outage_are_used_in_their_place():
    stamps = [*times(1.0, 0, 10), 30.1, 55.1, 56.1]
    good, lost, notices = run(headings(times(0.5)), velocities(stamps))
    assert ([sample.time for sample in good], notices.warnings) == (stamps, [])
    assert lost[-1].time > 98


def test_the_speed_sensor_alone_keeps_the_time_going():
    odometry = [(time, Sample(time, 1.0, 0.0, 0.5)) for time in times(0.5, 0, 20)]
    _, lost, _ = run(odometry, readings(times(1.0, 0, 40)))
    assert [(s.time, s.relative_speed) for s in lost] == [(t, 2 * t) for t in range(20, 39)]
    assert all(math.isnan(sample.yaw) for sample in lost)


@pytest.mark.parametrize("stamp", [0.0, 5.0, 500.0, 1e9])
def test_an_invalid_velocity_with_a_wrong_stamp_costs_no_good_one(stamp):
    odometry = [(time, Sample(time, 1.0, 0.0, 0.5)) for time in times(1.0, 1, 20)]
    wrong = [(arrival, Sample(stamp, math.nan, math.nan)) for arrival in (0.5, 5.5, 12.5)]
    good, lost, notices = run(odometry, wrong)
    assert (len(good), lost, notices.counts.get("out_of_order")) == (19, [], None)


def test_a_coasting_filters_repeats_are_lost_samples():
    draw = random.Random(1)
    noisy = [Sample(t, draw.gauss(1, 0.05), draw.gauss(0, 0.05), 0.5) for t in times(1.0, 0, 40)]
    frozen = [noisy[-1]._replace(time=time) for time in times(1.0, 40, 60)]
    _, lost, notices = run([(sample.time, sample) for sample in noisy + frozen])
    assert len(lost) == notices.counts["repeated"] > 15
    assert {sample.yaw for sample in lost} == {0.5}
