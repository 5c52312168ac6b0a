"""Decides how a sensor is mounted on the vehicle: by the settings, or else by /tf_static."""

from __future__ import annotations

from math import acos, degrees, radians, remainder, tau

from flow_estimator.base.notices import Notice, Notices
from flow_estimator.sensors.frames import (
    NO_ROTATION,
    Angles,
    HeadingSensor,
    Quaternion,
    angles_of,
    inverse,
    product,
    quaternion_of,
)
from flow_estimator.sensors.transforms import StaticTransforms, frame_name
from flow_estimator.sensors.types.declaration import MessageType
from flow_estimator.settings import Settings

WARNINGS = ("mounting_disagrees", "mounting_unknown")  # these stand until the mounting changes

_SAME_ANGLE = radians(2.0)  # between two mountings that agree
_UPRIGHT = 0.5  # cosine of the greatest tilt of a frame whose z axis counts as up
_UPSIDE_DOWN = (1.0, 0.0, 0.0, 0.0)


class Mounting:
    """The rotation of one input's sensor in the vehicle's forward-left-up frame.

    `is_z_down` says that the settings have the sensor's forward-right-down axes turned to
    forward-left-up already. TF may describe either set of axes, and they are turned only once.
    """

    def __init__(
        self,
        role: str,
        given: Angles,
        is_z_down: bool,
        base_frame: str,
        transforms: StaticTransforms,
        notices: Notices,
        follows_tf: bool = True,
    ) -> None:
        self._follows_tf = follows_tf
        self.angles = given
        self.is_from_tf = False
        self.is_assumed = False  # the sensor has its own frame, and nothing says how it is turned
        self.origin = "the parameters" if any(given) else "the default"
        self._role, self._given, self.is_z_down = role, given, is_z_down
        self._base, self._transforms, self._notices = base_frame.lstrip("/"), transforms, notices
        self._frame: bytes | None = None
        self._changes = transforms.changes
        self._warning: Notice | None = None

    def __str__(self) -> str:
        return f"{_in_degrees(self.angles)}, from {self.origin}"

    @property
    def is_turned(self) -> bool:
        return differ(self.angles, (0.0, 0.0, 0.0))

    @property
    def frame_in_tf(self) -> str:
        """The sensor's frame, if a message has named one and TF is what decides its mounting."""
        return frame_name(self._frame or b"") if self._follows_tf and not any(self._given) else ""

    def update(self, frame: bytes) -> bool:
        """Note a message's frame. True if TF now shows that earlier messages were misread."""
        if frame == self._frame and self._changes == self._transforms.changes:
            return False
        before, was_in_use = self.angles, frame == self._frame
        self._frame, self._changes = frame, self._transforms.changes
        self._choose(frame_name(frame))
        if was_in_use and differ(before, self.angles):
            self._notices.event(
                "mounting_changed",
                f"The {self._role} sensor's mounting is now {self}, so the estimator started anew.",
            )
            return True
        return False

    def _choose(self, frame: str) -> None:
        if self._warning and self._warning in self._notices.warnings:  # and not the other input's
            self._notices.clear(self._warning.code)
        is_named = bool(self._base and frame) and frame != self._base
        rotation = self._transforms.rotation(self._base, frame) if is_named else None
        angles = _tidy_angles(self._as_read(rotation)) if rotation else None
        if any(self._given):
            if angles and differ(angles, self._given):
                self._warn(
                    "mounting_disagrees",
                    f"The {self._role} sensor's mounting is set to {_in_degrees(self._given)}, and "
                    f"that is used, but /tf_static gives {frame} {_in_degrees(angles)}.",
                )
            return
        self.angles, self.is_from_tf = angles or self._given, angles is not None
        self.is_assumed = is_named and not angles
        self.origin = f"/tf_static ({self._base} to {frame})" if angles else "the default"
        if is_named and self._transforms.lacks(frame):
            self._warn(
                "mounting_unknown",
                f"/tf_static does not have {frame}, so the {self._role} sensor is taken to face "
                "forward.",
            )
        elif is_named and not angles:
            root, in_root = self._transforms.from_root(frame)
            if _angle_between(self._as_read(in_root), NO_ROTATION) > _SAME_ANGLE:
                self._warn(
                    "mounting_unknown",
                    f"/tf_static has {frame} turned in {root}, but does not connect it to "
                    f"{self._base}, so no mounting is used.",
                )

    def _as_read(self, rotation: Quaternion) -> Quaternion:
        """The rotation of the axes that the settings give, from that of the sensor's frame."""
        x, y, _, _ = rotation
        is_upright = 1 - 2 * (x * x + y * y) > _UPRIGHT
        return product(rotation, _UPSIDE_DOWN) if self.is_z_down and not is_upright else rotation

    def _warn(self, code: str, message: str) -> None:
        self._warning = Notice(code, message)
        self._notices.warn(code, message)


class Mountings:
    """Makes the `Mounting` of each input from the settings."""

    def __init__(self, settings: Settings, transforms: StaticTransforms, notices: Notices) -> None:
        self._settings, self._transforms, self._notices = settings, transforms, notices

    def of_heading(self, kind: MessageType) -> Mounting:
        heading = self._settings.heading
        # A compass angle that was put in a quaternion is not the rotation of any frame.
        from_tf = kind.sensor_frame is not None and heading.convention != "compass"
        given = HeadingSensor(heading).mounting
        return self._made("heading", given, heading.convention == "ned", from_tf)

    def of_velocity(self, frame: str, from_tf: bool) -> Mounting:
        given = radians(self._settings.velocity.mounting_yaw_deg), 0.0, 0.0
        return self._made("velocity", given, frame == "frd", from_tf)

    def _made(self, role: str, given: Angles, is_z_down: bool, from_tf: bool) -> Mounting:
        base = self._settings.base_frame if from_tf else ""
        return Mounting(role, given, is_z_down, base, self._transforms, self._notices, from_tf)


def _angle_between(one: Quaternion, other: Quaternion) -> float:
    return 2 * acos(min(abs(product(inverse(one), other)[3]), 1.0))


def _tidy_angles(rotation: Quaternion) -> Angles:
    """Rounded, so that a sensor which is not turned gives exact zeros."""
    yaw, pitch, roll = (round(remainder(angle, tau), 9) for angle in angles_of(rotation) or ())
    return yaw, pitch, roll


def differ(one: Angles, other: Angles) -> bool:
    return _angle_between(quaternion_of(one), quaternion_of(other)) > _SAME_ANGLE


def _in_degrees(angles: Angles) -> str:
    # Adding zero turns -0 into 0.
    yaw, pitch, roll = (round(degrees(angle), 1) + 0.0 for angle in angles)
    return f"roll {roll:g}, pitch {pitch:g}, yaw {yaw:g} degrees"
