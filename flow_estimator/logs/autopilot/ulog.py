"""PX4's ULog, through pyulog."""

from __future__ import annotations

import contextlib
import io
import mmap
import struct
from collections.abc import Sequence

import numpy as np

from flow_estimator.errors import LogError
from flow_estimator.logs import packing
from flow_estimator.logs.autopilot import airframes
from flow_estimator.logs.autopilot.flight import Flight, as_format
from flow_estimator.logs.autopilot.flight_states import flag, flight_states
from flow_estimator.logs.autopilot.series import Messages, Series, boot_time, where_valid
from flow_estimator.logs.request import Request
from flow_estimator.samples.measurements import FlightState, VehicleType

_MAGIC = b"ULog\x01\x12\x35"
_RECEIVERS = ("vehicle_gps_position", "sensor_gps")
_AIRSPEEDS = ("airspeed_validated", "airspeed")
_WINDS = ("wind", "wind_estimate", "estimator_wind", "airspeed_wind")
_STATES = ("vehicle_local_position", "vehicle_attitude", "vehicle_status", "vehicle_land_detected")
_TOPICS = (*_STATES, *_RECEIVERS, *_AIRSPEEDS, *_WINDS)
_ROTARY_WING, _FIXED_WING = 1, 2  # values of vehicle_status.vehicle_type
_BY_VEHICLE_TYPE: dict[float, str] = {
    _ROTARY_WING: airframes.MULTIROTOR,
    _FIXED_WING: airframes.FIXED_WING,
}
_HEADER_BYTES = 3  # of a message
_LONGEST_MESSAGE = 10_000  # bytes


def _load(request: Request) -> Flight:
    log = _topics(request)
    local, receivers = log["vehicle_local_position"], [log[name] for name in _RECEIVERS]
    unknown = np.full(len(local), np.nan)
    status = log["vehicle_status"]
    types = _vehicle_types(status)
    is_tailsitter = status.most_common("is_vtol_tailsitter") == 1 or (
        status.most_common("system_type") in airframes.TAILSITTERS
    )
    dead_reckoning = local.get("dead_reckoning", default=0) * local.get("v_xy_valid", default=1)
    return Flight(
        filtered=[_filtered(local)],
        gnss=[_gnss(receiver) for receiver in receivers],
        attitudes=[
            _attitude(log["vehicle_attitude"], types if is_tailsitter else ()),
            local.series(local.get("heading", "yaw"), unknown, unknown, needed=1),
        ],
        airspeeds=[_airspeed(log[name]) for name in _AIRSPEEDS],
        winds=[
            wind.series(wind.get("windspeed_north"), wind.get("windspeed_east"))
            for wind in map(log.__getitem__, _WINDS)
        ],
        boot_time=max(boot_time(gps.time, gps.get("time_utc_usec") / 1e6) for gps in receivers),
        vehicle_types=types,
        flight_states=_flight_states(status, log["vehicle_land_detected"]),
        dead_reckoning=local.duration(dead_reckoning != 0),
        is_tailsitter=is_tailsitter,
    )


def _vehicle_types(status: Messages) -> list[VehicleType]:
    mav_type = status.most_common("system_type")
    if status.most_common("is_vtol") == 1 or mav_type in airframes.VTOLS:
        # Before PX4 1.10 there was only is_rotary_wing.
        has_wing = (status.get("vehicle_type") == _FIXED_WING) | (status.get("is_rotary_wing") == 0)
        on_wing = has_wing & (status.get("in_transition_mode", default=0) == 0)
        phases = status.series(on_wing.astype(float))
        return airframes.vtol_phases(phases.time, phases.columns[0])
    if mav_type > 0:
        return airframes.throughout(airframes.BY_MAV_TYPE.get(mav_type))
    return airframes.throughout(_BY_VEHICLE_TYPE.get(status.most_common("vehicle_type")))


def _flight_states(status: Messages, detector: Messages) -> list[FlightState]:
    if status.most_common("system_type") in airframes.NOT_AIRCRAFT:
        return []
    in_air = flag(detector.series(1 - detector.get("landed")))
    return flight_states(in_air, flag(status.series(status.get("in_transition_mode"))))


def _filtered(local: Messages) -> Series:
    def field(name: str, flag: str) -> np.ndarray:
        return where_valid(local.get(flag, default=1), local.get(name))

    return local.velocities(
        *(field(name, "v_xy_valid") for name in ("vx", "vy")),
        field("vz", "v_z_valid"),
        *(field(name, "xy_valid") for name in ("x", "y")),
        -field("z", "z_valid"),
        # Dead reckoning makes the velocity out of the autopilot's own wind.
        valid=local.get("dead_reckoning", default=0) == 0,
    )


def _gnss(gps: Messages) -> Series:
    def field(name: str, old_name: str, old_unit: float) -> np.ndarray:
        return np.fmax(gps.get(name), gps.get(old_name) * old_unit)  # one of them is NaN

    return gps.velocities(
        *map(gps.get, ("vel_n_m_s", "vel_e_m_s", "vel_d_m_s")),
        field("latitude_deg", "lat", 1e-7),
        field("longitude_deg", "lon", 1e-7),
        field("altitude_msl_m", "alt", 1e-3),
        valid=(gps.get("fix_type", default=3) >= 3) & (gps.get("vel_ned_valid", default=1) != 0),
        in_degrees=True,
    )


def _attitude(attitude: Messages, tailsitter_phases: Sequence[VehicleType]) -> Series:
    w, x, y, z = (attitude.get(f"q[{index}]") for index in range(4))
    norm = w * w + x * x + y * y + z * z
    angles = (
        np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z),
        np.arcsin(np.clip(2 * (w * y - x * z) / norm, -1, 1)),
        np.arctan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z),
    )
    on_wing = airframes.is_on_wing(tailsitter_phases, attitude.time)
    return attitude.series(*airframes.in_wing_frame(angles, on_wing), valid=np.abs(norm - 1) < 0.1)


def _airspeed(airspeed: Messages) -> Series:
    """Sources 1 to 3 are sensors. The others are made from the ground speed or the throttle."""
    source = airspeed.get("airspeed_source", "selected_airspeed_index", default=1)
    return airspeed.series(airspeed.get("true_airspeed_m_s"), valid=(source >= 1) & (source <= 3))


def _topics(request: Request) -> dict[str, Messages]:
    import pyulog

    with packing.mapped(request.path) as data, contextlib.redirect_stdout(io.StringIO()):
        file = _File(data, request)
        try:
            log = pyulog.ULog(file, list(_TOPICS))
        except Exception as error:  # pyulog's versions raise anything from TypeError to their own
            why = "it is cut off" if isinstance(error, struct.error) else ascii(str(error)[:80])
            raise LogError(f"is a PX4 log that cannot be read: {why}") from error
    if log.file_corruption or file.is_cut:
        request.warn_of_damage("parts are corrupt" if log.file_corruption else "it is cut off")
    topics = {name: Messages(name) for name in _TOPICS}
    for topic in sorted(log.data_list, key=lambda topic: -topic.multi_id):  # the first wins
        if "timestamp" in topic.data:
            topics[topic.name] = Messages(topic.name, topic.data["timestamp"] / 1e6, topic.data)
    return topics


class _File:
    """Shows pyulog's progress, and whether it ran into the end."""

    def __init__(self, data: mmap.mmap, request: Request) -> None:
        self._data, self._progress = data, request.progress
        # pyulog would search a long run of zeros a byte at a time.
        self._end = min(packing.end_of_content(data) + _LONGEST_MESSAGE, len(data))
        self._position = self._reported = 0
        self.is_cut = False

    def read(self, size: int) -> bytes:
        start = self._position
        self._position = end = min(start + size, self._end)
        if end - start < size and (end > start or size != _HEADER_BYTES):
            self.is_cut = True
        if end > self._reported and self._progress:
            self._reported = end + 2**20
            self._progress(end / self._end)
        return self._data[start:end]

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_SET:
            self._position = min(offset, self._end)
        elif self._position < self._end or -offset < _LONGEST_MESSAGE:
            # Otherwise pyulog is seeking back over a bad length, and would loop for ever.
            self._position = max(self._position + offset, 0)
        return self._position

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        """The map is closed by its owner."""


FORMAT = as_format(lambda path: packing.head(path).startswith(_MAGIC), _load)
