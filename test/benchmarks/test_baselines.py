import numpy as np
import pytest
from support.flights import FLOW, fly, turns

from benchmarks import baselines, columns

END = np.array([np.inf])


@pytest.fixture(scope="module")
def orbits():
    return baselines.each_second(columns.of_samples(fly(*turns(370, -370, 370, -370))))


def test_both_baselines_find_the_flow_of_a_vehicle_that_obeys_their_model(orbits):
    assert np.abs(baselines.kalman(orbits, 1.5, END, baselines.ALL_TUNINGS) - FLOW).min() < 0.005
    assert abs(baselines.kalman(orbits, 1.5, END)[0, 0] - FLOW) < 0.02
    assert abs(baselines.two_sample(orbits, END)[0] - FLOW) < 0.04


def test_the_filter_finds_the_flow_with_no_heading(orbits):
    log = {name: values for name, values in orbits.items() if name != "heading_deg"}
    assert abs(baselines.kalman(log, 1.5, END)[0, 0] - FLOW) < 0.05


def test_the_filter_uses_no_row_from_the_future(orbits):
    at = np.array([-1.0, 100.0])
    flows = baselines.kalman(orbits, 1.5, at)
    assert flows[0] == 0
    assert flows[1] == baselines.kalman(columns.select(orbits, orbits["time"] <= 100), 1.5, END)[0]
