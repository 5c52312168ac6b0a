"""What the segmenter hands to the worker. Each owns its samples, so any thread may take it."""

from __future__ import annotations

from dataclasses import dataclass

from flow_estimator.fitting.types import Floats
from flow_estimator.samples.arrays import Samples


@dataclass(frozen=True)
class Stretch:
    samples: Samples
    epoch: int  # counts the pipeline's new starts
    travelled: float  # m along the track since that start, at the last sample
    vehicle_type: str  # as it was set, given by the input, or recognised
    final = True  # always; it is kept for programs written for an earlier release

    @property
    def span(self) -> tuple[float, float]:
        return float(self.samples.time[0]), float(self.samples.time[-1])


@dataclass(frozen=True)
class BlockStretch(Stretch):
    """The samples of one block, from a vehicle that goes where it points."""

    edges: Floats  # evenly spaced times, from the end of the last block to the end of this one
    yaws: Floats  # the filtered, unwrapped yaw at those times
    leans: bool = False  # as a multirotor does


@dataclass(frozen=True)
class TiltStretch(Stretch):
    """A second or more of a multirotor's flight."""


@dataclass(frozen=True)
class ManeuverStretch(Stretch):
    """The samples of a manoeuvre. They have already come as blocks."""

    heading_change_deg: float  # positive is counter-clockwise
    legs: tuple[float, float]  # start and end, with the legs on either side
    from_rest: bool  # whether the vehicle lay still until it began
    stopped: float  # s within it for which the vehicle was too slow to count
