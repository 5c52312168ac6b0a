"""Finds a compass whose error depends on the heading, as iron or a motor's current makes it do.

A flow makes both the ground speed and the crab angle swing once a turn. The circle fit finds the
flow from the ground velocity alone. A swing of the crab angle that is left over is the compass's.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.fitting.circle import Circle
from flow_estimator.fitting.method import heading_spread
from flow_estimator.fitting.types import Complexes, Constraints

_LEAST_SPREAD = 0.75  # of the headings; an even arc of about 220° has this
_UNDER_WAY = 0.3  # of the turn's cruising speed
_MAX_FLOW = 0.5  # of the speed; in a stronger flow, pilots change the throttle with the heading
_LEAST_DEVIATION_DEG = 12.0  # in three turns out of four; gusts can mimic a smaller deviation
_STEADY_SPEED = 0.05  # relative scatter, below which an autopilot may be holding the ground speed


def deviation_in_words(turns: Sequence[tuple[Complexes, Complexes]]) -> str:
    """Takes each turn's ground velocity and nose. Gives "" unless the compass is clearly off."""
    found = [each for turn in turns if (each := _deviation(*turn))]
    if not found:
        return ""
    deviations, scatters = map(np.array, zip(*found, strict=True))
    # Deviation has the same phase in every turn, so count only the part that is in phase.
    in_phase = (deviations * np.exp(-1j * np.angle(deviations.sum()))).real
    if np.percentile(in_phase, 25) < _LEAST_DEVIATION_DEG:
        return ""
    finding = (
        f"The compass seems to be out by up to {np.median(in_phase):.0f} degrees, depending on the "
        "heading: the crab angle swings through each turn, and the ground speed shows no flow that "
        "would explain it. Calibrate the compass, or set method to circle, which does not use it."
    )
    if np.median(scatters) < _STEADY_SPEED:
        finding += (
            " An autopilot that holds the ground speed looks the same. If yours does, set "
            "vehicle.holds_ground_speed instead."
        )
    return finding


def _deviation(velocity: Complexes, nose: Complexes) -> tuple[complex, float] | None:
    """The once-a-turn error as an amplitude in degrees and a phase, and the speed's scatter."""
    moving = np.abs(velocity) > _UNDER_WAY * np.percentile(np.abs(velocity), 80)
    velocity, nose = velocity[moving], nose[moving]
    if len(nose) < 12 or heading_spread(nose) < _LEAST_SPREAD:
        return None
    try:
        circle = Circle(velocity, Constraints()).solve()
    except FitError:
        return None
    if abs(circle.flow) > _MAX_FLOW * circle.speed:
        return None
    in_body = (velocity - circle.flow) / nose
    error_deg = np.angle(in_body * np.conj(in_body.mean()), deg=True)
    design = np.column_stack([np.ones(len(nose)), nose.real, nose.imag])
    _, cosine, sine = np.linalg.lstsq(design, error_deg, rcond=None)[0]
    return complex(cosine, sine), float(np.abs(velocity).std() / np.abs(velocity).mean())
