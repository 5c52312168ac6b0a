# ublox_gps from source after October 2023 (commit 577ef65). For apt's 2.3.0, take ublox_2.3.yaml.
# It runs on the rover of a moving-base pair, with publish.nav.heading set.
# Headings that the receiver marks invalid come with a variance of 1000, and are dropped.
/**:
  ros__parameters:
    velocity.topic: ublox_gps_node/fix_velocity
    velocity.frame: enu
    heading.topic: navheading
    heading.convention: enu
    # The heading points from the base antenna to the rover: 90.0 if the rover is to port.
    heading.mounting_yaw_deg: 0.0
