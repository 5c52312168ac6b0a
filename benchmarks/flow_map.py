"""`planning.FlowMap`, fed by the estimator on simulated missions, and what a query costs.

python -m benchmarks.flow_map [--missions N] [--first-seed N]

A seed draws the boat's speed, the flow's strength and direction, and the sensors' noise.
"""

from __future__ import annotations

import argparse
import cmath
import itertools
import math
import random
import sys
import timeit
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from benchmarks.figures import Figure, bounded, show
from benchmarks.scores import rms
from flow_estimator import planning, replay
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle
from flow_estimator.tracking.records import Estimate, Flow

SPACING = 350.0  # m between orbits
_ORBITS = 12
_LAYER = 8.0  # m of depth between orbits
_MIDDLE = SPACING * _ORBITS / 2

# The flow at a place, a height and a time, over the mission's own flow vector.
Field = Callable[[complex, float, float], complex]


def _vortex(place: complex, _up: float, _time: float) -> complex:
    """Fastest 500 m from its centre, which the track misses by as much."""
    outward = (place - complex(_MIDDLE, 500.0)) / 500.0
    return 2j * outward / (1 + abs(outward) ** 2)


FIELDS: dict[str, Field] = {
    "Eddy": lambda place, _up, _time: cmath.rect(1.0, place.real / 500.0),
    "Vortex": _vortex,
    "Front": lambda place, _up, _time: 0.5 + 0.5 * math.tanh((place.real - _MIDDLE) / 300.0),
    "Layers": lambda _place, up, _time: cmath.rect(math.exp(up / 100.0), up / 40.0),
    "Tide": lambda _place, _up, time: cmath.rect(1.0, math.tau * time / (12.42 * 3600)),
    "Uniform": lambda _place, _up, _time: 1.0,
}


@dataclass(frozen=True)
class Mission:
    speed: float
    truth: Field  # in m/s
    estimates: list[Estimate]

    @staticmethod
    def fly(name: str, seed: int, orbits: int = _ORBITS) -> Mission:
        """Eastward, with an orbit each way in turn. Through the layers, each is deeper."""
        draw = random.Random(seed)
        speed = 0.8 * 4 ** draw.random()
        flow = cmath.rect(speed * draw.uniform(0.15, 0.35), draw.uniform(0.0, math.tau))

        def truth(place: complex, up: float, time: float) -> complex:
            return flow * FIELDS[name](place, up, time)

        def until(east: float) -> missions.Leg:
            return lambda _: itertools.takewhile(
                lambda _: vehicle.position.real < east, itertools.repeat(0.0)
            )

        vehicle: Vehicle = Vehicle(
            Hull.typical(speed),
            replace(Instruments.typical(speed), height_noise=0.1 if name == "Layers" else None),
            lambda _: 0j,
            seed=seed,
            variation=lambda place, up: truth(place, up, vehicle.time),
        )
        legs = []
        for count in range(orbits):
            if name == "Layers" and count:
                legs.append(missions.change_height(-_LAYER * count, 5.0))
            legs += [until(100 + SPACING * count), missions.turn(360 * (-1) ** count)]
        records = missions.fly(vehicle, [*legs, missions.straight(60)], 2.0)
        return Mission(speed, truth, replay.run(record.sample for record in records).estimates)

    def point(self, index: float) -> tuple[complex, float, float]:
        """Place, height and time of an orbit, or of a point on the way from it to the next."""
        rows = [(*astuple(one.position), (one.start + one.end) / 2) for one in self.estimates]
        east, north, up, time = (
            float(np.interp(index, range(len(rows)), column)) for column in np.nan_to_num(rows).T
        )
        return complex(east, north), up, time

    def charts(self) -> Iterator[planning.FlowMap]:
        """The map as it is after each orbit."""
        chart = planning.FlowMap()
        for estimate in self.estimates:
            chart.add(estimate)
            yield chart

    def duration(self, start: complex, end: complex, up: float, time: float) -> float:
        """The true time that a straight leg takes."""
        step, now = (end - start) / 100, time
        for count in range(100):
            flow = self.truth(start + (count + 0.5) * step, up, now) * abs(step) / step
            now += abs(step) / (math.sqrt(self.speed**2 - flow.imag**2) + flow.real)
        return now - time


def _ask(chart: planning.FlowMap, place: complex, up: float, time: float) -> Flow:
    return chart.at(place.real, place.imag, up, time)


def _held(case: str, held: Sequence[bool]) -> Figure:
    share = np.mean(held)
    return bounded("flow_map", case, f"{share:.0%} of {len(held)} held", held=share)


def between_figures(name: str, flown: Sequence[Mission]) -> Iterator[Figure]:
    """The whole mission's map, against the estimate of the orbit just before."""
    errors, latest, held = [], [], []
    for mission in flown:
        *_, chart = mission.charts()
        for index, share in itertools.product(range(len(chart) - 1), (0.25, 0.5, 0.75)):
            point = mission.point(index + share)
            flow, truth = _ask(chart, *point), mission.truth(*point)
            errors.append((flow.vector - truth) / mission.speed)
            latest.append((mission.estimates[index].flow.vector - truth) / mission.speed)
            held.append(flow.holds(truth))
    ratio, share = rms(errors) / rms(latest), np.mean(held)
    measured = f"{rms(errors):.2%} of the speed, {ratio:.2f} of the latest flow's error"
    measured += f"; {share:.0%} of {len(held)} held"
    yield bounded("flow_map", f"{name}, between the orbits", measured, ratio=ratio, held=share)


def held_ahead(mission: Mission) -> Iterator[bool]:
    """From the third orbit on: whether the map so far holds the flow at the next two."""
    for index, chart in itertools.islice(enumerate(mission.charts()), 2, None):
        for later in range(index + 1, min(index + 3, len(mission.estimates))):
            point = mission.point(later)
            yield _ask(chart, *point).holds(mission.truth(*point))


def held_routes(mission: Mission) -> Iterator[bool]:
    """From the third orbit on: whether the interval holds the time to get back to the first."""
    home = mission.point(0)[0]
    for index, chart in itertools.islice(enumerate(mission.charts()), 2, None):
        here, up, time = mission.point(index)
        waypoints = [(place.real, place.imag) for place in (here, home)]
        duration = chart.route(waypoints, speed=mission.speed).duration
        yield duration.low <= mission.duration(here, home, up, time) <= duration.high


def uniform_figure(flown: Sequence[Mission]) -> Figure:
    """After each orbit, the map so far against `~/flow`, there and then."""
    errors, tracked = [], []
    for mission in flown:
        for index, chart in enumerate(mission.charts()):
            point = mission.point(index)
            truth = mission.truth(*point)
            errors.append((_ask(chart, *point).vector - truth) / mission.speed)
            tracked.append((mission.estimates[index].tracked.vector - truth) / mission.speed)
    measured = f"{rms(errors):.2%} of the speed, against {rms(tracked):.2%} for ~/flow"
    return bounded("flow_map", "Uniform, at the boat", measured, ratio=rms(errors) / rms(tracked))


def cost_figures(count: int = 1000) -> Iterator[Figure]:
    noise = np.random.default_rng(0).normal(0.0, 0.01, (count, 2))
    chart, covariance = planning.FlowMap(), 1e-4 * np.eye(2)
    for index in range(count):
        place = SPACING * complex(*divmod(index, math.isqrt(count)))
        flow = 0.4 * FIELDS["Eddy"](place, 0.0, 0.0) + complex(*noise[index])
        sample = {"start": 350 * index, "end": 350 * index + 120, "covariance": covariance}
        sample |= {"flow_east": flow.real, "flow_north": flow.imag}
        sample |= {"position": {"east": place.real, "north": place.imag}}
        chart.add(sample)
    known = chart.at(5000, 5000)
    jobs = [
        lambda: planning.hold_course(known, speed=1.5, course=1.0, distance=500),
        lambda: chart.at(5000, 5000),
        lambda: (chart.add(sample), chart.at(5000, 5000)),
    ]
    baseline, *ours = np.min(
        [[timeit.timeit(job, number=2) / 2 for job in jobs] for _ in range(15)], 0
    )
    for case, seconds in zip(("A query", "The first after a new sample"), ours, strict=True):
        ratio = seconds / baseline
        measured = (
            f"{ratio:.0f} times a hold_course: {seconds * 1e3:.1f} ms, with {count:,} samples"
        )
        yield bounded("flow_map", case, measured, times=ratio)


def figures(seeds: Sequence[int]) -> Iterator[Figure]:
    flown = {name: [Mission.fly(name, seed) for seed in seeds] for name in FIELDS}
    for name, group in flown.items():
        yield from between_figures(name, group)
    yield uniform_figure(flown["Uniform"])
    for case, check in (("Ahead of the boat", held_ahead), ("The time to get back", held_routes)):
        held = {name: [x for one in group for x in check(one)] for name, group in flown.items()}
        whole = _held(case, list(itertools.chain(*held.values())))
        each = ", ".join(f"{name.lower()} {np.mean(part):.0%}" for name, part in held.items())
        yield replace(whole, measured=f"{whole.measured}; {each}")
    yield from cost_figures()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=4, help="in each field")
    parser.add_argument("--first-seed", type=int, default=100, help="tune on lower ones")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.missions)
    title = f"FlowMap: {args.missions} simulated missions a field, an orbit every {SPACING:.0f} m"
    return 0 if show(title, figures(seeds)) else 1


if __name__ == "__main__":
    sys.exit(main())
