import math

import numpy as np
import pytest

from flow_estimator import outputs
from flow_estimator.outputs.markers import past_markers
from flow_estimator.samples.measurements import Sample
from flow_estimator.settings.outputs import OutputSettings
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Flow, Position

COVARIANCE = np.array([[4e-4, 1e-4], [1e-4, 9e-4]])
FLOW = Flow(12.25, 0.3, -0.4, COVARIANCE)


def test_the_six_by_six_covariance_holds_the_flows_and_is_positive_definite():
    fields = dict(outputs.flow_messages(FLOW))["flow"]
    full = np.reshape(fields["twist"]["covariance"], (6, 6))
    assert full[:2, :2] == pytest.approx(COVARIANCE)
    assert np.linalg.eigvalsh(full).min() > 0
    assert np.diag(full)[2:].min() >= 1e6


@pytest.mark.parametrize(
    ("time", "stamp"),
    [
        (12.25, (12, 250_000_000)),
        (0.9999999999, (0, 999_999_999)),
        (-5.0, (0, 0)),
        (1e12, (2**31 - 1, 0)),
    ],
)
def test_any_time_gives_a_valid_stamp(time, stamp):
    fields = dict(outputs.flow_messages(Flow(time, 0.3, -0.4, COVARIANCE)))["flow"]
    assert tuple(fields["header"]["stamp"].values()) == stamp


@pytest.mark.parametrize(
    ("setting", "seen", "frame"), [("", "", "odom"), ("", "map", "map"), ("sea", "map", "sea")]
)
def test_the_frame_is_the_setting_then_the_inputs_then_odom(setting, seen, frame):
    fields = dict(outputs.flow_messages(FLOW, OutputSettings(frame_id=setting), seen))["flow"]
    assert fields["header"]["frame_id"] == frame


@pytest.mark.parametrize(("position", "origin"), [((5.0, 7.0), (5, 7)), ((math.nan,) * 2, (0, 0))])
def test_the_markers_draw_the_drift_from_the_vehicle_and_its_95_percent_ellipse(position, origin):
    latest = Sample(12.25, 1.0, 0.0, 0.0, *position)
    messages = dict(outputs.flow_messages(FLOW, OutputSettings(marker_scale=10.0), "", latest))
    arrow, ellipse, label = messages["markers"]["markers"]

    def flow_at(point):
        return (point["x"] - origin[0]) / 10, (point["y"] - origin[1]) / 10

    assert [flow_at(point) for point in arrow["points"]] == [(0, 0), pytest.approx((0.3, -0.4))]
    for point in ellipse["points"]:
        assert FLOW.squared_distance(*flow_at(point)) == pytest.approx(5.991, abs=1e-3)
    assert label["text"] == "0.50 m/s toward 143 deg"


@pytest.mark.parametrize(("up", "z", "variance"), [(-30.0, -30.0, 0.0), (math.nan, 0.0, 1e6)])
def test_a_sample_says_where_it_was_made_and_whether_the_height_is_known(up, z, variance):
    ((_, fields),) = outputs.sample_messages(FlowSample(Position(5.0, 7.0, up), FLOW))
    pose = {"position": {"x": 5.0, "y": 7.0, "z": z}, "orientation": {"w": 1.0}}
    assert (fields["pose"]["pose"], fields["pose"]["covariance"][14]) == (pose, variance)
    assert fields["twist"] == dict(outputs.flow_messages(FLOW))["flow"]["twist"]


def test_the_markers_draw_the_latest_past_estimates_where_they_were_made():
    past = [FlowSample(Position(100.0 * count, 7.0, -3.0), FLOW) for count in range(80)]
    messages = outputs.flow_messages(FLOW, past=past_markers(past, 20.0))
    *_, dots, lines = dict(messages)["markers"]["markers"]
    assert [point["x"] for point in dots["points"]] == [100.0 * count for count in range(30, 80)]
    assert lines["points"][-2:] == [dots["points"][-1], {"x": 7906.0, "y": -1.0, "z": -3.0}]


@pytest.mark.parametrize(("up", "z"), [(120.0, 120.0), (2500.0, 400.0), (math.nan, 0.0)])
def test_the_markers_stay_below_the_camera_of_rvizs_view_from_above(up, z):
    latest = Sample(12.25, 1.0, 0.0, 0.0, 5.0, 7.0)._replace(pos_up=up)
    past = past_markers([FlowSample(Position(5.0, 7.0, up), FLOW)], 20.0)
    markers = dict(outputs.flow_messages(FLOW, latest=latest, past=past))["markers"]["markers"]
    points = [marker.get("points") or [marker["pose"]["position"]] for marker in markers]
    assert {point["z"] for some in points for point in some} == {z}
