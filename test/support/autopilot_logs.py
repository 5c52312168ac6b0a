"""One flight, written as each autopilot and ground station would log it."""

import cmath
import math
import struct
from typing import NamedTuple

from scipy.spatial.transform import Rotation

WIND = 3.0 - 4.0j  # east + i·north
OWN_WIND = 2.5 - 3.5j
AIRSPEED, CLIMB, PITCH, ROLL = 18.0, 1.0, 0.05, 0.3  # nose up, right wing down
BOOT = 1_700_000_000.0  # s since 1970


class State(NamedTuple):
    time: float  # since the boot
    north: float  # m/s
    east: float
    yaw: float  # clockwise from north
    x: float  # m north
    y: float
    height: float
    hovers: bool = False  # a VTOL's phase
    dead_reckoning: bool = False
    landed: bool = False
    in_transition: bool = False

    @property
    def latitude(self):
        return 60 + self.x / 111_412

    @property
    def longitude(self):
        return 8 + self.y / 55_800


def flight(seconds=45.0, rate=4.0):
    """A climbing orbit to the right, every 40 s."""
    turn = math.tau / 40
    for step in range(int(seconds * rate)):
        time = step / rate
        nose, wind = cmath.exp(1j * turn * time), complex(WIND.imag, WIND.real)
        velocity = AIRSPEED * nose + wind
        place = AIRSPEED * (nose - 1) / (1j * turn) + wind * time
        yaw, height = cmath.phase(nose), 100 + CLIMB * time
        yield State(20 + time, velocity.real, velocity.imag, yaw, place.real, place.imag, height)


MAV_TYPES = {"plane": 1, "copter": 2, "car": 10, "boat": 11, "tailsitter": 20, "vtol": 22}
_VTOLS = ("vtol", "tailsitter")


def _px4_attitude(state, airframe):
    attitude = Rotation.from_euler("ZYX", [state.yaw, PITCH, ROLL])
    if airframe == "tailsitter" and not state.hovers:
        return attitude * Rotation.from_euler("Y", -90, degrees=True)
    return attitude


def ulog(states, filter_valid=True, without=(), airframe=None):
    def topics(s):
        x, y, z, w = _px4_attitude(s, airframe).as_quat()
        status = {
            "system_type": MAV_TYPES.get(airframe, 0),
            "vehicle_type": 0 if airframe is None else 1 if s.hovers else 2,
            "is_vtol": airframe in _VTOLS,
            "in_transition_mode": s.in_transition,
        }
        local = {"x": s.x, "y": s.y, "z": -s.height, "vx": s.north, "vy": s.east, "vz": -CLIMB}
        return {
            "vehicle_attitude": {"q": [w, x, y, z]},
            "vehicle_local_position": {
                **local,
                "v_xy_valid": filter_valid,
                "dead_reckoning": s.dead_reckoning,
            },
            "vehicle_status": status,
            "vehicle_land_detected": {"landed": s.landed},
            "vehicle_gps_position": {
                "time_utc_usec": round((BOOT + s.time) * 1e6),
                "lat": round(s.latitude * 1e7),
                "lon": round(s.longitude * 1e7),
                "alt": round(s.height * 1e3),
                "vel_n_m_s": s.north,
                "vel_e_m_s": s.east,
                "vel_d_m_s": -CLIMB,
                "fix_type": 0 if s.dead_reckoning else 3,
            },
            "airspeed_validated": {"true_airspeed_m_s": AIRSPEED, "selected_airspeed_index": 1},
            "wind": {"windspeed_north": OWN_WIND.imag, "windspeed_east": OWN_WIND.real},
        }

    def message(kind, body):
        return struct.pack("<HB", len(body), ord(kind)) + body

    types = {bool: ("bool", "?"), int: ("int64_t", "q"), float: ("float", "f")}
    types[list] = ("float[4]", "4f")
    states = list(states)
    kept = {name: fields for name, fields in topics(states[0]).items() if name not in without}
    parts = [b"ULog\x01\x12\x35\x01" + struct.pack("<Q", 0), message("B", bytes(40))]
    for name, fields in kept.items():
        text = "".join(f"{types[type(value)][0]} {field};" for field, value in fields.items())
        parts.append(message("F", f"{name}:uint64_t timestamp;{text}".encode()))
    parts += [message("A", struct.pack("<BH", 0, n) + name.encode()) for n, name in enumerate(kept)]
    for state in states:
        for number, values in enumerate(map(topics(state).get, kept)):
            codes = "".join(types[type(value)][1] for value in values.values())
            flat = values.get("q", values.values())
            stamp = round(state.time * 1e6)
            parts.append(message("D", struct.pack(f"<HQ{codes}", number, stamp, *flat)))
    return b"".join(parts)


_DATAFLASH = {
    "ATT": ("QccccCC", "TimeUS,DesRoll,Roll,DesPitch,Pitch,DesYaw,Yaw"),
    "XKF1": ("QBffffff", "TimeUS,C,VN,VE,VD,PN,PE,PD"),
    "XKF2": ("QBcc", "TimeUS,C,VWN,VWE"),
    "XKF4": ("QBIb", "TimeUS,C,SS,PI"),
    "GPS": ("QBBIHLLefffB", "TimeUS,I,Status,GMS,GWk,Lat,Lng,Alt,Spd,GCrs,VZ,U"),
    "ARSP": ("QBfBBB", "TimeUS,I,Airspeed,U,H,Pri"),
    "MSG": ("QZ", "TimeUS,Message"),
    "PARM": ("QNf", "TimeUS,Name,Value"),
    "QTUN": ("QfB", "TimeUS,ThO,Ast"),
    "STAT": ("QB", "TimeUS,isFlying"),
    "EV": ("QB", "TimeUS,Id"),
}
_PACKED = {"c": ("h", 100), "C": ("H", 100), "e": ("i", 100), "L": ("i", 1e7)}
_TEXTS = {"Z": "64s", "N": "16s"}
_FIRMWARE = {"copter": "ArduCopter", "car": "ArduRover", "boat": "ArduRover"}


def _dataflash_rows(states, filter_valid, without, airframe):
    """The second core and the second pitot are the primary ones. The first have gone astray."""
    if airframe:
        yield "MSG", [1, f"{_FIRMWARE.get(airframe, 'ArduPlane')} V4.5.7 (2a3dc4b7), custom"]
        yield "PARM", [1, "FRAME_CLASS", 2 if airframe in ("boat", "copter") else 1]
    states = list(states)
    for before, s in zip([states[0], *states], states, strict=False):
        week, seconds = divmod(BOOT + s.time - 315_964_800 + 18, 604_800)
        course = math.degrees(math.atan2(s.east, s.north)) % 360
        fix = [s.latitude, s.longitude, s.height, math.hypot(s.east, s.north), course, -CLIMB]
        rows = [
            ("ATT", 0, math.degrees(ROLL), 0, math.degrees(PITCH), 0, math.degrees(s.yaw) % 360),
            ("XKF1", 0, 0, 0, 0, 0, 0, 0),
            ("XKF1", 1, s.north, s.east, -CLIMB, s.x, s.y, -s.height),
            ("XKF2", 1, OWN_WIND.imag, OWN_WIND.real),
            ("XKF4", 0, 0b10100101, 1),
            ("XKF4", 1, (0b111111 if filter_valid else 0b10100101) | s.dead_reckoning << 18, 1),
            ("GPS", 0, 1 if s.dead_reckoning else 3, round(seconds * 1e3), int(week), *fix, 1),
            ("ARSP", 0, 3.0, 1, 1, 1),
            ("ARSP", 1, AIRSPEED, 1, 1, 1),
            *([("QTUN", 0.5, 5 * s.in_transition)] if s.hovers else []),
            *([("STAT", int(not s.landed))] if airframe in ("plane", *_VTOLS) else []),
            *([("EV", 18 if s.landed else 28)] if s.landed != before.landed else []),
        ]
        stamp = round(s.time * 1e6)
        yield from ((name, [stamp, *values]) for name, *values in rows if name not in without)


def dataflash(states, filter_valid=True, without=(), airframe=None):
    parts, layouts = [], {}
    for number, (name, (types, fields)) in enumerate(_DATAFLASH.items(), 1):
        codes = "".join(_TEXTS.get(letter) or _PACKED.get(letter, letter)[0] for letter in types)
        layouts[name] = number, struct.Struct(f"<{codes}")
        texts = (text.encode() for text in (name, types, fields))
        definition = struct.pack("<BB4s16s64s", number, layouts[name][1].size + 3, *texts)
        parts.append(b"\xa3\x95\x80" + definition)
    for name, values in _dataflash_rows(states, filter_valid, without, airframe):
        values = [value.encode() if isinstance(value, str) else value for value in values]
        pairs = zip(_DATAFLASH[name][0], values, strict=True)
        scaled = [round(v * _PACKED[letter][1]) if letter in _PACKED else v for letter, v in pairs]
        parts.append(b"\xa3\x95" + bytes([layouts[name][0]]) + layouts[name][1].pack(*scaled))
    return b"".join(parts)


def dataflash_text(states, filter_valid=True, without=(), airframe=None):
    lines = ["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns"]
    lines += [
        f"FMT, 1, 20, {name}, {kinds}, {names}" for name, (kinds, names) in _DATAFLASH.items()
    ]
    rows = _dataflash_rows(states, filter_valid, without, airframe)
    lines += ['MSG, 1, "unclosed', *(", ".join(map(str, [name, *values])) for name, values in rows)]
    return "\r\n".join([*lines, ""]).encode()


def tlog(states, filter_valid=True, without=(), boot=BOOT, system=1, airframe=None):
    """The radio's delay varies, and a gimbal sends its own attitude."""
    from pymavlink.dialects.v20 import ardupilotmega as mavlink

    autopilot, gimbal = mavlink.MAVLink(None, system, 1), mavlink.MAVLink(None, system, 154)
    source = math.degrees(math.atan2(-OWN_WIND.real, -OWN_WIND.imag))
    parts = []
    for count, s in enumerate(states):
        ms, place = round(s.time * 1e3), (s.latitude * 1e7, s.longitude * 1e7, s.height * 1e3)
        course = math.degrees(math.atan2(s.east, s.north)) % 360
        fused = (*place, 0, s.north * 100, s.east * 100, -CLIMB * 100, 65535)
        fix = (*place, 0, 0, math.hypot(s.east, s.north) * 100, course * 100, 9)
        yaw, pitch, roll = _px4_attitude(s, airframe).as_euler("ZYX")
        # The tailsitter runs PX4. The VTOL runs ArduPlane, and hovers in QLOITER.
        mav_type = 1 if airframe == "vtol" else MAV_TYPES.get(airframe, 0)
        maker, mode = 12 if airframe == "tailsitter" else 3, 19 if s.hovers else 10
        vtol_state = (1 if s.in_transition else 3 if s.hovers else 4) * (airframe == "tailsitter")
        flags = 63 if filter_valid and not s.dead_reckoning else 165
        fix_type = 1 if s.dead_reckoning else 3
        messages = [
            (autopilot, autopilot.attitude_encode(ms, roll, pitch, yaw, 0, 0, 0)),
            (autopilot, autopilot.heartbeat_encode(mav_type, maker, 0, mode, 3 if s.landed else 4)),
            (autopilot, autopilot.extended_sys_state_encode(vtol_state, 1 if s.landed else 2)),
            (gimbal, gimbal.attitude_encode(ms + 1, 0, 0, 1, 0, 0, 0)),
            (autopilot, autopilot.ekf_status_report_encode(flags, *[0] * 5)),
            (autopilot, autopilot.global_position_int_encode(ms, *map(round, fused))),
            (autopilot, autopilot.gps_raw_int_encode(ms * 1000, fix_type, *map(round, fix))),
            (autopilot, autopilot.vfr_hud_encode(AIRSPEED, 0, 0, 0, 0, 0)),
            (autopilot, autopilot.wind_encode(source, abs(OWN_WIND), 0)),
        ]
        received = struct.pack(">Q", round((boot + s.time + 0.1 * (count % 3)) * 1e6))
        parts += [received + m.pack(link) for link, m in messages if m.get_type() not in without]
    return b"".join(parts)
