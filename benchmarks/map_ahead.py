"""`planning.FlowMap` on `~/flow_track`, asked about the route five to fifteen minutes ahead.

python -m benchmarks.map_ahead [own|measured] [--missions N] [--first-seed N]

`measured` needs logs that are not published.
The baseline keeps the latest `~/flow`. A scenario's ratio is of the RMS errors of all its runs, and
the ratio over all is the geometric mean of the scenarios'.
"""

from __future__ import annotations

import argparse
import itertools
import random
import sys
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from benchmarks import varying
from benchmarks.figures import Figure, bounded, show
from benchmarks.scores import rms
from flow_estimator import outputs, planning, replay
from flow_estimator.outputs.placed_flows import TRACK_PERIOD
from flow_estimator.planning.samples import as_sample
from flow_estimator.replay.recorder import NODE, Recorder
from flow_estimator.settings.outputs import OutputSettings

_AHEAD = [round(minutes * 60 / TRACK_PERIOD) for minutes in (5, 10, 15)]  # in messages
_ASKED = 60  # times in each run, after its first fifth
_VARIES_WITH_PLACE = ("oresund", "adcp", "eddy", "layers")
# The vehicle has come back if it was this near, at least ten minutes before it asks.
_SAME_PLACE, _SAME_HEIGHT, _BEFORE = 150.0, 3.0, 600.0


class Answer(NamedTuple):
    error: complex
    baseline: complex  # the error of the latest flow
    held: bool
    came_back: bool


def track_messages(mission: varying.Mission) -> list[Any]:
    def as_object(fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        return SimpleNamespace(**{name: as_object(value) for name, value in fields.items()})

    def write(topic: str, _type: str, _time: float, fields: outputs.Fields) -> None:
        if topic == f"{NODE}/flow_track":
            messages.append(as_object(fields))

    messages: list[Any] = []
    replay.run(mission.measurements, recorder=Recorder(write, OutputSettings(rate=0.01)))
    return messages


def answers(mission: varying.Mission) -> Iterator[Answer]:
    messages, chart = track_messages(mission), planning.FlowMap()
    samples = [as_sample(message) for message in messages]
    times = np.array([sample.flow.time for sample in samples])
    places = np.nan_to_num([list(vars(sample.position).values()) for sample in samples])
    truth = mission.truth(times)
    # One at random in each share of the run, since even steps can follow the mission's pattern.
    moments = range(len(samples) // 5, len(samples) - _AHEAD[-1])
    draw, shares = random.Random(0), np.array_split(moments, min(_ASKED, len(moments)))
    asked = {draw.choice(share.tolist()) for share in shares}
    for now, message in enumerate(messages):
        chart.add(message)
        for later in [now + steps for steps in _AHEAD] if now in asked else ():
            flow = chart.at(*places[later], time=times[later])
            east, north, up = np.abs(places[times < times[now] - _BEFORE] - places[later]).T
            is_near = up < _SAME_HEIGHT
            if np.ptp(places[:, 2]) < 2 * _SAME_HEIGHT:
                is_near = np.hypot(east, north) < _SAME_PLACE
            yield Answer(
                flow.vector - truth[later],
                samples[now].flow.vector - truth[later],
                flow.holds(truth[later]),
                bool(is_near.any()) and mission.scenario.endswith(_VARIES_WITH_PLACE),
            )


def _ratio(found: list[Answer]) -> float:
    return rms([one.error for one in found]) / rms([one.baseline for one in found])


def figures(table: str, flown: Iterable[varying.Mission]) -> Iterator[Figure]:
    scenarios = []
    at_sea = (mission for mission in flown if mission.is_at_sea)
    for scenario, runs in itertools.groupby(at_sea, lambda mission: mission.scenario):
        scenarios.append(found := [answer for run in runs for answer in answers(run)])
        ratio, held = _ratio(found), np.mean([one.held for one in found])
        measured = f"{ratio:.2f} of {rms([one.baseline for one in found]):.3f} m/s; {held:.0%} held"
        if back := [one for one in found if one.came_back]:
            measured += f"; {_ratio(back):.2f} where it comes back"
        yield bounded(table, scenario, measured, ratio=ratio)
    returns = [back for found in scenarios if (back := [one for one in found if one.came_back])]
    for case, groups in (("Over all", scenarios), ("Where it comes back", returns)):
        ratio = float(np.exp(np.mean(np.log([_ratio(group) for group in groups]))))
        yield bounded(table, case, f"{ratio:.3f} of the latest flow's error", ratio=ratio)
    held = np.mean([one.held for found in scenarios for one in found])
    yield bounded(table, "Held", f"{held:.0%}", held=held)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="?", choices=("own", "measured"), default="own")
    parser.add_argument("--missions", type=int, default=3, help="of each simulated scenario")
    parser.add_argument("--first-seed", type=int, default=100, help="tune on lower ones")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.missions)
    flown = varying.simulated(seeds) if args.logs == "own" else varying.measured()
    found = figures(f"map_ahead {args.logs}", flown)
    return 0 if show(f"FlowMap ahead, on the {args.logs} missions", found) else 1


if __name__ == "__main__":
    sys.exit(main())
