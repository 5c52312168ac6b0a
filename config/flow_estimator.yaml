# Every parameter of flow_estimator, at its default. Copy this file and keep what you change.
# The node takes it with --params-file, and `flow-estimator replay` with --params.
# Written by: python -m flow_estimator.settings.reference
/**:
  ros__parameters:
    # The fit. xypsi is the most accurate; circle needs no heading; vpsi and quadratic use only
    # ground speed and heading.
    # One of xypsi, vpsi, circle, quadratic.
    method: "xypsi"

    # Allows for sideslip, compass errors, speed loss and correlated noise. false gives the
    # paper's fit and nothing added, whose error bars are too small on a real vehicle.
    vehicle_model: true

    # A file in which the node keeps the flow, the samples and the calibration, to carry on after
    # a restart. {namespace} in it stands for the node's namespace, so that each vehicle has its
    # own. Empty keeps nothing. Replay ignores it.
    state_file: ""

    # The vehicle's forward-left-up frame. A sensor's mounting is the rotation from this frame to
    # the sensor's on /tf_static, unless a mounting parameter is set. Empty ignores TF.
    base_frame: "base_link"

    velocity:
      # Topic with the velocity over the ground.
      topic: "odom"

      # Frame of the velocity. auto is body for Odometry, frd for Dvl and enu for the rest;
      # VehicleOdometry and GPSFix define their own. body is flu (forward, left, up), or frd
      # (forward, right, down) where heading.convention is ned. child turns an Odometry's twist by
      # its own quaternion as sent, whatever the heading.
      # One of auto, body, enu, ned, flu, frd, child.
      frame: "auto"

      # Angle from the bow to the x axis of a body-frame velocity sensor such as a DVL, counter-
      # clockwise seen from above. 0 takes the mounting from /tf_static, if it is there.
      # A number from -360 to 360 deg.
      mounting_yaw_deg: 0.0

      # Negates the twist's z, for a driver that sends east, north and down.
      invert_z: false

      # Differences an Odometry's position and ignores its twist, for one that has none.
      from_position: false

      # Time over which positions are differenced. Longer is less noisy, but blurs a fast turn.
      # A number from 0.01 to 60 s.
      difference_interval: 1.0

    heading:
      # Topic with the heading. Empty takes the Odometry's own orientation.
      topic: ""

      # What the angle means. enu is counter-clockwise from east; compass is clockwise from north;
      # ned is too, with a forward-right-down body and north-east-down positions. auto is compass
      # for Float64 and Float32, and enu for the rest.
      # One of auto, enu, ned, compass.
      convention: "auto"

      # Unit of a Float64 or Float32 heading. auto is deg for compass, and rad for enu and ned.
      # One of auto, deg, rad.
      unit: "auto"

      # Roll of the heading sensor on the vehicle, as in a URDF.
      # A number from -360 to 360 deg.
      mounting_roll_deg: 0.0

      # Pitch of the heading sensor on the vehicle, as in a URDF.
      # A number from -360 to 360 deg.
      mounting_pitch_deg: 0.0

      # Angle from the bow to the heading sensor's x axis, counter-clockwise seen from above, as in
      # a URDF. 180 mends a reversed heading. If all three angles are 0, they are taken from
      # /tf_static.
      # A number from -360 to 360 deg.
      mounting_yaw_deg: 0.0

      # Magnetic declination, east positive: true compass heading = magnetic + declination.
      # A number from -180 to 180 deg.
      declination_deg: 0.0

      # Added to the heading's times. Negative for a heading that is stamped late.
      # A number from -86400 to 86400 s.
      time_offset: 0.0

    relative_speed:
      # Topic with anything proportional to the speed through the flow: airspeed, a speed log, water
      # track or the propeller's RPM. Its scale is learned in turns. Empty uses none.
      topic: ""

    flight_state:
      # Topic that says whether an aircraft is in the air: a Bool that is true in flight, PX4's
      # VehicleLandDetected, or mavros's ExtendedState. Empty leaves that to the motion.
      topic: ""

    datum:
      # The origin of positions that come as latitude and longitude, north positive. If both this
      # and datum.longitude are 0, the origin is the one in state_file, or else the first fix.
      # A number from -90 to 90 deg.
      latitude: 0.0

      # The origin's longitude, east positive.
      # A number from -180 to 180 deg.
      longitude: 0.0

    maneuver:
      # Least range of headings that makes a manoeuvre. 150 lets a survey's U-turn count.
      # A number from 45 to 360 deg.
      min_heading_change_deg: 150.0

      # Longest manoeuvre, straight legs included. It sets the length of the buffer.
      # A number from 5 to 3600 s.
      max_duration: 900.0

      # Small turns add up to a manoeuvre across straight legs no longer than this.
      # A number from 0 to 3600 s.
      max_straight: 240.0

      # A longer silence in the input ends the open turn.
      # A number from 0.1 to 600 s.
      max_gap: 10.0

      # Below this speed, over the ground or through the flow, the vehicle counts as stopped.
      # A number from 0 to 100 m/s.
      min_speed: 0.1

      # Drops samples further than this from the circle that best fits the track, where positions
      # are known. The paper uses 10. 0 keeps all.
      # A number from 0 to 10000 m.
      max_orbit_distance: 0.0

    buffer:
      # Faster input is thinned to this rate, so that the buffer always holds maneuver.max_duration.
      # A number from 1 to 400 Hz.
      max_rate: 100.0

    ransac:
      # Leaves outliers out of the fit.
      enabled: true

      # A sample that misses the fit by more is an outlier. 0 takes it from the data.
      # A number from 0 to 100 m/s.
      threshold: 0.0

      # Seed of each manoeuvre's random draws.
      # A whole number from 0 to 2147483647.
      seed: 0

    constraints:
      # Lower bound on the speed through the flow.
      # A number from 0 to 1000 m/s.
      min_speed: 0.0

      # Upper bound on the speed through the flow.
      # A number from 0.01 to 1000 m/s.
      max_speed: 1000.0

      # Keeps the flow no faster than the vehicle. The vpsi method always does.
      flow_below_speed: false

    quadratic:
      # Half-width (the paper's lambda) of the headings that each parabola is fitted to.
      # A number from 5 to 90 deg.
      window_deg: 60.0

    vehicle:
      # A marine vehicle never takes off, and a multirotor's wind comes from its tilt. auto takes
      # the type from an autopilot's log, or else goes by how the vehicle moves.
      # One of auto, marine, fixed_wing, multirotor, helicopter.
      type: "auto"

      # Set where the autopilot holds speed over the ground, not through the flow.
      holds_ground_speed: false

      # Standard deviation of the wind's and waves' push on the hull, as a fraction of its speed. No
      # turn can tell that from flow, so it widens every ellipse.
      # A number from 0 to 1.
      windage: 0.002

    calibration:
      # How far clockwise of the true heading the compass reads.
      # A number from -90 to 90 deg.
      heading_offset_deg: 0.0

      # Its standard deviation.
      # A number from 0 to 90 deg.
      heading_offset_sigma_deg: 10.0

      # The compass reads further clockwise by this times the sine of the compass heading.
      # A number from -45 to 45 deg.
      deviation_sin_deg: 0.0

      # Its standard deviation.
      # A number from 0 to 45 deg.
      deviation_sin_sigma_deg: 1.8

      # The same, times the cosine.
      # A number from -45 to 45 deg.
      deviation_cos_deg: 0.0

      # Its standard deviation.
      # A number from 0 to 45 deg.
      deviation_cos_sigma_deg: 1.8

      # How much later the heading is than the velocity.
      # A number from -10 to 10 s.
      heading_lag: 0.0

      # Its standard deviation.
      # A number from 0 to 10 s.
      heading_lag_sigma: 0.6

      # How far the nose points inside the path, in a steady turn at calibration.turn_rate_deg.
      # A number from -90 to 90 deg.
      sideslip_deg: 0.0

      # Its standard deviation.
      # A number from 0 to 90 deg.
      sideslip_sigma_deg: 15.0

      # Fraction of its speed that the vehicle loses in that turn.
      # A number from -1 to 1.
      speed_loss: 0.0

      # Its standard deviation.
      # A number from 0 to 1.
      speed_loss_sigma: 0.08

      # Turn rate at which the sideslip and speed loss hold. 0 means any.
      # A number from 0 to 1000 deg/s.
      turn_rate_deg: 0.0

      # The speed through the flow, in m/s, over the speed sensor's reading. 0 means unknown.
      # A number from 0 to 1000000.
      relative_speed_scale: 0.0

      # Its standard deviation.
      # A number from 0 to 1000000.
      relative_speed_scale_sigma: 1.0

      # A multirotor's drag per unit mass, for each m/s of airspeed.
      # A number from 0 to 10 1/s.
      drag_linear: 0.27

      # Its standard deviation.
      # A number from 0 to 10 1/s.
      drag_linear_sigma: 0.16

      # The same, for the square of the airspeed.
      # A number from 0 to 10 1/m.
      drag_quadratic: 0.005

      # Its standard deviation.
      # A number from 0 to 10 1/m.
      drag_quadratic_sigma: 0.01

      # How far nose down a multirotor's attitude reads, in a hover in still air.
      # A number from -30 to 30 deg.
      trim_pitch_deg: 0.0

      # Its standard deviation.
      # A number from 0 to 30 deg.
      trim_pitch_sigma_deg: 1.0

      # The same, right side down.
      # A number from -30 to 30 deg.
      trim_roll_deg: 0.0

      # Its standard deviation.
      # A number from 0 to 30 deg.
      trim_roll_sigma_deg: 1.0

    tracking:
      # The most that the flow usually changes in an hour, as a tide does, as a fraction of the
      # vehicle's speed plus the flow's.
      # A number from 0 to 10.
      drift_per_hour: 0.2

      # How much the flow may differ a kilometre away. It grows as the root of the distance.
      # A number from 0 to 10 m/s.
      drift_per_km: 0.004

      # How much the flow may differ a metre higher or deeper. Negative is automatic: it starts at
      # 0.01, and is learned from turns at different heights.
      # A number from -1 to 1 m/s.
      drift_per_m: -1.0

      # The status says stale once the last manoeuvre is older than this.
      # A number from 1 to 86400 s.
      max_age: 900.0

    dead_reckoning:
      # Dead reckoning ends this long after the last good velocity. 0 turns it off.
      # A number from 0 to 604800 s.
      max_duration: 3600.0

    output:
      # How often ~/flow and the topics that go with it are published. Below 0.5, each update of the
      # filter is also published at once.
      # A number from 0.01 to 50 Hz.
      rate: 1.0

      # The east-north-up frame that the flow is published in. Empty takes the input's world frame,
      # or odom where it names none.
      frame_id: ""

      # The frame of the velocities that turn with the vehicle.
      body_frame_id: "base_link"

      # The markers show the drift over this time.
      # A number from 0.01 to 3600 s.
      marker_scale: 20.0
