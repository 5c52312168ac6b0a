"""Imports point one way. docs/architecture.md explains the layers."""

import ast
import importlib.util
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "flow_estimator"

# A folder may import those of the lines above its own, and no other.
LAYERS = [
    {"errors"},
    {"base"},
    {"settings", "fitting"},
    {"samples", "__init__"},
    {"sensors", "maneuvers", "simulation"},
    {"estimation"},
    {"navigation"},
    {"tracking"},
    {"pipeline"},
    {"outputs"},
    {"ros", "logs"},
    {"replay", "planning"},
    {"inspection", "report"},
    {"cli"},
    {"examples", "__main__"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
WITH_ROS = {"ros", "cli", "examples"}


def folder_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports():
    """Each file with each dotted name that it imports, also inside a function."""
    for path in sorted(PACKAGE.rglob("*.py")):
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = importlib.util.resolve_name(
                    "." * node.level + (node.module or ""), package
                )
                yield from ((path, f"{module}.{alias.name}") for alias in node.names)


def offenders(is_wrong):
    """`is_wrong` takes the importing folder, and our folder or the library that is imported."""
    found = []
    for path, name in imports():
        library, inner, *_ = *name.split("."), ""
        target = library if library != PACKAGE.name else inner if inner in RANK else "__init__"
        if library not in sys.stdlib_module_names and is_wrong(folder_of(path), target):
            found.append(f"{path.relative_to(ROOT)} imports {name}")
    return found


def is_of_ros(name):
    return name in ("ros", "rclpy") or name.endswith(("_msgs", "_srvs", "_interfaces"))


def test_every_folder_has_a_layer_and_a_line_in_the_manual():
    folders = {folder_of(path) for path in PACKAGE.rglob("*.py")}
    assert folders == set(RANK)
    described = re.findall(r"`(\w+)(?:/|\.py)`", (ROOT / "docs/architecture.md").read_text("utf-8"))
    assert folders - {"__init__", "__main__"} <= set(described)


def test_imports_point_one_way():
    assert not offenders(lambda own, other: own != other and RANK.get(other, -1) >= RANK[own])


def test_only_the_live_side_imports_ros():
    assert not offenders(lambda own, other: is_of_ros(other) and own not in WITH_ROS)


def test_the_node_and_all_below_it_need_only_what_rosdep_installs_for_it():
    def is_wrong(own, other):
        needed = other in ("numpy", "scipy", "yaml", "geographiclib", *RANK) or is_of_ros(other)
        return not needed and (own == "ros" or RANK[own] < RANK["ros"])

    assert not offenders(is_wrong)
