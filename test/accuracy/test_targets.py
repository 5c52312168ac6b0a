"""The limits of benchmarks/limits.yaml, on the real logs and on a part of the simulated runs."""

import math
from dataclasses import replace

import pytest
from support.flights import codes, settings

from benchmarks import fleet, published, recorded, simulated
from flow_estimator.replay import replay
from flow_estimator.settings import Settings

pytestmark = pytest.mark.missions

QUICK_ROWS = ["orbits", "survey", "zigzags"]  # of published.ROWS; `accuracy stored` has them all


def missed(figures):
    return [str(figure) for figure in figures if not figure.met]


@pytest.mark.parametrize("case", recorded.CASES, ids=lambda case: case.__name__)
def test_a_real_log_is_within_its_limits(real_logs, case):
    assert missed(case()) == []


@pytest.mark.skipif(not recorded.SIMULATED.is_dir(), reason=recorded.SIMULATED_ABSENT)
@pytest.mark.parametrize("name", QUICK_ROWS)
def test_other_peoples_physics_is_within_its_limits(name):
    row = published.ROWS[name]
    scores = [published.Run(path).score(Settings()) for path in row.runs(recorded.SIMULATED)]
    figure = published.figure("accuracy stored", row, scores)
    assert figure.met, str(figure)


@pytest.mark.parametrize(
    "fault",
    [
        {"error": 0.011},
        {"held": 0.89},
        {"held": math.nan},
        {"semi_axis": 0.051},
        {"warnings": frozenset({"course_as_heading"})},
    ],
    ids=str,
)
def test_each_limit_of_a_row_can_be_missed(fault, monkeypatch):
    limits = {"table": {"row": "error <= 1, radius <= 5, held >= 0.9, warned <= 0"}}
    monkeypatch.setattr("benchmarks.figures.limits", lambda: limits)
    row = published.Row("row", (), true_warnings=("ground_speed_hold",))
    good = published.Score(0.009, 0.91, 0.049, frozenset({"ground_speed_hold"}))
    assert published.figure("table", row, [good]).met
    assert not published.figure("table", row, [replace(good, **fault)]).met


def test_an_imu_mounted_askew_is_reported_and_not_fitted(real_logs):
    topics = settings(velocity__topic="/fix", heading__topic="/imu/data")
    result = replay(real_logs / "ground_robot_gps_imu.bag", topics)
    assert not result.estimates
    assert codes(result.warnings) & {"heading_offset", "reversed_heading"}


def test_simulated_u_turns_are_within_their_limits():
    trials = [simulated.Trial.of(fleet.fly(seed, 180, turns=6)) for seed in range(24)]
    assert missed(simulated.fleet_figures("quick test", "U-turns", trials)) == []
