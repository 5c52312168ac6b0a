# ArduPilot's own DDS interface (AP_DDS), as at commit 003e46b.
# Both topics are east-north-up, though their frame_id is base_link. Its Imu topic is of no use here.
/**:
  ros__parameters:
    velocity.topic: ap/twist/filtered
    velocity.frame: enu
    heading.topic: ap/pose/filtered
    heading.convention: enu
    # With a real airspeed sensor, add relative_speed.topic: ap/airspeed
