"""The words for what the data shows: warnings about a flow, and the reasons for having none."""

from __future__ import annotations

import math

import numpy as np

from flow_estimator.estimation import compass, hypotheses, speed_sensor
from flow_estimator.estimation.checks import SIDEWAYS_CODES
from flow_estimator.estimation.passage import Passage
from flow_estimator.maneuvers import tilt_detector
from flow_estimator.maneuvers.segmenter import Segmenter
from flow_estimator.samples.arrays import Samples
from flow_estimator.tracking import ground
from flow_estimator.tracking.records import Rejection

_LEFT_OUT = "so it is left out; check relative_speed.topic"
NO_SIGN, MULTIROTOR, NO_TILT = "no_sign_of_flow", "looks_like_multirotor", "no_tilt"
TAKE_OFF, LANDING = "take_off", "landing"
WARNINGS = {
    hypotheses.COURSE_AS_HEADING: "the heading seems to follow the course over the ground, which "
    "leaves only speed changes to show the flow; point heading.topic at a compass, or set method "
    "to circle",
    hypotheses.GROUND_SPEED_HOLD: "the ground speed stays constant through turns, which leaves "
    "only the crab angle to show the flow; if the autopilot holds it, set "
    "vehicle.holds_ground_speed",
    hypotheses.BAD_COMPASS: "the compass is out by several degrees or more on some headings, so "
    "the flow comes from the speed alone; calibrate the compass, and look for iron or power cables "
    "near it",
    hypotheses.WRONG_SENSOR: "the speed sensor disagrees with the turns, as an autopilot's "
    f"synthetic airspeed does, {_LEFT_OUT}",
    NO_TILT: "a multirotor's wind comes from its tilt, so pitch and roll are needed, and the input "
    "has none; point heading.topic at an Imu or an Odometry with the whole attitude, or add pitch "
    "and roll columns to the log",
    hypotheses.UNEVEN_SPEED: "speed and crab angle give different flows, so the ellipse is wide; "
    "check for compass deviation, and for a speed that depends on the heading",
    NO_SIGN: "the vehicle shows no sign of a flow: it goes just where it points, and does not "
    "slip in turns. Either it is calm, or this is a multirotor or a vehicle on wheels, whose flow "
    "reads zero in any wind, so the ellipse is wide; set vehicle.type",
    speed_sensor.STUCK: f"the speed sensor is stuck at one reading, {_LEFT_OUT}",
    speed_sensor.GROUND_SPEED: "the speed sensor follows the speed over the ground, not through "
    f"the flow, {_LEFT_OUT}",
    speed_sensor.FOULED: "the speed sensor's scale has changed since the first turn, as when it "
    f"is fouled or iced, {_LEFT_OUT}",
}
REASONS = {
    TAKE_OFF: "the vehicle has sped up as at take-off, so what it found before is forgotten",
    LANDING: "the vehicle has slowed down as at landing, so the wind aloft is forgotten",
    "on_ground": "the multirotor is on the ground, where its tilt shows no wind",
    MULTIROTOR: tilt_detector.SUSPICION,
    NO_TILT: WARNINGS[NO_TILT],
}
AT_ANCHOR = (
    "the vehicle lay still, and moved only sideways as it turned: it is swinging at anchor or on "
    "a mooring, and makes no way through the water"
)
_SURE, _DOUBTFUL = 0.5, 0.25  # a hypothesis is warned of above the first, until below the second
_WEAK = 0.03  # of the speed
_SLOW_TO_RECOVER = 0.15  # a ship that may lose so much speed is uneven for that reason alone
_FROZEN_TIME, _FROZEN_TURN = 20.0, math.radians(60)


def faults(passage: Passage, before: frozenset[str], after_maneuver: bool) -> frozenset[str]:
    """The codes of the warnings that stand. Those of the vehicle's terms wait for a manoeuvre."""
    if (posterior := passage.filter.posterior) is None:
        return before
    settings = passage.settings
    standing = {code: code == passage.sensor_fault for code in speed_sensor.FAULTS}
    standing[NO_SIGN] = (after_maneuver or NO_SIGN in before) and ground.shows_no_flow(passage)
    if after_maneuver and settings.method == "xypsi":
        for code, chance in posterior.chances.items():
            standing.setdefault(code, chance > (_DOUBTFUL if code in before else _SURE))
        if abs(posterior.vector) < _WEAK * passage.speed:  # then neither matters
            standing[hypotheses.GROUND_SPEED_HOLD] = standing[hypotheses.COURSE_AS_HEADING] = False
        elif (
            passage.model.readout.drift_angle.size < compass.COPY
            and hypotheses.COURSE_AS_HEADING in before
        ):
            standing[hypotheses.COURSE_AS_HEADING] = True  # its cause has not gone
        if settings.vehicle.holds_ground_speed:
            standing[hypotheses.GROUND_SPEED_HOLD] = False
        terms = passage.terms()
        if terms["speed_loss"] + 2 * terms["speed_loss_sigma"] > _SLOW_TO_RECOVER:
            standing[hypotheses.UNEVEN_SPEED] = False
    return frozenset(code for code in WARNINGS if standing.get(code, code in before))


def without_advice(rejection: Rejection) -> str:
    """The finding of a rejection, without its advice on settings."""
    finding = rejection.message.partition(":")[0]
    guess = "it drifted, pivoted or went astern"
    if rejection.code not in (*SIDEWAYS_CODES, "no_headway"):
        guess = "the data of this turn is at fault"
    return f"{finding}: the rest of the track fits the settings, so {guess}"


def no_turn(segmenter: Segmenter) -> tuple[str, str]:
    """A code and a message for why no manoeuvre has been found."""
    limits, worst = segmenter.limits, segmenter.interruptions.worst
    largest = segmenter.detector.largest_change
    message = (
        f"the largest heading change is {largest:.0f} degrees, and a manoeuvre needs "
        f"{limits.min_heading_change_deg:.0f}"
    )
    if worst is not None and worst.by_gap and segmenter.interruptions.count > segmenter.count / 2:
        return "gap", (
            f"the samples are about {worst.duration:.0f} s apart, and a gap over maneuver.max_gap "
            f"({limits.max_gap:g} s) ends a turn: raise it, or send them faster"
        )
    if (stuck := _frozen_heading(segmenter.recent())) is not None:
        return "heading_stuck", stuck
    if worst is not None and worst.turned_deg > 10:
        cause = "a gap in the data" if worst.by_gap else "a stop, or a gap in the usable data,"
        return "gap", (
            f"{cause} of {worst.duration:.0f} s at {worst.start:.1f} s cut a turn in two, being "
            f"over maneuver.max_gap ({limits.max_gap:g} s); {message}"
        )
    return "too_little_turn", message


def _frozen_heading(samples: Samples) -> str | None:
    if len(samples) < 10:
        return None
    moved = np.flatnonzero(samples.yaw != samples.yaw[-1])
    frozen = samples[moved[-1] + 1 if len(moved) else 0 :]
    if len(frozen) < 10 or frozen.time[-1] - frozen.time[0] < _FROZEN_TIME:
        return None
    parts = np.array_split(frozen.velocity, 10)
    turned = np.ptp(np.unwrap(np.angle([part.mean() for part in parts])))
    if turned < _FROZEN_TURN:
        return None
    return (
        f"the heading is stuck at {(90 - math.degrees(frozen.yaw[0])) % 360:.1f} degrees while "
        f"the course has changed by {math.degrees(turned):.0f}: check the compass and its driver"
    )
