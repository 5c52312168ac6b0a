"""The codes about the vehicle's turns, its compass and its speed sensor."""

from flow_estimator.base.codes.table import Code, Section

STEADY_TURN = "Keep going ahead, at a steady throttle, through the whole turn"

TURNS = Section(
    "Turns",
    {
        "too_little_turn": Code(
            "The heading changed too little, or too little of the turn fits",
            "Make a U-turn or a full circle at a steady throttle, without stopping",
        ),
        "gap": Code(
            "The input was silent, or the vehicle stopped, for longer than `maneuver.max_gap`",
            "Keep the data coming and the vehicle moving through a turn, or raise "
            "`maneuver.max_gap`",
        ),
        "too_few_samples": Code(
            "The turn has fewer than five samples", "Send the samples faster, or turn more slowly"
        ),
        "poor_fit": Code(
            "The samples do not fit a steady turn",
            "Hold the throttle through the whole turn. If every turn fails, run `flow-estimator "
            "inspect` on a log",
        ),
        "at_anchor": Code("The vehicle swung without making way", "Turn while under way"),
        "on_ground": Code(
            "An aircraft turned after landing, or a multirotor has not taken off",
            "Only flight shows the wind. If this is no aircraft, set `vehicle.type`",
        ),
    },
)

FRAMES = Section(
    "Frames",
    {
        "mirrored_heading": Code(
            "The heading turns the opposite way to the velocity",
            "Set `heading.convention` (a compass angle needs `compass` or `ned`), or "
            "`velocity.frame` if that is `ned`",
        ),
        "wrong_frame": Code(
            "A body-frame velocity is read as a world-frame one, or the reverse",
            "Set `velocity.frame` to `body`, `enu` or `ned`. If that is right, check "
            "`heading.convention`",
        ),
        "no_headway": Code(
            "The vehicle drifted or spun on the spot, or a body-frame velocity is read as a "
            "world-frame one",
            "Make way, or set `velocity.frame` to `body`",
        ),
        "reversed_heading": Code(
            "The vehicle went astern, or the heading sensor faces aft",
            "If the sensor faces aft, change `heading.mounting_yaw_deg` by 180",
        ),
        "heading_offset": Code(
            "The vehicle moves more than 65° from its heading",
            "Give the [mounting](connecting.md#mounting) in `heading.mounting_yaw_deg`, and check "
            "`heading.convention`",
        ),
    },
    "These are warnings only until one turn has been fitted. After that the settings are known to "
    "be right, and such a turn is only rejected. [`inspect`](connecting.md#any-other-vehicle) "
    "finds these settings from a log.",
)

VEHICLE = Section(
    "The vehicle and its compass",
    {
        "heading_stuck": Code(
            "The heading stood still while the course turned", "Check the compass and its driver"
        ),
        "compass_deviation": Code(
            "The compass is several degrees out on some headings, so the flow comes from the "
            "speed alone",
            "Calibrate the compass. Look for iron or power cables near it",
        ),
        "course_as_heading": Code(
            "The heading follows the course over the ground, as a wheeled robot's does, so only "
            "speed changes show the flow",
            "Point `heading.topic` at a compass, or set `method` to `circle`",
        ),
        "ground_speed_hold": Code(
            "The ground speed stays constant through turns, so only the crab angle shows the flow",
            "If the autopilot holds it, set `vehicle.holds_ground_speed`",
        ),
        "channels_disagree": Code(
            "The speed and the crab angle give different flows, so the ellipse is wide",
            "Hold the throttle and the depth in turns. Calibrate the compass",
        ),
        "under_sail": Code(
            "The vehicle slows on one heading only, as in a tack. A sail's push passes for a flow, "
            "so the ellipse is wide",
            "Give a speed log in `relative_speed.topic`, or make a turn under power",
        ),
        "no_sign_of_flow": Code(
            "The vehicle goes exactly where it points, so the ellipse is wide. Either it is calm, "
            "or this is a multirotor or a wheeled vehicle",
            "Set `vehicle.type`. On wheels, do not use the estimate",
        ),
        "looks_like_multirotor": Code(
            "The vehicle leans as a multirotor does, and its turns have shown no wind",
            "Set `vehicle.type` to `multirotor`, or to what it is",
        ),
        "no_tilt": Code(
            "A multirotor's wind comes from its tilt, so pitch and roll are needed, and the input "
            "has none",
            "Point `heading.topic` at an Imu or an Odometry with the whole attitude, or add those "
            "columns to the log",
        ),
        "mounting_offset": Code(
            "The path is always over 20° from the heading. If the velocity's sensor is askew, the "
            "flow is turned by as much",
            "Give the sensor's [mounting](connecting.md#mounting) on `/tf_static`, or in "
            "`velocity.mounting_yaw_deg` or `heading.mounting_yaw_deg`",
        ),
        "error_bar_failing": Code(
            "In the [self-check](navigating.md#the-self-check), half of the last eight trials "
            "ended outside the error bar",
            "Do not rely on dead reckoning here. If the throttle varies, give "
            "`relative_speed.topic`. If the flow does, raise the `tracking.drift_*` settings",
        ),
        "filter_overflowed": Code(
            "Absurd values made the filter overflow, so it started again from the last flow",
            "Check the units of the velocity, the height and the speed sensor",
        ),
        "tailsitter": Code(
            "The attitude points straight down in level flight, as PX4 gives a tailsitter's",
            "Set `heading.mounting_pitch_deg` to 90",
        ),
    },
)

SPEED_SENSOR = Section(
    "The speed sensor",
    {
        "relative_speed_stuck": Code(
            "The speed sensor is stuck at one reading", "Check the sensor on `relative_speed.topic`"
        ),
        "relative_speed_fouled": Code(
            "The speed sensor's scale has changed, as when it is fouled or iced",
            "Clean the sensor, and then call `~/reset`",
        ),
        "relative_speed_is_ground_speed": Code(
            "The speed sensor follows the ground speed, as from an autopilot with no pitot",
            "Clear `relative_speed.topic`",
        ),
        "relative_speed_disagrees": Code(
            "The speed sensor disagrees with the turns, as an autopilot's synthetic airspeed does",
            "Use a real sensor, or clear `relative_speed.topic`",
        ),
        "synthetic_airspeed": Code(
            "The autopilot marks its airspeed as disabled, or as not measured by a pitot",
            "Check the pitot, or clear `relative_speed.topic`",
        ),
        "invalid_relative_speed": Code("Readings of the speed sensor were NaN or marked invalid"),
        "speed_sensor_dropout": Code(
            "No reading came for longer than `maneuver.max_gap`", "Check the sensor's driver"
        ),
        "no_water_track": Code(
            "The DVL on `relative_speed.topic` sends only bottom track", "Turn on its water track"
        ),
        "no_speed_sensor": Code(
            "The log does not have the sensor that was named, or any other",
            "Name one with `--column relative_speed=NAME`",
        ),
    },
    "The estimate goes on without the sensor in each of these cases.",
)
