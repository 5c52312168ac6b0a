"""Refuses a manoeuvre whose data does not come from a vehicle going ahead in the stated frames."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.fitting.method import heading_spread, median
from flow_estimator.fitting.types import Complexes, Mask
from flow_estimator.fitting.xypsi import trimmed_fit
from flow_estimator.samples.arrays import Samples

# These say that a setting is probably wrong, so they are raised as warnings too.
SIDEWAYS_CODES = ("reversed_heading", "heading_offset")
WRONG_FRAME_CODES = ("mirrored_heading", "wrong_frame", *SIDEWAYS_CODES)
FRAME_CODES = ("no_headway", *WRONG_FRAME_CODES)

_FIT_CODES = ("too_few_samples", "too_little_turn", "poor_fit")

UNEVEN_TURN = (
    "the samples that fit cover too little of the turn: the vehicle stopped, changed speed or "
    "slid in it, or the data broke off"
)


@dataclass(frozen=True)
class Start:
    """The steady fit `z = V·e + W`, which the vehicle model starts from."""

    speed: complex  # V. Its angle is the mean of slip and compass offset
    flow: complex
    inliers: Mask


def check_frames(z: Complexes, e: Complexes, start: Start, min_speed: float) -> None:
    """Raise `FitError` unless `z = V·e + W` fits, with V ahead, and no wrong frame fits better."""
    speed, angle = abs(start.speed), math.degrees(cmath.phase(start.speed))
    miss = _median_miss(z, e, start.speed, start.flow)
    if miss > 0.02 * speed:  # more than noise, so see whether a wrong frame fits three times better
        much_less = 0.35 * miss
        # The flow and V change places here, which tells a mirrored compass from a body twist.
        radius, centre, mirrored_miss = _other_frame(z, e.conj())
        if mirrored_miss < much_less and abs(radius) > abs(centre):
            raise FitError("the heading turns the opposite way to the velocity", "mirrored_heading")
        if mirrored_miss < much_less:
            finding = "the velocity does not turn with the heading, as if in the body frame"
            raise FitError(finding, "wrong_frame")
        if _other_frame(z * e.conj(), e)[2] < much_less:
            finding = "the velocity was turned twice by the heading, or by a mirrored heading"
            raise FitError(finding, "wrong_frame")
    if speed < max(min_speed, 1e-3) or (speed < 2 * miss and miss < 0.2 * abs(start.flow)):
        raise FitError(f"the speed through the flow is only {speed:.2f} m/s", "no_headway")
    if miss > speed / 2:
        raise FitError(
            f"the samples miss a steady turn by {miss:.2f} m/s at a speed of {speed:.2f}, so the "
            "speed or the flow changed in it",
            "poor_fit",
        )
    if abs(angle) > 135:
        finding = f"the vehicle moves {abs(angle):.0f} degrees from its heading, as if astern"
        raise FitError(finding, "reversed_heading")
    if abs(angle) > 65:  # a boat in a tight turn reaches 45
        side = "left" if angle > 0 else "right"
        finding = f"the vehicle moves {abs(angle):.0f} degrees to the {side} of its heading"
        raise FitError(finding, "heading_offset")


def check_coverage(inlier_noses: Complexes, min_heading_change_deg: float) -> None:
    """Raise `FitError` where the good samples cover much less of the turn than is asked for."""
    half = math.radians(min_heading_change_deg) / 2
    asked = 1 - (math.sin(half) / half) ** 2  # the spread of an even arc
    if not len(inlier_noses) or heading_spread(inlier_noses) < 0.3 * asked:
        raise FitError(UNEVEN_TURN, "too_little_turn")


def blame_a_stop(error: FitError, samples: Samples, stopped: float) -> FitError:
    """The reason to give for a refused turn: a stop in it if there was one, or else `error`.

    `stopped` is the seconds for which the vehicle was too slow to give samples. A vehicle that
    stops in a current drifts, and goes on giving them.
    """
    speeds, duration = np.abs(samples.velocity), samples.time[-1] - samples.time[0]
    fastest, usual = max(speeds[0], speeds[-1]), median(speeds)
    if error.code in _FIT_CODES and stopped > duration / 10:
        cause = f"the vehicle stopped for {stopped:.0f} s in the turn"
    elif error.code in (*_FIT_CODES, "wrong_frame") and fastest > 3 * usual:  # no steady turn has 2
        cause = (
            f"the vehicle all but stopped in the turn, from {fastest:.2f} to {usual:.2f} m/s over "
            "the ground"
        )
    else:
        return error
    code = error.code if error.code in _FIT_CODES else "poor_fit"
    return FitError(f"{cause}, so too little of it was at a steady speed", code)


def _median_miss(z: Complexes, e: Complexes, speed: complex, flow: complex) -> float:
    return median(np.abs(z - speed * e - flow))


def _other_frame(z: Complexes, e: Complexes) -> tuple[complex, complex, float]:
    """V, W and the median miss, for samples that were converted as if from another frame."""
    speed, flow, _ = trimmed_fit(z, e)
    return speed, flow, _median_miss(z, e, speed, flow)
