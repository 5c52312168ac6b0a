"""Rotations, and what the settings make of a sensor's angles."""

from __future__ import annotations

import functools
from math import atan2, cos, hypot, pi, radians, remainder, sin, tau

from flow_estimator.settings.inputs import HeadingSettings

Vector = tuple[float, ...]  # x, y, z
Quaternion = tuple[float, ...]  # x, y, z, w
Angles = tuple[float, float, float]  # yaw, pitch, roll: Z-Y-X, in radians

NO_ROTATION: Quaternion = (0.0, 0.0, 0.0, 1.0)


def angles_of(quaternion: Quaternion) -> Angles | None:
    """Euler angles of a quaternion of any length, or None if it is zero or not finite.

    Half-angle sums keep the rotation exact at a pitch of 90°, where a sensor may be mounted.
    """
    x, y, z, w = quaternion
    above, below = hypot(w + y, z - x), hypot(w - y, z + x)
    if not 1e-3 < above + below < 1e3:
        return None
    half_sum, half_difference = atan2(z + x, w - y), atan2(z - x, w + y)
    return half_sum + half_difference, 2 * atan2(above, below) - pi / 2, half_sum - half_difference


def quaternion_of(angles: Angles) -> Quaternion:
    yaw, pitch, roll = (angle / 2 for angle in angles)
    turned = product((0.0, 0.0, sin(yaw), cos(yaw)), (0.0, sin(pitch), 0.0, cos(pitch)))
    return product(turned, (sin(roll), 0.0, 0.0, cos(roll)))


def product(left: Quaternion, right: Quaternion) -> Quaternion:
    a, b, c, d = left
    x, y, z, w = right
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )


def inverse(rotation: Quaternion) -> Quaternion:
    x, y, z, w = rotation
    return -x, -y, -z, w


def unmounted(attitude: Angles, mounting: Angles) -> Angles:
    """The vehicle's attitude, from that of a sensor with this mounting."""
    return angles_of(product(quaternion_of(attitude), _inverse_of(mounting))) or attitude


@functools.lru_cache(maxsize=16)
def _inverse_of(mounting: Angles) -> Quaternion:
    return inverse(quaternion_of(mounting))


class HeadingSensor:
    """Gives the attitude of the forward-left-up vehicle in the true east-north-up frame."""

    def __init__(self, settings: HeadingSettings, is_enu: bool = False) -> None:
        """`is_enu` overrules the convention, for a message type that defines its own."""
        self._convention = "enu" if is_enu else settings.convention
        self._declination = radians(settings.declination_deg)
        self.mounting: Angles = (
            radians(settings.mounting_yaw_deg),
            radians(settings.mounting_pitch_deg),
            radians(settings.mounting_roll_deg),
        )

    def from_quaternion(self, quaternion: Quaternion) -> Angles | None:
        angles = angles_of(quaternion)
        return angles and self.from_angles(angles)

    def from_angles(self, angles: Angles) -> Angles:
        yaw, pitch, roll = angles
        if self._convention == "ned":
            yaw, pitch = pi / 2 - yaw, -pitch
        elif self._convention == "compass":
            yaw = pi / 2 - yaw
        if any(self.mounting):
            yaw, pitch, roll = unmounted((yaw, pitch, roll), self.mounting)
        return remainder(yaw - self._declination, tau), pitch, remainder(roll, tau)

    def from_angle(self, angle: float) -> Angles:
        """For a bare heading in radians, which is a compass heading unless set to be enu."""
        yaw = angle if self._convention == "enu" else pi / 2 - angle
        return remainder(yaw - self.mounting[0] - self._declination, tau), 0.0, 0.0
