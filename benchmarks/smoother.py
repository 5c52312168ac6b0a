"""The smoothed flow against `~/flow`, and what smoothing costs. Linux only, as it reads /proc.

python -m benchmarks.smoother [own] [real] [cost] [measured]

`measured` needs logs that are not published, so it runs only if it is named.
Both flows are scored at the same moments: those at which `~/flow` has an answer.
"""

from __future__ import annotations

import argparse
import itertools
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import columns, speed, varying
from benchmarks.figures import Figure, bounded, show
from benchmarks.public import manifest
from benchmarks.scoring import Moments
from flow_estimator import logs, replay
from flow_estimator.base.notices import Notices
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.samples.measurements import Measurement
from flow_estimator.settings import Settings
from flow_estimator.tracking.records import ELLIPSE_95

_COMMAND = (sys.executable, "-m", "flow_estimator")
_SERIES_AND_PEAK = """
import sys
from flow_estimator.cli.main import main

main(["replay", sys.argv[1], "--series", sys.argv[2]])
print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""


class Score(NamedTuple):
    ratio: float  # of the median errors: the smoothed flow's over that of ~/flow
    held: float  # by the smoothed flow's 95% ellipse
    covered: float  # the share of all the moments that have a smoothed flow


def score(
    measurements: Iterable[Measurement], time: Floats, truth: Complexes, sigma: float = 0.0
) -> Score:
    """`sigma` is that of the truth."""
    result = replay.run(measurements, keep_detail=True)
    heard_at = np.array([flow.time for flow in result.published])
    latest = np.searchsorted(heard_at, time, "right") - 1
    heard = np.array([flow.vector for flow in result.published])[latest]
    flows, covariances = result.smoothed_at(time)
    period = np.median(np.diff(heard_at))
    both = (latest >= 0) & (time - heard_at[latest] <= 2 * period) & np.isfinite(flows)
    errors = np.column_stack([(flows - truth).real, (flows - truth).imag])[both, :, None]
    scaled = np.linalg.solve(covariances[both] + sigma**2 * np.eye(2), errors)
    return Score(
        float(np.median(np.abs(flows - truth)[both]) / np.median(np.abs(heard - truth)[both])),
        float(np.mean((errors * scaled).sum(axis=(1, 2)) <= ELLIPSE_95)),
        float(np.isfinite(flows).mean()),
    )


def _joined(scores: list[Score]) -> Score:
    ratios, held, covered = np.array(scores).T
    return Score(float(np.exp(np.log(ratios).mean())), float(held.mean()), float(covered.mean()))


def _figures(case: str, named: Iterable[tuple[str, Score]]) -> Iterator[Figure]:
    scores = []
    for name, group in itertools.groupby(named, lambda pair: pair[0]):
        scores += (runs := [each for _, each in group])
        print(f"{'':7}{name}: {{:.2f}}, {{:.0%}} held, {{:.0%}} covered".format(*_joined(runs)))
    ratio, held, covered = _joined(scores)
    measured = (
        f"{ratio:.2f} of the error of ~/flow over {len(scores)} runs; {held:.0%} held; "
        f"an answer at {covered:.0%} of the moments"
    )
    yield bounded("smoother", case, measured, ratio=ratio, held=held, covered=covered)


def _varying(case: str, missions: Iterable[varying.Mission]) -> Iterator[Figure]:
    named = ((one.scenario, score(one.measurements, one.time, one.flow)) for one in missions)
    return _figures(case, named)


def _real() -> Iterator[tuple[str, Score]]:
    for log in manifest.logs("at sea", "in the air"):
        table = columns.read(log.path())
        moments = Moments.of(table, log.sigma, log.window)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log.csv")
            columns.write(
                path, {name: table[name] for name in table if not name.startswith("ref_")}
            )
            measurements = logs.read(path, Settings(), Notices())
            yield log.name, score(measurements, moments.time, moments.reference, log.sigma)


def _cost(folder: Path) -> Iterator[Figure]:
    seconds, peaks = [], []
    for hours in (2.4, 24.0):
        log = folder / f"{hours}.csv"
        speed.run(
            *_COMMAND, "simulate", log, "--mission", "sea-trial", "--rate", 1, "--hours", hours
        )
        command = sys.executable, "-c", _SERIES_AND_PEAK, log, folder / "series.csv"
        taken, printed = min(speed.run(*command) for _ in range(2))
        seconds.append(taken)
        peaks.append(int(printed.split()[-1]) * 1024 / 1e6)
    measured = f"{seconds[1] / seconds[0]:.1f} times the time: {seconds[1]:.0f} s for 24 hours"
    yield bounded("smoother", "A log ten times as long", measured, times=seconds[1] / seconds[0])
    yield bounded("smoother", "Peak memory for 24 hours", f"{peaks[1]:.0f} MB", megabytes=peaks[1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="own|real|cost|measured")
    parts, met = parser.parse_args().parts or ["own", "real", "cost"], True
    if unknown := set(parts) - {"own", "real", "cost", "measured"}:
        parser.error(f"there is no part {min(unknown)}")
    if "own" in parts:
        met &= show(
            "The project's simulator", _varying("Own runs", varying.simulated(range(100, 102)))
        )
    if "measured" in parts:
        met &= show(
            "Other simulators in measured flows", _varying("Measured flows", varying.measured())
        )
    if "real" in parts:
        met &= show("Public logs of real vehicles", _figures("Real logs", _real()))
    if "cost" in parts:
        with tempfile.TemporaryDirectory() as folder:
            met &= show("replay --series at 1 Hz, whole process", _cost(Path(folder)))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
