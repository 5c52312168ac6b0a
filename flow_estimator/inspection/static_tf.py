"""Checks the mountings on a bag's /tf_static against its turns.

The search for the settings ignores TF. The node does not, so the result has to allow for it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.inspection.interpretations import Interpretation, score
from flow_estimator.inspection.turns import TurnCollector
from flow_estimator.inspection.verdict import MAX_SIDESLIP_DEG, MOUNTING_FOUND, Verdict
from flow_estimator.settings import Settings, Value

_AS_DECODED = Interpretation("enu", clockwise=False)


def checked_against_tf(path: Path, verdict: Verdict, given: Mapping[str, Value]) -> Verdict:
    """The verdict with its mountings left to TF, or with TF turned off if that does not fit."""
    found = dict(verdict.values or {})
    unmounted = {name: value for name, value in found.items() if ".mounting_" not in name}
    trials = [unmounted]
    if verdict.interpretation and verdict.interpretation.in_body:
        # Without TF, a turned sensor's left cannot be told from its right.
        trials += [unmounted | {"velocity.frame": frame} for frame in ("flu", "frd")]
    for values in trials:
        fits, mountings = _try(path, Settings().updated({**given, **values}))
        if not mountings:
            return verdict
        if fits:
            remarks = [remark for remark in verdict.remarks if remark != MOUNTING_FOUND]
            remarks.append(f"{mountings} The turns do not contradict that.")
            return replace(verdict, values=values, remarks=remarks)
    remark = f"{mountings} The turns do not fit that, so base_frame below turns TF off. Correct TF."
    return replace(verdict, values=found | {"base_frame": ""}, remarks=[*verdict.remarks, remark])


def _try(path: Path, settings: Settings) -> tuple[bool, str]:
    """Whether the turns fit these settings, and in words the mountings that TF gave."""
    notices = Notices()
    measurements = logs.read(path, settings, notices, None, {})
    turns = TurnCollector(settings).read(measurements)
    for _ in measurements:  # a bag names its mountings at its end
        pass
    mountings = next((n.message for n in notices.warnings if n.code == "mounting_from_tf"), "")
    if not turns:
        return False, mountings
    result = score(_AS_DECODED, turns, read_clockwise=False, positions_are_ned=False)
    return result.is_plausible and abs(result.sideslip_deg) < MAX_SIDESLIP_DEG, mountings
