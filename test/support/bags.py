"""Messages shaped as drivers send them, and bags of them."""

import cmath
import math

from rosbags.typesys import get_types_from_msg
from scipy.spatial.transform import Rotation
from support import driver_types
from support.driver_types import DVL, GPS_FIX, VEHICLE_ODOMETRY
from support.flights import fly, settings, turns, velocity

from flow_estimator.base.notices import Notices
from flow_estimator.logs.bag import cdr
from flow_estimator.logs.bag.writer import BagWriter, serialised
from flow_estimator.samples.pairing import paired
from flow_estimator.sensors import Decoder, wire

for _name, _definition in driver_types.DEFINITIONS.items():
    cdr.TYPES.register(get_types_from_msg(_definition, _name))

EPOCH = 1.7e9
POSE, QUATERNION = "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/QuaternionStamped"
TWIST = "geometry_msgs/msg/TwistStamped"
TWIST_WITH_COVARIANCE = "geometry_msgs/msg/TwistWithCovarianceStamped"
FIX, IMU = "sensor_msgs/msg/NavSatFix", "sensor_msgs/msg/Imu"
BOOL = "std_msgs/msg/Bool"
FLOAT64, FLOAT32 = "std_msgs/msg/Float64", "std_msgs/msg/Float32"
ORBIT = [s._replace(time=EPOCH + s.time) for s in fly(*turns(370, leg=20), rate=5.0)]
# A vehicle that is nose down and heeled, so that turning a body twist by yaw alone would show.
PITCH, ROLL = 0.4, -0.3
HEIGHT = 12.0
_ENU_TO_NED = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
_FRD_TO_FLU = Rotation.from_euler("x", math.pi)


def header(sample, frame_id="", shift=0.0):
    seconds, fraction = divmod(sample.time + shift, 1.0)
    return {"stamp": {"sec": int(seconds), "nanosec": int(fraction * 1e9)}, "frame_id": frame_id}


def attitude(sample, ned=False):
    enu = Rotation.from_euler("ZYX", [sample.yaw, PITCH, ROLL])
    return _ENU_TO_NED * enu * _FRD_TO_FLU if ned else enu


def quaternion(rotation):
    return dict(zip("xyzw", rotation.as_quat().tolist(), strict=True))


def vector(sample, frame):
    """The ground velocity in enu, ned, flu or frd, while sinking a little."""
    values = [sample.vel_east, sample.vel_north, -0.2]
    if frame in ("ned", "frd"):
        values = _ENU_TO_NED.apply(values)
    if frame in ("flu", "frd"):
        values = attitude(sample, frame == "frd").inv().apply(values)
    return dict(zip("xyz", map(float, values), strict=True))


def pose(sample, ned=False):
    x, y = (sample.pos_north, sample.pos_east) if ned else (sample.pos_east, sample.pos_north)
    position = {"x": x, "y": y, "z": -HEIGHT if ned else HEIGHT}
    return {"position": position, "orientation": quaternion(attitude(sample, ned))}


def odometry(sample, frame="flu"):
    ned = frame in ("ned", "frd")
    return wire.ODOMETRY, {
        "header": header(sample, "world_ned" if ned else "map"),
        "child_frame_id": "base_link",
        "pose": {"pose": pose(sample, ned)},
        "twist": {"twist": {"linear": vector(sample, frame)}},
    }


def twist(sample, frame="enu"):
    return TWIST, {"header": header(sample), "twist": {"linear": vector(sample, frame)}}


def twist_with_covariance(sample, frame="enu", variance=0.01):
    inner = {"twist": {"linear": vector(sample, frame)}, "covariance": [variance] + [0.0] * 35}
    return TWIST_WITH_COVARIANCE, {"header": header(sample, "gps"), "twist": inner}


def fix(sample, latitude=60.0, longitude=179.9995):
    """Beside the date line. At 60° a degree is 111,412 m north and 55,800 m east."""
    return FIX, {
        "header": header(sample, "gps"),
        "latitude": latitude + sample.pos_north / 111_412,
        "longitude": math.remainder(longitude + sample.pos_east / 55_800, 360),
        "altitude": HEIGHT,
    }


def imu(sample, mounting=(0, 0, 0), shift=0.0):
    sensor = attitude(sample) * Rotation.from_euler("ZYX", mounting, degrees=True)
    return IMU, {"header": header(sample, "imu", shift), "orientation": quaternion(sensor)}


def vehicle_odometry(sample, frame="ned", **changes):
    x, y, z, w = attitude(sample, ned=True).as_quat().tolist()
    return VEHICLE_ODOMETRY, {
        "timestamp": round(sample.time * 1e6) + 5000,
        "timestamp_sample": round(sample.time * 1e6),
        "pose_frame": 1,
        "position": [sample.pos_north, sample.pos_east, -HEIGHT],
        "q": [w, x, y, z],
        "velocity_frame": {"ned": 1, "frd": 3}[frame],
        "velocity": list(vector(sample, frame).values()),
        "velocity_variance": [0.004] * 3,
    } | changes


def dvl(sample, **changes):
    return DVL, {
        "header": header(sample, "dvl_link"),
        "velocity_mode": 1,
        "velocity": vector(sample, "frd"),
        "velocity_covar": [-1.0] * 9,
        "num_good_beams": 4,
        "beam_velocities_valid": True,
    } | changes


def gps_fix(sample, status=0, satellites=3):
    lists = ("used_prn", "visible_prn", "visible_z", "visible_azimuth", "visible_snr")
    seen = {f"satellite_{name}": [7] * satellites for name in lists}
    return GPS_FIX, fix(sample)[1] | {
        "status": {"header": header(sample, "gps"), "status": status, **seen},
        "track": math.degrees(math.atan2(sample.vel_east, sample.vel_north)) % 360,
        "speed": abs(velocity(sample)),
        "climb": -0.2,
        "err_speed": 0.2,
    }


def airspeed(sample, msgtype, speed, source=1):
    """Only PX4's message has a source."""
    return msgtype, {
        driver_types.AIRSPEED_VALIDATED: {
            "timestamp": round(sample.time * 1e6),
            "indicated_airspeed_m_s": 0.9 * speed,
            "true_airspeed_m_s": speed,
            "airspeed_source": source,
            "calibraded_airspeed_synth_m_s": math.nan,
        },
        driver_types.VFR_HUD: {"header": header(sample), "airspeed": speed, "groundspeed": 9.0},
        driver_types.ARDUPILOT_AIRSPEED: {
            "header": header(sample, "base_link"),
            "true_airspeed": {"x": 0.8 * speed, "z": 0.6 * speed},
            "eas_2_tas": 1.1,
        },
    }[msgtype]


def flight_state(sample, msgtype, in_air=True, vtol_state=0):
    return msgtype, {
        BOOL: {"data": in_air},
        driver_types.LAND_DETECTED: {
            "timestamp": round(sample.time * 1e6),
            "maybe_landed": True,
            "landed": not in_air,
            "in_ground_effect": True,
        },
        driver_types.EXTENDED_STATE: {
            "header": header(sample),
            "vtol_state": vtol_state,
            "landed_state": {True: 2, False: 1, None: 0}[in_air],
        },
    }[msgtype]


def static_transforms(*links):
    """Each link is a parent, a child, and the child's yaw, pitch and roll in degrees."""
    transforms = [
        {
            "header": {"frame_id": parent},
            "child_frame_id": child,
            "transform": {"rotation": quaternion(Rotation.from_euler("ZYX", angles, degrees=True))},
        }
        for parent, child, angles in links
    ]
    return driver_types.TF_MESSAGE, {"transforms": transforms}


def ublox_heading(sample, version):
    """Good to 0.5°, and not valid for the first seconds."""
    yaw, variance = (90 - compass_deg(sample), math.radians(0.5) ** 2)
    if version == 2:
        yaw, variance = -yaw, (10 * 0.5) ** 2
    if sample.time < EPOCH + 3:
        yaw, variance = 0.0, 1000.0
    return IMU, {
        "header": header(sample, "gps"),
        "orientation": quaternion(Rotation.from_euler("z", yaw, degrees=True)),
        "orientation_covariance": [1000.0, 0.0, 0.0, 0.0, 1000.0, 0.0, 0.0, 0.0, variance],
    }


def posed(sample, ned=False, frame_id="map"):
    return POSE, {"header": header(sample, frame_id), "pose": pose(sample, ned)}


def east_north_down(sample):
    msgtype, fields = odometry(sample, "enu")
    fields["twist"]["twist"]["linear"]["z"] *= -1
    return msgtype, fields


def compass_deg(sample):
    return (90 - math.degrees(sample.yaw)) % 360


def compass_in_quaternion(sample):
    rotation = Rotation.from_euler("z", compass_deg(sample), degrees=True)
    return QUATERNION, {"header": header(sample), "quaternion": quaternion(rotation)}


def turned(sample, degrees):
    """What a velocity sensor sees that is mounted this far counter-clockwise, on a level hull."""
    seen = velocity(sample) * cmath.exp(-1j * (sample.yaw + math.radians(degrees)))
    return {"x": seen.real, "y": seen.imag}


def write_bag(folder, topics, samples=ORBIT):
    """`topics` maps each name to a function from a sample to a type and fields, or to None."""
    with BagWriter(folder) as bag:
        for sample in samples:
            for topic, shape in topics.items():
                if message := shape(sample):
                    bag.write(topic, message[0], sample.time, message[1])
    return folder


def decoded(velocity, heading=None, samples=ORBIT, speed=None, **values):
    """The paired samples and the notices, from messages that these functions shape."""
    shapes = {"heading": heading, "relative_speed": speed, "velocity": velocity}
    topics = {f"{role}__topic": role for role, shape in shapes.items() if shape}
    notices = Notices()
    decoder = Decoder(settings(**topics, **values), notices)
    measurements = []
    for sample in samples:
        for role, shape in shapes.items():
            if message := shape and shape(sample):
                decode = getattr(decoder, role)
                measurements += decode(message[0], serialised(*message), sample.time)
    return list(paired(measurements, notices, 10.0)), notices


# For the presets that have one, the driver's flight state.
FLIGHT_STATES = {
    "px4": ("/fmu/out/vehicle_land_detected", driver_types.LAND_DETECTED),
    **{
        f"mavros_{plugin}": ("/mavros/extended_state", driver_types.EXTENDED_STATE)
        for plugin in ("local_position", "global_position", "gps_compass")
    },
}
# For each preset, its driver's other topics.
DRIVERS = {
    "robot_localization": {"/odometry/filtered": odometry},
    "mavros_local_position": {"/mavros/local_position/odom": odometry},
    "mavros_global_position": {"/mavros/global_position/local": east_north_down},
    "mavros_gps_compass": {
        "/mavros/global_position/raw/gps_vel": twist,
        "/mavros/global_position/compass_hdg": lambda s: (
            FLOAT64,
            {"data": compass_deg(s) if s.time > EPOCH + 3 else math.nan},
        ),
    },
    "nmea_navsat_driver": {"/vel": twist, "/heading": compass_in_quaternion},
    "ublox": {
        "/ublox_gps_node/fix_velocity": twist_with_covariance,
        "/navheading": lambda s: ublox_heading(s, 3),
    },
    "ublox_2.3": {
        "/fix_velocity": twist_with_covariance,
        "/navheading": lambda s: ublox_heading(s, 2),
    },
    "px4": {"/fmu/out/vehicle_odometry": vehicle_odometry},
    "ardupilot_dds": {
        "/ap/twist/filtered": twist,
        "/ap/pose/filtered": lambda s: posed(s, frame_id="base_link"),
    },
    "vrx": {"/wamv/sensors/gps/gps/fix": fix, "/wamv/sensors/imu/imu/data": imu},
    "waterlinked": {"/waterlinked_dvl_driver/velocity_report": dvl, "/imu/data": imu},
    "gpsd": {"/extended_fix": gps_fix, "/imu/data": imu},
    "sbg": {"/imu/odometry": lambda s: odometry(s, "enu")},
    "stonefish": {"/odometry": lambda s: odometry(s, "frd")},
    "dvl_ahrs": {
        "/dvl/twist": lambda s: twist_with_covariance(s, "flu"),
        "/imu/data": imu,
    },
}
DRIVERS["dvl_dead_reckoning"] = DRIVERS["dvl_ahrs"]
