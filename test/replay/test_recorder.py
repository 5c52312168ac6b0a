import math

import numpy as np
import pytest

from flow_estimator import replay
from flow_estimator.outputs.placed_flows import TRACK_PERIOD
from flow_estimator.replay.recorder import NODE, Recorder
from flow_estimator.settings.outputs import OutputSettings
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle


def recorded(rate):
    """The samples of a route of corners by their times, and each topic's messages by theirs."""
    boat = Vehicle(Hull.typical(), Instruments.typical(), lambda _: 0.3 - 0.4j)
    legs = [missions.straight(60), missions.turn(100)] * 4
    samples = [record.sample for record in missions.fly(boat, legs, 1.0)]
    topics = {}

    def write(topic, _msgtype, time, fields):
        topics.setdefault(topic.removeprefix(f"{NODE}/"), {})[time] = fields

    replay.run(samples, recorder=Recorder(write, OutputSettings(rate=rate)))
    return {sample.time: sample for sample in samples}, topics


def test_the_track_is_the_flow_at_the_vehicles_place_on_legs_and_corners_alike():
    samples, topics = recorded(rate=1.0)
    track = topics["flow_track"]
    assert min(track) <= min(topics["flow"])
    assert max(track) > max(samples) - TRACK_PERIOD
    assert np.diff(list(track))[1:] == pytest.approx(TRACK_PERIOD, abs=1.0)
    for time, fields in track.items():
        assert fields["twist"] == topics["flow"][time]["twist"]
        point, sample = fields["pose"]["pose"]["position"], samples[time]
        assert math.dist((point["x"], point["y"]), (sample.pos_east, sample.pos_north)) < 1e-9


def test_the_track_does_not_depend_on_the_output_rate():
    assert recorded(rate=0.01)[1]["flow_track"] == recorded(rate=1.0)[1]["flow_track"]


def test_markers_are_written_every_five_seconds():
    _, topics = recorded(rate=1.0)
    assert set(topics["markers"]) < set(topics["flow"])
    assert np.median(np.diff(list(topics["markers"]))) == pytest.approx(5.0, abs=0.1)
