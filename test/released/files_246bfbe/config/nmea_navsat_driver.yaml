# nmea_navsat_driver 2.0.1, with a receiver that sends RMC or VTG, and HDT.
# The driver puts HDT's angle in a quaternion as it is, so its yaw runs clockwise from north.
/**:
  ros__parameters:
    velocity.topic: vel
    velocity.frame: enu
    heading.topic: heading
    heading.convention: compass
