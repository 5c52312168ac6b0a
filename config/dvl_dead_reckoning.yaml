# A DVL and an AHRS, with robot_localization (humble-devel, commit 72f9e93) keeping the position
# while the DVL has no bottom lock. Give this one file to both nodes, in one namespace.
#
# The estimator reads the raw sensors, and never odometry/filtered: that would hold its own
# dead reckoning, and it would learn from itself.
/**/flow_estimator:
  ros__parameters:
    velocity.topic: dvl/twist
    velocity.frame: body
    heading.topic: imu/data
    heading.convention: enu
    heading.declination_deg: 0.0
    # The twist's frame. robot_localization would take any other for a sensor with a lever arm.
    output.body_frame_id: base_link

/**/ekf_filter_node:
  ros__parameters:
    base_link_frame: base_link
    odom_frame: odom
    world_frame: odom

    # Each list is position, attitude, velocity, angular velocity and acceleration, in threes.
    # Its driver must fall silent without bottom lock, since robot_localization would fuse zeros.
    twist0: dvl/twist
    twist0_config: [false, false, false,
                    false, false, false,
                    true,  true,  true,
                    false, false, false,
                    false, false, false]

    # The velocity over the ground, sent only while the DVL's is lost. Add a depth sensor as pose0.
    twist1: flow_estimator/dead_reckoning/twist
    twist1_config: [false, false, false,
                    false, false, false,
                    true,  true,  false,
                    false, false, false,
                    false, false, false]

    imu0: imu/data
    imu0_config: [false, false, false,
                  true,  true,  true,
                  false, false, false,
                  true,  true,  true,
                  false, false, false]
