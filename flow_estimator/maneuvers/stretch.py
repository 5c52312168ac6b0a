"""What the segmenter hands to the worker. Each owns its samples, so any thread may take it."""

from __future__ import annotations

from dataclasses import dataclass

from flow_estimator.fitting.types import Floats
from flow_estimator.samples.arrays import Samples


@dataclass(frozen=True)
class Evidence:
    """What is known of the vehicle, apart from what the filters find."""

    type: str = "auto"  # as it is set, or else as the input gives it
    in_air: bool | None = None  # by the autopilot's own flag, if there is one
    in_transition: bool = False  # likewise
    # Guesses from the motion, which are made only while the type is auto.
    leans: bool = False  # as a multirotor does
    tilts: bool = False  # to speed up and slow down, as only a multirotor does

    @property
    def is_rotorcraft(self) -> bool:
        return self.type in ("multirotor", "helicopter")


@dataclass(frozen=True)
class Stretch:
    samples: Samples
    epoch: int  # counts the pipeline's new starts
    evidence: Evidence
    final = True  # always; it is kept for programs written for an earlier release

    @property
    def span(self) -> tuple[float, float]:
        return float(self.samples.time[0]), float(self.samples.time[-1])


@dataclass(frozen=True)
class BlockStretch(Stretch):
    """The samples of one block, from a vehicle that goes where it points."""

    edges: Floats  # evenly spaced times, from the end of the last block to the end of this one
    yaws: Floats  # the filtered, unwrapped yaw at those times


@dataclass(frozen=True)
class BlindStretch(BlockStretch):
    """A block whose velocity was lost. Its samples repeat the last good speed along the heading."""

    since: float  # the time of the last good velocity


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


@dataclass(frozen=True)
class CutTurn(Stretch):
    """The samples on either side of a gap in the data that fell in a turn."""
