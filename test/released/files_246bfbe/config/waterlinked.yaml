# A Water Linked A50 or A125 through waterlinked_dvl_driver at commit 4e7ecc0, with an AHRS.
# The node needs marine_acoustic_msgs. Do not use the driver's odom: it is sent without bottom lock too.
/**:
  ros__parameters:
    velocity.topic: waterlinked_dvl_driver/velocity_report
    velocity.frame: frd
    velocity.mounting_yaw_deg: 0.0
    # Set this to your AHRS's topic. An Imu counts from magnetic east: give the declination, east positive.
    heading.topic: imu/data
    heading.declination_deg: 0.0
