"""The quickest way between two poses in a uniform flow, for many pairs at once.

Seen from the water, the vehicle flies a Dubins path to a goal that drifts against the flow, and
over the ground each turn is a trochoid (Techy and Woolsey, 2009). The time T is the least root of
`length(goal - flow·T) = T`, over the shapes that a Dubins path can have. Each shape's equation is
quadratic, monotonic or convex, so every root is found without a scan.

Here the speed and the turn rate are 1, so a length, a time and an angle are the same number. The
start is at the origin with a yaw of 0. Only paths that begin to the left are solved: the others
are their mirror images.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flow_estimator.fitting.types import Complexes, Floats

_Indices = NDArray[np.intp]
_BATCH = 4096  # pairs, so that the arrays stay in the processor's cache
_SLACK = 1e-7  # an arc this far below zero is rounding, and not a whole turn
_SOLVED = 1e-12  # of the time
_MOST_STEPS = 100  # of a root's search, which takes about five


class Arcs(NamedTuple):
    """A path's three parts, on the last axis. A sense is 1 for left, -1 for right, 0 for none."""

    durations: Floats
    senses: Floats


def quickest(goal: Complexes, yaw: Floats, flow: Complexes) -> Arcs:
    """The arguments broadcast together. Every flow must be slower than 1."""
    shape = np.broadcast(goal, yaw, flow).shape
    goal, flow = (np.broadcast_to(each, shape).ravel() for each in (goal, flow))
    yaw = np.broadcast_to(yaw, shape).ravel()
    durations, senses = np.empty((2, len(goal), 3))
    for first in range(0, len(goal), _BATCH):
        part = slice(first, first + _BATCH)
        search = _Search(goal[part], yaw[part], flow[part])
        search.left_straight_left()
        search.left_straight_right()
        search.left_right_left()
        durations[part], senses[part] = search.durations, search.senses
    return Arcs(durations.clip(0.0).reshape(*shape, 3), senses.reshape(*shape, 3))


def straight_time(offset: Complexes, flow: Complexes, spare: float = 0.0) -> Floats:
    """The positive t for which `|offset - flow·t|² = t² + spare`, or 0 if there is none."""
    along, squared = _dot(offset, flow), (_dot(offset, offset) - spare).clip(0.0)
    margin = 1.0 - _dot(flow, flow)
    root = np.sqrt(along**2 + margin * squared) + np.abs(along)
    # Two forms of one root, each used where it subtracts no near equals.
    time = np.where(along > 0.0, squared / np.maximum(root, 1e-300), root / margin)
    return np.where(squared > 0.0, time, 0.0)


class _Search:
    """Holds the best path so far of each pair. The second half of the cases mirrors the first."""

    def __init__(self, goal: Complexes, yaw: Floats, flow: Complexes) -> None:
        self._count = count = len(goal)
        self._yaw = np.concatenate([yaw, -yaw])
        self._flow = np.concatenate([flow, flow.conj()])
        # From the centre of the first turn to that of the last, before the goal has drifted.
        goal, to_left = np.concatenate([goal, goal.conj()]) - 1j, 1j * np.exp(1j * self._yaw)
        self._to_left_centre, self._to_right_centre = goal + to_left, goal - to_left
        self._time = np.full(count, np.inf)
        self.durations, self.senses = np.zeros((2, count, 3))

    def left_straight_left(self) -> None:
        """The two turns add up to the change of yaw, or to a whole turn more, which always fits."""
        for turned in _arc(self._yaw), _arc(self._yaw) + math.tau:
            offset = self._to_left_centre - self._flow * turned
            straight = straight_time(offset, self._flow)
            first = np.where(straight > _SLACK, _arc(np.angle(offset - self._flow * straight)), 0)
            cases = np.flatnonzero(first <= turned + _SLACK)
            self._offer(cases, np.array([first, straight, turned - first])[:, cases], (1, 0, 1))

    def left_straight_right(self) -> None:
        """The shape exists while the two circles are apart: before they overlap, and after."""
        offset, flow = self._to_right_centre, self._flow
        squared_flow, along = np.maximum(_dot(flow, flow), 1e-300), _dot(offset, flow)
        discriminant = along**2 - squared_flow * (_dot(offset, offset) - 4.0)
        half, overlaps = np.sqrt(discriminant.clip(0.0)), discriminant > 0.0
        meet, part = ((along + sign * half) / squared_flow for sign in (-1, 1))
        earliest = straight_time(offset, flow, spare=4.0)
        self._cross_over(earliest, np.where(overlaps, meet, np.inf))
        self._cross_over(np.where(overlaps, np.maximum(part, earliest), np.inf), np.inf)

    def _cross_over(self, early: Floats, late: Floats | float) -> None:
        """Try each time between two at which the length equals the time, but for whole turns."""
        late = np.minimum(late, np.tile(self._time, 2))
        cases = np.flatnonzero(early <= late)
        early, late = early[cases], late[cases]
        shape = _Crossover(self._to_right_centre[cases], self._yaw[cases], self._flow[cases], early)
        highest, lowest = shape.excess(early)[0], shape.excess(late)[0]
        level = highest - _arc(highest)
        while (left := np.flatnonzero(level >= lowest)).size:
            cases, shape, early, late = cases[left], shape[left], early[left], late[left]
            level, lowest = level[left], lowest[left]
            early = shape.solve(level, early, late)
            _, heading, straight = shape.excess(early)
            arcs = np.array([_arc(heading), straight, _arc(heading - shape.yaw)])
            fits = np.abs(arcs.sum(axis=0) - early) < 1.0  # or it is whole turns out
            self._offer(cases[fits], arcs[:, fits], (1, 0, -1))
            level = np.where(fits, -np.inf, level - math.tau)

    def left_right_left(self) -> None:
        """With a middle arc m, the outer centres are `4·sin(m/2)` apart.

        The outer arcs add up to m less the net turn to the right. Were the net turn to the left,
        another shape would be quicker. The gap less that sine is convex in m, so Newton's method
        reaches one root from each end, without overshooting.
        """
        net = _arc(-self._yaw)
        least, most = net, np.minimum((np.tile(self._time, 2) + net) / 2, math.tau)
        offset = self._to_left_centre + self._flow * net
        near = np.abs(offset - self._flow * (least + most)) - np.abs(self._flow) * (most - least)
        possible = np.flatnonzero((least <= most) & (near <= 4.0))
        for direction, start in (1.0, least), (-1.0, most):
            cases, middle = possible, start[possible]
            for _ in range(_MOST_STEPS):
                if not cases.size:
                    break
                gap = offset[cases] - 2 * self._flow[cases] * middle
                size = np.maximum(np.abs(gap), 1e-300)
                excess = size - 4 * np.sin(middle / 2)
                slope = -2 * _dot(gap, self._flow[cases]) / size - 2 * np.cos(middle / 2)
                if (solved := np.abs(excess) < 10 * _SOLVED).any():
                    self._offer_three_turns(cases[solved], middle[solved], gap[solved], net)
                going = ~solved & (excess > 0.0) & (direction * slope < 0.0)
                cases, middle = cases[going], middle[going] - excess[going] / slope[going]
                inside = (least[cases] <= middle) & (middle <= most[cases])
                cases, middle = cases[inside], middle[inside]

    def _offer_three_turns(
        self, cases: _Indices, middle: Floats, gap: Complexes, net: Floats
    ) -> None:
        first = _arc(np.angle(gap) + middle / 2)
        arcs = np.array([first, middle, middle - net[cases] - first])
        fits = arcs[2] >= -_SLACK
        self._offer(cases[fits], arcs[:, fits], (1, -1, 1))

    def _offer(self, cases: _Indices, arcs: Floats, senses: tuple[int, int, int]) -> None:
        """Keep those that are quicker than their pair's best. `cases` must be in order."""
        times, split = arcs.sum(axis=0), np.searchsorted(cases, self._count)
        for mirror, part in (1, slice(split)), (-1, slice(split, None)):
            pairs = cases[part] % self._count
            quicker = np.flatnonzero(times[part] < self._time[pairs])
            pairs = pairs[quicker]
            self._time[pairs], self.durations[pairs] = times[part][quicker], arcs.T[part][quicker]
            self.senses[pairs] = np.multiply(mirror, senses)


class _Crossover:
    """Left, straight, right. With its arcs not wrapped, its length less the time only falls."""

    def __init__(self, offset: Complexes, yaw: Floats, flow: Complexes, since: Floats) -> None:
        self.offset, self.yaw, self.flow, self._since = offset, yaw, flow, since
        # Directions are counted from the first, so that they do not jump at ±π.
        self._back = (offset - flow * since).conj()
        self._first = -np.angle(self._back)

    def __getitem__(self, cases: _Indices) -> _Crossover:
        return _Crossover(self.offset[cases], self.yaw[cases], self.flow[cases], self._since[cases])

    def excess(self, time: Floats) -> tuple[Floats, Floats, Floats]:
        """The length less the time; the heading of the straight part; and that part's length."""
        gap = self.offset - self.flow * time
        straight = np.sqrt((_dot(gap, gap) - 4.0).clip(0.0))
        heading = self._first + np.angle(gap * self._back) + np.arctan2(2.0, straight)
        return 2 * heading - self.yaw + straight - time, heading, straight

    def solve(self, level: Floats, early: Floats, late: Floats) -> Floats:
        """Newton's method, which bisects where a step would leave the bracket."""
        time = early
        for _ in range(_MOST_STEPS):
            excess, _, straight = self.excess(time)
            excess -= level
            unsolved = np.abs(excess) > _SOLVED * (1.0 + time)
            if not (unsolved & (late > early)).any():
                break
            early, late = np.where(excess > 0.0, time, early), np.where(excess > 0.0, late, time)
            nose = (self.offset - self.flow * time) / (straight - 2j)
            step = time + excess / np.maximum(1.0 + _dot(nose, self.flow), 1e-12)
            step = np.where((early < step) & (step < late), step, (early + late) / 2)
            time = np.where(unsolved, step, time)
        return time


def _arc(angle: Floats) -> Floats:
    """The turn to the left that changes the yaw by `angle`."""
    return angle - math.tau * np.floor((angle + _SLACK) / math.tau)


def _dot(one: Complexes, other: Complexes) -> Floats:
    return one.real * other.real + one.imag * other.imag
