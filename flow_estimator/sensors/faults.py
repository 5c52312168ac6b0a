"""What can be wrong with a single message, in words."""

from __future__ import annotations

from flow_estimator.base.notices import Notices

_WORDS = {
    "bad_message": "Messages that could not be decoded as their topic's type were dropped. If "
    "all are, the publisher has another version of the type.",
    "zero_stamp": "Header stamps are zero, so receive times are used. Have the driver stamp them.",
    "bad_orientation": "Messages whose heading is a zero quaternion, NaN or marked absent were "
    "dropped. If all are, set heading.topic to another source, or method to circle.",
    "invalid_velocity": "Velocities that are NaN or marked invalid were dropped.",
    "zero_velocity": "The body-frame velocity has been exactly zero from the start. Either the DVL "
    "has no bottom lock, or the vehicle has not moved yet.",
    "uncertain_velocity": "Velocities whose own variance had grown far above the usual were "
    "dropped: their filter was coasting, or their sensor was losing its lock.",
    "water_track": "The DVL sent water track and no bottom track, so there was no ground velocity.",
    "no_fix": "Positions that are NaN or have no fix were dropped.",
    "body_without_heading": "A body-frame velocity is of no use without a heading. Set "
    "heading.topic, or velocity.frame to enu or ned if the velocity is in the world frame.",
    "arbitrary_north": "The autopilot's frame is not aligned with north, so the flow's east and "
    "north are that frame's y and x.",
    "filter_reset": "The autopilot reset its filter. Where the heading or the velocity jumped, the "
    "estimator started anew.",
    "invalid_relative_speed": "Readings of the speed sensor (relative_speed.topic) that are NaN or "
    "marked invalid were dropped.",
    "synthetic_airspeed": "The autopilot marks its airspeed as not measured by a sensor, so it was "
    "left out. Such an airspeed is made from the autopilot's own wind, or from the throttle.",
    "no_water_track": "The DVL on relative_speed.topic sent only bottom track, which is no speed "
    "through the water, so it was left out.",
}


class Faults:
    def __init__(self, notices: Notices) -> None:
        self.notices = notices

    def report(self, code: str, cause: str = "") -> tuple[()]:
        """Warn, and return no measurements, as for a message that is dropped."""
        self.notices.event(code, f"{_WORDS[code]} {cause}".rstrip())
        return ()

    def withdraw(self, code: str) -> None:
        self.notices.clear(code)
