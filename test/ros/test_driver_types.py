"""Message types that have no wheel, over real DDS. `.ci/build-messages` builds them."""

import importlib
import json
import math
import shutil
import time
from pathlib import Path

import pytest
from support import bags
from support.bags import EPOCH, ORBIT
from support.dds import LATCHED
from support.driver_types import AIRSPEED_VALIDATED, ARDUPILOT_AIRSPEED, TF_MESSAGE, VFR_HUD
from support.rig import FLOW, Rig, flow_of, send

qos = pytest.importorskip("rclpy.qos")

SIDEWAYS_IMU = bags.static_transforms(("base_link", "imu", (90, 0, 0)))[1]
DVL_AND_IMU = {"velocity.topic": "dvl", "heading.topic": "imu"}
OWN_TF = ("-r", "/tf_static:=tf_static")  # so that no other test hears it
# As PX4's agent offers its topics.
PX4_QOS = qos.QoSProfile(
    depth=1000,
    reliability=qos.ReliabilityPolicy.BEST_EFFORT,
    durability=qos.DurabilityPolicy.TRANSIENT_LOCAL,
)


def needs(*packages):
    for package in packages:
        pytest.importorskip(package, reason=f"{package} has no wheel; see .ci/build-messages")


def drive(rig, shapes, samples=ORBIT[::3], profile=1000):
    publishers = {
        topic: rig.connect(topic, shape(samples[0])[0], profile) for topic, shape in shapes.items()
    }
    for sample in samples:
        for topic, shape in shapes.items():
            send(publishers[topic], shape(sample)[1])
        time.sleep(0.002)  # best effort has no flow control
    return publishers


def first_flow(rig):
    return flow_of(rig.messages("maneuver_flow")[0])


def sideways_imu(sample):
    return bags.imu(sample, (90, 0, 0))


def test_gpsd_is_used_though_its_speed_error_starts_unknown_and_stays_large():
    needs("gps_msgs")

    def gpsd(sample):
        msgtype, fields = bags.gps_fix(sample)
        return msgtype, fields | {"err_speed": math.nan if sample == ORBIT[0] else 21.79}

    with Rig({"velocity.topic": "extended_fix", "heading.topic": "imu"}) as rig:
        drive(rig, {"extended_fix": gpsd, "imu": bags.imu})
        assert first_flow(rig) == pytest.approx(FLOW, abs=0.03)
        assert "invalid_velocity" not in rig.status()


def test_px4_keeps_its_turn_through_boot_time_and_gives_its_airspeed_on_a_versioned_topic():
    needs("px4_msgs")

    def timed(sample):
        has_fallen = 60 < sample.time - EPOCH < 62
        return sample._replace(time=sample.time - EPOCH) if has_fallen else sample

    shapes = {
        "odometry": lambda s: bags.vehicle_odometry(timed(s)),
        "airspeed_v1": lambda s: bags.airspeed(timed(s), AIRSPEED_VALIDATED, reading(s)),
    }
    with Rig({"velocity.topic": "odometry", "relative_speed.topic": "airspeed"}) as rig:
        drive(rig, shapes, profile=PX4_QOS)
        assert first_flow(rig) == pytest.approx(FLOW, abs=0.03)
        status = rig.status(lambda values: "vehicle.relative_speed_scale" in values)
        assert float(status["heading_change_deg"]) == pytest.approx(360, abs=5)
        assert float(status["vehicle.relative_speed_scale"]) == pytest.approx(1.25, abs=0.05)


def reading(sample):
    return 1.2 + 0.01 * math.sin(sample.time**2)


@pytest.mark.parametrize("msgtype", [VFR_HUD, ARDUPILOT_AIRSPEED])
def test_the_other_autopilots_airspeed_is_the_speed_sensor(msgtype):
    needs(msgtype.partition("/")[0])
    with Rig({"relative_speed.topic": "airspeed"}) as rig:
        shapes = {
            "odom": bags.odometry,
            "airspeed": lambda s: bags.airspeed(s, msgtype, reading(s)),
        }
        drive(rig, shapes)
        status = rig.status(lambda values: "vehicle.relative_speed_scale" in values)
        assert float(status["vehicle.relative_speed_scale"]) == pytest.approx(1.25, abs=0.05)


def test_the_mounting_comes_from_latched_tf_until_a_parameter_overrules_it():
    needs("marine_acoustic_msgs", "tf2_msgs")
    from rcl_interfaces.srv import SetParameters
    from rclpy.parameter import Parameter

    with Rig(DVL_AND_IMU, extra=OWN_TF) as rig:
        tf = rig.publisher("tf_static", TF_MESSAGE, LATCHED)
        send(tf, SIDEWAYS_IMU)  # before the node has started
        rig.wait_for(tf.get_subscription_count)
        publishers = drive(rig, {"dvl": bags.dvl, "imu": sideways_imu})
        assert first_flow(rig) == pytest.approx(FLOW, abs=0.03)
        status = rig.status()
        assert status["heading_mounting"] == (
            "roll 0, pitch 0, yaw 90 degrees, from /tf_static (base_link to imu)"
        )
        assert status["velocity_mounting"].endswith("from the default")

        mounting = Parameter("heading.mounting_yaw_deg", value=45.0).to_parameter_msg()
        request = SetParameters.Request(parameters=[mounting])
        rig.call("flow_estimator/set_parameters", SetParameters, request)
        send(publishers["imu"], sideways_imu(ORBIT[-1])[1])
        assert "yaw 90" in rig.warning("mounting_disagrees")
        assert rig.status()["heading_mounting"].endswith("yaw 45 degrees, from the parameters")


def test_tf_that_comes_late_is_a_new_start():
    needs("marine_acoustic_msgs", "tf2_msgs")
    with Rig(DVL_AND_IMU, extra=OWN_TF) as rig:
        publishers = drive(rig, {"dvl": bags.dvl, "imu": sideways_imu}, ORBIT[:3])
        rig.status(lambda values: values["samples"] != "0")

        send(rig.connect("tf_static", TF_MESSAGE, LATCHED), SIDEWAYS_IMU)
        samples = iter(ORBIT[3::3])

        def after_another_sample(values):
            sample = next(samples)
            send(publishers["dvl"], bags.dvl(sample)[1])
            send(publishers["imu"], sideways_imu(sample)[1])
            return "warning.mounting_changed" in values

        rig.status(after_another_sample)
        for sample in samples:
            send(publishers["dvl"], bags.dvl(sample)[1])
            send(publishers["imu"], sideways_imu(sample)[1])
            time.sleep(0.002)
        assert first_flow(rig) == pytest.approx(FLOW, abs=0.03)


def test_flows_by_a_wrong_mounting_are_dropped_live_and_at_a_restart(tmp_path):
    """TF is in the vehicle's own namespace."""
    needs("marine_acoustic_msgs", "tf2_msgs")
    path = tmp_path / "state.json"
    parameters, shapes = DVL_AND_IMU | {"state_file": path}, {"dvl": bags.dvl, "imu": sideways_imu}

    def saved_places():
        return path.exists() and json.loads(path.read_text())["samples"]

    with Rig(parameters) as rig:
        drive(rig, shapes)
        rig.wait_for(saved_places, "a saved place")
        send(rig.publisher("tf_static", TF_MESSAGE, LATCHED), SIDEWAYS_IMU)
        rig.warning("mounting_changed")
        rig.wait_for(lambda: saved_places() == [], "an empty state")
        drive(rig, shapes, [s._replace(time=s.time + 200) for s in ORBIT[::3]])
        (place,) = rig.wait_for(saved_places, "a saved place")
        assert complex(place["flow"]["east"], place["flow"]["north"]) == pytest.approx(
            FLOW, abs=0.03
        )

    with Rig(parameters, namespace=rig.namespace) as rig:
        mended = bags.static_transforms(("base_link", "imu", (-90, 0, 0)))[1]
        send(rig.publisher("tf_static", TF_MESSAGE, LATCHED), mended)
        assert "flow_east" not in rig.status(lambda values: "mounting_changed" in values)
        assert json.loads((tmp_path / "state.json.aside-1").read_text())["samples"]


def test_a_message_package_whose_libraries_do_not_load_is_named(tmp_path):
    """The node finds a copy of px4_msgs that has its Python and none of its libraries."""
    needs("px4_msgs")
    installed = Path(importlib.import_module("px4_msgs").__file__).parent
    shutil.copytree(installed, tmp_path / "px4_msgs", ignore=shutil.ignore_patterns("*.so"))
    start = f"import sys, runpy; sys.path.insert(0, {str(tmp_path)!r}); "
    start += "runpy.run_module('flow_estimator.ros.node', run_name='__main__')"
    with Rig(program=("-c", start)) as rig:
        rig.publisher("odom", bags.VEHICLE_ODOMETRY)
        assert "px4_msgs cannot be imported" in rig.warning("package_missing")
