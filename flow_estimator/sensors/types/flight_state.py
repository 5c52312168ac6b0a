"""The messages that say whether the vehicle is in the air."""

from __future__ import annotations

from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.types.declaration import Fields, MessageType

# MAVLink's MAV_LANDED_STATE and MAV_VTOL_STATE, in both of which 0 is undefined.
ON_GROUND, IN_AIR = 1, (2, 3, 4)  # the last two are the take-off and the landing
TRANSITIONS, HOVERING, ON_THE_WING = (1, 2), 3, 4


def _bool(message: Cursor) -> Fields:
    return Fields(0.0, in_air=message.read("?")[0])


def _land_detected(message: Cursor) -> Fields:
    sent, landed = message.read("Q", "Q3x?")  # after freefall, ground_contact and maybe_landed
    return Fields(sent / 1e6, in_air=not landed)


def _extended_state(message: Cursor) -> Fields:
    header, (vtol_state, landed_state) = message.header(), message.read("B", "BB")
    in_air = True if landed_state in IN_AIR else False if landed_state == ON_GROUND else None
    return Fields(*header, in_air=in_air, vtol_state=vtol_state)


TYPES = [
    MessageType(
        "px4_msgs/msg/VehicleLandDetected", _land_detected, flight_state=True, has_header=False
    ),
    MessageType("mavros_msgs/msg/ExtendedState", _extended_state, flight_state=True),
    MessageType("std_msgs/msg/Bool", _bool, flight_state=True, has_header=False),
]
