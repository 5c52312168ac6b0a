"""What a planner hears while a log is replayed."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import columns
from benchmarks.columns import Columns
from benchmarks.scoring import Answers, Moments
from flow_estimator import outputs, replay
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.replay.recorder import NODE, Recorder
from flow_estimator.settings import Settings, Value

# Where each topic's message has its vector. The covariance is beside it.
_PARTS = {"flow": ("twist", "linear"), "dead_reckoning": ("pose", "position")}


class Messages(NamedTuple):
    """All of one topic's, in order."""

    times: Floats
    vectors: Complexes
    covariances: Floats  # (messages, 2, 2)


def replayed(log: Columns, settings: Mapping[str, Value]) -> dict[str, Messages]:
    """`flow` and `dead_reckoning`. The estimator is given the log without its ref_ columns."""
    heard: dict[str, list[tuple[float, complex, Floats]]] = {name: [] for name in _PARTS}

    def write(topic: str, _type: str, time: float, fields: outputs.Fields) -> None:
        if (name := topic.removeprefix(f"{NODE}/")) in _PARTS:
            part, key = _PARTS[name]
            vector, covariance = fields[part][part][key], fields[part]["covariance"]
            level = np.reshape(covariance, (6, 6))[:2, :2]
            heard[name].append((time, complex(vector["x"], vector["y"]), level))

    changed = Settings().updated(settings)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        columns.write(path, {name: log[name] for name in log if not name.startswith("ref_")})
        replay.replay(path, changed, recorder=Recorder(write, changed.output))
    return {
        name: Messages(*(np.array([row[index] for row in rows]) for index in range(3)))
        for name, rows in heard.items()
    }


def listen(log: Columns, moments: Moments, settings: Mapping[str, Value] | None = None) -> Answers:
    """`~/flow` at each moment."""
    messages = replayed(log, {"output.rate": 1 / moments.period, **(settings or {})})
    return moments.answers(*messages["flow"])
