"""The executable: how it starts and ends."""

import signal

import pytest
from support.dds import Process
from support.rig import NODE, Rig, turn

ENDLESS_FIT = """
import sys
import numpy as np
from flow_estimator.ros.node import main
from flow_estimator.pipeline import Pipeline

def endless(self, maneuver):
    print("fitting")
    while True:
        np.linalg.svd(np.ones((50, 50)))
Pipeline.estimate = endless
sys.exit(main())
"""

WITHOUT = """
import sys
sys.modules.update(dict.fromkeys({!r}))
from flow_estimator.ros.node import main
sys.exit(main())
"""

COUNT_BLAS_THREADS = """
from flow_estimator.ros import node
from threadpoolctl import threadpool_info

def report():
    import scipy.linalg
    print({pool["num_threads"] for pool in threadpool_info()})
    raise SystemExit(0)
node._make_node = report
node.main()
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_input_goes_on_during_a_fit_and_a_signal_ends_it_cleanly(number):
    with Rig(program=("-c", ENDLESS_FIT)) as rig:
        odometry, samples = rig.connect(), turn(600)
        rig.drive(odometry, samples[:200])
        rig.wait_for(lambda: "fitting" in rig.process.output, "the fit to start")
        rig.drive(odometry, samples[200:])
        rig.status(lambda values: values["samples"] == str(len(samples)))
        rig.process.popen.send_signal(number)  # a launcher and the terminal each send one
        assert rig.process.stop(number) == 0


def test_the_node_needs_nothing_that_rosdep_cannot_install():
    program = WITHOUT.format(["rosbags", "matplotlib", "tqdm", "pynmea2"])
    with Rig(program=("-c", program)) as rig:
        rig.drive(rig.connect(), turn())
        assert rig.messages("maneuver_flow")


def test_blas_is_held_to_one_thread():
    with Process("-c", COUNT_BLAS_THREADS, environment={"OPENBLAS_NUM_THREADS": "2"}) as node:
        assert node.wait() == 0
        assert node.output.strip() == "{1}"


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        (("-c", WITHOUT.format(["rclpy"])), "needs ROS 2"),
        ((*NODE, "-p", "method:=circle"), "unrecognized arguments"),
        ((*NODE, "--ros-args", "--params-file", "absent.yaml"), "absent.yaml"),
        ((*NODE, "--ros-args", "--nonsense"), "--nonsense"),
    ],
)
def test_what_keeps_it_from_starting_is_named_with_status_2(program, cause):
    with Process(*program) as node:
        assert node.wait() == 2
        assert cause in node.output.splitlines()[-1]
        assert "Traceback" not in node.output
