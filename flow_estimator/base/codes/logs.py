"""The codes about logs and references."""

from flow_estimator.base.codes.table import Code, Section

LOGS = Section(
    "Logs",
    {
        "no_input": Code(
            "The log has no usable velocity",
            "See the log's other warnings, or run `flow-estimator inspect` on it",
        ),
        "velocity_topic_chosen": Code(
            "Replay picked the bag's velocity topic",
            "Name it in `velocity.topic`, because the node does not pick one",
            exact_in_message=True,
        ),
        "heading_topic_chosen": Code(
            "Replay picked the bag's heading topic",
            "Name it in `heading.topic`, because the node does not pick one",
        ),
        "no_flight_state": Code(
            "The bag lacks `flight_state.topic`, so the motion shows when the aircraft flies",
            "Record that topic too",
        ),
        "heading_topic_unset": Code(
            "The bag has possible headings, and replay could not pick one",
            "Set `heading.topic`",
            exact_in_message=True,
        ),
        "speed_sensor_chosen": Code(
            "The log does not have the sensor that was named, so its own sensor is used",
            "To use another, give `--column relative_speed=NAME`",
        ),
        "other_settings_fit": Code(
            "The turns do not fit the settings that were given, and `inspect` found some that do",
            "Replay with the options that the `other_settings_fit` warning gives",
            exact_in_message=True,
        ),
        "too_many_topics": Code(
            "`inspect` tried only 24 pairs of topics",
            "Narrow them with `-p velocity.topic:=NAME` or `-p heading.topic:=NAME`",
        ),
        "log_source": Code("This says which of an autopilot's messages were read"),
        "dead_reckoning": Code(
            "The autopilot's filter had no GNSS, and made its velocity from its own wind. That "
            "stretch was left out"
        ),
        "several_vehicles": Code(
            "The telemetry log holds several vehicles. The one that sent most is read",
            "For another, split the log with `mavlogdump.py --source-system`",
        ),
        "damaged_bag": Code(
            "The bag is cut off or corrupt, or lacks some of its files. The rest was read"
        ),
        "first_split_missing": Code(
            "The bag is a later split of a recording, whose `/tf_static` is only in the first",
            "Put the first split beside it, or set the sensors' mounting parameters",
        ),
        "damaged_log": Code("The log is cut off or corrupt. The rest was read"),
        "bad_rows": Code(
            "Some cells or rows could not be read, or hold a mark for no value. The message gives "
            "the first"
        ),
        "bad_sentences": Code("NMEA sentences had a bad checksum or field"),
        "unmeasured_fix": Code(
            "NMEA fixes are marked as manual or simulated", "Check the receiver's mode"
        ),
        "sparse_rows": Code(
            "Many rows are further apart than `maneuver.max_gap`, and each gap ends a turn",
            "Raise that setting",
            exact_in_message=True,
        ),
        "assumed_unit": Code(
            "A column has no unit, so one was taken from its values",
            "Put the unit in the column's title",
            exact_in_message=True,
        ),
        "unused_column": Code(
            "A column was passed over. The message says why",
            "Put its unit in its title, or name it with `--column`",
            exact_in_message=True,
        ),
        "no_heading_column": Code(
            "No column is named as a heading, or that column is empty",
            "Name one with `--column heading=NAME`, or use `-p method:=circle`",
        ),
        "unknown_time_zone": Code(
            "The times are in a zone that is not known, and were read as UTC",
            "Put the offset in the title, as in `Time (UTC-4)`",
        ),
        "magnetic_heading": Code(
            "The heading is magnetic, and the log gives no variation",
            "Set `heading.declination_deg`",
        ),
        "variation_measured": Code(
            "The magnetic variation was measured from the log's track",
            "Set `heading.declination_deg` if you know it",
        ),
        "variation_replaced": Code(
            "`heading.declination_deg` is used in place of the log's own variation",
            "Set it to 0 to use the log's",
        ),
        "reference_bad_rows": Code("The reference series has unreadable rows"),
        "reference_assumed_unit": Code(
            "A column of the reference series has no unit",
            "Put the unit in the column's title",
            exact_in_message=True,
        ),
        "reference_elsewhere": Code(
            "The forecast has nothing along the track",
            "Check `datum.latitude` and `datum.longitude`, and the file's area and depths",
        ),
        "reference_no_overlap": Code(
            "The reference and the log have no time in common",
            "Give both on one clock, and check the date and the time zone",
        ),
        "simulated": Code("The log came from `simulate`"),
    },
)
