"""The layouts of message types that have no wheel, so that rosbags can serialise them."""

from rosbags.typesys import get_types_from_msg

from flow_estimator.logs.bag import cdr

VEHICLE_ODOMETRY = "px4_msgs/msg/VehicleOdometry"
DVL = "marine_acoustic_msgs/msg/Dvl"
GPS_FIX = "gps_msgs/msg/GPSFix"

# Each line is a type, and the fields in a row that have it.
_LAYOUTS = {
    VEHICLE_ODOMETRY: """
        uint64 timestamp timestamp_sample
        uint8 pose_frame
        float32[3] position
        float32[4] q
        uint8 velocity_frame
        float32[3] velocity angular_velocity position_variance orientation_variance
        float32[3] velocity_variance
        uint8 reset_counter
        int8 quality""",
    DVL: """
        std_msgs/Header header
        uint8 velocity_mode dvl_type
        geometry_msgs/Vector3 velocity
        float64[9] velocity_covar
        float64 altitude course_gnd speed_gnd
        uint8 num_good_beams
        float32 sound_speed
        bool beam_ranges_valid beam_velocities_valid
        geometry_msgs/Vector3[4] beam_unit_vec
        float64[4] range
        float32[4] range_covar beam_quality beam_velocity beam_velocity_covar""",
    "gps_msgs/msg/GPSStatus": """
        std_msgs/Header header
        uint16 satellites_used
        int32[] satellite_used_prn
        uint16 satellites_visible
        int32[] satellite_visible_prn satellite_visible_z satellite_visible_azimuth
        int32[] satellite_visible_snr
        int16 status
        uint16 motion_source orientation_source position_source""",
    GPS_FIX: """
        std_msgs/Header header
        GPSStatus status
        float64 latitude longitude altitude track speed climb pitch roll dip time
        float64 gdop pdop hdop vdop tdop err err_horz err_vert err_track err_speed err_climb
        float64 err_time err_pitch err_roll err_dip
        float64[9] position_covariance
        uint8 position_covariance_type""",
}

for _name, _layout in _LAYOUTS.items():
    _rows = [line.split() for line in _layout.strip().splitlines()]
    _definition = "\n".join(f"{kind} {field}" for kind, *fields in _rows for field in fields)
    cdr.TYPES.register(get_types_from_msg(_definition, _name))
