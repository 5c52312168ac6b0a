"""The node on a vehicle: ros2 launch flow_estimator flow_estimator.launch.py preset:=px4

A node that dies is started again, unless it refused its parameters.
"""

import posixpath
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    LogInfo,
    OpaqueFunction,
    SetLaunchConfiguration,
)
from launch.events import matches_action
from launch.events.process import ShutdownProcess
from launch_ros.actions import Node

from flow_estimator.ros import launch_arguments
from flow_estimator.sensors import ROLES
from flow_estimator.settings import DECLARATIONS, Settings, parameter_file, presets
from launch import LaunchDescription

NAME = "flow_estimator"
RESPAWN_DELAY = 2.0  # s
REFUSED = 2  # the node's exit status for a bad parameter


def vehicle(context):
    given, left = launch_arguments.take(context.launch_configurations, context.argv)
    outer_namespace = context.launch_configurations.get("ros_namespace", "")
    namespace = posixpath.join("/", outer_namespace, given["namespace"])
    full_name = posixpath.join(namespace, NAME)
    values = launch_arguments.parameters(given, full_name)
    settings = Settings().updated({k: v for k, v in values.items() if k in DECLARATIONS})
    topics = (getattr(settings, role).topic.replace("~", full_name) for role in ROLES)
    inputs = (posixpath.join(namespace, topic) for topic in topics if topic)
    node = Node(
        package=NAME,
        executable="flow_estimator_node",
        name=NAME,
        namespace=given["namespace"] or None,
        parameters=[values] if values else None,
        ros_arguments=launch_arguments.log_level(given, full_name),
        output="screen",
        respawn=launch_arguments.flag(given, "respawn"),
        respawn_delay=RESPAWN_DELAY,
        on_exit=stop_if_refused,
    )
    return [
        *(LogInfo(msg=text) for text in remarks(context, given, left, full_name)),
        SetLaunchConfiguration("flow_estimator_inputs", " ".join(inputs)),
        node,
        *([rviz(given, values)] if launch_arguments.flag(given, "rviz") else []),
    ]


def remarks(context, given, left, full_name):
    mistyped = launch_arguments.mistyped(context.launch_configurations, context.argv)
    for name, nearest in mistyped.items():
        yield f"warning: {full_name} ignores the unknown argument {name}; the nearest is {nearest}"
    if left:
        yield f"{full_name} does not take {', '.join(left)} from the include before it"
    if file := given["params_file"]:
        for name in parameter_file.missed_sections(Path(file).expanduser(), full_name):
            if name != f"/{NAME}":
                yield f"warning: the section {name} does not apply to {full_name}"


def rviz(given, values):
    """A vehicle has no use for RViz, so package.xml does not ask for it."""
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        return LogInfo(msg="RViz (rviz2) is not installed, so the node runs without it.")
    layout = given["rviz_config"] or str(presets.folder() / "flow.rviz")
    frame = values.get("output.frame_id")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=given["namespace"] or None,
        arguments=["-d", layout, *(["-f", frame] if frame else [])],
        parameters=[{"use_sim_time": bool(values.get("use_sim_time"))}],
    )


def stop_if_refused(event, _context):
    """Ends this node's respawning, and leaves the rest of a larger launch running."""
    if event.returncode != REFUSED:
        return None
    return EmitEvent(event=ShutdownProcess(process_matcher=matches_action(event.action)))


def generate_launch_description():
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in launch_arguments.ARGUMENTS.items()
    ]
    # The group keeps our defaults from other packages' files, which may have a log_level too.
    return LaunchDescription([GroupAction(declarations), OpaqueFunction(function=vehicle)])
