# turns_bag
#
# input  type                   messages  rate  gaps  longest interval
# /odom  nav_msgs/msg/Odometry  664       1 Hz  0     1.00 s
#
# /odom with its own orientation: fits 3 turns at 1.43 m/s, with a misfit of 3%
#
# The mirror image (velocity.frame: body, heading.convention: ned) would fit any turn as well, and
# swap the flow's east with its north. The parameters below are the more usual of the two. Check
# that a known heading reads true.
#
# The parameters for /odom with its own orientation:
/**:
  ros__parameters:
    velocity.topic: "/odom"
    velocity.frame: "body"
    heading.convention: "enu"
