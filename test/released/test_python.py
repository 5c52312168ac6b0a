"""Released names, arguments and examples."""

import ast
import inspect
import json
import pkgutil
import re
import runpy
import sys
from importlib import import_module
from pathlib import Path
from unittest.mock import MagicMock

import pytest

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = ("flow_estimator", "flow_estimator.planning", "flow_estimator.ros")
SINCE_4720CCA = pytest.mark.parametrize("released", ["4720cca", "246bfbe"], indirect=True)


def spelled(argument):
    """As interface.json has it: `*` before a keyword-only name, and `=` after an optional one."""
    star = "*" if argument.kind == argument.KEYWORD_ONLY else ""
    return star + argument.name + ("" if argument.default is argument.empty else "=")


def test_every_released_call_still_fits_its_function(interface):
    for name, entry in interface["python"].items():
        found = pkgutil.resolve_name(name)
        if (old := entry["arguments"]) is None:
            assert issubclass(found, pkgutil.resolve_name("flow_estimator:FlowEstimatorError"))
            continue
        now = [spelled(one) for one in inspect.signature(found).parameters.values()]
        by_position = [one.rstrip("=") for one in old if not one.startswith("*")]
        assert [one.rstrip("=") for one in now[: len(by_position)]] == by_position, name
        assert {one.strip("*=") for one in old} <= {one.strip("*=") for one in now}, name
        required = {one.strip("*") for one in now if not one.endswith("=")}
        assert required <= {one.strip("*") for one in old}, name


def test_every_released_class_keeps_its_attributes(interface):
    for name, entry in interface["python"].items():
        found = pkgutil.resolve_name(name)
        present = {*dir(found), *getattr(found, "__dataclass_fields__", ())}
        assert set(entry.get("attributes", ())) <= present, name


def test_the_fitting_example_runs(released):
    fit = runpy.run_path(str(released / "method_example.py"))["fit"]
    assert [fit.speed, *fit.flow] == pytest.approx([1.5, 0.3, -0.4])


def test_the_planning_example_prints_what_its_comments_say(released, capsys):
    runpy.run_path(str(released / "planning_example.py"))
    can_hold, *numbers = capsys.readouterr().out.split()
    assert can_hold == "True"
    assert list(map(float, numbers)) == pytest.approx([342.5, 340, 360, 17.5, 315, 533], rel=0.01)


@SINCE_4720CCA
def test_the_flow_map_example_prints_what_its_comments_say(released, capsys):
    runpy.run_path(str(released / "flow_map_example.py"))
    north, _, error, far_error, can_hold, low, high = capsys.readouterr().out.split()
    unit, expected = {"4720cca": (1, [527, 653]), "246bfbe": (60, [534, 636])}[released.name]
    assert float(north) == pytest.approx(0.15, abs=max(0.03, float(error)))
    assert 0.0 < float(error) < 0.2 < float(far_error)
    assert can_hold == "True"
    assert [unit * float(low), unit * float(high)] == pytest.approx(expected, rel=0.2)


@SINCE_4720CCA
def test_the_drivers_loop_finds_the_flow(released, capsys):
    runpy.run_path(str(released / "architecture_example.py"))
    assert complex(capsys.readouterr().out) == pytest.approx(0.3 - 0.4j, abs=0.11)


@SINCE_4720CCA
def test_a_flow_map_takes_the_maneuvers_of_a_stored_result(released):
    chart = import_module("flow_estimator.planning").FlowMap()
    for maneuver in json.loads((released / "replay.json").read_text())["maneuvers"]:
        chart.add(maneuver, vehicle="boat")
    assert len(chart) == 4
    assert chart.at(200, -150).vector == pytest.approx(0.3 - 0.4j, abs=0.05)


def declared_in(launch_file, monkeypatch):
    """Runs a launch file with ROS's launch packages stood in for, so that it needs no ROS."""
    imported = re.findall(
        r"^from ((?:launch|ament_index)\S*) import", launch_file.read_text(), re.M
    )
    for module in imported:
        monkeypatch.setitem(sys.modules, module, MagicMock())
    launch = runpy.run_path(str(launch_file))
    launch["generate_launch_description"]()
    return {call.args[0] for call in launch["DeclareLaunchArgument"].call_args_list}


def test_every_executable_and_launch_argument_is_still_declared(interface, monkeypatch):
    scripts = dict(re.findall(r'"([\w-]+) = (\S+:\w+)"', (ROOT / "setup.py").read_text()))
    assert set(interface["executables"]["console_scripts"]) <= set(scripts)
    for file, arguments in interface["launch"].items():
        assert set(arguments) <= declared_in(ROOT / "launch" / file, monkeypatch), file


@pytest.mark.parametrize("file", ["planner.py", "orbit_planner.py", "planner_node.py"])
def test_todays_planners_import_only_public_names_and_the_file_that_they_share(file):
    public = {f"{module}.{name}" for module in PUBLIC for name in import_module(module).__all__}
    imported = set()
    for node in ast.walk(ast.parse((ROOT / "flow_estimator/examples" / file).read_text())):
        if isinstance(node, ast.ImportFrom):
            module = "flow_estimator.examples" if node.level else node.module
            imported |= {f"{module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
    ours = {name for name in imported if name.startswith("flow_estimator")}
    ours = {name for name in ours if not name.startswith("flow_estimator.examples.planner_node.")}
    assert ours
    assert ours <= public | set(PUBLIC)
