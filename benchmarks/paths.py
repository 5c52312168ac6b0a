"""`quickest_path` beside OMPL, and `orbit_tour` beside an exact search.

python -m benchmarks.paths [--paths N] [--tours N] [--seed N]
"""

from __future__ import annotations

import argparse
import cmath
import itertools
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.figures import Figure, show
from flow_estimator import planning
from flow_estimator.planning.laps import poses_on
from flow_estimator.planning.paths import Motion

EXACT = np.zeros((2, 2))


class Case(NamedTuple):
    flow: complex
    speed: float
    turn_rate: float
    start: np.ndarray
    goal: np.ndarray

    def path(self) -> planning.Path:
        flow = self.flow.real, self.flow.imag, EXACT
        return planning.quickest_path(
            flow, self.start, self.goal, speed=self.speed, turn_rate=self.turn_rate
        )


def cases(count: int, seed: int) -> Iterator[Case]:
    """From a tenth of a turning radius to thirty apart, in flows of up to 0.8 of the speed."""
    draw = np.random.default_rng(seed)
    for index in range(count):
        speed, turn_rate = 10 ** draw.uniform(-0.3, 1.5), 10 ** draw.uniform(-1.7, -0.3)
        share = draw.uniform(0.0, 0.8) if index % 20 else 0.0
        flow = cmath.rect(share * speed, draw.uniform(0.0, math.tau))
        reach = speed / turn_rate * 10 ** draw.uniform(-1.0, 1.5)
        start, goal = draw.uniform(-1.0, 1.0, (2, 3)) * [reach, reach, math.pi]
        yield Case(flow, speed, turn_rate, start, goal)


def ompl_solver(flow: complex, speed: float, turn_rate: float) -> Callable[[Any, Any], float]:
    """OMPL's time between two poses. Its trochoids are not the quickest in still water."""
    from ompl import base

    radius = speed / turn_rate
    if flow:
        space = base.TrochoidStateSpace(radius, abs(flow) / speed, cmath.phase(flow))
    else:
        space = base.DubinsStateSpace(radius)
    states = space.allocState(), space.allocState()

    def solve(*poses: Any) -> float:
        for state, (east, north, yaw) in zip(states, poses, strict=True):
            state.setX(east)
            state.setY(north)
            state.setYaw(yaw)
        return space.distance(*states) / speed

    return solve


def integrated_miss(case: Case, path: planning.Path) -> float:
    """How far from the goal the path's headings lead, in turning radii."""
    times, _, _, yaws = path.poses(0.01 / case.turn_rate).T
    velocity = case.speed * np.exp(0.5j * (yaws[1:] + yaws[:-1])) + case.flow
    end = complex(*case.start[:2]) + velocity @ np.diff(times)
    miss = abs(end - complex(*case.goal[:2])) * case.turn_rate / case.speed
    return max(miss, abs(math.remainder(yaws[-1] - case.goal[2], math.tau)))


def exact_transits(motion: Motion, start: Any, orbits: np.ndarray, bearings: int) -> float:
    """The least time of all orders, both ways round, and `bearings` entries on each orbit."""
    angles = np.tile(np.arange(bearings) * math.tau / bearings, 2)
    senses = np.repeat([1, -1], bearings)
    entries = [poses_on(motion, complex(x, y), radius, angles, senses) for x, y, radius in orbits]
    pairs = itertools.permutations(range(len(orbits)), 2)
    between = {(a, b): motion.times(entries[a][:, None], entries[b]) for a, b in pairs}

    def onward(times: np.ndarray, here: int, left: set[int]) -> float:
        """Depth first, dropping an order once it is slower than the best so far."""
        nonlocal best
        if not left:
            best = min(best, times.min())
        elif times.min() + sum(nearest[orbit] for orbit in left) < best:
            for orbit in sorted(left, key=lambda orbit: between[here, orbit].min()):
                onward((times[:, None] + between[here, orbit]).min(axis=0), orbit, left - {orbit})
        return best

    best, every = math.inf, set(range(len(orbits)))
    nearest = {b: min(between[a, b].min() for a in every - {b}) for b in every}
    return min(onward(motion.times(np.array(start), entries[i]), i, every - {i}) for i in every)


def field(count: int, draw: np.random.Generator) -> tuple[Motion, np.ndarray]:
    """Orbits that can be flown, from crowded to far apart."""
    motion = Motion(cmath.rect(draw.uniform(0.0, 0.9), draw.uniform(0.0, math.tau)), 1.5, 0.06)
    least = (motion.speed + abs(motion.flow)) ** 2 / (motion.speed * motion.turn_rate)
    centres = draw.uniform(-1.0, 1.0, (count, 2)) * draw.uniform(60.0, 300.0) * math.sqrt(count)
    return motion, np.column_stack([centres, least * draw.uniform(1.0, 1.6, count)])


def tour_of(motion: Motion, orbits: np.ndarray) -> planning.Tour:
    flow = motion.flow.real, motion.flow.imag, 1e-4 * np.eye(2)
    return planning.orbit_tour(
        flow, (0, 0, 0), orbits, speed=motion.speed, turn_rate=motion.turn_rate
    )


def transits(tour: planning.Tour) -> float:
    laps = zip(tour.arrivals, tour.departures, strict=True)
    return tour.duration.value - sum(end.value - begin.value for begin, end in laps)


def cpu_time(action: Callable[[], object]) -> float:
    began = time.process_time()
    action()
    return time.process_time() - began


def figures(paths: int, tours: int, seed: int) -> Iterator[Figure]:
    ratios, misses = [], []
    for case in cases(paths, seed):
        path = case.path()
        ratios.append(path.duration.value / ompl_solver(*case[:3])(case.start, case.goal))
        misses.append(integrated_miss(case, path))
    slower, quicker = max(ratios) - 1, np.mean(np.array(ratios) < 0.999)
    measured = f"at worst {slower:.1e} slower; {quicker:.2%} are over 0.1% quicker"
    yield Figure(f"{paths:,} paths beside OMPL's", measured, "at most 1e-06", slower <= 1e-6)
    measured = f"at worst {max(misses):.1e} turning radii from the goal"
    yield Figure("Their headings, integrated", measured, "at most 1e-04", max(misses) <= 1e-4)

    draw = np.random.default_rng(seed)
    motion, poses = Motion(0.5 + 0.4j, 1.5, 0.06), draw.uniform(-1, 1, (2, 20_000, 3))
    poses *= [300.0, 300.0, math.pi]
    solve, listed = (
        ompl_solver(motion.flow, motion.speed, motion.turn_rate),
        poses[:, :4000].tolist(),
    )
    theirs = cpu_time(lambda: list(map(solve, *listed))) / 4000
    ours = cpu_time(lambda: motion.times(*poses)) / 20_000
    measured = f"{ours / theirs:.3f} of OMPL's {1e6 * theirs:.0f} µs"
    yield Figure("A path in a batch", measured, "at most 0.005", ours <= 0.005 * theirs)

    excess = []
    for _ in range(tours):
        motion, orbits = field(7, draw)
        exact = exact_transits(motion, (0.0, 0.0, 0.0), orbits, bearings=90)
        excess.append(transits(tour_of(motion, orbits)) / exact - 1)
    measured = f"at worst {max(excess):+.2%}, median {np.median(excess):+.2%}"
    case = f"Transits of {tours} tours of seven orbits, beside an exact search"
    yield Figure(case, measured, "at most +0.1%", max(excess) <= 0.001)
    for count, most in (10, 900), (30, 1200):
        seconds = cpu_time(lambda count=count: tour_of(*field(count, draw)))
        measured = f"{seconds:.1f} s of CPU, as much as {seconds / theirs:,.0f} of OMPL's paths"
        yield Figure(f"{count} orbits", measured, f"at most {most:,}", seconds <= most * theirs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", type=int, default=10_000)
    parser.add_argument("--tours", type=int, default=12)
    parser.add_argument("--seed", type=int, default=1000)
    args = parser.parse_args()
    return int(not show("Paths and tours", figures(args.paths, args.tours, args.seed)))


if __name__ == "__main__":
    sys.exit(main())
