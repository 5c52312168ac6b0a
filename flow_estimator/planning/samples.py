"""Reads and checks a flow sample, from a message or from replay's results."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from flow_estimator.outputs import UNKNOWN_VARIANCE
from flow_estimator.planning.belief import PlanningError, as_flow, require
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Estimate, Flow, Position

_KINDS = "a sample is a ~/flow_track or ~/flow_samples message, or a manoeuvre of replay's JSON"


def as_sample(sample: Any) -> FlowSample:
    """Raises `PlanningError` unless it is a finite flow at a finite place and time."""
    try:
        position, flow = _fields(sample)
    except KeyError as error:
        raise PlanningError(f"{_KINDS}; this one has no {error}") from None
    except (AttributeError, IndexError, OverflowError, TypeError, ValueError):
        raise PlanningError(f"{_KINDS}; this {type(sample).__name__} is not a whole one") from None
    flow = as_flow(flow)
    require("the sample's time", flow.time)
    require("the sample's east", position.east)
    require("the sample's north", position.north)
    if not math.isnan(position.up):
        require("the sample's height", position.up)
    if not np.any(flow.covariance):
        raise PlanningError("the sample's covariance is all zero, and no estimate is exact")
    return FlowSample(position, flow)


def _fields(sample: Any) -> tuple[Position, Flow]:
    if isinstance(sample, Estimate):
        sample = FlowSample.of(sample)
        return sample.position, sample.flow
    if isinstance(sample, Mapping):
        place = sample["position"]
        up = math.nan if place.get("up") is None else float(place["up"])
        middle = (float(sample["start"]) + float(sample["end"])) / 2
        east, north = float(sample["flow_east"]), float(sample["flow_north"])
        flow = Flow(middle, east, north, np.array(sample["covariance"], dtype=float))
        return Position(float(place["east"]), float(place["north"]), up), flow
    point = sample.pose.pose.position
    up = math.nan if sample.pose.covariance[14] >= UNKNOWN_VARIANCE else float(point.z)
    return Position(float(point.x), float(point.y), up), as_flow(sample)
