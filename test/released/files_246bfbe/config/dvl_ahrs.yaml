# A DVL in bottom lock, with an AHRS. Water-track velocity holds no trace of the current.
# It fits no one driver or version: set both topics to your drivers' names.
/**:
  ros__parameters:
    velocity.topic: dvl/twist
    # For a Twist, body is forward-left-up; use frd if the driver passes on the DVL's own axes,
    # as most do. For a marine_acoustic_msgs/Dvl, body is forward-right-down.
    velocity.frame: body
    velocity.mounting_yaw_deg: 0.0
    heading.topic: imu/data
    heading.convention: enu
    # An Imu counts yaw from magnetic east (REP 145). Give the local declination, east positive.
    heading.declination_deg: 0.0
