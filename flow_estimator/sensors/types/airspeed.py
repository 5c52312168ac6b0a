"""The airspeed messages of mavros and of ArduPilot. Neither says whether a sensor measured it."""

from __future__ import annotations

from flow_estimator.sensors.encoding import Cursor
from flow_estimator.sensors.types.declaration import Fields, MessageType


def _vfr_hud(message: Cursor) -> Fields:
    return Fields(*message.header(), number=message.read("f")[0])


def _ardupilot(message: Cursor) -> Fields:
    return Fields(*message.header(), linear=message.read("d", "3d"))


VFR_HUD = MessageType("mavros_msgs/msg/VfrHud", _vfr_hud, relative_speed=True)
ARDUPILOT = MessageType("ardupilot_msgs/msg/Airspeed", _ardupilot, relative_speed=True)
