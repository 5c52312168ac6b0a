import cmath
import math

import pytest
from support.text_logs import FLOW, orbit, read_log

from flow_estimator.base.notices import Notices
from flow_estimator.cli.main import main
from flow_estimator.errors import LogError
from flow_estimator.samples.measurements import Sample
from flow_estimator.samples.pairing import paired

START = 1_700_000_000


def orientation(prefix, heading):
    half = math.radians(90 - heading) / 2
    parts = 0, 0, math.sin(half), math.cos(half)
    return {f"{prefix}.{axis}": part for axis, part in zip("xyzw", parts, strict=True)}


def odometry(velocity, heading, place):
    ahead = velocity * cmath.exp(-1j * math.radians(90 - heading))
    return {
        "pose.pose.position.x": place.real,
        "pose.pose.position.y": place.imag,
        **orientation("pose.pose.orientation", heading),
        "twist.twist.linear.x": ahead.real,
        "twist.twist.linear.y": ahead.imag,
    }


def as_table(rows):
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def plotjuggler(topics):
    """A row for each message. `topics` gives each topic's fields."""
    rows = [
        {"__time": START + t + n / 1000}
        | {f"{topic}/{name}".replace(".", "/"): value for name, value in fields.items()}
        | {f"{topic}/header/stamp": START + t}
        for t, *state in orbit()
        for n, (topic, fields) in enumerate(topics(*state).items())
    ]
    return as_table(rows)


def rostopic(t, *state):
    nanoseconds = round((START + t) * 1000) * 10**6
    fields = {"header.stamp": nanoseconds, "header.frame_id": "odom", **odometry(*state)}
    return {"%time": nanoseconds + 10**7} | {f"field.{k}": v for k, v in fields.items()}


def bagpy(t, *state):
    stamp = {"header.stamp.secs": START + int(t), "header.stamp.nsecs": round(t % 1 * 1e9)}
    return {"Time": START + t + 0.01, **stamp, **odometry(*state)}


def px4(z, h, p):
    half = math.radians(h) / 2
    fields = {"timestamp": 0, "pose_frame": 1, "velocity_frame": 1, "velocity[2]": 0}
    fields |= {"velocity[0]": z.imag, "velocity[1]": z.real}
    return fields | {f"q[{n}]": q for n, q in enumerate([math.cos(half), 0, 0, math.sin(half)])}


def with_imu(topic, fields):
    return plotjuggler(lambda z, h, p: {topic: fields(z, h), "/imu": orientation("orientation", h)})


def dvl(z, h):
    ahead = z * cmath.exp(-1j * math.radians(90 - h))
    velocity = {"velocity.x": ahead.real, "velocity.y": -ahead.imag, "velocity.z": 0}
    return {"velocity_mode": 1, **velocity, "altitude": 9, "beam_velocities_valid": "true"}


def gps_fix(z, h):
    track = math.degrees(math.atan2(z.real, z.imag))
    return {"latitude": 60, "longitude": 5, "altitude": 0, "track": track, "speed": abs(z)}


ODOMETRY = plotjuggler(
    lambda *state: {"/boat/odom": odometry(*state), "/battery": {"data": 16, "cov[4,4]": 1}}
)
EXPORTS = {
    "plotjuggler": ODOMETRY,
    "older": ODOMETRY.replace("pose/pose", "pose").replace("twist/twist", "twist"),
    "semicolons": ODOMETRY.replace(",", ";").replace(".", ","),
    "rostopic": as_table([rostopic(*state) for state in orbit()]),
    "bagpy": as_table([bagpy(*state) for state in orbit()]),
    "px4": plotjuggler(lambda *state: {"/fmu/out/vehicle_odometry": px4(*state)}),
    "twist": with_imu("/vel", lambda z, h: {"twist.linear.x": z.real, "twist.linear.y": z.imag}),
    "dvl": with_imu("/dvl", dvl),
    "gpsd": with_imu("/gps", gps_fix),
}


def samples_of(folder, content, **options):
    found, warnings = read_log(folder, content, **options)
    return list(paired(found, Notices(), 10.0)), warnings


@pytest.mark.parametrize("form", EXPORTS)
def test_an_export_is_read_by_its_messages_field_names(tmp_path, form):
    samples, warnings = samples_of(tmp_path, EXPORTS[form])
    assert len(samples) >= 258
    truth = {t: (z, h) for t, z, h, _ in orbit()}
    for sample in samples:
        velocity, heading = truth[round(sample.time - START, 5)]
        assert complex(sample.vel_east, sample.vel_north) == pytest.approx(velocity, abs=1e-5)
        assert abs(math.remainder(math.degrees(sample.yaw) + heading - 90, 360)) < 1e-3
    assert warnings.keys() <= {"heading_topic_chosen", "zero_stamp"}


def test_of_two_odometries_the_one_that_is_offered_is_read(tmp_path):
    content = plotjuggler(lambda z, h, p: {"/a": odometry(0j, h, p), "/a/b": odometry(z, h, p)})
    with pytest.raises(LogError, match=r"-p velocity\.topic:=/a or -p velocity\.topic:=/a/b"):
        read_log(tmp_path, content)
    samples, _ = samples_of(tmp_path, content, settings={"velocity.topic": "/a/b"})
    assert complex(*samples[0][1:3]) == pytest.approx(1.5 + FLOW)


def test_a_speed_sensor_is_a_topic_too(tmp_path):
    samples, _ = samples_of(tmp_path, ODOMETRY, columns={"relative_speed": "/battery"})
    assert samples[100].relative_speed == 16


def test_a_cell_that_is_no_number_costs_one_message(tmp_path):
    lines = EXPORTS["rostopic"].splitlines()
    lines[5] += "x"
    samples, warnings = samples_of(tmp_path, "\n".join(lines))
    assert (len(samples), "line 6" in warnings["bad_rows"]) == (259, True)


def test_columns_that_are_named_are_read_as_in_any_table(tmp_path):
    named = {"vel_east": "field.twist.twist.linear.x", "vel_north": "field.twist.twist.linear.y"}
    found, _ = read_log(tmp_path, EXPORTS["rostopic"], named)
    assert isinstance(found[0], Sample)
    assert math.isnan(found[0].yaw)


def test_inspect_tries_an_exports_topics(tmp_path, capsys):
    (tmp_path / "export.csv").write_text(EXPORTS["twist"])
    assert main(["inspect", str(tmp_path / "export.csv")]) == 0
    assert "/vel with /imu: fits 1 turn" in capsys.readouterr().out
