"""What a planner does with a flow and its covariance. Needs no ROS."""

from flow_estimator.planning.belief import PlanningError, Uncertain, as_flow
from flow_estimator.planning.flow_map import FlowMap
from flow_estimator.planning.forecast import Forecast, ForecastFit
from flow_estimator.planning.mission import Mission
from flow_estimator.planning.paths import Path, quickest_path
from flow_estimator.planning.pilot import Pilot
from flow_estimator.planning.route import Route
from flow_estimator.planning.schedule import Schedule, Visit
from flow_estimator.planning.steering import Leg, Orbit, hold_course, hold_orbit, orbit_crab
from flow_estimator.planning.tours import Tour, orbit_tour
from flow_estimator.planning.turning import Turn, TurnError, turn_needed
from flow_estimator.tracking.records import Flow

__all__ = [
    "Flow",
    "FlowMap",
    "Forecast",
    "ForecastFit",
    "Leg",
    "Mission",
    "Orbit",
    "Path",
    "Pilot",
    "PlanningError",
    "Route",
    "Schedule",
    "Tour",
    "Turn",
    "TurnError",
    "Uncertain",
    "Visit",
    "as_flow",
    "hold_course",
    "hold_orbit",
    "orbit_crab",
    "orbit_tour",
    "quickest_path",
    "turn_needed",
]
