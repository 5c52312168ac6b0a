"""The names and units by which the columns of a log or a reference are known."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


def _spellings(factors: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


# Each unit's size in SI, under its spellings with no spaces.
TIMES = _spellings({
    "s sec secs second seconds": 1.0,
    "ms msec millis millisecond milliseconds": 1e-3,
    "us μs usec micros microsecond microseconds": 1e-6,
    "ns nsec nanos nanosecond nanoseconds": 1e-9,
    "min mins minute minutes": 60.0,
    "h hr hrs hour hours": 3600.0,
    "d day days": 86_400.0,
})  # fmt: skip
SPEEDS = _spellings({
    "m/s mps ms meters/second metres/second": 1.0,
    "kn kt kts knot knots": 1852 / 3600,
    "km/h kmh kph kmph km/hr": 1 / 3.6,
    "mph mi/h": 0.44704,
    "ft/s fps ftps fts": 0.3048,
    "ft/min fpm ftmin feet/minute": 0.3048 / 60,
    "m/min mmin": 1 / 60,
    "cm/s cms cmps": 0.01,
    "mm/s mms mmps": 0.001,
})  # fmt: skip
ANGLES = _spellings({
    "deg degs degree degrees ° dd 360": math.pi / 180,
    "rad radian radians": 1.0,
    "cdeg": math.pi / 18_000,
    "dege7": math.pi / 180e7,
})  # fmt: skip
LENGTHS = _spellings({
    "m meter meters metre metres": 1.0,
    "km": 1000.0,
    "cm": 0.01,
    "mm": 0.001,
    "ft feet foot": 0.3048,
})  # fmt: skip
NORTHS = {"t": "true", "true": "true", "m": "magnetic", "mag": "magnetic", "magnetic": "magnetic"}
# The side of the globe to which a title says that a coordinate counts.
HEMISPHERES = {
    "latitude": {"n": "north", "north": "north", "s": "south", "south": "south"},
    "longitude": {"e": "east", "east": "east", "w": "west", "west": "west"},
}
DATUMS = ("msl", "amsl", "asl", "wgs", "wgs84")  # only changes of height matter
ANY_UNIT = {*TIMES, *SPEEDS, *ANGLES, *LENGTHS, *NORTHS, *DATUMS, "degt", "degm"}
ANY_UNIT |= {"utc", "iso", "unix", "epoch"}


@dataclass(frozen=True)
class Quantity:
    names: Sequence[str]  # lower case with no punctuation, the most trusted first
    units: Mapping[str, float]
    example: str  # a unit to suggest


def _component(side: str, *others: str) -> list[str]:
    forms = "vel{0} velocity{0} {0}vel {0}velocity {0}wardvelocity groundvelocity{0} v{0} vel{1}"
    return [*f"{forms} v{{1}}".format(side, side[0]).split(), *others]


_CLOCKS = (
    "time timestamp datetime utc gpstime epoch epochtime unixtime isotime localtime t stamp "
    "elapsed elapsedtime timeofday seconds unixtimestamp timeboot basedatetime osdflytime"
)
_SOGS = "sog speedoverground groundspeed gpsspeed gndspd gs speed spd"
_COGS = "cog courseoverground groundcourse gpscourse course groundtrack track trk"
_CLIMBS = "vspdg verticalspeed verticalvelocity vertspeed climbrate rateofclimb climb vspd vario vs"
_SINKS = "sinkrate descentrate depthrate osdzspeed"
_HEADINGS = "hdt heading hdg hdm compassheading hdc osdyaw"
_HEIGHTS = "altitude posup alt altmsl altitudemsl altitudeabovesealevel altgps height elevation ele"
_FLAGS = "velocityvalid velvalid dvlvalid dvlvelocityvalid dvllock bottomlock dvlbottomlock"
QUANTITIES = {
    "time": Quantity(_CLOCKS.split(), TIMES, "ms"),
    "date": Quantity(["date"], {}, "dmy"),
    "utc_offset": Quantity(["utcoffset", "utcofst"], {}, "hh:mm"),
    "vel_east": Quantity(_component("east", "osdyspeed"), SPEEDS, "m/s"),
    "vel_north": Quantity(_component("north", "osdxspeed"), SPEEDS, "m/s"),
    "speed": Quantity(_SOGS.split(), SPEEDS, "kn"),
    "course": Quantity(_COGS.split(), ANGLES, "deg"),
    "heading": Quantity(_HEADINGS.split(), ANGLES, "deg"),
    "yaw": Quantity(["yaw"], ANGLES, "rad"),
    "variation": Quantity(["magvar", "variation", "declination"], ANGLES, "deg"),
    "latitude": Quantity(["latitude", "lat", "gpslatitude", "gpslat"], ANGLES, "deg"),
    "longitude": Quantity(
        ["longitude", "lon", "long", "lng", "gpslongitude", "gpslon"], ANGLES, "deg"
    ),
    "pos_east": Quantity(["poseast"], LENGTHS, "m"),
    "pos_north": Quantity(["posnorth"], LENGTHS, "m"),
    "vel_up": Quantity(_component("up", *_CLIMBS.split()), SPEEDS, "m/s"),
    "vel_down": Quantity(_component("down", *_SINKS.split()), SPEEDS, "m/s"),
    "altitude": Quantity(_HEIGHTS.split(), LENGTHS, "m"),
    "depth": Quantity(["vehicledepth", "dfsdepth", "posdown", "depth"], LENGTHS, "m"),
    "pitch": Quantity(["pitch", "osdpitch"], ANGLES, "deg"),
    "pitch_down": Quantity(["pitchdown"], ANGLES, "deg"),  # ROS's sign
    "roll": Quantity(["roll", "bank", "heel", "osdroll"], ANGLES, "deg"),
    "velocity_valid": Quantity(_FLAGS.split(), {}, ""),
    "relative_speed": Quantity(["relativespeed"], SPEEDS, "m/s"),
}
_FLOW_NAMES = "flow{0} refflow{0} current{0} {0}wardseawatervelocity {0}wardwind {0}ward {0} {1}"
_TOWARD = (
    "flowtoward toward towards directiontoward directiontowards directionto windtodirection "
    "winddirectiontoward winddirectionto flowdirection currentdirection currentdir"
)
_FROM = (
    "flowfrom from directionfrom dirfrom windfrom windfromdirection winddirectionfrom "
    "winddirection winddir wdir"
)
# Only a reference has these. The last four are NOAA's, for a tidal current along its main axis.
FLOW_QUANTITIES = {
    "flow_east": Quantity(_FLOW_NAMES.format("east", "u").split(), SPEEDS, "m/s"),
    "flow_north": Quantity(_FLOW_NAMES.format("north", "v").split(), SPEEDS, "m/s"),
    "flow_speed": Quantity(
        ["flowspeed", "currentspeed", "seawaterspeed", "windspeed", "wspd"], SPEEDS, "m/s"
    ),
    "toward": Quantity(_TOWARD.split(), ANGLES, "deg"),
    "from": Quantity(_FROM.split(), ANGLES, "deg"),
    "direction": Quantity(["direction", "dir"], ANGLES, "deg"),
    "gust": Quantity(["gust", "gusts", "windgust", "gst"], SPEEDS, "m/s"),
    "major": Quantity(["velocitymajor"], SPEEDS, "cm/s"),
    "flood": Quantity(["meanflooddir"], ANGLES, "deg"),
    "ebb": Quantity(["meanebbdir"], ANGLES, "deg"),
    "bin": Quantity(["bin"], {}, ""),
}
ALL_QUANTITIES = QUANTITIES | FLOW_QUANTITIES
BY_NAME = {name: key for key, quantity in ALL_QUANTITIES.items() for name in quantity.names}
UNIT_BY_DEFINITION = {"flowspeed": "m/s", "osdyaw": "deg", "osdpitch": "deg", "osdroll": "deg"} | {
    f"{kind}{side}": unit
    for kind, unit in (("vel", "m/s"), ("flow", "m/s"), ("refflow", "m/s"), ("pos", "m"))
    for side in ("east", "north", "up", "down")
}
NORTH_BY_DEFINITION = {"hdt": "true", "hdm": "magnetic", "hdc": "magnetic"}
# Words that say where a value comes from. `C True Heading` is a heading, and `Wind Speed` no speed.
SOURCES = {"gps", "gnss", "ins", "ekf", "nav", "imu", "ahrs", "c", "lcl", "local", "angle", "baro"}
SOURCES.add("osd")  # DJI's flight records call the aircraft's own values OSD
OF_THE_VEHICLE = {"vehicle", "boat", "ship", "compass", "gyro"}  # never of a ground speed
# Only a marine vehicle has these.
DEPTHS = r"(vehicle|dfs|water)?depth"
DVL = r".*(dvl|bottomlock|bottomtrack).*"
DJI = r"osd(yaw|pitch|roll)"  # a multirotor
# Offered by `inspect`, the likeliest first. Only `relative_speed` is read without being asked for.
SPEED_SENSORS = (
    r"relativespeed",
    r"tas|trueair(speed|spd)\w*",
    r"stw|bsp|(boat|water|log)(speed|spd)|speed(through|thru)(the)?water",
    r"[iec]as|\w*air(speed|spd)|aspd|pitot\w*",
    r"\w*rpm\d?",
)
