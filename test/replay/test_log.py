"""The places that a replay gives."""

import json

import numpy as np
import pytest

from flow_estimator.base.datum import Datum
from flow_estimator.cli.main import main
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

FLOW = 0.3 - 0.4j
HARBOUR = Datum(60.0, 5.0)


@pytest.fixture(scope="module")
def samples():
    boat = Vehicle(Hull.typical(), Instruments.typical(), lambda _: FLOW)
    legs = [missions.turn(360), missions.straight(300), missions.turn(-360), missions.straight(30)]
    return [record.sample for record in missions.fly(boat, legs, 1.0)]


def replayed(capsys, path, titles, rows, *options):
    np.savetxt(path, rows, delimiter=",", header=titles, comments="")
    assert main(["replay", str(path), "--format", "json", *options]) == 0
    result = json.loads(capsys.readouterr().out)
    places = [
        complex(one["position"]["east"], one["position"]["north"]) for one in result["maneuvers"]
    ]
    return result, np.array(places)


def fixes(samples, start):
    return [
        (s.time, 90 - np.degrees(s.yaw), *start.coordinates(complex(s.pos_east, s.pos_north)))
        for s in samples
    ]


def test_two_boats_share_a_datum_and_each_reports_its_own_without_one(samples, tmp_path, capsys):
    titles, path = "time,heading_deg,latitude,longitude", tmp_path / "boat.csv"
    options = ["-p", "datum.latitude:=60", "-p", "datum.longitude:=5"]
    results = []
    for offset in (0, 2000 + 1000j):
        rows = fixes(samples, Datum(*HARBOUR.coordinates(offset)))
        result, places = replayed(capsys, path, titles, rows, *options)
        assert result["datum"] == {"latitude": 60.0, "longitude": 5.0}
        results.append(places)
    assert results[1] - results[0] == pytest.approx([2000 + 1000j] * 2, abs=2.0)
    result, _ = replayed(capsys, path, titles, rows)
    assert tuple(result["datum"].values()) == pytest.approx(rows[0][2:], abs=1e-9)


def test_a_far_datum_is_warned_of_and_does_not_turn_the_flow(samples, tmp_path, capsys):
    arguments = (
        tmp_path / "boat.csv",
        "time,heading_deg,latitude,longitude",
        fixes(samples, HARBOUR),
    )
    near, _ = replayed(capsys, *arguments)
    far, _ = replayed(capsys, *arguments, "-p", "datum.latitude:=5", "-p", "datum.longitude:=60")
    assert "far_from_datum" in [warning["code"] for warning in far["warnings"]]
    for key in ("flow_east", "flow_north"):
        assert far["flow"][key] == pytest.approx(near["flow"][key], abs=0.005)


def test_after_a_reset_of_the_odometry_all_places_are_in_the_last_frame(samples, tmp_path, capsys):
    titles, path = "time,vel_east,vel_north,heading_deg,pos_east,pos_north", tmp_path / "boat.csv"
    rows = np.array([(*s[:3], 90 - np.degrees(s.yaw), *s[4:6]) for s in samples])
    _, unbroken = replayed(capsys, path, titles, rows)
    reset = len(rows) - 100  # within the second orbit
    origin = complex(*rows[reset, 4:])
    rows[reset:, 4:] -= rows[reset, 4:].copy()
    result, places = replayed(capsys, path, titles, rows)
    assert places == pytest.approx(unbroken - origin, abs=3.0)
    assert "origin_jumped" in [warning["code"] for warning in result["warnings"]]
    assert result["datum"] is None
