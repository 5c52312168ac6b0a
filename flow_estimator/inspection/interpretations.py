"""Tries each way to read a velocity and a heading against the turns.

With the right interpretation a turn obeys z = c·e + W. Here z is the ground velocity, e the unit
vector along the nose, and W the flow. The size of c is the speed through the flow, and its angle is
the sideslip plus any error of mounting. Two wrong interpretations fit just as well. One swaps c
with W, and shows as a flow that is faster than the vehicle. The other mirrors the whole world, and
no turn can expose it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flow_estimator.fitting.method import OneHeadingError
from flow_estimator.fitting.types import Complexes
from flow_estimator.fitting.xypsi import trimmed_fit
from flow_estimator.inspection.turns import LoggedTurn
from flow_estimator.samples.arrays import Samples

_MAX_MISFIT = 0.5
_MIN_COHERENCE = 0.9
_ALIGNED_DEG = 20.0


@dataclass(frozen=True)
class Interpretation:
    """One way to read a velocity and a heading."""

    frame: str  # enu, ned, flu, frd or child
    clockwise: bool  # whether the heading runs clockwise from north

    @property
    def in_body(self) -> bool:
        return self.frame in ("flu", "frd")


@dataclass(frozen=True)
class Score:
    """Medians over the turns."""

    interpretation: Interpretation
    misfit: float  # the residual, as a share of what the heading explains
    speed: float
    flow_speed: float
    sideslip_deg: float  # from the nose to the velocity through the flow, counter-clockwise
    position_offset_deg: float  # from the velocity to the track; NaN if they are uncorrelated

    @property
    def is_plausible(self) -> bool:
        return self.misfit < _MAX_MISFIT and self.flow_speed < self.speed


def interpreted(
    turn: LoggedTurn, interpretation: Interpretation, read_clockwise: bool
) -> tuple[Complexes, Complexes]:
    """The velocity and the nose in east and north. `read_clockwise` is how `turn` was read."""
    nose = turn.nose if interpretation.clockwise == read_clockwise else _mirrored(turn.nose)
    velocity = {
        "enu": turn.velocity,
        "ned": _mirrored(turn.velocity),
        "flu": turn.velocity * nose,
        "frd": turn.velocity.conj() * nose,
        "child": turn.velocity * turn.nose,
    }[interpretation.frame]
    return velocity, nose


def score(
    interpretation: Interpretation,
    turns: Sequence[LoggedTurn],
    read_clockwise: bool,
    positions_are_ned: bool,
) -> Score:
    rows = []
    for turn in turns:
        velocity, nose = interpreted(turn, interpretation, read_clockwise)
        differenced = _mirrored(turn.differenced) if positions_are_ned else turn.differenced
        rows.append((*fit_turn(velocity, nose), _coherence(velocity, differenced)))
    misfit, through, flow, coherence = np.array(rows).T
    follows_positions = np.median(np.abs(coherence)) > _MIN_COHERENCE
    # A wrong mounting shows in every turn, so one well-aligned turn rules it out.
    aligned = (misfit.real < _MAX_MISFIT) & (np.abs(np.angle(through, deg=True)) < _ALIGNED_DEG)
    return Score(
        interpretation,
        float(np.median(misfit.real)),
        float(np.median(np.abs(through))),
        float(np.median(np.abs(flow))),
        _mean_angle_deg(through[aligned] if aligned.any() else through),
        _mean_angle_deg(coherence) if follows_positions else np.nan,
    )


def in_world(samples: Samples, interpretation: Interpretation, read_clockwise: bool) -> Samples:
    """In east, north and yaw, by an interpretation in the enu or the ned frame."""
    return replace(
        samples,
        velocity=_mirrored(samples.velocity) if interpretation.frame == "ned" else samples.velocity,
        yaw=samples.yaw if interpretation.clockwise == read_clockwise else np.pi / 2 - samples.yaw,
    )


def best_scores(scores: Sequence[Score]) -> list[Score]:
    """The scores that are about as good as the best, in the order given."""
    usual = scores[0]
    good = [each for each in scores if each.misfit < _MAX_MISFIT]
    tracked = [each for each in good if not np.isnan(each.position_offset_deg)]
    good = tracked or [
        each
        for each in good
        if each.is_plausible or (each is usual and abs(each.sideslip_deg) < _ALIGNED_DEG)
    ]
    least = min((each.misfit for each in good), default=0.0)
    return [each for each in good if each.misfit <= 1.5 * least + 0.02]


def _mirrored(values: Complexes) -> Complexes:
    """Swap east with north."""
    return 1j * values.conj()


def fit_turn(velocity: Complexes, nose: Complexes) -> tuple[float, complex, complex]:
    """The misfit, c and W, by trimmed least squares. The misfit is infinite if there is no fit."""
    try:
        through, flow, kept = trimmed_fit(velocity, nose)
    except OneHeadingError:
        return np.inf, 0j, 0j
    residual = np.sqrt(np.mean(np.abs(velocity - through * nose - flow)[kept] ** 2))
    return float(residual / max(abs(through) * np.std(nose[kept]), 1e-9)), through, flow


def _coherence(velocity: Complexes, differenced: Complexes) -> complex:
    """The complex correlation of the two velocities, or 0 if most positions are missing.

    Its size is 1 if `differenced` is `velocity` turned by a constant angle, which is its phase.
    """
    known = np.isfinite(differenced)
    if known.sum() < len(differenced) / 2:
        return 0j
    velocity, differenced = velocity[known], differenced[known]
    # Remove the means, or a fast flow would make every interpretation correlate well.
    velocity, differenced = velocity - velocity.mean(), differenced - differenced.mean()
    scale = float(np.linalg.norm(velocity) * np.linalg.norm(differenced))
    return complex(np.vdot(velocity, differenced)) / max(scale, 1e-9)


def _mean_angle_deg(values: Complexes) -> float:
    return float(np.angle(np.exp(1j * np.angle(values)).sum(), deg=True))
