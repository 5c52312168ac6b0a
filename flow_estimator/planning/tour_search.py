"""Chooses the order of the orbits, and the entry and the way round of each.

The order is found on a grid of entries, as fine as a budget of paths allows. The entries of the
best few tours are then moved off the grid, by searching ever closer round each.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning import ordering
from flow_estimator.planning.laps import Lap, poses_on
from flow_estimator.planning.paths import Motion

_PATHS = 250_000  # in the table of transits, unless that leaves too few bearings
_FEWEST_BEARINGS, _MOST_BEARINGS = 6, 72
_REFINED = 40  # orders, at the most
_RIVAL = 4.0  # times what refining the first tour gained, which another might gain
_NEARBY = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4  # of the span; a tie keeps the first
_ZOOMS, _ZOOM = 4, 3.0
_WORTHWHILE = 0.9  # of the transits' time in the order given, for another order to replace it


def quickest_laps(
    motion: Motion,
    start: Floats,
    orbits: Floats,
    end: Floats | None,
    clockwise: bool | None,
    keep_order: bool = False,
    paths: int = _PATHS,
) -> dict[int, Lap]:
    """Each orbit's lap by the orbit's index, in the order to fly them.

    With `keep_order` the orbits stay in the order given, unless another is clearly quicker.
    """
    count = len(orbits)
    if not count:
        return {}
    ways = (1, -1) if clockwise is None else (-1,) if clockwise else (1,)
    wanted = math.sqrt(paths / max(count * (count - 1), 1)) / len(ways)
    steps = int(np.clip(wanted, _FEWEST_BEARINGS, _MOST_BEARINGS))
    centres, radii = orbits[:, 0] + 1j * orbits[:, 1], orbits[:, 2]
    # Each grid has a bearing toward the start, where a vehicle that is on the orbit may enter it.
    toward_start = np.angle(complex(*start[:2]) - centres)
    bearings = toward_start[:, None] + np.tile(np.arange(steps) * math.tau / steps, len(ways))
    senses = np.repeat(ways, steps)
    entries = np.array(
        [poses_on(motion, *orbit, senses) for orbit in zip(centres, radii, bearings, strict=True)]
    )

    between = np.full((count, len(senses), count, len(senses)), np.inf)
    for orbit, others in enumerate(~np.eye(count, dtype=bool) if count > 1 else ()):
        between[orbit][:, others] = motion.times(entries[orbit][:, None, None], entries[others])
    last = np.zeros(bearings.shape) if end is None else motion.times(entries, end)
    costs = ordering.Costs(motion.times(start, entries), between, last)

    def refined(visits: ordering.Visits) -> tuple[float, dict[int, Lap]]:
        laps = {
            i: Lap(motion, complex(centres[i]), float(radii[i]), bearings[i, j], int(senses[j]))
            for i, j in visits
        }
        return _refine(motion, start, laps, end, math.tau / steps)

    tours = ordering.best_tours(costs, _REFINED)
    if keep_order:
        time, visits = ordering.best_entries(costs, range(count))
        if _WORTHWHILE * time <= tours[0][0]:
            return refined(visits)[1]
    found: list[tuple[float, dict[int, Lap]]] = []
    for time, visits in tours:
        # Refining the first shows how much the grid loses, and so which others could yet win.
        if found and time - _RIVAL * (tours[0][0] - found[0][0]) > min(each[0] for each in found):
            break
        found.append(refined(visits))
    return min(found, key=lambda each: each[0])[1]


def _refine(
    motion: Motion, start: Floats, laps: dict[int, Lap], end: Floats | None, span: float
) -> tuple[float, dict[int, Lap]]:
    """The time of the transits, and the laps with their entries moved by up to about `span`."""
    for zoom in range(_ZOOMS):
        shifts = _NEARBY * span / _ZOOM**zoom
        layers = [np.tile(start, (len(shifts), 1))]
        for lap in laps.values():
            layers.append(poses_on(motion, lap.centre, lap.radius, lap.bearing + shifts, lap.sense))
        if end is not None:
            layers.append(np.tile(end, (len(shifts), 1)))
        poses = np.array(layers)
        time, chosen = ordering.through_layers(motion.times(poses[:-1, :, None], poses[1:, None]))
        laps = {
            index: replace(lap, bearing=float(lap.bearing + shifts[choice]))
            for (index, lap), choice in zip(laps.items(), chosen, strict=False)
        }
    return time, laps
