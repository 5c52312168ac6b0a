"""An example to copy: a boat and a drone, each with its own estimator.

They publish /boat/flow_estimator/flow and /drone/flow_estimator/flow.
"""

from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

from launch import LaunchDescription


def estimator(**arguments):
    """The group keeps these arguments from whatever is included later."""
    file = [FindPackageShare("flow_estimator"), "launch", "flow_estimator.launch.py"]
    include = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(PathJoinSubstitution(file)),
        launch_arguments=arguments.items(),
    )
    return GroupAction([include])


def generate_launch_description():
    return LaunchDescription(
        [
            estimator(namespace="boat", vehicle_type="marine", velocity_topic="nav/odom"),
            estimator(namespace="drone", vehicle_type="multirotor", preset="mavros_local_position"),
        ]
    )
