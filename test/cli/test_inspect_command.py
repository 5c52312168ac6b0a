import cmath
import math
import re

import pytest
from support import bags
from support.bags import DRIVERS, EPOCH, ORBIT, write_bag
from support.flights import REAL, error, fly, turns, velocity, with_velocity

from flow_estimator.cli.main import main
from flow_estimator.replay import replay
from flow_estimator.samples.measurements import Sample
from flow_estimator.settings import Settings, parameter_file
from flow_estimator.simulation.vehicle import Hull, Instruments

CASES = DRIVERS | {
    "reversed imu": {"/vel": bags.twist, "/imu": lambda s: bags.imu(s, (180, 0, 0))},
    "fixes": {"/fix": bags.fix, "/imu": bags.imu},
    "no heading": {"/vel": bags.twist},
}


def inspected(log, capsys):
    assert main(["inspect", str(log)]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("case", CASES)
def test_what_it_prints_is_a_parameter_file_that_gives_the_flow(tmp_path, capsys, case):
    bag, file = write_bag(tmp_path / "bag", CASES[case]), tmp_path / "found.yaml"
    file.write_text(inspected(bag, capsys))
    (estimate,) = replay(bag, Settings().updated(parameter_file.load(file))).estimates
    assert error(estimate.flow) < 0.02


def test_it_lists_rates_and_gaps_and_says_when_the_log_cannot_tell(tmp_path, capsys):
    straight = [s for s in ORBIT if s.time < EPOCH + 3 or EPOCH + 15 < s.time < EPOCH + 20]
    output = inspected(write_bag(tmp_path / "bag", {"/odom": bags.odometry}, straight), capsys)
    (row,) = [line.split() for line in output.splitlines() if "nav_msgs" in line]
    assert row[3:7] == [str(len(straight)), "5", "Hz", "1"]
    assert "The log cannot tell" in output
    assert "ros__parameters" not in output


def test_a_csv_whose_heading_is_a_yaw_is_found_out(tmp_path, capsys):
    log = tmp_path / "log.csv"
    rows = [f"{s.time},{s.vel_east},{s.vel_north},{math.degrees(s.yaw) % 360}" for s in ORBIT]
    log.write_text("\n".join(["time,vel_east,vel_north,heading_deg", *rows]))
    assert 'heading.convention: "enu"' in inspected(log, capsys)


def table(path, samples, **more):
    """`more` maps the titles of further columns to functions of a sample."""
    lines = [",".join(["time,vel_east,vel_north,heading_deg", *more])]
    for s in samples:
        cells = s.time, s.vel_east, s.vel_north, bags.compass_deg(s), *(f(s) for f in more.values())
        lines.append(",".join(map(str, cells)))
    path.write_text("\n".join(lines))
    return path


def test_a_planes_late_gnss_gets_a_time_offset_and_a_hulls_slip_does_not(tmp_path, capsys):
    plane = fly(*turns(360, -180, leg=15), hull=Hull(18.0, 20.0), flow=3 - 4j, rate=5.0)
    late = [with_velocity(s, velocity(old)) for old, s in zip(plane, plane[5:], strict=False)]
    for samples, offset in ((plane, 0.0), (late, 1.0), (fly(*turns(200), **REAL), 0.0)):
        (tmp_path / "found.yaml").write_text(inspected(table(tmp_path / "log", samples), capsys))
        found = parameter_file.load(tmp_path / "found.yaml")
        assert found.get("heading.time_offset", 0.0) == pytest.approx(offset, abs=0.1)
        assert "heading.mounting_yaw_deg" not in found


WANDERING = fly(
    *turns(370, leg=30), hull=Hull(throttle_wander=0.1), instruments=Instruments(speed_scale=0.8)
)
NUMBERS = {
    "prop_rpm": lambda s: 900 * s.relative_speed,
    "airspeed": lambda s: abs(velocity(s)),  # as an autopilot with no sensor sends
    "log_speed": lambda s: 1.2,
    "battery": lambda s: 24 - s.time / 1000,
}


@pytest.mark.parametrize("kind", ["bag", "csv"])
def test_only_what_follows_the_speed_through_the_flow_is_offered_and_not_set(
    tmp_path, capsys, kind
):
    log = tmp_path / "log"
    if kind == "csv":
        table(log, WANDERING, **NUMBERS)
    else:
        floats = {
            f"/{k}": lambda s, f=f: (bags.FLOAT32, {"data": f(s)}) for k, f in NUMBERS.items()
        }
        write_bag(log, {"/odom": bags.odometry, **floats}, WANDERING)
    output = inspected(log, capsys)
    (offer,) = [line for line in output.splitlines() if "follows the speed" in line]
    assert [name for name in NUMBERS if name in offer] == ["prop_rpm"]
    (setting,) = [line for line in output.splitlines() if "relative_speed.topic" in line]
    assert setting.startswith("#")


def test_a_stuck_heading_is_named_and_the_circle_fit_offered(tmp_path, capsys):
    output = inspected(table(tmp_path / "log", [s._replace(yaw=1.0) for s in ORBIT]), capsys)
    assert "the heading is stuck" in output
    assert 'method: "circle"' in output


def test_a_swing_at_anchor_is_not_blamed_on_the_mounting(tmp_path, capsys):
    def swinging(time):
        yaw = math.pi * min(max(time - 60, 0) / 120, 1)
        sideways = cmath.rect(0.5 if 60 < time < 180 else 0.01, yaw - math.pi / 2)
        return Sample(time, sideways.real, sideways.imag, yaw)

    output = inspected(table(tmp_path / "log", map(swinging, range(240))), capsys)
    assert "anchor" in output
    assert "mounting" not in output


@pytest.mark.parametrize(("deviation", "named"), [(25.0, True), (2.0, False)])
def test_a_compass_whose_error_depends_on_the_heading_is_named(tmp_path, capsys, deviation, named):
    compass = Instruments(deviation_deg=deviation)
    plane = fly(*turns(360, -360, leg=15), hull=Hull(18.0, 20.0), instruments=compass, flow=3 - 4j)
    output = inspected(table(tmp_path / "log", plane), capsys)
    found = re.search(r"The compass seems to be out by up to (\d+) degrees", output)
    assert bool(found) == named
    assert not found or int(found[1]) == pytest.approx(deviation, abs=4)


def test_the_real_planes_bad_compass_is_named_and_a_sound_one_is_not(real_logs, capsys):
    assert "The compass seems" in inspected(real_logs / "plane_bad_compass.csv", capsys)
    assert "The compass seems" not in inspected(real_logs / "plane_circuits.csv", capsys)


@pytest.mark.parametrize(
    ("velocity", "mounted", "in_tf"),
    [(bags.dvl, (90, 0, 180), (90, 0, 180)), (bags.twist, (0, 0, 0), (90, 0, 0))],
    ids=["tf is right", "tf is wrong"],
)
def test_the_mounting_is_left_to_tf_only_if_the_turns_fit_it(
    tmp_path, capsys, velocity, mounted, in_tf
):
    topics = {
        "/tf_static": lambda s: (
            s == ORBIT[0] and bags.static_transforms(("base_link", "imu", in_tf))
        ),
        "/velocity": velocity,
        "/imu": lambda s: bags.imu(s, mounted),
    }
    bag, file = write_bag(tmp_path / "bag", topics), tmp_path / "found.yaml"
    file.write_text(inspected(bag, capsys))
    values = parameter_file.load(file)
    assert not any("mounting" in name for name in values)
    assert ("base_frame" in values) == (mounted != in_tf)
    (estimate,) = replay(bag, Settings().updated(values)).estimates
    assert error(estimate.flow) < 0.02
