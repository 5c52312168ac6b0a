"""The codes about the input's mounting, topics, stamps and values."""

from flow_estimator.base.codes.table import Code, Section

MOUNTING = Section(
    "Mounting",
    {
        "mounting_from_tf": Code(
            "Replay took a mounting from the bag's `/tf_static`. The message gives the angles"
        ),
        "mounting_disagrees": Code(
            "A mounting parameter and `/tf_static` differ by more than 2°. The parameter is used",
            "Remove the parameter, or correct TF. An empty `base_frame` ignores TF",
        ),
        "mounting_unknown": Code(
            "`/tf_static` lacks the sensor's frame, or has it turned and apart from `base_frame`",
            "Publish the sensor's frame in the vehicle's, and name that one in `base_frame`",
        ),
        "mounting_changed": Code(
            "`/tf_static` gave a new mounting after samples had been used, so the estimator "
            "started anew",
            "Start TF's publisher before the node",
        ),
    },
)

TOPICS = Section(
    "Topics",
    {
        "topic_missing": Code(
            "Nothing publishes the topic",
            "Start the driver, or take one of the topics that the message offers",
            exact_in_message=True,
        ),
        "topic_type": Code(
            "The topic has a type that this input cannot use",
            "Take one of the topics that the message offers",
            exact_in_message=True,
        ),
        "package_missing": Code(
            "The topic's message package cannot be imported, or its libraries do not load",
            "Install or build the package, source it, and restart the node",
            exact_in_message=True,
        ),
        "several_publishers": Code(
            "More than one node publishes the topic. The message names them",
            "Give each its own topic",
            exact_in_message=True,
        ),
        "input_stopped": Code(
            "A topic has fallen silent", "Check its driver", exact_in_message=True
        ),
        "no_heading": Code(
            "The input has no heading", "Set `heading.topic`, or `method:=circle`, which needs none"
        ),
        "body_without_heading": Code(
            "The velocity is in the body frame, and there is no heading to turn it by",
            "Set `heading.topic`, or `velocity.frame` to `enu` or `ned` if the velocity is in the "
            "world frame",
        ),
        "no_heading_at_stamp": Code(
            "The heading has stopped, or its stamps are far from the velocity's",
            "Check `heading.topic`, its driver and its clock",
        ),
    },
)

TIME = Section(
    "Time",
    {
        "zero_stamp": Code(
            "Header stamps are zero, so the times of arrival are used",
            "Have the driver stamp its messages",
        ),
        "different_clocks": Code(
            "The heading's stamps are more than 0.7 s from the velocity's on arrival. Beyond 10 "
            "s, the heading is timed by its arrival",
            "Use one clock, or set the `heading.time_offset` that the message gives. If the cause "
            "is only latency, change nothing",
            exact_in_message=True,
        ),
        "relative_speed_clock": Code(
            "The speed sensor's stamps are more than 2 s from the velocity's", "Use one clock"
        ),
        "out_of_order": Code(
            "Samples had repeated or late stamps, or stamps from another clock for under 5 s. "
            "They were dropped"
        ),
        "time_went_back": Code(
            "The clock was set back, as in a looping bag, so the estimator started anew"
        ),
    },
)

VALUES = Section(
    "Values",
    {
        "bad_message": Code(
            "Messages could not be decoded as their topic's type, and were dropped",
            "Build the publisher and the node with the same version of the type",
        ),
        "bad_orientation": Code(
            "Headings that were NaN, a zero quaternion or marked absent were dropped",
            "If all are, use another `heading.topic`, or set `method` to `circle`",
        ),
        "heading_unit": Code(
            "Radians are read as degrees, or the reverse",
            "Set `heading.unit`",
            exact_in_message=True,
        ),
        "invalid_velocity": Code(
            "Velocities were NaN or marked invalid, as from a DVL with no bottom lock"
        ),
        "empty_twist": Code(
            "The position moves, and the twist has been exactly zero since the start",
            "Set `velocity.from_position` to true",
        ),
        "zero_velocity": Code(
            "A body-frame velocity has been exactly zero since the start. The DVL has no bottom "
            "lock, or the vehicle has not moved",
            "Check the DVL if the vehicle is moving",
        ),
        "water_track": Code(
            "The DVL sends water track and no bottom track, so there is no ground velocity",
            "Stay in range of the bottom",
        ),
        "no_fix": Code("Positions that were NaN or had no fix were dropped"),
        "invalid_sample": Code("Samples with NaN, infinite or absurd values were dropped"),
        "uncertain_velocity": Code(
            "Velocities were dropped whose own variance had grown far above the usual, as when a "
            "filter coasts"
        ),
        "repeated_velocity": Code("A noisy source repeated exactly the same velocity"),
        "filter_reset": Code(
            "The autopilot reset its filter. Where the heading or the velocity jumped, the "
            "estimator started anew"
        ),
        "arbitrary_north": Code(
            "The autopilot's frame is not aligned with north, so the flow is not either",
            "Give the autopilot a source of heading",
        ),
    },
    "[Bad data](connecting.md#bad-data) says when each check lets samples through again.",
)
