"""Finds ROS messages among a table's titles, by the names of their fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple


class Layout(NamedTuple):
    """A message after its header, as ROS 1 serialises it, as far as the decoder reads it.

    `fields` are words. `NAME` is a float64, `NAME:L` has the `struct` module's letter L, and a
    number is that many bytes which the decoder skips. `{x,y}` in a name stands for each of them.
    """

    msgtype: str
    needs: str  # the fields by which it is recognised
    fields: str
    has_header: bool = True


_POSE = "pose.position.{x,y,z} pose.orientation.{x,y,z,w}"
_POSE_IN_POSE = "pose.pose.position.{x,y,z} pose.pose.orientation.{x,y,z,w} 288"
_TWIST_IN_TWIST = "twist.twist.linear.{x,y,z} 24 twist.covariance.0 280"
_PLACE = "latitude longitude altitude"
# Where several layouts fit the same columns, the first wins.
_LAYOUTS = (
    *(
        Layout(
            "nav_msgs/msg/Odometry",
            f"twist.twist.linear.{{x,y}} {other}",
            f"{_POSE_IN_POSE} {_TWIST_IN_TWIST}",
        )
        for other in ("pose.pose.orientation.w", "pose.pose.position.x", "child_frame_id")
    ),
    # Older releases of PlotJuggler leave out the inner `pose` and `twist`.
    Layout(
        "nav_msgs/msg/Odometry",
        "twist.linear.{x,y} pose.orientation.w",
        f"{_POSE} 288 twist.linear.{{x,y,z}} 24 twist.covariance.0 280",
    ),
    Layout(
        "px4_msgs/msg/VehicleOdometry",
        "timestamp pose_frame velocity_frame velocity.{0,1}",
        "timestamp:Q timestamp_sample:Q pose_frame:B position.{0,1,2}:f q.{0,1,2,3}:f "
        "velocity_frame:B velocity.{0,1,2}:f 36 velocity_variance.0:f 8 reset_counter:B 1",
        has_header=False,
    ),
    Layout(
        "marine_acoustic_msgs/msg/Dvl",
        "velocity_mode velocity.{x,y}",
        "velocity_mode:B 1 velocity.{x,y,z} velocity_covar.0 64 altitude 16 num_good_beams:B 5 "
        "beam_velocities_valid:B",
    ),
    Layout(
        "gps_msgs/msg/GPSFix",
        "latitude longitude track speed",
        f"36 status.status:h 6 {_PLACE} track speed climb 104 err_speed",
    ),
    Layout("sensor_msgs/msg/NavSatFix", "latitude longitude", f"status.status:b 2 {_PLACE}"),
    Layout(
        "geometry_msgs/msg/TwistWithCovarianceStamped", "twist.twist.linear.{x,y}", _TWIST_IN_TWIST
    ),
    Layout("geometry_msgs/msg/TwistStamped", "twist.linear.{x,y}", "twist.linear.{x,y,z} 24"),
    Layout("geometry_msgs/msg/Vector3Stamped", "vector.{x,y}", "vector.{x,y,z}"),
    Layout(
        "geometry_msgs/msg/PoseWithCovarianceStamped", "pose.pose.position.{x,y}", _POSE_IN_POSE
    ),
    Layout("geometry_msgs/msg/PoseStamped", "pose.position.{x,y}", _POSE),
    Layout(
        "sensor_msgs/msg/Imu",
        "orientation.{x,y,z,w}",
        "orientation.{x,y,z,w} orientation_covariance.0 56 orientation_covariance.8",
    ),
    Layout("geometry_msgs/msg/QuaternionStamped", "quaternion.{x,y,z,w}", "quaternion.{x,y,z,w}"),
    Layout("mavros_msgs/msg/VfrHud", "airspeed groundspeed", "airspeed:f"),
    Layout("std_msgs/msg/Float64", "data", "data", has_header=False),
)


class Found(NamedTuple):
    """A topic in a table."""

    prefix: str  # the topic's name with dots; "" or "field" if the table has only one topic
    layout: Layout
    needed: list[int]  # the columns that are filled in a row that holds a message
    columns: dict[str, int]  # by the field's name


def find(header: Sequence[str]) -> list[Found]:
    paths = {_dotted(title): index for index, title in enumerate(header)}
    found, taken = [], set[int]()
    for layout in _LAYOUTS:
        needs = expanded(layout.needs)
        for path in paths:
            if not f".{path}".endswith(f".{needs[0]}"):
                continue
            prefix = path.removesuffix(needs[0])
            own = {k.removeprefix(prefix): i for k, i in paths.items() if k.startswith(prefix)}
            if all(name in own and own[name] not in taken for name in needs):
                needed = [own[name] for name in needs]
                found.append(Found(prefix.rstrip("."), layout, needed, own))
                names = (word.partition(":")[0] for word in expanded(layout.fields))
                taken.update(own[name] for name in names if name in own)
    return found


def expanded(words: str) -> list[str]:
    """`a.{x,y} b` is `a.x`, `a.y` and `b`."""
    found = []
    for word in words.split():
        before, _, rest = word.partition("{")
        choices, _, after = rest.partition("}")
        found += [before + choice + after for choice in choices.split(",")]
    return found


def _dotted(title: str) -> str:
    """One spelling for `/a/b[3]`, `a.b.3`, `a.covariance3` and a 3 by 3 matrix's `b/[1;0]`."""

    def index(cell: re.Match[str]) -> str:
        width = 3 if "orientation" in title else 6
        return f".{int(cell[1]) * width + int(cell[2])}"

    title = title.replace("orientation/quat_", "orientation/")  # PlotJuggler 2
    title = re.sub(r"/?\[(\d)[;,](\d)\]$", index, title)
    title = re.sub(r"(?:/?\[|(?<=covariance)_?|(?<=covar)_?)(\d+)\]?$", r".\1", title)
    return title.replace("/", ".").strip(".")
