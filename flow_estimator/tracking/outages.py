"""What is published and said while the velocity is lost, and when it returns."""

from __future__ import annotations

import math

from flow_estimator.estimation.gaussian import semi_axis
from flow_estimator.maneuvers.outage import Outage
from flow_estimator.maneuvers.segmenter import Segmenter
from flow_estimator.navigation.reckoner import DeadReckoning
from flow_estimator.samples.measurements import Sample
from flow_estimator.settings import Settings
from flow_estimator.tracking.phases import Phase
from flow_estimator.tracking.records import Status
from flow_estimator.tracking.snapshot import Snapshot


def reckoned(
    outage: Outage | None, snapshot: Snapshot, time: float, settings: Settings
) -> DeadReckoning | None:
    """The worker's last prediction, carried on to this time by the headings since."""
    reckoning = snapshot.reckoning
    if outage is None or reckoning is None or reckoning.since != outage.start.time:
        return None
    if not (
        0 < time - reckoning.since <= settings.dead_reckoning.max_duration
        and outage.has_heading(time)
    ):
        return None
    origin = complex(outage.start.pos_east, outage.start.pos_north)
    return reckoning.at(time, origin, outage.since(reckoning.time), outage.latest)


def status(
    usual: Status,
    segmenter: Segmenter,
    snapshot: Snapshot,
    now: float,
    settings: Settings,
    last: str,
) -> Status:
    """`usual`, unless the velocity has been lost for 2 s. `last` is the last outage's verdict."""
    outage = segmenter.outage
    if outage is None or segmenter.time - outage.start.time < 2.0:
        return Status(usual.state, f"{usual.message}; {last}") if last else usual
    lost_for = now - outage.start.time
    if found := reckoned(outage, snapshot, now, settings):
        action = f"dead reckoning is good to {semi_axis(found.position_covariance):.0f} m"
    else:
        action = f"there is no dead reckoning, {_obstacle(outage, snapshot, now, settings)}"
    return Status("velocity_lost", f"the velocity has been lost for {lost_for:.0f} s; {action}")


def verdict(outage: Outage, found: DeadReckoning, sample: Sample) -> str:
    """How far off dead reckoning was, by the first sample that has a velocity again."""
    miss = math.dist(found.sample[4:6], sample[4:6])
    begins = f"after {sample.time - outage.start.time:.0f} s without a velocity, dead reckoning was"
    if math.isnan(miss):  # the input has no position
        return f"{begins} {math.dist(found.sample[1:3], sample[1:3]):.2f} m/s off"
    radius = semi_axis(found.position_covariance)
    return f"{begins} {miss:.0f} m off, with an error bar of {radius:.0f} m"


def lasting_obstacle(vehicle_type: str, settings: Settings) -> str:
    """Why this vehicle has no dead reckoning at all, or ""."""
    if settings.method != "xypsi" or not settings.vehicle_model:
        return "as it needs method xypsi and the vehicle model"
    return "as a multirotor does not go where it points" if vehicle_type == "multirotor" else ""


def _obstacle(outage: Outage, snapshot: Snapshot, now: float, settings: Settings) -> str:
    if now - outage.start.time > settings.dead_reckoning.max_duration:
        return "as dead_reckoning.max_duration has passed"
    if lasting := lasting_obstacle("multirotor" * (snapshot.phase is Phase.HOVERING), settings):
        return lasting
    if not outage.has_heading(now):
        return "as the heading has stopped too"
    return "as no turn has shown the flow" if snapshot.belief is None else "as it is still starting"
