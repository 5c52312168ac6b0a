"""Missions in flows that vary, with the truth, for scoring `~/flow`, the map and the smoother.

The project's own are simulated here. Other people's vehicles in measured flows are CSV logs with
ref_flow_east, ref_flow_north and ref_speed, named VEHICLE_MISSION_FLOW_RUN.csv, in a folder that
the repository does not hold.
"""

from __future__ import annotations

import cmath
import itertools
import math
import os
import random
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks import columns, recorded, scoring
from benchmarks.figures import Figure, bounded
from benchmarks.listening import listen
from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.samples.measurements import Measurement
from flow_estimator.settings import Settings
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

FOLDER = Path(os.environ.get("FLOW_ESTIMATOR_VARYING", recorded.FOLDER.with_name("varying")))
ABSENT = "the logs in measured flows are absent; FLOW_ESTIMATOR_VARYING names their folder"
_FASTEST_AT_SEA = 10.0  # m/s
_HOURS = 2.5


@dataclass(frozen=True)
class Mission:
    scenario: str
    measurements: list[Measurement]
    speed: float
    time: Floats
    flow: Complexes  # the true one at the vehicle

    @property
    def is_at_sea(self) -> bool:
        return self.speed < _FASTEST_AT_SEA

    def truth(self, time: Floats) -> Complexes:
        return np.interp(time, self.time, self.flow)


def measured(names: str = "*") -> Iterator[Mission]:
    if not (paths := sorted(FOLDER.glob(f"{names}.csv"))):
        raise SystemExit(ABSENT)
    for path in paths:
        table = columns.read(path)
        with tempfile.TemporaryDirectory() as folder:
            log = Path(folder, "log.csv")
            columns.write(log, {name: table[name] for name in table if not name.startswith("ref_")})
            measurements = list(logs.read(log, Settings(), Notices()))
        speed, flow = float(np.median(table["ref_speed"])), columns.vector(table, "ref_flow")
        yield Mission(path.stem.rpartition("_")[0], measurements, speed, table["time"], flow)


def figures() -> Iterator[Figure]:
    """`~/flow` over the second half of each run in a measured flow, by scenario."""
    scores: dict[str, list[scoring.Score]] = {}
    for path in sorted(FOLDER.glob("*.csv")):
        log = columns.read(path)
        moments = scoring.Moments.of(log, since=(log["time"][0] + log["time"][-1]) / 2)
        score = scoring.score(moments, listen(log, moments), log)
        scores.setdefault(path.stem.rpartition("_")[0], []).append(score)
    scores["All"] = [score for runs in scores.values() for score in runs]
    for scenario, runs in scores.items():
        joined = scoring.joined(runs)
        yield bounded("accuracy varying", f"{scenario:28}", str(joined), **asdict(joined))


def _tide(_place: complex, _up: float, time: float) -> complex:
    phase = math.tau * time / (12.42 * 3600)
    return complex(1.5 * math.sin(phase - 0.5), 0.5 * math.cos(phase))


def _eddy(place: complex, _up: float, _time: float) -> complex:
    return cmath.rect(0.7, place.real / 700.0)


def _layers(_place: complex, up: float, time: float) -> complex:
    return cmath.rect(math.exp(up / 60.0), up / 25.0 + time / 20e3)


def _lawnmower() -> list[missions.Leg]:
    return [missions.straight(400), missions.turn(180), missions.straight(400), missions.turn(-180)]


def _corners() -> list[missions.Leg]:
    return [missions.straight(400), missions.turn(100), missions.straight(300), missions.turn(-100)]


def _depths() -> list[missions.Leg]:
    orbit = [missions.turn(360), missions.straight(150)]
    return [
        leg for up in (-25.0, -5.0, -15.0) for leg in (*orbit, missions.change_height(up, 10.0))
    ]


_Field = Callable[[complex, float, float], complex]
_SCENARIOS: dict[str, tuple[Callable[[], list[missions.Leg]], _Field]] = {
    "lawnmower_tide": (_lawnmower, _tide),
    "corners_tide": (_corners, _tide),
    "lawnmower_eddy": (_lawnmower, _eddy),
    "orbits_layers": (_depths, _layers),
    "corners_steady": (_corners, lambda *_: 1.0),
}


def simulated(seeds: range) -> Iterator[Mission]:
    for scenario, seed in itertools.product(_SCENARIOS, seeds):
        yield _fly(scenario, seed)


def _fly(scenario: str, seed: int) -> Mission:
    """The seed draws the boat's speed, the flow's strength and direction, and the noise."""
    draw, (pattern, field) = random.Random(seed), _SCENARIOS[scenario]
    speed = draw.uniform(1.2, 2.5)
    size = cmath.rect(speed * draw.uniform(0.15, 0.3), draw.uniform(0.0, math.tau))
    vehicle: Vehicle = Vehicle(
        Hull.typical(speed),
        replace(Instruments.typical(speed), height_noise=0.1 if field is _layers else None),
        lambda _: 0j,
        seed=seed,
        variation=lambda place, up: size * field(place, up, vehicle.time),
    )
    legs = itertools.chain.from_iterable(pattern() for _ in itertools.count())
    records = list(itertools.islice(missions.fly(vehicle, legs, 1.0), round(_HOURS * 3600)))
    samples = [record.sample for record in records]
    flow = np.array([record.flow for record in records])
    return Mission(scenario, list(samples), speed, np.array([s.time for s in samples]), flow)
