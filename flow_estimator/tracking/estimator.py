"""The estimator: from each stretch to a snapshot. This is the worker's whole job.

A stretch first gives an event, which may change the phase. The phase then says which filter, if
any, takes the stretch. When a filter's phase ends, its flow is kept as a prior, or is forgotten.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from flow_estimator.errors import FitError
from flow_estimator.estimation import calibration
from flow_estimator.estimation.blocks import Averager, Block
from flow_estimator.estimation.checks import WRONG_FRAME_CODES, Start
from flow_estimator.estimation.filter import Filter
from flow_estimator.estimation.priors import Priors
from flow_estimator.estimation.turn_filter import TurnFilter
from flow_estimator.maneuvers.stretch import (
    BlindStretch,
    BlockStretch,
    CutTurn,
    Evidence,
    ManeuverStretch,
    Stretch,
)
from flow_estimator.navigation.check import SelfCheck
from flow_estimator.navigation.navigator import Navigator
from flow_estimator.navigation.reckoner import Reckoning
from flow_estimator.settings import Settings
from flow_estimator.tracking import causes, ground, readings
from flow_estimator.tracking.maneuver import ManeuverFit
from flow_estimator.tracking.phases import FORGETTING, Event, Phase, next_phase
from flow_estimator.tracking.records import Estimate, Rejection
from flow_estimator.tracking.snapshot import Snapshot
from flow_estimator.tracking.tilt import TiltFilter
from flow_estimator.tracking.waiting import WaitingBlocks

_BY_TURNS = (Phase.UNDER_WAY, Phase.STOPPED)


class Estimator:
    """It lasts for one epoch. `history` collects the filters for the smoother."""

    def __init__(
        self,
        settings: Settings,
        priors: Priors,
        history: list[Filter[Any]] | None = None,
        check: SelfCheck | None = None,
    ) -> None:
        self._settings, self._priors, self._history, self._check = settings, priors, history, check
        self._averager, self._waiting, self._navigator = Averager(), WaitingBlocks(), Navigator()
        self._turns: TurnFilter | None = None
        self.tilt = TiltFilter(history)
        self._vehicle, self._frames_are_right = Evidence(), False
        self._known = Snapshot()
        self._reckoning: Reckoning | None = None

    def update(self, stretch: Stretch, settings: Settings) -> Snapshot:
        outcome: Estimate | Rejection | None = None
        overflowed = False
        try:
            self._configure(settings)
            is_free = self._take_evidence(stretch.evidence)
            if isinstance(stretch, BlindStretch):
                self._reckoning = self._reckon(stretch)
            elif isinstance(stretch, BlockStretch):
                self._add_block(stretch, is_free)
            elif isinstance(stretch, ManeuverStretch):
                outcome = self._add_maneuver(stretch, is_free)
            elif isinstance(stretch, CutTurn):
                outcome = causes.cut_turn(stretch, settings) if is_free else None
            elif is_free and self._is_rotorcraft:
                self._add_tilt(stretch)
        except np.linalg.LinAlgError:  # absurd input has overflowed a filter
            overflowed = True
            self._start_again()
        known = self._known
        if known.prior is not None and known.overrules(known.prior):
            known = self._known = replace(known, prior=None)
        check = self._check.result if self._check else None
        return replace(
            known,
            epoch=stretch.epoch,
            faults=known.faults | causes.of_vehicle(self._is_suspect, check),
            reckoning=self._reckoning,
            check=check,
            outcome=outcome,
            overflowed=overflowed,
        )

    # The phase.

    def _take_evidence(self, vehicle: Evidence) -> bool:
        """Follow what is said of the vehicle. False while no model may take a stretch."""
        before, self._vehicle = self._vehicle, vehicle
        if vehicle.in_air is False or vehicle.in_transition:
            self._enter(Event.SAID_TRANSITION if vehicle.in_transition else Event.SAID_LANDED)
            return False
        was_held = before.in_air is False or before.in_transition
        if (was_held or before.is_rotorcraft or before.tilts) and not self._is_rotorcraft:
            self._enter(Event.SAID_NOT_HOVERING)
        return True

    def _enter(self, event: Event) -> None:
        known = self._known
        if (phase := next_phase(known.phase, event)) is None:
            return
        if phase is Phase.HOVERING and known.phase is not phase:
            self._drop_unconfirmed_filter()
        if event in FORGETTING:
            self._known = Snapshot(calibration=known.calibration)
        elif phase is not known.phase and not (phase in _BY_TURNS and known.phase in _BY_TURNS):
            self._keep_as_prior()
        if (phase, event) != (self._known.phase, self._known.evidence):
            self._known = replace(self._known, phase=phase, evidence=event)

    def _keep_as_prior(self) -> None:
        known = self._known
        prior = known.prior if causes.NO_SIGN in known.faults else known.belief or known.prior
        self._known = Snapshot(0, known.phase, known.evidence, None, prior, known.speed)
        self._known = replace(self._known, calibration=known.calibration)

    @property
    def _is_rotorcraft(self) -> bool:
        """A guess does not count against a vehicle whose turns are showing a flow."""
        shows_flow = self._known.phase is Phase.UNDER_WAY and self._known.is_confirmed
        return self._vehicle.is_rotorcraft or (self._vehicle.tilts and not shows_flow)

    @property
    def _is_suspect(self) -> bool:
        """Whether it leans as a multirotor does, and nothing shows what it is."""
        return self._vehicle.leans and not (self._vehicle.tilts or self._known.is_confirmed)

    # A boat, an AUV or a fixed wing.

    def _add_block(self, stretch: BlockStretch, is_free: bool) -> None:
        block = self._averager.block(stretch.samples, stretch.edges, stretch.yaws, self._settings)
        if self._check is not None:
            self._check.add(block, self._navigable)
        if not is_free:
            self._waiting.clear()
        elif not self._is_rotorcraft and self._offer(block):
            self._waiting.clear()
            self._read_turns(Event.GOING_AHEAD)
        else:
            self._waiting.add(block, stretch.samples)
            if not self._is_rotorcraft and self._start_from_legs():
                self._read_turns(Event.GOING_AHEAD)

    def _offer(self, block: Block) -> bool:
        """Whether the filter takes the block. If not, the block gives an event."""
        if (turns := self._turns) is None:
            return False
        event = ground.event_of(block, turns, self._vehicle, causes.NO_SIGN in self._known.faults)
        if event is None and turns.add(block):
            return True
        if event is Event.TAKE_OFF or event is Event.NEW_SPEED:
            if self._known.evidence in (Event.TAKE_OFF, Event.NEW_SPEED):  # one might be a spike
                turns.filter.is_published &= self._known.evidence is Event.NEW_SPEED
                self._turns = None
                return False
        elif event is None:
            is_second = bool(self._waiting.blocks)
            event = ground.event_of_slow(block, turns, self._vehicle) if is_second else None
        self._enter(event or Event.NO_HEADWAY)
        return False

    def _start_from_legs(self) -> bool:
        """Legs alone can start a filter, or replace one that has taken no block for two minutes."""
        turns, waiting = self._turns, self._waiting
        if turns is not None and (waiting.duration < 120 or self._known.phase is not Phase.STOPPED):
            return False
        if (start := waiting.start(self._settings)) is None:
            return False
        if turns and ground.is_taxiing(turns, self._vehicle, start, waiting.blocks[-1].height):
            return False
        self._begin([], start)
        return True

    def _add_maneuver(self, stretch: ManeuverStretch, is_free: bool) -> Estimate | Rejection | None:
        if not is_free:
            return Rejection(*stretch.span, "on_ground", self._known.evidence.value)
        is_guess = self._is_rotorcraft
        try:
            fit = ManeuverFit.of(stretch, self._settings)
            turns = self._filter_for(fit)
            if is_guess and ground.may_be_on_wheels(turns, self._vehicle):
                turns.filter.is_published, self._turns = False, None
                return None  # a multirotor's turn shows no wind
            turns.is_confirmed = self._frames_are_right = True
            self._read_turns(Event.GOOD_TURN)
            fit = self._finish(fit, turns)
        except FitError as error:
            if error.code in WRONG_FRAME_CODES:
                self._drop_unconfirmed_filter()
            return None if is_guess else causes.rejection(stretch, error)
        return fit.estimate(self._known.at(fit.place))

    def _filter_for(self, fit: ManeuverFit) -> TurnFilter:
        """The filter that has had this turn. Raises `FitError` for a turn on the ground."""
        (first, last), turns = fit.stretch.span, self._turns
        if turns is not None:
            if self._vehicle.in_air is None and ground.is_taxiing(
                turns, self._vehicle, fit.start, fit.place.height
            ):
                self._enter(Event.LANDING)
                raise causes.taxi_turn(fit.speed, turns.speed)
            turns.allow_speed(abs(fit.start.speed))
        under_way = (last - first - fit.stretch.stopped) * float(fit.start.inliers.mean())
        if turns is None or turns.seconds_used(first, last) < under_way / 2:
            turns = self._begin(
                [b for b in turns.blocks if b.end > first] if turns else [], fit.start
            )
        turns.review(fit.start)
        if not turns.seconds_used(first, last):
            raise FitError("the vehicle was not going ahead in the turn", "poor_fit")
        return turns

    def _finish(self, fit: ManeuverFit, turns: TurnFilter) -> ManeuverFit:
        """Refine the paper's fit by the vehicle model. Without that model, track the fit."""
        known = self._known
        if not self._settings.vehicle_model:
            self._known = readings.of_paper_fit(known, fit, self._settings)
            return fit
        fit = fit.refined(turns, self._settings)
        self._known = replace(
            known, calibration={**known.calibration, **calibration.as_settings(fit.terms)}
        )
        return fit

    def _begin(self, earlier: list[Block], start: Start) -> TurnFilter:
        """Start a filter with these blocks and with the waiting ones."""
        by_time = {block.time: block for block in (*earlier, *self._waiting.blocks)}
        if not by_time:
            raise FitError("the turn has too few samples", "too_few_samples")
        if self._known.phase in _BY_TURNS:
            self._keep_as_prior()
        blocks = [by_time[time] for time in sorted(by_time)]
        self._turns = TurnFilter(blocks, start, self._settings, self._priors, self._history)
        self._waiting.clear()
        return self._turns

    def _read_turns(self, event: Event) -> None:
        self._enter(event)
        if self._turns is not None and self._settings.vehicle_model:
            after_maneuver = event is Event.GOOD_TURN
            self._known = readings.of_turns(self._known, self._turns, self._vehicle, after_maneuver)

    def _drop_unconfirmed_filter(self) -> None:
        """A frame may be wrong, or this is a multirotor. Only a good turn outweighs that."""
        known, turns = self._known, self._turns
        if turns is not None and (not self._frames_are_right or causes.NO_SIGN in known.faults):
            turns.filter.is_published, self._turns = False, None
            self._waiting.clear()
            if known.phase in _BY_TURNS:
                self._known = Snapshot(prior=known.prior, calibration=known.calibration)

    # Dead reckoning, a multirotor, and new settings.

    @property
    def _navigable(self) -> TurnFilter | None:
        """The filter, if its flow is published and it knows the path's angle to the heading."""
        known, settings = self._known, self._settings
        has_model = settings.vehicle_model and settings.method == "xypsi"
        return self._turns if has_model and known.belief and known.phase in _BY_TURNS else None

    def _reckon(self, stretch: BlindStretch) -> Reckoning | None:
        is_due = stretch.edges[0] - stretch.since < self._settings.dead_reckoning.max_duration
        turns = self._navigable
        return self._navigator.add(stretch, turns) if turns and is_due else None

    def _add_tilt(self, stretch: Stretch) -> None:
        was_flying = self._known.phase not in (Phase.UNKNOWN, Phase.ON_GROUND)
        event = self.tilt.add(stretch, self._settings, was_flying or self._known.prior is not None)
        if event is not None:
            self._enter(event)
        wing = self._turns if self._turns and self._turns.is_confirmed else None
        self._known = readings.of_tilt(self._known, self.tilt, wing)

    def _configure(self, settings: Settings) -> None:
        if settings is self._settings:
            return
        changed, self._settings = self._settings.groups_changed(settings), settings
        if "method" in changed:
            self._start_again()
        elif self._turns is not None:
            self._turns.settings = settings
            if changed & {"tracking", "vehicle"}:
                self._turns.rerun()

    def _start_again(self) -> None:
        self._keep_as_prior()
        self._known = replace(self._known, phase=Phase.UNKNOWN, evidence=Event.STARTED)
        self._turns, self.tilt, self._averager = None, TiltFilter(self._history), Averager()
        self._waiting.clear()
