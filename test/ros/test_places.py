"""The node's places: across a reset of the odometry, a restart, and a change of vehicle."""

import json
import time
from dataclasses import replace

import numpy as np
import pytest
from support import bags
from support.rig import FLOW, ODOMETRY, Rig, send, turn

from flow_estimator.base.datum import Datum
from flow_estimator.planning import as_flow
from flow_estimator.ros import saved_state
from flow_estimator.ros.saved_state import SavedState
from flow_estimator.settings import Settings
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.records import Flow, Position

FOUND = Flow(990.0, 0.3, -0.4, 1e-4 * np.eye(2))
HERE = Position(1000.0, 500.0)
PLACED = [FlowSample(Position(900.0, 500.0), FOUND)]


def saved(path, age, settings=None, **changes):
    state = SavedState(time.time() - age, FOUND, HERE, 1.5, samples=PLACED, track=PLACED)
    path.write_text(saved_state.dumps(replace(state, **changes), settings or Settings()))
    return path


def placed(samples, start):
    """With positions summed from the velocity."""
    places = start + np.cumsum([complex(*sample[1:3]) / 2 for sample in samples])
    return [
        s._replace(pos_east=p.real, pos_north=p.imag) for s, p in zip(samples, places, strict=True)
    ]


def place_of(message):
    return complex(message.pose.pose.position.x, message.pose.pose.position.y)


def test_the_track_is_sent_all_along_and_follows_a_reset_of_the_odometry():
    samples = placed(turn(500.0), 3000 + 0j)
    with Rig() as rig:
        odometry = rig.connect()
        rig.drive(odometry, samples[:260])
        rig.messages("flow")
        rig.drive(odometry, samples[260:300])
        before = rig.messages("flow_track", 2)[0]
        assert as_flow(before).holds(FLOW)
        rig.drive(odometry, [s._replace(pos_east=s.pos_east - 3000) for s in samples[300:]])
        assert "earlier places are moved" in rig.warning("origin_jumped")
        rig.wait_for(
            lambda: sum(m.header == before.header for m in rig.received["flow_track"]) > 1,
            "the track to be sent again",
        )
        late = rig.listen("flow_estimator/flow_track", ODOMETRY)
        rig.wait_for(lambda: late, "the kept track")
        assert place_of(late[0]) == pytest.approx(place_of(before) - 3000, abs=3.0)


@pytest.mark.parametrize(("age", "kept"), [(5.0, [-100]), (3600.0, [])])
def test_a_restart_that_zeroes_the_odometry_moves_the_places_or_drops_them(tmp_path, age, kept):
    path = saved(tmp_path / "state.json", age)
    with Rig({"state_file": path}) as rig:
        assert place_of(rig.messages("flow_samples")[0]) == 900 + 500j
        rig.drive(rig.connect(), placed(turn(), 0j))
        assert ("drops them" in rig.warning("origin_jumped")) == (not kept)
        rig.status(lambda values: values["estimates"] == "1")
        rig.wait_for(lambda: json.loads(path.read_text())["saved_at"] > time.time() - age, "a save")
        *old, _new = (one["position"] for one in json.loads(path.read_text())["samples"])
        assert [complex(one["east"], one["north"]) for one in old] == pytest.approx(kept, abs=2.0)


def test_after_a_journey_by_road_the_saved_flow_is_widened_in_the_saved_datum(tmp_path):
    values = {"velocity.topic": "fix", "method": "circle"}
    datum = Datum(*Datum(60.0, 179.9995).coordinates(8000j))
    path = saved(tmp_path / "state.json", 60.0, Settings().updated(values), datum=datum)
    with Rig(values | {"state_file": path}) as rig:
        assert not as_flow(rig.messages("flow")[0]).holds(FLOW + 1.0)
        fixes = rig.connect("fix", "sensor_msgs/msg/NavSatFix")
        for sample in placed(turn(30.0), 0j):
            send(fixes, bags.fix(sample)[1])
        assert "8.6 km" in rig.warning("moved_since_saved")
        status = rig.status()
        assert float(status["datum.latitude"]) == pytest.approx(datum.latitude, abs=1e-7)
        assert "warning.origin_jumped" not in status
        assert as_flow(rig.received["flow"][-1]).holds(FLOW + 1.0)


def test_saved_places_are_moved_into_a_datum_that_is_set_later(tmp_path):
    new = Datum(50.0, 3.0)
    path = saved(tmp_path / "state.json", 60.0, datum=Datum(*new.coordinates(2000j)))
    with Rig({"state_file": path, "datum.latitude": 50, "datum.longitude": 3}) as rig:
        assert place_of(rig.messages("flow_track")[0]) == pytest.approx(900 + 2500j, abs=0.5)
