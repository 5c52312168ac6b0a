"""The tutorial's script, given over DDS the flow with which its mission ends."""

import re

import pytest
from support import manual
from support.dds import LATCHED, Probe, Process, ros_arguments
from support.rig import send

from flow_estimator import outputs
from flow_estimator.replay import run
from flow_estimator.simulation.missions import orbits_and_u_turns

TUTORIAL = manual.ROOT / "docs/tutorial.md"


def test_the_script_steers_as_the_page_shows():
    (script,) = manual.blocks(TUTORIAL, "python")
    (shown,) = dict(manual.commands(TUTORIAL))["python3 steer.py"]
    flow = run(sample for sample, _truth in orbits_and_u_turns()).flow
    fields = dict(outputs.flow_messages(flow))["flow"]
    with Probe() as probe, Process("-c", script, *ros_arguments(probe.namespace)) as process:
        publisher = probe.publisher("flow_estimator/flow", outputs.TOPICS["flow"], LATCHED)
        probe.wait_for(lambda: send(publisher, fields) or process.popen.poll() is not None)
        assert process.wait() == 0
        printed = process.output
    assert re.sub(r"\d+", "N", printed).strip() == re.sub(r"\d+", "N", shown)
    # A reader's figures depend a little on how long the estimate has aged.
    numbers = [[int(n) for n in re.findall(r"\d+", line)] for line in (printed, shown)]
    assert numbers[0] == pytest.approx(numbers[1], abs=3)
