"""The offline driver: a log through the pipeline, with each fit in line."""

from flow_estimator.replay.driver import ReplayResult, replay, run

__all__ = ["ReplayResult", "replay", "run"]
