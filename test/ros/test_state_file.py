"""`state_file`: a restart loses nothing, and a file that cannot be used is never destroyed."""

import errno
import json
import os
import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from support.rig import FLOW, Rig, flow_of, turn

from flow_estimator.base.datum import Datum
from flow_estimator.base.notices import Notices
from flow_estimator.ros import saved_state
from flow_estimator.ros.saved_state import SavedState
from flow_estimator.ros.state_file import StateFile
from flow_estimator.settings import Settings
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Flow, Position

FOUND = Flow(100.0, 0.3, -0.4, 1e-4 * np.eye(2))
STATE = SavedState(
    time.time(),
    FOUND,
    speed=1.5,
    samples=[FlowSample(Position(1.0, 2.0), FOUND)],
    calibration={"calibration.heading_offset_deg": 3.0},
)
TEXT = saved_state.dumps(STATE, Settings())
VERSION_1 = """{"format": "flow_estimator state", "version": 1, "saved_at": 1700000000.0,
"inputs": {"method": "xypsi"}, "speed": 1.5, "frame_id": "odom",
"flow": {"time": 9.0, "east": 0.3, "north": -0.4, "covariance": [[0.01, 0.0], [0.0, 0.01]]},
"position": {"east": 1.0, "north": 2.0, "up": null},
"calibration": {"calibration.heading_lag": 0.2},
"samples": [{"position": {"east": 3.0, "north": 4.0, "up": -5.0},
"flow": {"time": 8.0, "east": 0.2, "north": 0.1, "covariance": [[0.01, 0.0], [0.0, 0.01]]}}]}"""


def variance(message):
    return message.twist.covariance[0]


def test_after_kill_9_the_node_carries_on_aged_by_the_time_that_has_passed(tmp_path):
    path = tmp_path / "new folder" / "state.json"
    with Rig({"state_file": path}) as rig:
        rig.drive(rig.connect(), turn())
        (sample,) = rig.messages("flow_samples")
        rig.status(lambda values: "states_saved" in values)
        before = rig.messages("flow")[-1]
        assert rig.process.stop(signal.SIGKILL) == -signal.SIGKILL

    content = json.loads(path.read_text())
    assert abs(content["calibration"]["calibration.heading_offset_sigma_deg"]) < 10
    path.write_text(json.dumps(content | {"saved_at": content["saved_at"] - 600}))
    with Rig({"state_file": path}, namespace=rig.namespace) as rig:
        after = rig.messages("flow")[0]
        assert flow_of(after) == pytest.approx(flow_of(before), abs=0.005)
        assert variance(after) > 10 * variance(before)
        assert rig.messages("flow_samples")[0] == sample
        assert "the state file, 6" in rig.status()["message"]

        rig.drive(rig.connect(), turn(start=1800.0))
        assert flow_of(rig.messages("flow_samples", 2)[1]) == pytest.approx(FLOW, abs=0.02)
        rig.wait_for(lambda: len(json.loads(path.read_text())["samples"]) == 2, "the next save")


def test_version_1_opens_whole():
    state = saved_state.loads(VERSION_1, Settings())
    assert (state.flow.vector, state.samples[0].position) == (FLOW, Position(3.0, 4.0, -5.0))
    assert (state.frame_id, state.calibration) == ("odom", {"calibration.heading_lag": 0.2})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "damaged"),
        (TEXT[: len(TEXT) // 2], "damaged"),
        ("\0" * 100, "damaged"),
        ("[" * 100_000, "damaged"),
        (TEXT.replace("0.0001", "0.0"), "damaged"),
        (TEXT.replace('"east": 0.3', '"east": NaN'), "damaged"),
        (TEXT.replace('"version": 1', '"version": 2'), "version 2"),
        ('{"format": "other"}', "not a state file"),
        (" " * 5_000_000, "too large"),
        (saved_state.dumps(replace(STATE, saved_at=time.time() + 1e6), Settings()), "future"),
        (
            saved_state.dumps(STATE, Settings().updated({"velocity.frame": "body"})),
            "velocity.frame",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_an_unusable_file_is_set_aside_with_the_reason(tmp_path, text, words):
    path, notices = tmp_path / "state.json", Notices()
    for number in (1, 2):
        path.write_text(text)
        assert StateFile(str(path), notices).load(Settings()) is None
        assert (tmp_path / f"state.json.aside-{number}").read_text() == text
    (warning,) = notices.warnings
    assert (warning.code, words in warning.message) == ("state_set_aside", True)


def test_a_full_disk_leaves_the_last_state_and_saving_resumes(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path, notices = tmp_path / "state.json", Notices()
    path.write_text(TEXT)
    file = StateFile(str(path), notices)
    assert file.load(Settings()).flow.vector == FLOW
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        file.save(replace(STATE, speed=2.0), Settings())
        file.close()
    assert "No space left" in notices.warnings[0].message
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], TEXT)

    file.save(replace(STATE, speed=2.0), Settings())
    file.close()
    assert (json.loads(path.read_text())["speed"], notices.warnings) == (2.0, [])


def test_another_nodes_file_is_set_aside_and_the_namespace_gives_each_its_own(tmp_path):
    def saved_by(owner, name):
        file = StateFile(str(tmp_path / name), notices, owner)
        found = file.load(Settings())
        file.save(STATE, Settings())
        file.close()
        return found

    notices = Notices()
    saved_by("/one/flow_estimator", "state.json")
    assert saved_by("/one/flow_estimator", "state.json").calibration == STATE.calibration
    other = StateFile(str(tmp_path / "state.json"), notices, "/two/flow_estimator")
    assert other.load(Settings()) is None
    assert "belongs to the node '/one/flow_estimator'" in notices.warnings[0].message

    for owner in ("/one/flow_estimator", "/fleet/two/flow_estimator"):
        saved_by(owner, "{namespace}.json")
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"one.json", "fleet.two.json", "state.json.aside-1"}


def test_every_calibration_setting_and_the_datum_are_carried():
    everything = {k: v for k, v in Settings().as_dict().items() if k.startswith("calibration.")}
    state = replace(STATE, calibration=everything, datum=Datum(50.0, -3.5), track=STATE.samples)
    loaded = saved_state.loads(saved_state.dumps(state, Settings()), Settings())
    assert (loaded.calibration, loaded.datum, len(loaded.track)) == (everything, state.datum, 1)
