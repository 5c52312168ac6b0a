"""What a vehicle's topics say of it: whether it flies, and whether it is marine."""

import pytest
from support import bags
from support.bags import BOOL, DRIVERS, EPOCH, FLIGHT_STATES, FLOAT64, ORBIT, flight_state
from support.driver_types import DVL, EXTENDED_STATE, LAND_DETECTED
from support.flights import settings

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import FlightState
from flow_estimator.samples.pairing import Pairer
from flow_estimator.sensors.marine import shows_marine
from flow_estimator.settings import Settings, parameter_file, presets


def followed(folder, topics, chosen, samples=ORBIT[:150:5]):
    """The vehicle's type and its flight state, by the second of each sample."""
    notices = Notices()
    pairer, found = Pairer(notices), {}
    for measurement in logs.read(bags.write_bag(folder / "bag", topics, samples), chosen, notices):
        for sample in pairer.add(measurement):
            state = pairer.flight_state and pairer.flight_state[1:3]
            found[round(sample.time - EPOCH)] = pairer.vehicle_type, state
    return found


def with_state(folder, shape):
    topics = {"/state": shape, "/odom": bags.odometry}
    return followed(folder, topics, settings(flight_state__topic="state"))


@pytest.mark.parametrize("msgtype", [BOOL, LAND_DETECTED, EXTENDED_STATE])
def test_each_type_of_flight_state_is_followed(tmp_path, msgtype):
    found = with_state(tmp_path, lambda s: flight_state(s, msgtype, 10 <= s.time - EPOCH < 20))
    assert found == {second: ("auto", (10 <= second < 20, False)) for second in range(30)}


@pytest.mark.parametrize("driver", FLIGHT_STATES)
def test_a_preset_reads_its_drivers_flight_state(tmp_path, driver):
    topic, msgtype = FLIGHT_STATES[driver]
    preset = Settings().updated(parameter_file.load(presets.path(driver)))
    topics = {topic: lambda s: flight_state(s, msgtype, False), **DRIVERS[driver]}
    assert followed(tmp_path, topics, preset)[20] == ("auto", (False, False))


def test_mavros_gives_a_vtols_mode_and_may_not_know_the_state(tmp_path):
    sent = [(None, 0), (False, 1), (True, 3), (True, 1), (True, 4), (None, 0)]
    found = with_state(
        tmp_path, lambda s: flight_state(s, EXTENDED_STATE, *sent[round(s.time - EPOCH) // 5])
    )
    assert [found[second] for second in range(2, 30, 5)] == [
        ("auto", None),
        ("auto", (False, False)),
        ("multirotor", (True, False)),
        ("multirotor", (True, True)),
        ("fixed_wing", (True, False)),
        ("fixed_wing", None),
    ]


@pytest.mark.parametrize(("messages", "at_the_end"), [(1, (False, False)), (5, None)])
def test_only_a_periodic_state_lapses_when_it_falls_silent(tmp_path, messages, at_the_end):
    found = with_state(
        tmp_path, lambda s: s.time < EPOCH + messages and flight_state(s, BOOL, False)
    )
    assert (found[12][1], found[29][1]) == ((False, False), at_the_end)


def test_a_state_that_was_sent_once_outlasts_a_reset():
    pairer = Pairer(Notices())
    pairer.add(FlightState(0.0, in_air=False))
    assert pairer.renewed().flight_state == FlightState(0.0, in_air=False)


@pytest.mark.parametrize(
    ("topic", "msgtype", "expected"),
    [
        ("/auv/velocity_report", DVL, True),
        ("/waterlinked_dvl_driver/odom", "nav_msgs/msg/Odometry", True),
        ("/auv/sensors/dvl/data", "dvl_msgs/msg/DVL", True),
        ("/auv/depth", FLOAT64, True),
        ("/depth/pose", "geometry_msgs/msg/PoseWithCovarianceStamped", True),
        ("/depth/image_raw", "sensor_msgs/msg/Image", False),
        ("/auv/advlog", FLOAT64, False),
        ("/other_auv/dvl", DVL, False),
    ],
)
def test_a_dvl_or_a_depth_of_the_same_vehicle_is_marine(topic, msgtype, expected):
    assert shows_marine(topic, msgtype, "/auv/odometry/filtered") == expected


@pytest.mark.parametrize(("name", "expected"), [("/depth", "marine"), ("/voltage", "auto")])
def test_a_bag_with_a_depth_is_marine_from_its_first_sample(tmp_path, name, expected):
    topics = {"/odom": bags.odometry, name: lambda _: (FLOAT64, {"data": 12.0})}
    assert followed(tmp_path, topics, settings(), ORBIT[:5])[0] == (expected, None)
