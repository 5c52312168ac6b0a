"""The generalised travelling salesman problem: visit each orbit once, at one of its entries."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flow_estimator.fitting.types import Floats

EXACT = 11  # orbits, up to which every order is searched
_WINDOW = 8  # consecutive orbits of a longer tour, which are searched exactly
_KICKS = 40  # new starts of the local search

_Order = NDArray[np.intp]
Visits = list[tuple[int, int]]  # an orbit and its entry


class Costs(NamedTuple):
    first: Floats  # from the start, by orbit and entry
    between: Floats  # by the orbit and the entry that are left, and then those that are reached
    last: Floats  # to the end


def best_tours(costs: Costs, most: int) -> list[tuple[float, Visits]]:
    """Up to `most` tours in different orders, with their costs, the best first."""
    if len(costs.first) <= EXACT:
        return _held_karp(costs, most)
    cost, visits = best_entries(costs, _rough_order(costs))
    while True:
        for begin in [*range(0, len(visits) - _WINDOW, _WINDOW // 2), len(visits) - _WINDOW]:
            visits[begin : begin + _WINDOW] = _best_window(costs, visits, begin)
        before, (cost, visits) = cost, best_entries(costs, [orbit for orbit, _ in visits])
        if cost >= before * (1.0 - 1e-4):
            return [(cost, visits)]


def through_layers(steps: Iterable[Floats]) -> tuple[float, list[int]]:
    """The cheapest way through matrices of costs, and the column that it takes in each."""
    total, came_from = np.zeros(1), []
    for step in steps:
        options = total[:, None] + step
        total = options.min(axis=0)
        came_from.append(options.argmin(axis=0))
    chosen = [int(total.argmin())]
    for choices in came_from[:0:-1]:
        chosen.append(int(choices[chosen[-1]]))
    return float(total.min()), chosen[::-1]


def _held_karp(costs: Costs, most: int = 1) -> list[tuple[float, Visits]]:
    """The best orders, each with its best entries. The search is exact."""
    count, entries = costs.first.shape
    # The least cost of visiting a set of orbits, whose bits are the index, and ending at an entry.
    least = np.full((1 << count, count, entries), np.inf)
    least[1 << np.arange(count), np.arange(count)] = costs.first
    sets = np.arange(1 << count)
    members = (sets[:, None] >> np.arange(count) & 1).astype(bool)
    sizes = members.sum(axis=1)
    for size, (left, reached) in itertools.product(
        range(1, count), itertools.permutations(range(count), 2)
    ):
        before = sets[(sizes == size) & members[:, left] & ~members[:, reached]]
        onward = (least[before, left, :, None] + costs.between[left, :, reached]).min(axis=1)
        after = before | 1 << reached
        least[after, reached] = np.minimum(least[after, reached], onward)

    # Orders are built from the end. The table gives exactly the best that each can become.
    endings: list[tuple[float, list[int], Floats]] = [(0.0, [], costs.last)]
    for _ in range(count):
        longer = []
        for _, order, onward in endings:
            unvisited = int(sets[-1]) - sum(1 << orbit for orbit in order)
            totals = (least[unvisited] + onward).min(axis=1)
            longer += [(totals[i], [i, *order], onward[i]) for i in range(count) if i not in order]
        longer.sort(key=lambda ending: ending[0])
        endings = [
            (total, order, (costs.between[:, :, order[0]] + rest).min(axis=2))
            for total, order, rest in longer[:most]
        ]
    return [best_entries(costs, order) for _, order, _ in endings]


def _best_window(costs: Costs, visits: Visits, begin: int) -> Visits:
    end = begin + _WINDOW
    orbits = [orbit for orbit, _ in visits[begin:end]]
    first = costs.between[visits[begin - 1]] if begin else costs.first
    last = costs.between[:, :, visits[end][0], visits[end][1]] if visits[end:] else costs.last
    inside = Costs(first[orbits], costs.between[orbits][:, :, orbits], last[orbits])
    return [(orbits[orbit], entry) for orbit, entry in _held_karp(inside)[0][1]]


def best_entries(costs: Costs, order: Sequence[int]) -> tuple[float, Visits]:
    steps = [costs.between[left, :, reached] for left, reached in itertools.pairwise(order)]
    cost, entries = through_layers(
        [costs.first[order[0], None], *steps, costs.last[order[-1], :, None]]
    )
    return cost, list(zip(order, entries[:-1], strict=True))


def _rough_order(costs: Costs) -> list[int]:
    """An iterated 2-opt and Or-opt search, on the mean cost from an entry to the next orbit."""
    count = len(costs.first)
    table = np.zeros((count + 1, count + 1))  # the last row is the start, and the column the end
    table[:-1, :-1] = costs.between.min(axis=3).mean(axis=1)
    table[-1, :-1], table[:-1, -1] = costs.first.min(axis=1), costs.last.mean(axis=1)
    moves, draw = _moves(count), np.random.default_rng(0)
    steps = moves[:, :-1] * (count + 2) + moves[:, 1:]

    def descend(tour: _Order) -> tuple[float, _Order]:
        while True:
            totals = table[np.ix_(tour, tour)].ravel()[steps].sum(axis=1)
            if totals.min() >= totals[0] * (1.0 - 1e-9):
                return float(totals[0]), tour
            tour = tour[moves[totals.argmin()]]

    best = descend(np.array([count, *range(count), count]))
    for _ in range(_KICKS):
        cuts = np.sort(draw.choice(np.arange(1, count + 2), 4, replace=False))
        head, one, two, three, tail = np.split(best[1], cuts)
        kicked = descend(np.concatenate([head, three, two, one, tail]))
        best = min(best, kicked, key=lambda found: found[0])
    return best[1][1:-1].tolist()


def _moves(count: int) -> _Order:
    """Permutations that keep both ends: none; a stretch reversed; up to three orbits moved."""
    same = list(range(count + 2))
    moves = [same]
    for begin, end in itertools.combinations(range(1, count + 2), 2):
        part = same[begin:end]
        turned = [part[by:] + part[:by] for by in (1, 2, 3, -1, -2, -3) if abs(by) < len(part)]
        moves += [same[:begin] + changed + same[end:] for changed in (part[::-1], *turned)]
    return np.array(moves)
