# gpsd_client of gps_umd 3.1, with a compass. The node needs gps_msgs.
# A GPSFix has no heading. Without a compass, delete the heading's lines and set method to circle.
/**:
  ros__parameters:
    velocity.topic: extended_fix
    heading.topic: imu/data
    heading.declination_deg: 0.0
