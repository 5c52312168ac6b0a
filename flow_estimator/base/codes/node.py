"""The codes about places, saved state, the node and the library."""

from flow_estimator.base.codes.table import Code, Section

PLACES = Section(
    "Places and saved state",
    {
        "origin_jumped": Code(
            "The position jumped, as when the odometry is reset. Earlier places were moved with "
            "it, or dropped"
        ),
        "far_from_datum": Code(
            "The first fix is more than 200 km from the datum",
            "Check `datum.latitude` and `datum.longitude`",
        ),
        "moved_since_saved": Code(
            "The vehicle is far from where the state file was saved, so the saved flow's ellipse "
            "was widened"
        ),
        "state_set_aside": Code(
            "The [state file](node.md#a-restart) could not be used, and was renamed. The message "
            "says why",
            "If two vehicles share the file, put `{namespace}` in its name",
        ),
        "state_not_saved": Code(
            "The state file cannot be written",
            "Check its folder, the permissions and the free space",
        ),
        "bad_initial_flow": Code(
            "A value on `~/initial_flow` has a NaN, no variances, or a frame whose axes are not "
            "east and north",
            "Correct what the message names",
            exact_in_message=True,
        ),
    },
)

NODE = Section(
    "The node and the library",
    {
        "unknown_parameter": Code(
            "A parameter's name is misspelt",
            "Use the nearest name, which the message gives",
            exact_in_message=True,
        ),
        "parameters_ignored": Code(
            "A section of the parameter file is for another node name or namespace",
            "Name the section `/**`",
        ),
        "queue_full": Code(
            "Samples arrive faster than they can be fitted", "Play the log more slowly"
        ),
        "reset": Code("`~/reset` was called before a turn had been fitted"),
        "bad_samples": Code(
            "The arrays given to `flow_estimator.fit` are not numbers, not finite or of the wrong "
            "shape",
            "Correct the arrays",
        ),
        "fit_failed": Code("A bug stopped one fit. The node goes on", "Report it, with the log"),
        "internal_error": Code(
            "A bug stopped one step. The node goes on", "Report it, with the log"
        ),
    },
)
