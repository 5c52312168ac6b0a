# robot_localization (humble-devel, commit 72f9e93), and any Odometry that keeps to the message's definition:
# the twist is in the body frame and the pose is east-north-up.
# Fuse a heading sensor. A filter that takes its yaw from the course hides half of the flow.
/**:
  ros__parameters:
    velocity.topic: odometry/filtered
    velocity.frame: body
    heading.convention: enu
