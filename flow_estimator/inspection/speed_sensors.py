"""Finds the topics or columns that follow the speed through the flow."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.inspection.interpretations import fit_turn
from flow_estimator.inspection.turns import LoggedTurn, TurnCollector
from flow_estimator.samples.measurements import Measurement
from flow_estimator.settings import Settings

_UNDER_WAY = 0.5  # of the cruising speed; few sensors read true below it
_MAX_SCATTER = 0.2  # of the ratio of reading to speed
_LEAST_CORRELATION = 0.8
_LEAST_COVER = 0.5  # of the samples
# At a steady throttle even a battery's voltage matches the speed, so the name is checked too.
SPEED_LIKE_NAME = re.compile(
    r"(?i)speed|spd|rpm|pitot|paddle|water|dvl|vhw|vbw|(?<![a-z])([ict]as|stw|bsp)"
)


def follows_speed(name: str, measurements: Iterable[Measurement], settings: Settings) -> bool:
    """`measurements` must be read with the right frames, and with `name` as the speed sensor."""
    turns = TurnCollector(settings).read(measurements)
    if not turns:
        return False
    reading, through, ground = _speeds(turns)
    under_way = (through > _UNDER_WAY * np.percentile(through, 80)) & (ground > 0)
    known = under_way & np.isfinite(reading)
    if known.sum() <= _LEAST_COVER * under_way.sum() or np.ptp(reading[known]) == 0:
        return False
    reading, through, ground = np.abs(reading[known]), through[known], ground[known]
    scatter = _scatter(reading / through)
    # An autopilot with no sensor sends the ground speed in its place.
    if not scatter < min(_MAX_SCATTER, _scatter(reading / ground)):
        return False
    follows_changes = np.ptp(through) and np.corrcoef(reading, through)[0, 1] > _LEAST_CORRELATION
    return bool(follows_changes or SPEED_LIKE_NAME.search(name))


def _speeds(turns: Sequence[LoggedTurn]) -> tuple[Floats, Floats, Floats]:
    """The readings, and the speeds through the flow and over the ground."""
    through = [turn.samples.velocity - fit_turn(turn.velocity, turn.nose)[2] for turn in turns]
    return (
        np.concatenate([turn.samples.relative_speed for turn in turns]),
        np.abs(np.concatenate(through)),
        np.abs(np.concatenate([turn.samples.velocity for turn in turns])),
    )


def _scatter(ratios: Floats) -> float:
    low, middle, high = np.percentile(ratios, [16, 50, 84])
    return float((high - low) / (2 * middle)) if middle > 0 else np.inf
