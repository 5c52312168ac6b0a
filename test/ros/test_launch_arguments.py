import pytest
import yaml

from flow_estimator.errors import SettingsError
from flow_estimator.outputs import TOPICS
from flow_estimator.ros import launch_arguments
from flow_estimator.settings import presets

NODE = "/boat/flow_estimator"


def arguments(**given):
    return launch_arguments.take(given, [])[0]


def parameters(**given):
    return launch_arguments.parameters(arguments(**given), NODE)


def test_a_file_wins_over_the_preset_and_an_argument_over_both(tmp_path):
    file = tmp_path / "boat.yaml"
    file.write_text("/**:\n  ros__parameters:\n    heading.topic: mine\n    method: vpsi\n")
    assert parameters(preset="gpsd")["velocity.topic"] == "extended_fix"
    given = {"method": "circle", "vehicle_type": "marine", "heading.declination_deg": "3"}
    assert parameters(preset="gpsd", params_file=str(file), use_sim_time="True", **given) == {
        "velocity.topic": "extended_fix",
        "heading.topic": "mine",
        "heading.declination_deg": 3.0,
        "method": "circle",
        "vehicle.type": "marine",
        "use_sim_time": True,
    }


@pytest.mark.parametrize(("given", "used"), [("", "boat.json"), ("none", ""), ("b.json", "b.json")])
def test_the_state_file_can_be_changed_or_turned_off(tmp_path, given, used):
    file = tmp_path / "boat.yaml"
    file.write_text("/**:\n  ros__parameters:\n    state_file: boat.json\n")
    assert parameters(params_file=str(file), state_file=given)["state_file"] == used


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ({"preset": "pixhawk"}, "use one of ardupilot_dds, .*px4"),
        ({"params_file": "src/config/px4.yaml"}, "use preset:=px4"),
        ({"method": "best"}, "xypsi"),
        ({"vehicle_type": "boat"}, "marine"),
        ({"use_sim_time": "maybe"}, "true or false"),
        ({"log_level": "loud"}, "debug, info"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_cure(given, cure):
    with pytest.raises(SettingsError, match=cure):
        parameters(**given)
        launch_arguments.log_level(arguments(**given), NODE)


def test_a_second_include_takes_only_what_is_meant_for_it():
    scope = {"velocity_topic": "a", "preset": "px4", "method": "vpsi", "use_sim_time": "true"}
    launch_arguments.take(scope, ["method:=circle"])
    scope["preset"] = "px4"  # given again
    second, left = launch_arguments.take(scope, ["method:=circle"])
    assert [second[name] for name in scope] == ["", "px4", "circle", "true"]
    assert left == ["velocity_topic"]
    assert scope["velocity_topic"] == "a"  # the including file may still read its own argument


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("heading.declination", "heading.declination_deg"),
        ("declination", "heading.declination_deg"),
        ("heading_declination_deg", "heading.declination_deg"),
        ("vehicle", "vehicle_type"),
        ("param_file", "params_file"),
        ("Preset", "preset"),
    ],
)
def test_a_mistyped_argument_is_given_the_nearest_name(name, nearest):
    assert launch_arguments.mistyped([name, "method"], [f"{name}:=1"]) == {name: nearest}


def test_the_arguments_of_other_launch_files_are_not_taken_for_mistakes():
    typed = ["bag", "rate", "time_scale", "domain_id", "world", "camera.fps"]
    inherited = ["ros_namespace", "flow_estimator_inputs", "output", "frame_id", "use_rviz"]
    names = [*typed, *inherited, "velocity.frames"]
    found = launch_arguments.mistyped(names, [f"{name}:=1" for name in typed])
    assert found == {"velocity.frames": "velocity.frame"}


def test_the_rviz_layout_shows_topics_that_the_node_publishes():
    layout = yaml.safe_load((presets.folder() / "flow.rviz").read_text())
    shown = {
        display["Topic"]["Value"].removeprefix("flow_estimator/"): display["Class"].split("/")[1]
        for display in layout["Visualization Manager"]["Displays"]
        if "Topic" in display
    }
    assert "markers" in shown
    assert shown == {topic: TOPICS[topic].split("/")[2] for topic in shown}
