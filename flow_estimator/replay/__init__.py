"""The offline driver: a log through the pipeline, with each fit in line."""

from flow_estimator.replay.driver import replay, run
from flow_estimator.replay.result import ReplayResult

__all__ = ["ReplayResult", "replay", "run"]
