import math

import numpy as np
import pytest

from benchmarks.paths import cases, integrated_miss, ompl_solver
from flow_estimator.planning import PlanningError, hold_orbit, quickest_path

EXACT = np.zeros((2, 2))
VEHICLE = {"speed": 1.5, "turn_rate": 0.05}


def test_no_path_is_slower_than_ompls():
    pytest.importorskip("ompl")
    for case in cases(200, seed=1):
        theirs = ompl_solver(*case[:3])(case.start, case.goal)
        assert case.path().duration.value <= 1.0001 * theirs


def test_a_paths_headings_lead_to_its_goal_within_the_turn_rate():
    for case in cases(100, seed=2):
        path = case.path()
        poses = path.poses(0.1 / case.turn_rate)
        assert integrated_miss(case, path) < 1e-3
        assert poses[0] == pytest.approx([0.0, *case.start])
        assert poses[-1, :3] == pytest.approx([path.duration.value, *case.goal[:2]], abs=1e-4)
        assert np.all(
            np.abs(np.diff(poses[:, 3])) <= 1.0001 * case.turn_rate * np.diff(poses[:, 0])
        )


@pytest.mark.parametrize(
    ("east", "goal", "seconds"),
    [
        (0.5, (0, 0, 0), 0.0),
        (0.5, (200, 0, 0), 100.0),
        (-0.5, (200, 0, math.tau), 200.0),
        (0.0, (0, 60, math.pi), math.pi / 0.05),
        (0.5, (0.5 * math.pi / 0.05, -60, math.pi), math.pi / 0.05),
    ],
)
def test_no_move_a_straight_and_a_half_turn_gain_no_loop_from_rounding(east, goal, seconds):
    path = quickest_path((east, 0.0, EXACT), (0, 0, 0), goal, **VEHICLE)
    assert path.duration.value == pytest.approx(seconds, abs=1e-3)
    assert len(path.parts) == (seconds > 0)


def test_a_paths_interval_holds_the_time_in_the_true_flow_at_the_true_speed():
    poses, draw = ((0, 0, 1), (-400, 200, 3)), np.random.default_rng(0)
    time = quickest_path((0.5, 0, 0.01 * np.eye(2)), *poses, **VEHICLE, speed_sigma=0.1).duration
    true = [
        quickest_path((east, north, EXACT), *poses, speed=speed, turn_rate=0.05).duration.value
        for east, north, speed in draw.normal([0.5, 0.0, 1.5], 0.1, (200, 3))
    ]
    assert 0.9 <= np.mean([time.low <= one <= time.high for one in true]) <= 0.99


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"flow": (1.5, 0.0, EXACT)}, "too strong"),
        ({"start": (0, 0)}, "start must be 3 numbers"),
        ({"goal": (0, math.nan, 0)}, "north of goal must be finite"),
        ({"goal": (1e11, 0, 0)}, "may span at most"),
        ({"turn_rate": 0}, "turn_rate must be"),
        ({"speed": "fast"}, "speed must be a number"),
        ({"speed_sigma": -1}, "speed_sigma must be"),
    ],
)
def test_a_bad_question_is_refused(change, complaint):
    question = {"flow": (0.5, 0.0, EXACT), "start": (0, 0, 0), "goal": (9, 9, 0), **VEHICLE}
    with pytest.raises(PlanningError, match=complaint):
        quickest_path(**question | change)


def test_an_orbit_cannot_be_held_below_the_least_radius():
    flow, least = (0.0, 0.6, 1e-4 * np.eye(2)), 2.1**2 / (1.5 * 0.05)
    tight, edge, wide = (hold_orbit(flow, radius=r, **VEHICLE) for r in (50, least, 70))
    assert (tight.can_hold, tight.chance, tight.lap_time.value) == (False, 0.0, math.inf)
    assert (edge.can_hold, edge.chance) == (True, pytest.approx(0.5, abs=0.02))
    assert (wide.can_hold, wide.chance) == (True, 1.0)
    assert tight.least_radius.low < tight.least_radius.value == pytest.approx(least)
    assert hold_orbit(flow, speed=1.5, radius=50).least_radius is None
    assert hold_orbit((2, 0, EXACT), radius=1e6, **VEHICLE).least_radius.value == math.inf
