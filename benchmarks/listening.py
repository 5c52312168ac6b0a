"""What a planner hears while a log is replayed."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from benchmarks import columns, published
from benchmarks.columns import Columns
from benchmarks.scoring import Answers, Moments
from flow_estimator.base.notices import Notices
from flow_estimator.settings import Settings, Value


def listen(log: Columns, moments: Moments, settings: Mapping[str, Value] | None = None) -> Answers:
    """`~/flow` at each moment. The estimator is given the log without its ref_ columns."""
    changed = Settings().updated({"output.rate": 1 / moments.period, **(settings or {})})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        columns.write(path, {name: log[name] for name in log if not name.startswith("ref_")})
        flows = published.published(path, changed, Notices())
    fields = ("time", "vector", "covariance")
    return moments.answers(*(np.array([getattr(flow, name) for flow in flows]) for name in fields))
