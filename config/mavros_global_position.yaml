# mavros for ROS 2 (commit f8f462d), global_position plugin.
# Its twist is east, north and down, though child_frame_id is base_link.
/**:
  ros__parameters:
    velocity.topic: mavros/global_position/local
    velocity.frame: enu
    velocity.invert_z: true
    heading.convention: enu
    flight_state.topic: mavros/extended_state
