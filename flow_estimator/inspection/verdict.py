"""From a candidate's turns to the settings that fit it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flow_estimator.inspection.compass import deviation_in_words
from flow_estimator.inspection.interpretations import (
    Interpretation,
    Score,
    best_scores,
    in_world,
    interpreted,
    score,
)
from flow_estimator.inspection.lag import Lag, lag_of
from flow_estimator.inspection.turns import LoggedTurn, TurnCollector
from flow_estimator.settings import Value

MAX_SIDESLIP_DEG = 40.0  # a larger angle between nose and motion is put down to the mounting
_HEADING_MOUNTING = "heading.mounting_yaw_deg"
_AT_ANCHOR = (
    "the vehicle moves only while it turns, and then sideways, as one does that swings at anchor. "
    "That says nothing of the settings."
)
MOUNTING_FOUND = (
    "A sensor does not point the way the vehicle moves. The mounting angle below includes any "
    "sideslip and declination, so check it against the vehicle."
)
_MIRRORED_FRAMES = {"enu": "ned", "ned": "enu", "flu": "frd", "frd": "flu"}


@dataclass(frozen=True)
class Candidate:
    """A velocity with one heading, or with none, and its turns."""

    label: str
    values: Mapping[str, Value]  # settings that select it
    collector: TurnCollector
    interpretations: Sequence[Interpretation]  # the likeliest first; empty without a heading
    read_clockwise: bool = False  # whether its heading was decoded as clockwise from north
    own_heading: bool = False  # one message holds both
    positions_are_ned: bool = False
    knows_north: bool = False  # its velocity cannot be a mirror image
    time_offset: float = 0.0  # the heading.time_offset that it was read with


@dataclass(frozen=True)
class Verdict:
    candidate: Candidate
    summary: str
    interpretation: Interpretation | None = None
    values: Mapping[str, Value] | None = None  # None where the log cannot tell
    remarks: Sequence[str] = ()
    cause: str = ""  # why the log cannot tell, where that is no setting's fault


def judge(candidate: Candidate, with_gnss: Verdict | None = None) -> Verdict:
    """`with_gnss` is the verdict on the same heading with a velocity from satellite fixes."""
    turns = candidate.collector.turns
    if not turns:
        return Verdict(
            candidate, f"too little turn while moving ({candidate.collector.widest_deg} degrees)"
        )
    under_way = [turn for turn in turns if not turn.moves_only_while_turning]
    turns = under_way or turns
    count = f"{len(turns)} turn{'' if len(turns) == 1 else 's'}"
    if not candidate.interpretations:
        remark = "With no heading to try it against, the velocity is taken to be east and north."
        return Verdict(candidate, count, None, {**candidate.values, "method": "circle"}, [remark])
    interpretations = candidate.interpretations
    if with_gnss and with_gnss.interpretation:
        interpretations = [
            each for each in interpretations if each.clockwise == with_gnss.interpretation.clockwise
        ]
    fits = _fits(interpretations, turns, candidate)
    if not under_way and (not fits or _is_sideways(fits[0].sideslip_deg)):
        return Verdict(candidate, f"no headway in its {count}", cause=_AT_ANCHOR)
    if not fits:
        return Verdict(candidate, f"no frame and convention fit its {count}")
    best = fits[0]
    lag = _lag(best.interpretation, turns, candidate)
    if lag and lag.is_timing_error:  # score again, as the lag looked like sideslip
        in_step = [turn.with_legs(lag.seconds) for turn in turns]
        best = score(
            best.interpretation, in_step, candidate.read_clockwise, candidate.positions_are_ned
        )
    mountings = _mountings(best, candidate)
    remarks = _ambiguities(
        fits, candidate, is_certain=candidate.knows_north or with_gnss is not None
    )
    # A heading offset turns a body-frame velocity too, so only satellite fixes can reveal it.
    off_north = with_gnss and with_gnss.values and with_gnss.values.get(_HEADING_MOUNTING)
    if off_north and best.interpretation.in_body:
        if not candidate.own_heading:
            mountings[_HEADING_MOUNTING] = off_north
        elif not mountings:
            remarks.append(
                f"The satellite fixes put this heading about {off_north:g} degrees from true, so "
                "the flow's direction will be in the Odometry's own frame, not from north."
            )
    if mountings:
        remarks.append(MOUNTING_FOUND)
    # A body-frame velocity is turned by the compass, which hides the compass's errors.
    if not best.interpretation.in_body and (remark := _compass(best, turns, candidate)):
        remarks.append(remark)
    found = {**_as_parameters(best.interpretation, candidate), **mountings}
    if lag:
        offset = round(candidate.time_offset + lag.seconds, 2)
        remarks.append(_lag_in_words(lag, offset))
        if lag.is_timing_error:
            found["heading.time_offset"] = offset
    summary = f"fits {count} at {best.speed:.2f} m/s, with a misfit of {best.misfit:.0%}"
    return Verdict(candidate, summary, best.interpretation, {**candidate.values, **found}, remarks)


def _fits(
    interpretations: Sequence[Interpretation], turns: Sequence[LoggedTurn], candidate: Candidate
) -> list[Score]:
    """The interpretations that fit best.

    A vehicle that pivots on the spot only drifts meanwhile, and that steady drift looks like a
    steady body-frame velocity. So the straight legs decide wherever they contradict the turns.
    """

    def scores(parts: Sequence[LoggedTurn]) -> list[Score]:
        return [
            score(each, parts, candidate.read_clockwise, candidate.positions_are_ned)
            for each in interpretations
        ]

    fits = best_scores(scores(turns))
    if fits and fits[0].interpretation.in_body and math.isnan(fits[0].position_offset_deg):
        on_legs = scores([turn.with_legs() for turn in turns])
        if not on_legs[interpretations.index(fits[0].interpretation)].is_plausible:
            return best_scores(on_legs) or fits
    return fits


def _is_sideways(sideslip_deg: float) -> bool:
    return MAX_SIDESLIP_DEG < abs(sideslip_deg) < 180 - MAX_SIDESLIP_DEG


def _lag(
    interpretation: Interpretation, turns: Sequence[LoggedTurn], candidate: Candidate
) -> Lag | None:
    """A body-frame velocity is turned by the heading, so there a lag leaves no trace."""
    if interpretation.frame not in ("enu", "ned"):
        return None
    return lag_of(
        [in_world(turn.samples, interpretation, candidate.read_clockwise) for turn in turns]
    )


def _compass(best: Score, turns: Sequence[LoggedTurn], candidate: Candidate) -> str:
    read = [interpreted(turn, best.interpretation, candidate.read_clockwise) for turn in turns]
    return deviation_in_words(read)


def _lag_in_words(lag: Lag, offset: float) -> str:
    sense = "trails" if lag.seconds > 0 else "leads"
    finding = f"The velocity {sense} the heading by {abs(lag.seconds):.1f} s"
    if lag.is_timing_error:
        return (
            f"{finding}, which sideslip does not explain. heading.time_offset brings them in step."
        )
    return (
        f"{finding}. A hull's motion in turns does that too, and the estimator learns it. Only if "
        f"you know the stamps to be at fault, add heading.time_offset: {offset:g}."
    )


def _as_parameters(interpretation: Interpretation, candidate: Candidate) -> dict[str, Value]:
    frame, clockwise = interpretation.frame, interpretation.clockwise
    if clockwise and frame in ("ned", "frd") and not candidate.read_clockwise:
        convention, body = "ned", "frd"
    else:
        convention, body = "compass" if clockwise else "enu", "flu"
    return {"velocity.frame": "body" if frame == body else frame, "heading.convention": convention}


def _mountings(best: Score, candidate: Candidate) -> dict[str, Value]:
    sideslip = _beyond_sideslip(best.sideslip_deg)
    if not best.interpretation.in_body:
        heading, velocity = -sideslip, 0.0
    elif candidate.own_heading:
        velocity = _beyond_sideslip(best.position_offset_deg)
        heading = -_beyond_sideslip(best.sideslip_deg + velocity)
    else:
        heading, velocity = 0.0, -sideslip
    angles = {_HEADING_MOUNTING: heading, "velocity.mounting_yaw_deg": velocity}
    return {name: 180.0 if angle == -180 else angle for name, angle in angles.items() if angle}


def _beyond_sideslip(angle_deg: float) -> float:
    """Zero for an angle that a hull could slip by, and for NaN."""
    angle_deg = math.remainder(angle_deg, 360)
    return rounded_angle(angle_deg) if abs(angle_deg) > MAX_SIDESLIP_DEG else 0.0


def rounded_angle(angle_deg: float) -> float:
    """Sensors are mostly mounted at multiples of 45°."""
    nearest = 45 * round(angle_deg / 45)
    return float(nearest if abs(angle_deg - nearest) < 10 else round(angle_deg))


def _ambiguities(fits: list[Score], candidate: Candidate, is_certain: bool) -> list[str]:
    remarks = []
    interpretation = fits[0].interpretation
    mirror = Interpretation(
        _MIRRORED_FRAMES.get(interpretation.frame, ""), not interpretation.clockwise
    )
    if mirror in candidate.interpretations and not is_certain:
        other = _in_words(_as_parameters(mirror, candidate))
        remarks.append(
            f"The mirror image ({other}) would fit any turn as well, and swap the flow's east with "
            "its north. The parameters below are the more usual of the two. Check that a known "
            "heading reads true."
        )
    # Skip a rival that gives the same flow, as flu and frd do when there is no sway.
    rivals = [
        each.interpretation
        for each in fits
        if each.interpretation.clockwise == interpretation.clockwise
        and not math.isclose(each.flow_speed, fits[0].flow_speed, abs_tol=1e-3)
    ]
    if rivals:
        rival = _in_words(_as_parameters(rivals[0], candidate))
        remarks.append(f"These turns hardly separate it from {rival}.")
    return remarks


def _in_words(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{name}: {value}" for name, value in values.items())
