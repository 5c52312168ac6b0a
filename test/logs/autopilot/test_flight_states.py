"""The autopilots' own flags for the ground and for a VTOL's transition."""

import pytest
from support import autopilot_logs as written
from support.autopilot_logs import BOOT, flight
from support.text_logs import read_log

from flow_estimator.samples.measurements import FlightState

STATES = list(flight(seconds=70.0, rate=2.0))  # from 20 s after the boot
FORMATS = ["ulog", "dataflash", "dataflash_text", "tlog"]


def changes(folder, data):
    """The second, and whether it is in the air and in transition; None where that is not known."""
    found, _ = read_log(folder, data, with_type=True)
    states = [each for each in found if isinstance(each, FlightState)]
    return [(round(s.time - BOOT), *(s[1:3] if s.is_known else [None])) for s in states]


@pytest.mark.parametrize("airframe", ["copter", "plane", "boat"])
@pytest.mark.parametrize(
    ("kind", "without"), [*((kind, ()) for kind in FORMATS), ("tlog", ["EXTENDED_SYS_STATE"])]
)
def test_an_aircrafts_take_off_and_landing_are_read(tmp_path, kind, without, airframe):
    states = [state._replace(landed=not 30 <= state.time < 50) for state in STATES[:80]]
    data = getattr(written, kind)(states, airframe=airframe, without=without)
    expected = [(20, False, False), (30, True, False), (50, False, False)]
    assert changes(tmp_path, data) == ([] if airframe == "boat" else expected)


def vtol():
    """It leaves its hover from 32 s to 40 s, and starts back at 60 s."""
    for state in STATES:
        yield state._replace(hovers=not 40 <= state.time < 60, in_transition=32 <= state.time < 40)


@pytest.mark.parametrize(
    ("kind", "airframe", "transitions"),
    [
        ("ulog", "vtol", [32, 40]),
        ("tlog", "tailsitter", [32, 40]),
        # ArduPlane does not mark the way back, and its flight mode shows only each start.
        ("dataflash", "vtol", [32, 40, 60, 70]),
        ("tlog", "vtol", [40, 50, 60, 70]),
    ],
)
def test_a_vtols_transitions_are_read(tmp_path, kind, airframe, transitions):
    found = changes(tmp_path, getattr(written, kind)(vtol(), airframe=airframe))
    expected = [(time, True, index % 2 == 0) for index, time in enumerate(transitions)]
    assert found == [(20, True, False), *expected]


def test_a_quadplane_that_marks_nothing_has_the_usual_time_for_each_transition(tmp_path):
    data = written.dataflash_text(vtol(), airframe="vtol", without=["STAT"])
    found = changes(tmp_path, data.replace(b"ThO,Ast", b"ThO,Other"))
    assert found == [(20, None), (30, True, True), (40, None), (60, True, True), (70, None)]
