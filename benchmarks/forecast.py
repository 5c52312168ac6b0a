"""`planning.FlowMap` with a forecast, asked about the vehicle's places one to two hours ahead.

python -m benchmarks.forecast [own|measured] [--runs a|b]

`measured` needs logs that are not published; the priors were chosen on their runs `a`.
Each forecast is made from the true flow, and then spoiled. A scenario's ratio is of the RMS errors
of all its answers, and the figure is the geometric mean of the scenarios' ratios.
"""

from __future__ import annotations

import argparse
import itertools
import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks import columns, varying
from benchmarks.figures import Figure, bounded, show
from benchmarks.map_ahead import track_messages
from benchmarks.scores import rms
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.planning import FlowMap, Forecast
from flow_estimator.planning.samples import as_sample

_HOUR = 3600.0
_FIRST, _EVERY = 1800.0, 1200.0  # s into a run at which the map is first asked, and then again
_AHEAD = _HOUR * np.array([1.0, 1.25, 1.5, 1.75, 2.0])
_STEP = 60.0  # s between a forecast's rows
_BLUR = 900.0  # s: the sigma of the window that takes out what no model would foresee
_TIDES = ("tide", "sfbay", "s4", "adcp")
# A useful forecast is compared with the better of itself and the map alone, and a useless one with
# the map alone.
_USEFUL = ("30% and 30 minutes out", "The same, blurred", "Blurred, and 0.15 m/s off too")
_USELESS = ("Reversed", "Turned by 90°", "Run backwards", "Another tide", "Calm")


class Answer(NamedTuple):
    error: complex
    of_forecast: complex  # the error of the forecast alone
    held: bool


def _forecasts(mission: varying.Mission, time: Floats) -> list[list[Complexes]]:
    """Those of each case, in the order of `_USEFUL` and `_USELESS`."""
    sharp = mission.truth(time)
    blurred = gaussian_filter1d(sharp, _BLUR / _STEP, mode="nearest")

    def spoiled(flow: Complexes) -> list[Complexes]:
        ways = itertools.product((0.7, 1.3), (-1800.0, 1800.0))
        return [gain * np.interp(time - late, time, flow) for gain, late in ways]

    offset = [flow + 0.15 * 1j ** (n + 0.3) for n, flow in enumerate(spoiled(blurred))]
    other = (0.9 + 1.2j) * rms(mission.flow) * np.sin(math.tau * time / (12.42 * _HOUR) + 2.0)
    useless = [[-blurred], [1j * blurred], [blurred[::-1]], [other, -other], [0 * blurred]]
    return [spoiled(sharp), spoiled(blurred), offset, *useless]


def _station(time: Floats, flow: Complexes) -> Forecast:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "forecast.csv")
        columns.write(path, {"time": time, **columns.components("flow", flow)})
        return Forecast.open(path)


def _answers(
    mission: varying.Mission, messages: list[Any], forecast: Forecast | None
) -> Iterator[Answer]:
    samples = [as_sample(message) for message in messages]
    times = np.array([sample.flow.time for sample in samples])
    places = np.nan_to_num([astuple(sample.position) for sample in samples])
    chart, alone, added = FlowMap(forecast), FlowMap(forecast), 0
    for now in np.arange(mission.time[0] + _FIRST, times[-1] - _AHEAD[0], _EVERY):
        while times[added] < now:
            chart.add(messages[added])
            added += 1
        for later in np.searchsorted(times, now + _AHEAD[now + _AHEAD <= times[-1]]):
            truth = complex(mission.truth(times[later]))
            flow = chart.at(*places[later], time=times[later])
            stated = alone.at(0.0, 0.0, time=times[later]).vector if forecast else math.nan
            yield Answer(flow.vector - truth, stated - truth, flow.holds(truth))


def figures(table: str, flown: Iterable[varying.Mission]) -> Iterator[Figure]:
    found: dict[str, dict[str, list[Answer]]] = defaultdict(lambda: defaultdict(list))
    for mission in flown:
        messages, of_case = track_messages(mission), found[mission.scenario]
        of_case["alone"] += _answers(mission, messages, None)
        time = np.arange(mission.time[0] - 2 * _HOUR, mission.time[-1] + 2 * _HOUR + 1, _STEP)
        for case, flows in zip(_USEFUL + _USELESS, _forecasts(mission, time), strict=True):
            for flow in flows:
                of_case[case] += _answers(mission, messages, _station(time, flow))
    for case in _USEFUL + _USELESS:
        ratios = []
        for of_case in found.values():
            baseline = rms([one.error for one in of_case["alone"]])
            if case in _USEFUL:
                baseline = min(baseline, rms([one.of_forecast for one in of_case[case]]))
            ratios.append(rms([one.error for one in of_case[case]]) / baseline)
        ratio = float(np.exp(np.mean(np.log(ratios))))
        held = float(np.mean([one.held for of_case in found.values() for one in of_case[case]]))
        measured = f"{ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f}); {held:.0%} held"
        yield bounded(table, case, measured, ratio=ratio, held=held)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="?", choices=("own", "measured"), default="own")
    parser.add_argument("--runs", choices=("a", "b"), default="b", help="of the measured flows")
    args = parser.parse_args()
    is_measured = args.logs == "measured"
    flown = (
        varying.measured(f"*_{args.runs}") if is_measured else varying.simulated(range(100, 102))
    )
    tidal = (mission for mission in flown if mission.scenario.endswith(_TIDES))
    title = f"FlowMap with a forecast, on the {args.logs} missions"
    return 0 if show(title, figures(f"forecast {args.logs}", tidal)) else 1


if __name__ == "__main__":
    sys.exit(main())
