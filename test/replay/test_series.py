"""`replay --series`."""

import csv

import numpy as np
import pytest
from rosbags.highlevel import AnyReader

from flow_estimator.base.datum import Datum
from flow_estimator.cli.main import main
from flow_estimator.logs.reference.series import read_reference
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle
from flow_estimator.tracking.records import Flow

FLOW = 0.3 - 0.4j
START = Datum(-33.9, 151.2)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """A leg, an orbit and a leg, with a fix every two seconds."""
    boat = Vehicle(Hull.typical(), Instruments.typical(), lambda _: FLOW)
    legs = [missions.straight(120), missions.turn(360), missions.straight(60)]
    rows = [
        (*s[:3], 90 - np.degrees(s.yaw), *START.coordinates(complex(s.pos_east, s.pos_north)))
        for s, _ in missions.fly(boat, legs, 0.5)
    ]
    path = tmp_path_factory.mktemp("series") / "boat.csv"
    titles = "time,vel_east,vel_north,heading_deg,latitude,longitude"
    np.savetxt(path, rows, delimiter=",", header=titles, comments="")
    return path


def series(log, path, *options):
    assert main(["replay", str(log), "--series", str(path), *map(str, options)]) == 0
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_it_holds_what_the_bag_does_at_the_output_rate(log, tmp_path):
    rows = series(log, tmp_path / "s.csv", "-p", "output.rate:=2", "--output-bag", tmp_path / "bag")
    assert list(rows[0])[:3] == ["time", "flow_east", "flow_north"]
    assert np.diff([float(row["time"]) for row in rows]) == pytest.approx(0.5)
    with AnyReader([tmp_path / "bag"]) as bag:
        topic = [one for one in bag.connections if one.topic == "/flow_estimator/flow"]
        sent = {
            stamp / 1e9: bag.deserialize(raw, one.msgtype).twist
            for one, stamp, raw in bag.messages(topic)
        }
    heard = [row for row in rows if row["flow_east"]]
    assert 100 < len(heard) < len(rows)
    for row in heard:
        twist = sent[float(row["time"])]
        assert float(row["flow_north"]) == pytest.approx(twist.twist.linear.y, abs=1e-5)
        assert float(row["covariance_en"]) == pytest.approx(twist.covariance[1], rel=1e-6)


def test_the_smoothed_flow_covers_the_first_leg_and_each_row_has_its_place(log, tmp_path):
    row = series(log, tmp_path / "s.csv")[60]
    assert row["flow_east"] == row["position_up"] == ""
    value = {name: float(text) for name, text in row.items() if text}
    east, both, north = (value[f"smoothed_covariance_{axes}"] for axes in ("ee", "en", "nn"))
    covariance = np.array([[east, both], [both, north]])
    smoothed = Flow(0.0, value["smoothed_east"], value["smoothed_north"], covariance)
    assert smoothed.holds(FLOW)
    assert smoothed.semi_axis < 0.2
    fixes = np.genfromtxt(log, delimiter=",", names=True)
    for name in ("latitude", "longitude"):
        assert value[name] == pytest.approx(fixes[name][30], abs=2e-7)
        assert value[f"datum_{name}"] == pytest.approx(fixes[name][0], abs=1e-8)


def test_it_is_accepted_as_a_reference(log, tmp_path):
    heard = [row for row in series(log, tmp_path / "s.csv") if row["flow_east"]]
    reference = read_reference(tmp_path / "s.csv")
    assert reference.time == pytest.approx([float(row["time"]) for row in heard])
    assert reference.flow.real == pytest.approx([float(row["flow_east"]) for row in heard])


def test_it_replaces_an_earlier_series_but_no_other_file(log, tmp_path, capsys):
    path = tmp_path / "s.csv"
    assert series(log, path) == series(log, path)
    path.write_text("time,flow_east,flow_north\n0,0.1,0.2\n")
    assert main(["replay", str(log), "--series", str(path)]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert path.read_text().endswith("0.1,0.2\n")
