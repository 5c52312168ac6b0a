# Stonefish's odometry sensor (stonefish_ros2 at commit 6646e7a).
# The pose is north-east-down and the twist forward-right-down.
# The topic is whatever the scenario file gives the sensor's ros_publisher.
/**:
  ros__parameters:
    velocity.topic: odometry
    velocity.frame: body
    heading.convention: ned
