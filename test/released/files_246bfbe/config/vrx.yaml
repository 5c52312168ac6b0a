# The WAM-V of the VRX simulator, jazzy branch at commit 93ae8d0. Its fixes are differenced.
/**:
  ros__parameters:
    velocity.topic: wamv/sensors/gps/gps/fix
    heading.topic: wamv/sensors/imu/imu/data
    heading.convention: enu
