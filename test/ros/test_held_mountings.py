"""Flows that were measured by a mounting which TF no longer gives."""

import json
import time

import pytest
from support import bags
from support.flights import settings

from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag.cdr import serialised
from flow_estimator.ros import held_mountings, saved_state
from flow_estimator.ros.held_mountings import HeldMountings
from flow_estimator.sensors import Decoder
from flow_estimator.sensors.transforms import StaticTransforms


class Run:
    """A DVL's messages from the start of a node, with what the last run saved."""

    def __init__(self, last=None, **values):
        self.transforms, self.settings = StaticTransforms(), settings(heading__topic="h", **values)
        self.decoder = Decoder(self.settings, Notices(), self.transforms)
        self.held = HeldMountings(last and saved_state.loads(last.saved(), self.settings).mountings)

    def saved(self):
        return saved_state.dumps(
            saved_state.SavedState(0.0, mountings=self.held.used), self.settings
        )

    def tf(self, yaw, frame="dvl_link"):
        links = bags.static_transforms(("base_link", frame, (yaw, 0, 180)))
        self.transforms.add(serialised(*links))
        return self.changed()

    def message(self, frame="dvl_link"):
        msgtype, fields = bags.dvl(bags.ORBIT[0], header=bags.header(bags.ORBIT[0], frame))
        self.decoder.velocity(msgtype, serialised(msgtype, fields), 0.0)
        return self.changed()

    def changed(self):
        return self.held.changed(self.decoder.mountings, self.transforms, "base_link")


def measured_at(yaw):
    run = Run()
    assert (run.tf(yaw), run.message()) == ("", "")
    return run


@pytest.mark.parametrize(
    ("values", "yaw"), [({}, 45), ({}, 1), ({"velocity__mounting_yaw_deg": 45}, 45)]
)
def test_late_tf_counts_only_if_it_turns_a_sensor_that_follows_it(values, yaw):
    run = Run(**values)
    assert not run.message()
    assert ("yaw 45" in run.tf(yaw)) == (yaw == 45 and not values)


def test_tf_that_was_mended_before_a_restart_is_noticed_before_any_message():
    assert "yaw -45" in Run(measured_at(45)).tf(-45)


def test_a_frame_that_was_mended_in_the_driver_is_noticed():
    run = Run(measured_at(0))
    assert not run.tf(45, "dvl")
    assert "yaw 45" in run.message("dvl")


def test_a_restart_waits_for_the_same_tf_but_not_for_ever(monkeypatch):
    patient, abandoned = Run(measured_at(45)), Run(measured_at(45))
    assert (patient.message(), abandoned.message(), patient.tf(45)) == ("", "", "")
    later = time.monotonic() + 6
    monkeypatch.setattr(held_mountings.time, "monotonic", lambda: later)
    assert not patient.changed()
    assert "from the default" in abandoned.changed()


@pytest.mark.parametrize("damage", [[], {"velocity": 1}, {"velocity": {"angles": [0, 0, "nan"]}}])
def test_a_damaged_mounting_makes_the_file_unusable(damage):
    run = measured_at(45)
    with pytest.raises(saved_state.UnusableState, match="damaged"):
        saved_state.loads(json.dumps(json.loads(run.saved()) | {"mountings": damage}), run.settings)
