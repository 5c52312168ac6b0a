"""The node beside a playing bag: ros2 launch flow_estimator replay.launch.py bag:=PATH

It also takes the arguments of flow_estimator.launch.py. Only the node's inputs are played, since a
bag may hold commands that a vehicle in the same domain would obey.
"""

import contextlib
from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource

from flow_estimator.errors import LogError
from flow_estimator.logs.bag.recording import opened
from flow_estimator.sensors.wire import unversioned
from launch import LaunchDescription


def player(context):
    given = context.launch_configurations
    inputs = given["flow_estimator_inputs"].split()
    # ros2 bag has its own words for a bag that cannot be read.
    with contextlib.suppress(LogError, ImportError), opened(Path(given["bag"])) as bag:
        inputs += [topic.name for topic in bag.topics if unversioned(topic.name) in inputs]
    inputs.append("/tf_static")  # the sensors' mountings
    # The delay lets the node start and subscribe before the first message.
    play = ["ros2", "bag", "play", given["bag"], "--clock", "--rate", given["rate"], "--delay", "3"]
    return [ExecuteProcess(cmd=[*play, "--topics", *dict.fromkeys(inputs)], output="screen")]


def generate_launch_description():
    vehicle = PythonLaunchDescriptionSource(
        str(Path(__file__).with_name("flow_estimator.launch.py"))
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="The ROS 2 bag to play."),
            DeclareLaunchArgument("rate", default_value="1.0", description="Speed of playback."),
            DeclareLaunchArgument(
                "state_file",
                default_value="none",
                description="Sets state_file. The one in the parameter file is the vehicle's, "
                "so a replay leaves it alone.",
            ),
            IncludeLaunchDescription(vehicle, launch_arguments=[("use_sim_time", "true")]),
            OpaqueFunction(function=player),
        ]
    )
