"""The node on released parameter files, fed by `play` and heard by the released planner."""

import json
import time

import pytest
from support.dds import Process, ros_arguments, unique_namespace
from support.rig import FLOW, Rig, flow_of

from flow_estimator.ros import saved_state
from flow_estimator.settings import Settings

WITH_A_STATE_FILE = pytest.mark.parametrize("released", ["4720cca", "246bfbe"], indirect=True)


def test_a_released_setup_finds_every_topic_service_and_diagnostic(released, interface):
    expected = interface["node"]
    files = ["--params-file", released / "config/flow_estimator.yaml"]
    files += ["--params-file", released / "calibration.yaml"]
    with Rig(extra=files) as rig:
        play = ["-m", "flow_estimator", "play", released / "turns.csv", "--rate", 150]
        play += ["--topic", "odom", "--params", released / "calibration.yaml"]
        play += ["-p", "ransac.seed:=1", "--param", "output.rate:=1", "--column", "time=time"]
        planner = [released / "example_planner.py"]
        planner += ros_arguments(rig.namespace, {"goal": [0.0, 1e5], "max_flow_error": 0.5})
        headings = rig.listen("cmd_heading_deg", "std_msgs/msg/Float64")
        with Process(*planner), Process(*play, *ros_arguments(rig.namespace)):
            # North at 1.5 m/s, across 0.3 m/s to the east.
            assert rig.wait_for(lambda: headings, "a heading")[0].data == pytest.approx(348, abs=6)
            status = rig.status(lambda values: set(expected["diagnostics"]) <= set(values))
            assert "warning.unknown_parameter" not in status
            for kind, ask in (
                ("publishers", rig.node.get_publisher_names_and_types_by_node),
                ("subscriptions", rig.node.get_subscriber_names_and_types_by_node),
                ("services", rig.node.get_service_names_and_types_by_node),
            ):
                found = {
                    name.removeprefix(f"{rig.namespace}/"): types[0]
                    for name, types in ask("flow_estimator", rig.namespace)
                }
                assert expected[kind].items() <= found.items()
            for topic in expected["publishers"].keys() - {"/diagnostics"}:
                rig.messages(topic.removeprefix("flow_estimator/"))


@WITH_A_STATE_FILE
def test_a_stored_state_file_opens_whole(released, tmp_path):
    """Only its date and its node's namespace are changed, to this machine's and this test's."""
    namespace = unique_namespace()
    stored = json.loads((released / "state.json").read_text().replace("/boat/", f"{namespace}/"))
    path = tmp_path / "state.json"
    path.write_text(json.dumps(stored | {"saved_at": time.time()}))
    with Rig({"state_file": path}, namespace=namespace) as rig:
        assert flow_of(rig.messages("flow")[0]) == pytest.approx(FLOW, abs=0.02)
        for key in stored.keys() & {"samples", "track"}:
            messages = rig.messages(f"flow_{key}", len(stored[key]))
            for sent, saved in zip(messages, stored[key], strict=True):
                place, flow = sent.pose.pose.position, saved["flow"]
                assert [place.x, place.y, place.z] == pytest.approx([*saved["position"].values()])
                assert flow_of(sent) == pytest.approx(complex(flow["east"], flow["north"]))
        assert "warning.state_set_aside" not in rig.status()


@WITH_A_STATE_FILE
def test_a_stored_state_file_keeps_its_calibration(released):
    text = (released / "state.json").read_text()
    stored = json.loads(text)["calibration"]
    assert stored.items() <= saved_state.loads(text, Settings()).calibration.items()
