"""Small logs, written from the plain geometry of an orbit."""

import cmath
import math
from functools import reduce

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.samples.measurements import FlightState, VehicleType
from flow_estimator.settings import Settings

FLOW = 0.3 - 0.4j
KNOT = 1852 / 3600
PLAIN_HEADER = "time,vel_east,vel_north,heading_deg"


def orbit(seconds=130.0, rate=2.0, period=120.0):
    """Yield time, ground velocity, compass heading and position at 1.5 m/s through FLOW."""
    turn = math.tau / period
    for step in range(int(seconds * rate)):
        time = step / rate
        nose = cmath.exp(1j * turn * time)
        position = 1.5 * (nose - 1) / (1j * turn) + FLOW * time
        yield time, 1.5 * nose + FLOW, (90 - math.degrees(turn * time)) % 360, position


def course_deg(velocity):
    return math.degrees(math.atan2(velocity.real, velocity.imag)) % 360


def plain_csv(**options):
    rows = [f"{t:.3f},{z.real:.3f},{z.imag:.3f},{h:.3f}\n" for t, z, h, _ in orbit(**options)]
    return PLAIN_HEADER + "\n" + "".join(rows)


def sentence(body):
    return f"${body}*{reduce(lambda total, byte: total ^ byte, body.encode(), 0):02X}\r\n"


def read_log(folder, content, columns=None, settings=None, with_type=False):
    """The measurements of a file with this content, and the warnings by code."""
    path = folder / "log"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    notices = Notices()
    found = list(logs.read(path, Settings().updated(settings or {}), notices, columns=columns))
    found = [each for each in found if with_type or not isinstance(each, VehicleType | FlightState)]
    return found, {notice.code: notice.message for notice in notices.warnings}
