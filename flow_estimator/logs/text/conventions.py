"""Refuses the input settings that cannot apply to a log's format, so that none is ignored."""

from __future__ import annotations

from typing import NoReturn

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.settings import Settings

BODY_FRAMES = ("body", "flu", "frd")


def check(settings: Settings, *, has_components: bool) -> None:
    """Refuse what only a ROS message could honour. `has_components`: two velocity columns."""
    velocity, heading = settings.velocity, settings.heading
    if velocity.frame == "child" or not (has_components or velocity.frame in ("auto", "enu")):
        refuse("velocity.frame", velocity.frame, "auto", "its velocity is over the ground")
    if velocity.mounting_yaw_deg and velocity.frame not in BODY_FRAMES:
        why = "its velocity is not in a body frame"
        refuse("velocity.mounting_yaw_deg", velocity.mounting_yaw_deg, "0", why)
    for name in ("mounting_roll_deg", "mounting_pitch_deg"):
        if getattr(heading, name):
            refuse(
                f"heading.{name}", getattr(heading, name), "0", "its angles are the vehicle's own"
            )


def check_fixed(settings: Settings, why: str) -> None:
    """`check` for a format whose frames and units are fixed. `why` names them, for the error."""
    check(settings, has_components=False)
    if settings.heading.convention == "enu":
        refuse("heading.convention", "enu", "auto", why)
    if settings.heading.unit == "rad":
        refuse("heading.unit", "rad", "auto", why)


def refuse(name: str, value: object, neutral: str, why: str) -> NoReturn:
    raise LogError(f"{name}:={value} does not apply, as {why}; add -p {name}:={neutral}")


def warn_of_magnetic(what: str, notices: Notices) -> None:
    notices.warn(
        "magnetic_heading",
        f"{what} is magnetic and no variation is given, so it is taken as true",
    )
