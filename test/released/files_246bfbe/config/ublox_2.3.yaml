# ublox_gps 2.3.0, which apt installs on Humble, Jazzy and Kilted; ublox.yaml is for later versions.
# It runs on the rover of a moving-base pair, with publish.nav.heading set.
/**:
  ros__parameters:
    velocity.topic: fix_velocity
    velocity.frame: enu
    heading.topic: navheading
    # This version's yaw is the compass heading less 90 degrees.
    heading.convention: compass
    # 90.0 with the rover antenna ahead of the base; 180.0 if it is to port, 0.0 if to starboard.
    heading.mounting_yaw_deg: 90.0
