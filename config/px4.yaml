# PX4 1.14 to 1.18, through the uXRCE-DDS agent. The node needs the matching px4_msgs, built and sourced.
# The message states its own frames. A versioned topic, such as vehicle_odometry_v1, is found too.
/**:
  ros__parameters:
    velocity.topic: fmu/out/vehicle_odometry
    flight_state.topic: fmu/out/vehicle_land_detected
