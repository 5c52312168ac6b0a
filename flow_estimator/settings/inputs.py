"""Settings that say where velocity and heading come from, and in which frames."""

from __future__ import annotations

from dataclasses import dataclass

from flow_estimator.settings.declaration import setting


def _mounting(description: str) -> float:
    return setting(0.0, description, unit="deg", limits=(-360.0, 360.0))


@dataclass(frozen=True)
class VelocitySettings:
    topic: str = setting("odom", "Topic with the velocity over the ground.")
    frame: str = setting(
        "auto",
        "Frame of the velocity. auto is body for Odometry, frd for Dvl and enu for the rest; "
        "VehicleOdometry and GPSFix define their own. body is "
        "flu (forward, left, up), or frd (forward, right, down) where heading.convention is ned. "
        "child turns an Odometry's twist by its own quaternion as sent, whatever the heading.",
        choices=("auto", "body", "enu", "ned", "flu", "frd", "child"),
    )
    mounting_yaw_deg: float = _mounting(
        "Angle from the bow to the x axis of a body-frame velocity sensor such as a DVL, "
        "counter-clockwise seen from above. 0 takes the mounting from /tf_static, if it is there."
    )
    invert_z: bool = setting(
        False, "Negates the twist's z, for a driver that sends east, north and down."
    )
    from_position: bool = setting(
        False, "Differences an Odometry's position and ignores its twist, for one that has none."
    )
    difference_interval: float = setting(
        1.0,
        "Time over which positions are differenced. Longer is less noisy, but blurs a fast turn.",
        unit="s",
        limits=(0.01, 60.0),
    )


@dataclass(frozen=True)
class RelativeSpeedSettings:
    topic: str = setting(
        "",
        "Topic with anything proportional to the speed through the flow: airspeed, a speed log, "
        "water track or the propeller's RPM. Its scale is learned in turns. Empty uses none.",
    )


@dataclass(frozen=True)
class FlightStateSettings:
    topic: str = setting(
        "",
        "Topic that says whether an aircraft is in the air: a Bool that is true in flight, PX4's "
        "VehicleLandDetected, or mavros's ExtendedState. Empty leaves that to the motion.",
    )


@dataclass(frozen=True)
class HeadingSettings:
    topic: str = setting("", "Topic with the heading. Empty takes the Odometry's own orientation.")
    convention: str = setting(
        "auto",
        "What the angle means. enu is counter-clockwise from east; compass is clockwise from "
        "north; ned is too, with a forward-right-down body and north-east-down positions. "
        "auto is compass for Float64 and Float32, and enu for the rest.",
        choices=("auto", "enu", "ned", "compass"),
    )
    unit: str = setting(
        "auto",
        "Unit of a Float64 or Float32 heading. auto is deg for compass, and rad for enu and ned.",
        choices=("auto", "deg", "rad"),
    )
    mounting_roll_deg: float = _mounting("Roll of the heading sensor on the vehicle, as in a URDF.")
    mounting_pitch_deg: float = _mounting(
        "Pitch of the heading sensor on the vehicle, as in a URDF."
    )
    mounting_yaw_deg: float = _mounting(
        "Angle from the bow to the heading sensor's x axis, counter-clockwise seen from above, "
        "as in a URDF. 180 mends a reversed heading. If all three angles are 0, they are taken "
        "from /tf_static."
    )
    declination_deg: float = setting(
        0.0,
        "Magnetic declination, east positive: true compass heading = magnetic + declination.",
        unit="deg",
        limits=(-180.0, 180.0),
    )
    time_offset: float = setting(
        0.0,
        "Added to the heading's times. Negative for a heading that is stamped late.",
        unit="s",
        limits=(-86400.0, 86400.0),
    )
