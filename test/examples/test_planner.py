"""The loop closed over DDS: the simulated vehicle, the estimator and the example planner."""

import contextlib
import time

import numpy as np
import pytest
from support.dds import LATCHED, Probe, Process, ros_arguments
from support.rig import NODE, ODOMETRY, seconds, send

from flow_estimator import outputs
from flow_estimator.sensors import odometry_fields
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle
from flow_estimator.tracking.records import Flow

PLANNER = ("-m", "flow_estimator.examples.planner")
VEHICLE = ("-m", "flow_estimator.examples.simulated_vehicle")
CROSS_CURRENT = {"steered": True, "flow_east": 0.45, "flow_north": 0.0, "time_scale": 50.0}
CROSS_CURRENT |= {"lockstep": True, "rate": 1.0, "compass_offset_deg": 3.0}


def position(pose):
    return complex(pose.position.x, pose.position.y)


def announce(probe, east, north, sigma):
    """Stand in for the estimator."""
    publisher = probe.publisher("flow_estimator/flow", outputs.TOPICS["flow"], LATCHED)
    flow = Flow(1.0, east, north, sigma**2 * np.eye(2))
    send(publisher, dict(outputs.flow_messages(flow))["flow"])


def test_told_a_speed_10_percent_high_the_planner_reaches_its_goal_and_says_so():
    with Probe() as probe, contextlib.ExitStack() as processes:

        def start(program, parameters=None):
            processes.enter_context(Process(*program, *ros_arguments(probe.namespace, parameters)))

        plans = probe.listen("plan", "nav_msgs/msg/Path")
        orbits = probe.listen("cmd_orbit", "std_msgs/msg/Bool")
        finished = probe.listen("finished", "std_msgs/msg/Bool")
        start(PLANNER, {"goal": [0.0, 520.0], "speed": 1.65})
        start(NODE, {"output.rate": 5.0})
        probe.wait_for(lambda: orbits and probe.node.count_publishers("flow_estimator/flow"))
        track = probe.listen("odom", ODOMETRY, 1000)
        start(VEHICLE, CROSS_CURRENT)
        probe.wait_for(lambda: finished and finished[-1].data, "the arrival", 120)
        probe.wait_for(lambda: orbits[-1].data, "the boat to be told to circle")
        # The news of the arrival may overtake the last odometry.
        probe.wait_for(lambda: any(position(m.pose.pose).imag > 520 for m in track), "the track")

    nearest = min(track, key=lambda message: abs(position(message.pose.pose) - 520j))
    assert abs(position(nearest.pose.pose) - 520j) < 2.0
    # Half way there, it has measured its speed.
    plan = next(plan for plan in plans if plan.poses and position(plan.poses[0].pose).imag > 260)
    made, due = (seconds(pose.header.stamp) for pose in (plan.poses[0], plan.poses[-1]))
    assert due - made == pytest.approx(seconds(nearest.header.stamp) - made, rel=0.05)


def scout(shear):
    """A second boat's odometry: four orbits on its way east, ending about now."""
    instruments = Instruments.typical()
    boat = Vehicle(
        Hull.typical(), instruments, lambda _: 0j, variation=lambda at, _: 1j * shear * at.real
    )
    boat.position = -180 + 300j
    legs = [leg for turn in (360, -360) * 2 for leg in (missions.straight(50), missions.turn(turn))]
    samples = [record.sample for record in missions.fly(boat, [*legs, missions.straight(40)], 1.0)]
    start = round(time.time() - samples[-1].time)
    return [sample._replace(time=start + sample.time) for sample in samples]


def test_in_a_sheared_current_the_planner_arrives_sooner_than_any_boat_on_the_straight_line():
    shear, goal, near = 0.009, 600j, 20.0  # slack on the line, and fair to the east of it
    with Probe() as probe, contextlib.ExitStack() as processes:

        def start(program, parameters):
            processes.enter_context(Process(*program, *ros_arguments(probe.namespace, parameters)))

        start(NODE, {"velocity.topic": "scout"})
        start(PLANNER, {"goal": [goal.real, goal.imag], "max_flow_error": 5.0})
        samples = probe.listen("flow_estimator/flow_samples", ODOMETRY)
        orbits = probe.listen("cmd_orbit", "std_msgs/msg/Bool")
        plans = probe.listen("plan", "nav_msgs/msg/Path")
        odometry = probe.publisher("scout", ODOMETRY)
        probe.wait_for(odometry.get_subscription_count, "the node")
        for sample in scout(shear):
            send(odometry, odometry_fields(sample))
            time.sleep(0.004)  # the node's subscription is best effort, and its track lags
        probe.wait_for(lambda: len(samples) == 4 and orbits and not orbits[-1].data, "the survey")

        track = probe.listen("odom", ODOMETRY, 1000)
        current = {"flow_east": 0.0, "flow_north": 0.0, "shear": shear}
        start(VEHICLE, current | {"steered": True, "time_scale": 40.0})
        probe.wait_for(
            lambda: track and abs(position(track[-1].pose.pose) - goal) < near, "arrival"
        )

    taken = seconds(track[-1].header.stamp) - seconds(track[0].header.stamp)
    taken += abs(position(track[0].pose.pose)) / Hull.typical().speed  # before DDS had connected
    straight = (abs(goal) - near) / Hull.typical().speed  # with no time lost in turning on to it
    print(f"{taken:.0f} s, against {straight:.0f} s")
    assert position(plans[0].poses[1].pose).real > 100  # the dog-leg, on the fair side
    assert taken < 0.95 * straight


def test_an_uncertain_flow_asks_for_an_orbit_and_a_good_one_plans_to_each_new_goal():
    with Probe() as probe, Process(*PLANNER, *ros_arguments(probe.namespace)):
        orbits = probe.listen("cmd_orbit", "std_msgs/msg/Bool")
        headings = probe.listen("cmd_heading_deg", "std_msgs/msg/Float64")
        announce(probe, 0.75, 0.0, 0.5)
        probe.wait_for(lambda: len(orbits) >= 2, "an answer to the uncertain flow")
        assert all(orbit.data for orbit in orbits)

        announce(probe, 0.75, 0.0, 0.01)
        probe.wait_for(lambda: not orbits[-1].data, "the orbit to be called off")
        goals = probe.publisher("goal_pose", "geometry_msgs/msg/PoseStamped")
        odometry = probe.publisher("odom", ODOMETRY)
        probe.wait_for(goals.get_subscription_count, "the planner")
        for north, heading in ((100.0, 330.0), (-100.0, 210.0)):
            send(goals, {"pose": {"position": {"y": north}}})

            def steers(heading=heading):
                send(odometry, {"header": {"stamp": {"sec": 5}}})
                return headings and headings[-1].data == pytest.approx(heading)

            probe.wait_for(steers, f"a heading of {heading}")


def test_whole_numbers_do_as_parameters_and_anything_else_is_one_line():
    parameters = {"speed": 2, "goal": [500, 0], "detour": 0, "max_flow_error": 1}
    with Probe() as probe, Process(*PLANNER, *ros_arguments(probe.namespace, parameters)):
        headings = probe.listen("cmd_heading_deg", "std_msgs/msg/Float64")
        odometry = probe.publisher("odom", ODOMETRY)
        announce(probe, 0.0, 1.0, 0.01)
        probe.wait_for(lambda: send(odometry, {"header": {"stamp": {"sec": 5}}}) or headings)
        assert headings[0].data == pytest.approx(120.0)
    with Process(*PLANNER, *ros_arguments(probe.namespace, {"goal": 500})) as planner:
        assert planner.wait() == 2
        assert planner.output == "error: goal must be 2 numbers, not 500\n"


def test_a_forecast_sets_the_arrival_and_a_goal_inside_the_turn_is_not_circled(tmp_path):
    rows = [f"{time},-0.5,0" for time in range(0, 5000, 500)]
    (tide := tmp_path / "tide.csv").write_text("\n".join(["time,flow_east,flow_north", *rows]))
    parameters = {"forecast": tide, "goal": [1000, 0], "detour": 0, "turn_rate": 0.05}
    with Probe() as probe, Process(*PLANNER, *ros_arguments(probe.namespace, parameters)):
        plans = probe.listen("plan", "nav_msgs/msg/Path")
        headings = probe.listen("cmd_heading_deg", "std_msgs/msg/Float64")
        odometry = probe.publisher("odom", ODOMETRY)
        goals = probe.publisher("goal_pose", "geometry_msgs/msg/PoseStamped")
        announce(probe, 0.0, 0.0, 0.01)
        probe.wait_for(lambda: send(odometry, {"header": {"stamp": {"sec": 5}}}) or plans)
        assert seconds(plans[0].poses[-1].header.stamp) == pytest.approx(5 + 1000 / 1.0, rel=0.02)

        probe.wait_for(goals.get_subscription_count, "the planner")
        send(goals, {"pose": {"position": {"y": 30.0}}})
        probe.wait_for(lambda: send(odometry, {"header": {"stamp": {"sec": 5}}}) or plans[1:])
        count = len(headings) + 3
        probe.wait_for(
            lambda: send(odometry, {"header": {"stamp": {"sec": 5}}}) or headings[count:]
        )
        assert headings[-1].data == pytest.approx(90.0)  # it stands on to the east
