import math

import pytest

from flow_estimator.base.datum import Datum
from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import Sample, Velocity
from flow_estimator.samples.origin import LOST, Origin


def east(times, place=lambda time: 2.0 * time, speed=2.0):
    return [Sample(time, speed, 0.0, 0.0, place(time), 0.0) for time in times]


def followed(samples, notices=None):
    origin = Origin(notices or Notices(), max_gap=10.0)
    return origin, [origin.steadied(sample).pos_east for sample in samples]


def test_after_a_reset_the_positions_go_on_in_the_first_frame():
    notices = Notices()
    samples = east(range(600), lambda time: 2.0 * (time % 500))
    origin, places = followed(samples, notices)
    assert places[-1] == pytest.approx(2.0 * 599, abs=3.0)
    assert places[-1] + origin.shift.east == samples[-1].pos_east
    assert [notice.code for notice in notices.warnings] == ["origin_jumped"]


def test_a_height_that_jumps_with_the_place_is_no_climb():
    origin = Origin(Notices(), 10.0)
    for time in range(10):
        place = (900.0, 0.0, 120.0) if time < 5 else (0.0, 0.0, 0.0)
        steadied = origin.steadied(Velocity(time, 1.0, 0.0, 0.0, True, *place))
    assert steadied.pos_up == 120.0


@pytest.mark.parametrize(
    "samples",
    [
        east(range(100), lambda time: 2.0 * time + (5e3 * time if time in (40, 41, 42) else 0)),
        east(range(100), lambda time: 2.0 * time + 30.0 * (time > 50)),
        east([step / 10 for step in range(200)], lambda time: 300.0 * (time // 5), speed=60.0),
        east([0, 1, 2, 1800, 1801, 1802, 1803], lambda time: 8000.0 * (time > 9) + time),
        east(range(100), lambda time: 0.0),
    ],
    ids=["wild fixes", "a correction", "a slow receiver", "carried by road", "no position"],
)
def test_these_are_no_jump(samples):
    origin, places = followed(samples)
    assert not origin.jumps
    assert places[-1] == samples[-1].pos_east


def test_latitude_and_longitude_have_no_origin_to_reset():
    notices = Notices()
    notices.datum = Datum(50.0, 3.0)
    assert not followed(east(range(600), lambda time: 2.0 * (time % 500)), notices)[0].jumps


@pytest.mark.parametrize(("gap", "is_lost"), [(30, False), (600, True)])
def test_a_restart_at_zero_loses_the_places_only_after_a_long_silence(gap, is_lost):
    later = east(range(500 + gap, 510 + gap), lambda time: 2.0 * (time - 500 - gap))
    origin, _ = followed(east(range(500)) + later)
    (jump,) = origin.jumps
    assert (jump.step.east, jump.doubt > LOST) == (-998.0, is_lost)


def test_places_that_were_saved_without_their_datum_are_not_taken_for_the_new_ones():
    notices = Notices()
    origin = Origin(notices, 10.0)
    origin.resume(700 + 0j, speed=2.0, age=5.0)
    notices.datum = Datum(50.0, 3.0)
    assert not math.isnan(origin.steadied(*east([0])).pos_east)
    assert origin.shift.east == -700.0


def test_positions_are_still_steadied_while_the_velocity_is_lost():
    def place(time):
        return 2.0 * (time % 500)

    origin, places = followed(east(range(400), place) + east(range(400, 600), place, math.nan))
    assert len(origin.jumps) == 1
    assert places[-1] == pytest.approx(2.0 * 599, abs=3.0)
