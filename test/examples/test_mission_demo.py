"""`make mission`."""

import re

import pytest
from support.dds import Process

MISSION = ("-m", "flow_estimator.examples.mission")


@pytest.mark.missions
def test_the_mission_prints_each_arrival_and_draws_the_track(tmp_path):
    with Process(*MISSION, "--orbits", 1, "--picture", tmp_path / "track.png") as mission:
        assert mission.wait(150) == 0
        (row,) = re.findall(r"^ +0 +70 m.*", mission.output, re.M)
    planned, _, _, true = (60 * int(m) + int(s) for m, s in re.findall(r"(\d+):(\d+)", row))
    assert planned == pytest.approx(true, rel=0.1)
    assert float(re.findall(r"([\d.]+) m", row)[-1]) < 5.0
    assert (tmp_path / "track.png").read_bytes().startswith(b"\x89PNG")


def test_the_mission_does_not_replace_a_users_picture(tmp_path):
    (own := tmp_path / "mission.png").write_bytes(b"\x89PNG of the user's")
    with Process(*MISSION, "--picture", own) as mission:
        assert mission.wait() == 2
        assert "will not write" in mission.output
    assert own.read_bytes() == b"\x89PNG of the user's"
