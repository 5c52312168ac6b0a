"""When an autopilot's log says that the aircraft is in the air, and when it is in transition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from flow_estimator.logs.autopilot.series import Series
from flow_estimator.samples.measurements import FlightState, VehicleType

Flag = Sequence[tuple[float, bool]]  # each time at which it changes, and its new value

# Seconds allowed for a QuadPlane's transition where its log marks only one end. That is the default
# of ArduPlane's own timer, and as long again to gain or lose the wing's speed.
USUAL_TRANSITION = 10.0


def flag(series: Series) -> Flag:
    """Of a series with one column, which is zero or not."""
    values = series.columns[0] != 0
    changes = np.flatnonzero(np.diff(values.astype(int), prepend=-1))
    return list(zip(series.time[changes].tolist(), values[changes].tolist(), strict=True))


def during(spans: Sequence[tuple[float, float]]) -> Flag:
    """A flag that is set from each start to its end. The spans may overlap."""
    changes: list[tuple[float, bool]] = []
    for start, end in sorted(spans):
        if changes and start <= changes[-1][0]:
            changes[-1] = max(end, changes[-1][0]), False
        else:
            changes += [(start, True), (end, False)]
    return changes


def spans_of(phases: Sequence[VehicleType], kind: str) -> list[tuple[float, float]]:
    """From when to when a VTOL was of this type. What began with the log starts at -inf."""
    times = [-math.inf, *(phase.time for phase in phases[1:]), math.inf]
    return [
        span for span, phase in zip(pairwise(times), phases, strict=False) if phase.type == kind
    ]


def flight_states(in_air: Flag, in_transition: Flag = ()) -> list[FlightState]:
    """The state at the boot and at each change. A flag that is not logged is empty."""
    flying, changing = dict(in_air), dict(in_transition)
    states: list[FlightState] = []
    is_flying, is_changing = in_air[0][1] if in_air else None, False
    for time in sorted({0.0, *flying, *changing}):
        is_flying, is_changing = flying.get(time, is_flying), changing.get(time, is_changing)
        state = FlightState.of(time, is_flying, is_changing)
        if not states or state[1:] != states[-1][1:]:
            states.append(state)
    return states if any(state.is_known for state in states) else []
