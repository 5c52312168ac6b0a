"""The orbit planner steering a simulated AUV: ros2 launch flow_estimator orbit_mission.launch.py

It is the mission of `make mission`. DDS stays on this host, in a domain of its own. It also takes
the arguments of flow_estimator.launch.py.
"""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from flow_estimator.examples.mission import AUV, TARGETS
from flow_estimator.ros.isolation import local_dds_environment
from flow_estimator.settings import presets
from launch import LaunchDescription


def node(executable, **parameters):
    return Node(
        package="flow_estimator",
        executable=executable,
        namespace=LaunchConfiguration("namespace"),
        parameters=[parameters] if parameters else None,
        output="screen",
    )


def generate_launch_description():
    environment = local_dds_environment() | {"ROS_DOMAIN_ID": LaunchConfiguration("domain_id")}
    time_scale = ParameterValue(LaunchConfiguration("time_scale"), value_type=float)
    vehicle = PythonLaunchDescriptionSource(
        str(Path(__file__).with_name("flow_estimator.launch.py"))
    )
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="true", description="Starts RViz."),
            DeclareLaunchArgument(
                "rviz_config",
                default_value=str(presets.folder() / "mission.rviz"),
                description="RViz's layout.",
            ),
            DeclareLaunchArgument(
                "state_file",
                default_value="none",
                description="Sets state_file. A simulation leaves the parameter file's alone.",
            ),
            DeclareLaunchArgument(
                "time_scale", default_value="10.0", description="Simulated seconds in a second."
            ),
            DeclareLaunchArgument(
                "domain_id", default_value="87", description="One that no real vehicle uses."
            ),
            DeclareLaunchArgument("namespace", default_value="/", description="Of all the nodes."),
            *(SetEnvironmentVariable(name, value) for name, value in environment.items()),
            IncludeLaunchDescription(vehicle),
            node("orbit_planner", targets=TARGETS),
            node("simulated_vehicle", **AUV, time_scale=time_scale),
        ]
    )
