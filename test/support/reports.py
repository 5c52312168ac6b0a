"""Results to draw reports of."""

import dataclasses

import numpy as np
from support.flights import settings

from flow_estimator import replay
from flow_estimator.simulation import multirotor
from flow_estimator.tracking.records import DragCurve, Flow


def result_of(samples, **values):
    result = replay.run(samples, settings(**values), keep_detail=True)
    return dataclasses.replace(result, log="log.csv")


def with_drag():
    """A multirotor's survey, with the simulator's own wind and drag as the estimate."""
    records = list(multirotor.mission("survey", rate=1.0))
    flows = [Flow(s.time, wind.real, wind.imag, 0.1 * np.eye(2)) for s, wind in records]
    airspeed = np.abs([complex(s.vel_east, s.vel_north) - wind for s, wind in records])
    result = result_of((sample for sample, _ in records), vehicle__type="multirotor")
    drag = DragCurve(0.2, 0.01, airspeed, 0.2 * airspeed + 0.01 * airspeed**2)
    return dataclasses.replace(
        result, estimates=[], rejected=[], published=flows, flow=flows[-1], drag=drag
    )
