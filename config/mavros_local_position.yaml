# mavros for ROS 2 (commit f8f462d), local_position plugin.
# It rotates the autopilot's velocity into the body frame.
/**:
  ros__parameters:
    velocity.topic: mavros/local_position/odom
    velocity.frame: body
    heading.convention: enu
    flight_state.topic: mavros/extended_state
