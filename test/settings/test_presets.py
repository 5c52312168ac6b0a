import json
import re
import shutil

import pytest
import yaml
from support.bags import DRIVERS, write_bag
from support.flights import FLOW

from flow_estimator.cli.main import main
from flow_estimator.settings import Settings, parameter_file, presets


def test_a_preset_is_found_from_any_folder_and_lies_under_a_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_bag(tmp_path / "bag", DRIVERS["stonefish"])
    assert main(["replay", "bag", "--preset", "stonefish", "--format", "json"]) == 0
    (turn,) = json.loads(capsys.readouterr().out)["maneuvers"]
    assert complex(turn["flow_east"], turn["flow_north"]) == pytest.approx(FLOW, abs=0.02)

    (tmp_path / "mine.yaml").write_text("/**:\n  ros__parameters:\n    velocity.topic: mine\n")
    assert main(["replay", "bag", "--params", "mine.yaml", "--preset", "stonefish"]) == 2
    assert "mine" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["replay", "inspect", "play"])
@pytest.mark.parametrize("name", ["pixhawk", "", "../config/px4", "flow_estimator"])
def test_a_wrong_name_lists_the_right_ones(command, name, capsys):
    assert main([command, "log.csv", "--preset", name]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith(", ".join(sorted(DRIVERS)))


@pytest.mark.parametrize(
    "site", ["lib/python3.12/site-packages", "local/lib/python3/dist-packages"]
)
def test_an_install_has_them_under_its_prefix(tmp_path, monkeypatch, site):
    shared = shutil.copytree(presets.folder(), tmp_path / "share/flow_estimator/config")
    monkeypatch.setattr(presets, "__file__", tmp_path / site / "flow_estimator/settings/presets.py")
    assert presets.path("px4") == shared / "px4.yaml"


def test_robot_localization_takes_the_dead_reckoning_with_no_loop():
    path = presets.path("dvl_dead_reckoning")
    ours = Settings().updated(parameter_file.load(path))
    ekf = yaml.safe_load(path.read_text())["/**/ekf_filter_node"]["ros__parameters"]
    inputs = {key: topic for key, topic in ekf.items() if re.fullmatch(r"[a-z]+\d", key)}
    # It stops at the first number that is missing. Only twistN takes our message's type.
    assert inputs == {
        "twist0": ours.velocity.topic,
        "twist1": "flow_estimator/dead_reckoning/twist",
        "imu0": ours.heading.topic,
    }
    assert all(len(ekf[f"{key}_config"]) == 15 for key in inputs)
    assert [index for index, is_fused in enumerate(ekf["twist1_config"]) if is_fused] == [6, 7]
    assert ours.output.body_frame_id == ekf["base_link_frame"] == ours.base_frame
