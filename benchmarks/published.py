"""`~/flow` as published, on runs of other people's simulators. Errors are over the speed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import baselines, columns
from benchmarks.figures import Figure, bounded
from benchmarks.scores import PAPER, rms
from flow_estimator import logs, outputs, replay
from flow_estimator.base.notices import Notices
from flow_estimator.fitting.types import Floats
from flow_estimator.replay.recorder import NODE, Recorder
from flow_estimator.settings import Settings
from flow_estimator.tracking.records import Flow


@dataclass(frozen=True)
class Row:
    title: str
    files: tuple[str, ...]  # its runs' names, recorded or fresh, up to the last underscore
    true_warnings: tuple[str, ...] = ()

    def runs(self, folder: Path) -> list[Path]:
        return sorted(p for p in folder.glob("*.csv") if p.stem.rpartition("_")[0] in self.files)


ROWS = {
    "orbits": Row(
        "Orbits, boxes, racetracks",
        ("remus_box", "remus_orbit_rudder5", "c172_racetrack", "orbit", "racetrack"),
    ),
    "survey": Row("Surveys of 6 U-turns", ("remus_lawnmower", "otter_lawnmower")),
    "long_survey": Row("Surveys of 30 U-turns", ("long_remus_lawnmower",)),
    "good_compass": Row("30 U-turns with a good compass", ("ins_grade_long_lawnmower",)),
    "ships": Row(
        "Ships",
        (
            "mmg_turning_circle35",
            "mmg_uturns_rudder20",
            "tanker_uturns",
            "ship_uturns",
            "ship_turning_circle",
        ),
    ),
    "ground_speed_hold": Row(
        "Ground speed held",
        ("remus_lawnmower_ground_speed_hold", "ground_speed_hold"),
        true_warnings=("ground_speed_hold",),
    ),
    "zigzags": Row("Zig-zags", ("remus_zigzag60", "zigzag30", "zigzag60")),
    "loiters": Row(
        "Loiters round a point",
        ("long_c172_ground_loiter", "remus_orbit_over_ground", "ground_loiter"),
    ),
    "body_velocity": Row(
        "Body velocity turned by the compass", ("remus_lawnmower_dvl_rotated_by_compass",)
    ),
    "gusts": Row(
        "Gusts",
        ("c172_orbit_turb_light", "c172_racetrack_turb_light", "gusts_orbit", "gusts_racetrack"),
    ),
    "climbs": Row(
        "Helices, yo-yos, climbing orbits",
        ("remus_helix_dive_climb", "remus_lawnmower_yoyo", "climbing_orbit"),
    ),
}


@dataclass(frozen=True)
class Score:
    """One run, replayed with one set of settings."""

    error: float  # RMS over the second half; silence counts as zero, as the baselines' does
    held: float  # the share of the published time; NaN if there is none
    semi_axis: float  # of the 95% ellipse: the median of the longer one
    warnings: frozenset[str]  # all that were raised, even if they lapsed


class _Heard(Notices):
    def __init__(self) -> None:
        super().__init__()
        self.codes: set[str] = set()

    def warn(self, code: str, *args, **kwargs) -> None:
        self.codes.add(code)
        super().warn(code, *args, **kwargs)


def published(path: Path, settings: Settings, notices: Notices) -> list[Flow]:
    """Every message on `~/flow`."""
    flows = []

    def write(topic: str, _type: str, time: float, fields: outputs.Fields) -> None:
        if topic == f"{NODE}/flow":
            vector = fields["twist"]["twist"]["linear"]
            covariance = np.reshape(fields["twist"]["covariance"], (6, 6))[:2, :2]
            flows.append(Flow(time, vector["x"], vector["y"], covariance))

    recorder = Recorder(write, settings.output)
    replay.run(logs.read(path, settings, notices), settings, notices, recorder=recorder)
    return flows


class Run:
    """A log whose true flow is steady and known."""

    def __init__(self, path: Path) -> None:
        self.path, self._table = path, columns.read(path)
        time, self._flow = self._table["time"], columns.vector(self._table, "ref_flow")[0]
        self._speed = float(np.median(self._table["ref_speed"]))
        self._second_half = time[len(time) // 2 :]

    def score(self, settings: Settings) -> Score:
        notices = _Heard()
        flows = published(self.path, settings, notices)
        latest = np.searchsorted([flow.time for flow in flows], self._second_half, "right")
        vectors = np.array([0j, *(flow.vector for flow in flows)])[latest]
        held = semi_axis = math.nan
        if flows:
            held = np.mean([flow.holds(self._flow) for flow in flows])
            semi_axis = np.median([flow.semi_axis for flow in flows]) / self._speed
        error = rms(vectors - self._flow) / self._speed
        return Score(error, held, semi_axis, frozenset(notices.codes))

    def kalman_errors(self) -> Floats:
        """One for each tuning."""
        log = baselines.each_second(self._table)
        flows = baselines.kalman(log, self._speed, self._second_half, baselines.ALL_TUNINGS)
        return np.sqrt(np.mean(np.abs(flows - self._flow) ** 2, axis=0)) / self._speed


def figure(table: str, row: Row, scores: Sequence[Score], beside: str = "") -> Figure:
    error = rms(score.error for score in scores)
    answered = [score for score in scores if not math.isnan(score.held)]
    held = np.mean([score.held for score in answered]) if answered else math.nan
    semi_axis = np.median([score.semi_axis for score in answered]) if answered else math.nan
    false = [score.warnings - set(row.true_warnings) for score in scores]
    warned = sum(map(bool, false))
    measured = f"error {error:.2%}{beside}"
    if len(answered) < len(scores):
        measured += f", no answer in {len(scores) - len(answered)}"
    if answered:
        measured += f", holds {held:.0%}, semi-axis {semi_axis:.1%}"
    measured += f", false warnings in {warned} of {len(scores)}"
    if warned:
        measured += f": {', '.join(sorted(set().union(*false)))}"
    sizes = {"error": 100 * error, "radius": 100 * semi_axis}
    return bounded(table, row.title, measured, **sizes, held=held, warned=warned)


def figures(
    table: str, folder: Path, rows: Sequence[Row], each_run: bool = False
) -> Iterator[Figure]:
    """A figure for each row that has runs in the folder, beside both baselines.

    The Kalman filter is told the speed, and gets whichever tuning proves best for the row.
    """
    for row in rows:
        if not (runs := [Run(path) for path in row.runs(folder)]):
            continue
        scores = [run.score(Settings()) for run in runs]
        if each_run:
            for run, score in zip(runs, scores, strict=True):
                print(f"{'':9}{run.path.stem}: {figure(table, row, [score]).measured}")
        paper = rms(run.score(PAPER).error for run in runs)
        kalman = min(map(rms, np.transpose([run.kalman_errors() for run in runs])))
        yield figure(table, row, scores, f" (the paper's fit {paper:.2%}, Kalman {kalman:.2%})")
