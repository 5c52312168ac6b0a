"""The filter of one passage: a time in which the vehicle is under way at about one speed.

The model has to be told the usual speed and turn rate, which only the blocks can show. So the
latest blocks are kept, and the filter is run over them again when either turns out to be different.
"""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation import calibration, smoother
from flow_estimator.estimation.bank import Bank, Step, mixture
from flow_estimator.estimation.blocks import Block
from flow_estimator.estimation.checks import Start
from flow_estimator.estimation.filter import Filter, Indices, Posterior, likeliest
from flow_estimator.estimation.model import TurnModel
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.setup import Setup
from flow_estimator.estimation.speed_sensor import FOULED, ScaleWatch
from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.settings import Settings

KEPT_BLOCKS, _KEPT_STEPS = 300, 200  # the steps reach back to the oldest checkpoint
_OTHER_FLOW = 0.12  # of the speed: a first guess this far from the estimate is replaced
_VAGUE = 0.3  # of the speed: an estimate with a larger sigma is a worse guess than one turn gives
_NEW_PASSAGE, _SLOWER = 0.35, 0.75  # of the speed
_RECENT = 150.0  # s
_CHECKPOINT_STEPS, _CHECKPOINTS, _CHECKPOINT_FILTERS, _ALONE_FILTERS = 12, 14, 8, 4


class Passage:
    def __init__(
        self,
        blocks: Iterable[Block],
        start: Start,
        settings: Settings,
        priors: Priors,
        body_frame_odds: int,
        finished: list[Filter[Block]] | None,
    ) -> None:
        """If `finished` is a list, each filter keeps all its steps, and is added to that list."""
        self.settings, self._priors, self._body_frame_odds = settings, priors, body_frame_odds
        self._finished = finished
        self.blocks = deque(blocks, KEPT_BLOCKS)  # those left out too
        first = Setup(abs(start.speed), start.flow, crab=cmath.phase(start.speed))
        going = [block for block in self.blocks if first.is_going(block, start.flow)]
        self.runs = 0
        self._run(first.seen_in(going, np.array([block.through(start.flow) for block in going])))

    @property
    def last_used(self) -> Block | None:
        return self._used[-1][0] if self._used else None

    @property
    def speed(self) -> float:
        """The usual one through the flow."""
        return self.model.setup.speed

    @property
    def flow(self) -> complex:
        """The best guess, even before the filter knows it well."""
        return self.model.flow_for(self.filter.posterior)

    def through(self, block: Block) -> complex:
        return block.through(self.flow)

    def add(self, block: Block) -> bool:
        """False if the block was left out."""
        self.blocks.append(block)
        if not self._take(block):
            return False
        setup = self.model.setup
        needs_sensor = block.reading > 0 and math.isnan(setup.sensor_scale)
        needs_profile = setup.needs_profile(self._heights[1] - self._heights[0])
        if needs_sensor or needs_profile or self._count >= self._review_at:
            self.review()
        return True

    def review(self, start: Start | None = None) -> None:
        """Run the filter again if it was told wrongly. `start` is a manoeuvre's own fit."""
        told, posterior = self.model.setup, self.filter.posterior
        self._review_at = self._count + min(self._count // 3 + 1, 100)
        if posterior is None:
            return
        flow, variance = posterior.vector, float(posterior.flow.covariance.trace())
        if start is not None and variance > (_VAGUE * told.speed) ** 2:
            flow = start.flow
        # A guess matters only while it was used for a good part of the blocks.
        is_off = (
            abs(flow - told.flow) > _OTHER_FLOW * told.speed and self._guessed > self._count / 5
        )
        blocks = [block for block, _ in self._used]
        through = [block.through(flow) if is_off else through for block, through in self._used]
        found = told.seen_in(blocks, np.array(through))
        if is_off or told.differs(found):
            self._run(replace(found, flow=flow, flow_variance=variance))

    def allow_speed(self, speed: float) -> None:
        """A good turn has shown that the vehicle is under way at this speed too."""
        setup = self.model.setup
        if _NEW_PASSAGE * setup.speed < speed < _SLOWER * setup.full_way:
            self._run(replace(setup, slowest_turn=speed))

    def reconfigure(self, settings: Settings) -> None:
        self.settings = settings
        self._run(self.model.setup)

    def take_body_frame_odds(self, body_frame_odds: int) -> None:
        if body_frame_odds != self._body_frame_odds:
            self._body_frame_odds = body_frame_odds
            self.model.readout.take_body_frame_odds(body_frame_odds)

    def drop_readings(self, since: float) -> None:
        """Take back what the speed sensor has said since that time."""
        blocks = [replace(b, reading=math.nan) if b.end >= since else b for b in self.blocks]
        self.blocks = deque(blocks, KEPT_BLOCKS)
        self._run(self.model.setup)

    def seconds_used(self, start: float, end: float) -> float:
        """How much of this time lies in blocks that were not left out."""
        return sum(max(min(b.end, end) - max(b.start, start), 0.0) for b, _ in self._used)

    def terms(self) -> dict[str, float]:
        """What has been learned of the vehicle, by name."""
        posterior, setup = self.filter.posterior, self.model.setup
        if posterior is None:
            return {}
        state = self.model.state
        return calibration.reported(posterior.state, state, setup.turn_rate, setup.sensor_scale)

    def alone(
        self, start: float, turn_start: float, counts: Callable[[float], bool]
    ) -> tuple[Posterior, Floats, Complexes]:
        """The flow, steady from `turn_start`, that the blocks since `start` show if they count.

        The likeliest filters are run again from before `start`, and there they forget the flow but
        not the vehicle. Also gives times, and the model's velocity through the flow at each.
        """
        earlier = [point for point in self._checkpoints if point[0] <= start]
        since, indices, bank = earlier[-1] if earlier else self._checkpoints[0]
        current = self.filter.bank.weights()
        best, weights = likeliest(current[indices] + 1e-300, _ALONE_FILTERS)
        bank, steps = bank.subset(best), list[Step]()
        for step in self.filter.steps:
            if step.time <= since:
                continue
            if step.time > start:
                step = self.model.released(step, not steps, is_steady=step.time > turn_start)
                steps.append(step)
            bank.predict(step)
            if not steps or counts(step.time):
                bank.update(step)
        if not steps:
            raise FitError("the turn has too few samples", "too_few_samples")
        state = mixture(weights, bank.means, bank.covariances)
        posterior = self.model.read(steps[-1].time, state, self.filter.typical_levels(current))
        through = [self.model.through(step, posterior) for step in steps]
        return posterior, np.array([step.time for step in steps]), np.array(through)

    def _run(self, setup: Setup) -> None:
        self.model = TurnModel(setup, self.settings, self._priors)
        self.model.readout.take_body_frame_odds(self._body_frame_odds)
        older: Filter[Block] | None = self.filter if self.runs else None
        self.runs += 1
        self.filter: Filter[Block] = Filter(
            self.model, _KEPT_STEPS if self._finished is None else None
        )
        if self._finished is not None:
            smoother.supersede(self._finished, older, self.filter, self.blocks[0].start)
        self._checkpoints: deque[tuple[float, Indices, Bank]] = deque(maxlen=_CHECKPOINTS)
        everyone = np.arange(len(self.filter.bank.levels))
        self._checkpoints.append((-math.inf, everyone, self.filter.bank.subset(everyone)))
        self._scale_watch, self.sensor_fault = ScaleWatch(), ""
        self._heights, self._count, self._guessed = (math.inf, -math.inf), 0, 0
        self.recent_speed = setup.speed  # through the flow, over the last minutes
        # The blocks that were not left out, each with its velocity through the flow.
        self._used: deque[tuple[Block, complex]] = deque(maxlen=KEPT_BLOCKS)
        for block in self.blocks:
            self._take(block)
        self._review_at = self._count + min(self._count // 3 + 1, 100)

    def _take(self, block: Block) -> bool:
        if not self.model.setup.is_going(block, self.flow):
            return False
        through = self.through(block)
        posterior, bank = self.filter.add(block), self.filter.bank
        self._used.append((block, through))
        share = min((block.end - block.start) / _RECENT, 1.0)
        self.recent_speed += share * (abs(through) - self.recent_speed)
        self._heights = min(self._heights[0], block.height), max(self._heights[1], block.height)
        self._count, self._guessed = self._count + 1, self._guessed + self.model.is_guessing
        if block.reading > 0 and math.isfinite(self.model.setup.sensor_scale):
            self.sensor_fault = self._scale_watch.fault(posterior, self.model.state, abs(through))
            self.model.sensor_is_faulty = self.sensor_fault == FOULED
        if self._count % _CHECKPOINT_STEPS == 0 and self._count > 3 * _CHECKPOINT_STEPS:
            best = likeliest(bank.weights(), _CHECKPOINT_FILTERS)[0]
            self._checkpoints.append((block.time, best, bank.subset(best)))
        return True
