# sbg_driver 3.2.0 to 3.3.2, with odometry.enable and output.use_enu set; in NED it publishes no Odometry.
# Its twist is east and north, though child_frame_id names the sensor.
# 3.1.0 counts its yaw from north: add heading.declination_deg: -90.0
/**:
  ros__parameters:
    velocity.topic: imu/odometry
    velocity.frame: enu
    heading.convention: enu
