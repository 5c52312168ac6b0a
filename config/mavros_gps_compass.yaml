# mavros for ROS 2 (commit f8f462d), global_position plugin.
# The receiver's own velocity, with the autopilot's heading.
# The heading is a Float64 in compass degrees. It has no stamp, and is NaN while unknown.
/**:
  ros__parameters:
    velocity.topic: mavros/global_position/raw/gps_vel
    velocity.frame: enu
    heading.topic: mavros/global_position/compass_hdg
    heading.convention: compass
    flight_state.topic: mavros/extended_state
