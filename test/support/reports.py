"""Results to draw reports of."""

import dataclasses

from support.flights import settings

from flow_estimator import replay
from flow_estimator.simulation import multirotor


def result_of(samples, **values):
    result = replay.run(samples, settings(**values), keep_detail=True)
    return dataclasses.replace(result, log="log.csv")


def with_drag():
    """A multirotor's survey, in a wind from the north-west."""
    records = multirotor.mission("survey", 3 - 3j, rate=2.0)
    return result_of((sample for sample, _ in records), vehicle__type="multirotor")
