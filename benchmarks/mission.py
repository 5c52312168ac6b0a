"""`planning.Mission` and the estimator in closed loop, on shipmmg's hulls.

python -m benchmarks.mission [--seeds N] [--first-seed N]

The planner is told nothing of the hull. The compass is 2° out, with 1° of deviation. The baseline
is the same planner, told that the water is still. Only what follows the first orbit is scored.
"""

from __future__ import annotations

import argparse
import cmath
import itertools
import math
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from benchmarks.figures import Figure, bounded, show
from benchmarks.simulators import FIRST_SEED
from benchmarks.simulators.ships import HULLS, Ship
from flow_estimator import planning
from flow_estimator.base.notices import Notices
from flow_estimator.outputs.placed_flows import TRACK_PERIOD
from flow_estimator.pipeline import Pipeline
from flow_estimator.planning.mission import as_maneuver
from flow_estimator.samples.measurements import Sample
from flow_estimator.settings import Settings

# Both are about an AUV's size and speed: 7 m at 1.2 m/s, and 5 m at 1.6 m/s.
_HULLS = replace(HULLS[0], period=1.0), replace(HULLS[1], scale=0.05, period=1.0)
_RUDDER = 15.0  # degrees at the most
_TARGETS, _FIELD, _RADII = 6, 600.0, (40.0, 70.0)  # m
_TIDE_PERIOD = 12.42 * 3600  # s
_LONGEST = 3 * 3600.0  # s, after which a mission has failed
_DELAY = 3  # s that a plan takes
_STILL = (0.0, 0.0, 1e-4 * np.eye(2))


@dataclass
class Flown:
    """What happened after the first orbit."""

    misses: list[float] = field(default_factory=list)  # m; the worst of each lap that was begun
    errors: list[float] = field(default_factory=list)  # of each next arrival, as a share
    inside: list[bool] = field(default_factory=list)  # each arrival of each plan
    widths: list[float] = field(default_factory=list)  # half of each interval, as a share
    unfinished: int = 0


class Delayed(Executor):
    """Answers `_DELAY` steps late, as a planning thread would."""

    def __init__(self) -> None:
        self._jobs: list[tuple[int, Future[Any], Any]] = []
        self._steps = 0

    def submit(self, function: Any, /, *arguments: Any, **options: Any) -> Future[Any]:
        self._jobs.append(
            (self._steps + _DELAY, future := Future(), function(*arguments, **options))
        )
        return future

    def step(self) -> None:
        self._steps += 1
        while self._jobs and self._jobs[0][0] <= self._steps:
            _, future, result = self._jobs.pop(0)
            future.set_result(result)


def true_flow(time: float, peak: complex, phase: float | None) -> complex:
    """Steady, or a tide whose ellipse is half as wide as it is long."""
    if phase is None:
        return peak
    angle = phase + math.tau * time / _TIDE_PERIOD
    return peak * complex(math.cos(angle), 0.5 * math.sin(angle))


def fly(seed: int, share: float, is_tidal: bool, is_told: bool, flown: Flown) -> None:
    draw = np.random.default_rng([seed, round(10 * share), is_tidal])
    ship = Ship(_HULLS[seed % 2], draw.uniform(0.0, math.tau), _RUDDER)
    peak = cmath.rect(share * ship.cruise_speed, draw.uniform(0.0, math.tau))
    phase = draw.uniform(0.0, math.tau) if is_tidal else None
    targets = np.column_stack(
        [draw.uniform(0.0, _FIELD, (_TARGETS, 2)), draw.uniform(*_RADII, _TARGETS)]
    )
    offset, deviation_phase = draw.choice([-2.0, 2.0]), draw.uniform(0.0, math.tau)
    pipeline, thread = Pipeline(Settings(), Notices()), Delayed()
    mission = planning.Mission(executor=thread, warn=lambda _: None)
    mission.set_targets(targets)
    plans: list[tuple[float, int, planning.Schedule]] = []  # with the laps begun before each
    laps: list[tuple[int, float, list[float]]] = []  # the target, the arrival and the misses
    orbit, is_ready = None, False

    for time in np.arange(0.0, _LONGEST, ship.period).tolist():
        ship.flow, yaw = true_flow(time, peak, phase), math.pi / 2 - ship.heading
        error = math.radians(offset + math.sin(yaw + deviation_phase) + draw.normal(0.0, 0.3))
        velocity = ship.ground_velocity + complex(*draw.normal(0.0, 0.03, 2))
        place = ship.position + complex(*draw.normal(0.0, 0.2, 2))
        pose = place.real, place.imag, math.remainder(yaw + error, math.tau)
        for stretch in pipeline.add(Sample(time, velocity.real, velocity.imag, pose[2], *pose[:2])):
            pipeline.process(stretch)
        thread.step()
        flow, cruise, command = pipeline.flow(), pipeline.cruise(), None
        if flow and is_told and time % TRACK_PERIOD < ship.period:
            mission.add(as_maneuver(flow, place))
        if flow and cruise:
            speed = math.hypot(cruise.forward, cruise.left)
            is_known = math.sqrt(flow.covariance.trace()) < 0.1 * speed
            if is_ready := is_ready or (is_known and cruise.turn_rate_sigma < cruise.turn_rate):
                command = mission.steer(
                    time,
                    pose,
                    flow if is_told else _STILL,
                    speed=speed,
                    speed_sigma=math.sqrt(cruise.covariance[0, 0]),
                    turn_rate=cruise.turn_rate,
                )
        if mission.finished:
            break
        if mission.schedule and (not plans or mission.schedule is not plans[-1][2]):
            plans.append((time, len(laps), mission.schedule))
        if mission.orbit is not None:
            if mission.orbit != orbit:
                laps.append((mission.orbit, time, []))
            radius = next(v.radius for v in plans[-1][2].visits if v.target == mission.orbit)
            laps[-1][2].append(
                abs(abs(ship.position - complex(*targets[mission.orbit, :2])) - radius)
            )
        orbit = mission.orbit
        # The autopilot steers by the same compass. With no command it circles.
        turn = 2.0 if command is None else math.remainder(command - pose[2], math.tau)
        ship.steer(ship.heading - turn)

    flown.unfinished += not mission.finished
    flown.misses += [max(misses) for _, _, misses in laps[1:]]
    scored = 0
    for made, begun, plan in plans:
        for index, visit in enumerate(plan.visits if begun else ()):
            true = next((at for target, at, _ in laps[begun:] if target == visit.target), math.inf)
            if visit.arrival.value <= made:
                continue  # the lap had begun
            flown.inside.append(visit.arrival.low <= true <= visit.arrival.high)
            flown.widths.append((visit.arrival.high - visit.arrival.low) / 2 / (true - made))
            if index == 0 and begun > scored:  # the first plan since an orbit
                scored = begun
                flown.errors.append(abs((visit.arrival.value - made) / (true - made) - 1.0))


def in_words(flown: Flown) -> str:
    return (
        f"{sum(miss <= 5.0 for miss in flown.misses)} of {len(flown.misses)} laps within 5 m, "
        f"worst {max(flown.misses):.1f} m; next arrival {np.median(flown.errors):.1%} out; "
        f"{np.mean(flown.inside):.0%} inside ±{np.median(flown.widths):.0%}"
        + f"; {flown.unfinished} unfinished"
        * bool(flown.unfinished)
    )


def figures(seeds: range) -> Iterator[Figure]:
    for is_tidal, share in itertools.product((False, True), (0.3, 0.6)):
        ours, still = Flown(), Flown()
        for seed in seeds:
            fly(seed, share, is_tidal, True, ours)
            fly(seed, share, is_tidal, False, still)
        yield bounded(
            "mission",
            f"{'Tidal' if is_tidal else 'Steady'}, {share} of the speed",
            f"{in_words(ours)} | in still water: {in_words(still)}",
            miss=max(ours.misses),
            error=float(np.median(ours.errors)),
            inside=float(np.mean(ours.inside)),
            unfinished=ours.unfinished,
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4, help="missions in each flow")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.seeds)
    return int(not show("Missions in closed loop", figures(seeds)))


if __name__ == "__main__":
    sys.exit(main())
