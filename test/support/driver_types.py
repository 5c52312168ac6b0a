"""The layouts of message types that have no wheel, for rosbags and for `.ci/build-messages`."""

VEHICLE_ODOMETRY = "px4_msgs/msg/VehicleOdometry"
VEHICLE_ATTITUDE = "px4_msgs/msg/VehicleAttitude"
DVL = "marine_acoustic_msgs/msg/Dvl"
GPS_FIX = "gps_msgs/msg/GPSFix"
AIRSPEED_VALIDATED = "px4_msgs/msg/AirspeedValidated"
VFR_HUD = "mavros_msgs/msg/VfrHud"
ARDUPILOT_AIRSPEED = "ardupilot_msgs/msg/Airspeed"
LAND_DETECTED = "px4_msgs/msg/VehicleLandDetected"
EXTENDED_STATE = "mavros_msgs/msg/ExtendedState"
TF_MESSAGE = "tf2_msgs/msg/TFMessage"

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
    VEHICLE_ATTITUDE: """
        uint64 timestamp timestamp_sample
        float32[4] q delta_q_reset
        uint8 quat_reset_counter""",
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
    # As from PX4 1.17.
    AIRSPEED_VALIDATED: """
        uint64 timestamp
        float32 indicated_airspeed_m_s calibrated_airspeed_m_s true_airspeed_m_s
        int8 airspeed_source
        float32 calibrated_ground_minus_wind_m_s calibraded_airspeed_synth_m_s
        float32 airspeed_derivative_filtered throttle_filtered pitch_filtered""",
    VFR_HUD: """
        std_msgs/Header header
        float32 airspeed groundspeed
        int16 heading
        float32 throttle altitude climb""",
    ARDUPILOT_AIRSPEED: """
        std_msgs/Header header
        geometry_msgs/Vector3 true_airspeed
        float32 eas_2_tas""",
    LAND_DETECTED: """
        uint64 timestamp
        bool freefall ground_contact maybe_landed landed in_ground_effect in_descend
        bool has_low_throttle vertical_movement horizontal_movement rotational_movement
        bool close_to_ground_or_skipped_check at_rest""",
    EXTENDED_STATE: """
        std_msgs/Header header
        uint8 vtol_state landed_state""",
    TF_MESSAGE: "geometry_msgs/TransformStamped[] transforms",
}


def definition(layout):
    """The text of its .msg file."""
    rows = [line.split() for line in layout.strip().splitlines()]
    return "".join(f"{kind} {field}\n" for kind, *fields in rows for field in fields)


DEFINITIONS = {msgtype: definition(layout) for msgtype, layout in _LAYOUTS.items()}
