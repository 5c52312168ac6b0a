"""Logs with a reference, cut into stretches once, so that the filter can be run on them often.

A corpus is a CSV file with the columns file, group, sigma, window, since and options. `file` is
relative to it, the next three are as in `scoring.Moments.of`, and `options` are replay's `-p` and
`--column relative_speed=sensor`.
"""

from __future__ import annotations

import csv
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import columns as table
from benchmarks.scoring import Answers, Moments
from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.estimation.priors import Priors
from flow_estimator.maneuvers.segmenter import Segmenter
from flow_estimator.maneuvers.stretch import Stretch
from flow_estimator.samples.pairing import Pairer
from flow_estimator.settings import Settings
from flow_estimator.tracking.track import Place
from flow_estimator.tracking.tracker import Tracker


@dataclass(frozen=True)
class Run:
    name: str
    group: str
    settings: Settings
    moments: Moments
    events: list[Stretch | Place]  # in order; there is a place for each scored moment

    @property
    def vehicle(self) -> str:
        """Logs whose names differ only in a last number or letter come from one vehicle."""
        return re.sub(r"_\w$", "", self.name)

    def answers(self, priors: Priors) -> Answers:
        """What `~/flow` would have been at each scored moment."""
        tracker, flows = Tracker(self.settings, priors, None), []
        for event in self.events:
            if isinstance(event, Place):
                flows.append(tracker.track.flow(event))
            else:
                tracker.add(event, self.settings)
        return Answers(
            np.array([flow is not None for flow in flows]),
            np.array([complex(*flow.mean) if flow else 0j for flow in flows]),
            np.array([flow.covariance if flow else np.zeros((2, 2)) for flow in flows]),
        )


def entries(corpus: Path) -> list[dict[str, str]]:
    with corpus.open(newline="") as file:
        return [row | {"file": str(corpus.parent / row["file"])} for row in csv.DictReader(file)]


def load(entry: dict[str, str]) -> Run:
    path, options = Path(entry["file"]), entry["options"]
    settings = Settings().updated(dict(re.findall(r"-p (\S+):=(\S+)", options)))
    columns = table.read(path)
    numbers = (float(entry[key] or 0) for key in ("sigma", "window", "since"))
    moments = Moments.of(columns, *numbers, hovers=settings.vehicle.type == "multirotor")
    given = {name: values for name, values in columns.items() if not name.startswith("ref_")}
    sensor = given.pop("sensor", columns.get("ref_speed"))
    if "relative_speed=sensor" in options and sensor is not None:
        given["relative_speed"] = sensor
    with tempfile.TemporaryDirectory() as folder:
        table.write(log := Path(folder, "log.csv"), given)
        events = _events(log, settings, moments.time.tolist()[::-1])
    return Run(path.stem, entry["group"], settings, moments, events)


def _events(log: Path, settings: Settings, times_left: list[float]) -> list[Stretch | Place]:
    notices = Notices()
    pairer, segmenter = Pairer(notices, settings.maneuver.max_gap), Segmenter(settings, notices)
    segmenter.declared_type = settings.vehicle.type
    events: list[Stretch | Place] = []
    height = np.nan
    for measurement in logs.read(log, settings, notices):
        for sample in pairer.add(measurement):
            while times_left and times_left[-1] < sample.time:
                events.append(Place(times_left.pop(), segmenter.track.travelled, height))
            events += segmenter.add(sample)
            height = segmenter.latest.pos_up if segmenter.latest else np.nan
    return events + [Place(time, segmenter.track.travelled, height) for time in times_left[::-1]]
