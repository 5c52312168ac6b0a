"""Flies a list of orbits in closed loop: plans, follows the plan, and plans again."""

from __future__ import annotations

import cmath
import logging
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace
from typing import Any

import numpy as np

from flow_estimator.fitting.types import Floats
from flow_estimator.planning.belief import PlanningError, as_flow, require
from flow_estimator.planning.flight import Flight
from flow_estimator.planning.flow_map import CAPACITY, FlowMap
from flow_estimator.planning.forecast import Forecast
from flow_estimator.planning.pace import PaceFit
from flow_estimator.planning.pilot import Pilot
from flow_estimator.planning.samples import as_sample
from flow_estimator.planning.schedule import Schedule
from flow_estimator.planning.stages import Handling, Outset, Stage, approach, plan_stages, retimed
from flow_estimator.planning.tours import as_orbits
from flow_estimator.tracking.records import Flow

_FINAL_APPROACH = 2.0  # turning radii before an orbit, from which its entry stays as it is
_OFF_ORBIT, _OFF_TRANSIT = 0.5, 1.0  # turning radii from the track, at which it is given up
_LEAST_RADIUS = 10.0  # m, for those two: an agile vehicle's position is no less noisy
_EASING, _MOST_EASED = 0.8, 0.4  # of the turn rate, each time that an orbit is given up
_STOPPED = 0.45  # of the speed, below which nothing is learned of the pace
_FRESH = 30.0  # s; while the map has no newer sample, it is given the present flow

_LOG = logging.getLogger(__name__)
_Plan = tuple[list[Stage], list[str]]


class Mission:
    """Give it `set_targets` and the flow's samples, and call `steer` with each new pose.

    The slow part of planning runs on `executor`, or inside `steer` if there is none. `warn` is
    told of each orbit that is widened, put off or flown again.
    """

    def __init__(
        self,
        *,
        forecast: Forecast | None = None,
        clockwise: bool | None = None,
        executor: Executor | None = None,
        warn: Callable[[str], object] = _LOG.warning,
    ) -> None:
        self.schedule: Schedule | None = None  # a new object after each plan
        self._clockwise, self._executor, self._warn = clockwise, executor, warn
        self._chart = FlowMap(forecast)  # only `_plan` uses it, so it needs no lock
        self._samples: deque[Any] = deque(maxlen=2 * CAPACITY)
        self._sampled_at = -math.inf
        self._pilot, self._pace = Pilot(), PaceFit()
        self._turn_rate, self._easing = 0.0, 1.0
        self._targets = np.zeros((0, 3))
        self._left: dict[int, Floats] = {}
        self._widened: set[int] = set()
        self._flight: Flight | None = None
        self._later: list[Stage] = []
        self._job: Future[_Plan] | None = None
        self._plan_at = math.inf

    def set_targets(self, orbits: Iterable[Sequence[float]]) -> None:
        """Replace the orbits `(east, north, radius)`. The same list again changes nothing."""
        targets = as_orbits(orbits)
        if np.array_equal(targets, self._targets):
            return
        self._targets, self._left, self._widened = targets, dict(enumerate(targets)), set()
        if self._job:
            self._job.cancel()
        self._job, self._later, self._plan_at = None, [], -math.inf
        if self._flight:
            self._flight.linger()
        if not self._left:
            self._wait()

    def add(self, sample: Any) -> None:
        """Take a `~/flow_track` message, or whatever else `FlowMap.add` takes."""
        self._sampled_at = as_sample(sample).flow.time
        self._samples.append(sample)

    @property
    def finished(self) -> bool:
        return bool(len(self._targets)) and not self._left

    @property
    def orbit(self) -> int | None:
        """The index of the target whose lap is being flown."""
        flight = self._flight
        return flight.stage.target if flight and flight.counts and flight.is_on_lap else None

    @property
    def pointing_error(self) -> float | None:
        """On a lap, the radians by which a sonar that looks abeam is left of the centre."""
        if self._flight is None or self.orbit is None:
            return None
        return self._flight.pointing_error(self._pilot.place, self._pilot.yaw)

    def steer(
        self,
        time: float,
        pose: Sequence[float],
        flow: Any,
        *,
        speed: float,
        turn_rate: float,
        speed_sigma: float = 0.0,
    ) -> float | None:
        """The yaw to command at the pose `(east, north, yaw)`, or None while there is no track.

        The fastest `turn_rate` so far is used: gentle orbits do not make a vehicle less agile.
        """
        require("time", time)
        require("speed", speed, 1e-6)
        require("turn_rate", turn_rate, 1e-9)
        require("speed_sigma", speed_sigma, 0.0)
        self._turn_rate = max(self._turn_rate, turn_rate)
        flow, pilot, turn_rate = as_flow(flow), self._pilot, self._easing * self._turn_rate
        if time < pilot.time - 1.0:
            self._plan_at = -math.inf  # the schedule is on another clock
        seconds = pilot.observe(time, pose, flow.vector, speed=speed, turn_rate=turn_rate)
        if self._flight and pilot.speed > _STOPPED * speed:
            self._pace.add(seconds, pilot.speed, pilot.yaw_rate, turn_rate)

        def handling() -> Handling:
            pace = self._pace.pace(speed, speed_sigma, turn_rate)
            return Handling(pace, turn_rate, self._clockwise)

        if self._flight and self._advance(self._flight, speed / turn_rate):
            self._set_out(handling())
            self._plan_at = -math.inf
        if self._left and not self._job and time >= self._plan_at:
            self._job, self._plan_at = self._submit(flow, handling()), math.inf
        if self._job and self._job.done():
            job, self._job = self._job, None
            self._adopt(*job.result(), handling())
        if self._flight is None:
            return None
        return math.remainder(pilot.follow(self._flight.track, self._flight.progress), math.tau)

    def _advance(self, flight: Flight, turning_radius: float) -> bool:
        """Move along the track. True if the stage is over, or has been given up."""
        stage, is_on_lap = flight.stage, flight.is_on_lap
        miss = flight.advance(self._pilot.place)
        if miss > max(turning_radius, _LEAST_RADIUS) * (_OFF_ORBIT if is_on_lap else _OFF_TRANSIT):
            if flight.counts:
                self._later.insert(0, stage)
            if flight.counts and is_on_lap:
                self._easing = max(_EASING * self._easing, _MOST_EASED)
                self._warn(
                    f"the vehicle is {miss:.0f} m off orbit {stage.target}, which will be flown "
                    f"again with {self._easing:.0%} of the turn rate"
                )
            self._flight = None
            return True
        if is_on_lap and flight.counts:
            self._warn_if_widened(stage)
        if flight.progress < stage.track.length:
            return False
        flight.progress -= stage.track.length - stage.entry
        if not flight.counts:
            return False
        del self._left[stage.target]
        flight.linger()
        return True

    def _set_out(self, handling: Handling) -> None:
        """Start the next stage of the last plan, from where the vehicle is."""
        if self._approach(self._here(handling), handling):
            stage = self._later.pop(0)
            self._flight = Flight(stage, stage.track)
            self._lead_on(self._flight, handling)

    def _lead_on(self, flight: Flight, handling: Handling) -> None:
        """Join the next stage on, so that the pilot can begin the turn after the lap in time."""
        stage, now = flight.stage, self._pilot.time
        goes_on = self._approach(stage.end, handling)
        flight.track = stage.track.then(self._later[0].track if goes_on else stage.lap.track())
        self.schedule = Schedule.of(now, [stage, *self._later], flight.progress)

    def _submit(self, flow: Flow, handling: Handling) -> Future[_Plan]:
        pilot, kept = self._pilot, self._kept(handling)
        if not abs(pilot.time - self._sampled_at) < _FRESH:
            self.add(as_maneuver(replace(flow, time=pilot.time), pilot.place))
        stages = [self._flight.stage] if self._flight and self._flight.counts else []
        planned = [stage.target for stage in stages + self._later]
        targets = dict.fromkeys([*planned, *self._left])
        orbits = {i: self._left[i] for i in targets if not (kept and i == kept.target)}
        outset = kept.end if kept else self._here(handling)
        arguments = outset, orbits, handling, len(planned) == len(targets)
        if self._executor:
            return self._executor.submit(self._plan, *arguments)
        done: Future[_Plan] = Future()
        done.set_result(self._plan(*arguments))
        return done

    def _plan(
        self, outset: Outset, orbits: dict[int, Floats], handling: Handling, keep_order: bool
    ) -> _Plan:
        stages: list[Stage] = []
        problems: list[str] = []
        refused = ""
        while self._samples:
            try:
                self._chart.add(self._samples.popleft())
            except PlanningError as error:
                refused = f"the map refused a sample: {error}"
        try:
            if orbits:
                stages, problems = plan_stages(self._chart, outset, orbits, handling, keep_order)
        except PlanningError as error:
            problems = [f"there is no plan: {error}"]
        return stages, [*problems, refused] if refused else problems

    def _adopt(self, stages: list[Stage], problems: list[str], handling: Handling) -> None:
        """Take up a new plan. The vehicle has moved on since it was asked for."""
        for problem in problems:
            self._warn(problem)
        now, before, kept = self._pilot.time, self._flight, self._kept(handling)
        wanted = self._left.keys() - {kept and kept.target}
        self._later = [stage for stage in stages if stage.target in wanted]
        if before and before.counts and self._later and not kept:
            kept = retimed(before.stage, before.progress, self._later[0], handling)
            if kept:
                before.stage, self._later = kept, self._later[1:]
        if before and kept:
            self._lead_on(before, handling)
        else:
            self._set_out(handling)
        full_turn, flight = math.tau / handling.turn_rate, self._flight
        if not flight or (flight is before and not kept):
            self._wait()
            self._plan_at = min(self._plan_at, now + full_turn)
            return
        self._warn_if_widened(flight.stage)
        # On a long transit the flow may change, so look again half way.
        if (to_go := flight.seconds_to(flight.stage.entry)) > 2 * full_turn:
            self._plan_at = min(self._plan_at, now + to_go / 2)

    def _approach(self, outset: Outset, handling: Handling) -> bool:
        """Redo the first of the later stages from `outset`. False if there is none to fly."""
        if self._later:
            first, *rest = self._later
            try:
                self._later[0] = approach(first, outset, rest[0] if rest else None, handling)
            except PlanningError as error:
                self._warn(f"orbit {first.target} is put off: {error}")
                self._later = []
        return bool(self._later)

    def _wait(self) -> None:
        """With nothing to fly, stay on the present orbit if there is one."""
        self.schedule = Schedule((), np.zeros((0, 4)))
        if self._flight and self._flight.is_on_lap:
            self._flight.linger()
        else:
            self._flight = None

    def _kept(self, handling: Handling) -> Stage | None:
        """The present stage, if it is too late to change it, with the time at which it will end."""
        if not (self._flight and self._flight.counts):
            return None
        stage, progress = self._flight.stage, self._flight.progress
        turning_radius = handling.pace.straight[0] / handling.turn_rate
        if progress == 0.0 or progress < stage.entry - _FINAL_APPROACH * turning_radius:
            return None
        to_go = self._flight.seconds_to(stage.track.length)
        return replace(stage, end=stage.end._replace(time=self._pilot.time + to_go))

    def _here(self, handling: Handling) -> Outset:
        pilot = self._pilot
        return Outset(
            pilot.time, pilot.place, cmath.phase(pilot.ground_velocity), handling.pace.effort
        )

    def _warn_if_widened(self, stage: Stage) -> None:
        if stage.lap.radius > stage.orbit[2] and stage.target not in self._widened:
            self._widened.add(stage.target)
            self._warn(
                f"orbit {stage.target} is widened from {stage.orbit[2]:g} to {stage.lap.radius:.1f}"
                f" m, the least that can be flown in a flow of {abs(stage.flows[0, -1]):.2f} m/s"
            )


def as_maneuver(flow: Flow, place: complex) -> dict[str, Any]:
    """A flow at a place, in the form of replay's JSON, which `FlowMap.add` takes."""
    return {
        "start": flow.time,
        "end": flow.time,
        "position": {"east": place.real, "north": place.imag},
        "flow_east": flow.east,
        "flow_north": flow.north,
        "covariance": flow.covariance + 1e-8 * np.eye(2),  # the map takes no exact sample
    }
