"""Finds out when TF shows that the node's flows were measured by a wrong mounting."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import replace

from flow_estimator.sensors.mounting import Mounting
from flow_estimator.sensors.transforms import StaticTransforms
from flow_estimator.sensors.used_mounting import UsedMounting

_TF_WAIT = 5.0  # s from the first message, for which a restored mounting may be missing from TF


class HeldMountings:
    """`used` has them by the input's role. It starts as the state file's."""

    def __init__(self, restored: Mapping[str, UsedMounting] | None = None) -> None:
        self.used = dict(restored or {})
        self.is_restored = bool(restored)
        self._changes = -1  # of TF, when all were last found to agree with it
        self._heard: dict[str, float] = {}  # when each input's first message came

    def changed(
        self, in_use: Mapping[str, Mounting], transforms: StaticTransforms, base_frame: str
    ) -> str:
        """Note the mountings in use. Says how TF now differs from one that is held, or gives ""."""
        for role, mounting in in_use.items():
            if role not in self._heard and (frame := mounting.frame_in_tf):
                # A driver may name another frame after a restart, so only the angles are kept.
                used = UsedMounting(frame, mounting.is_z_down)
                held = self.used.get(role) or used.by_tf(transforms, base_frame)
                self.used[role] = replace(used, angles=held.angles)
                self._heard[role], self._changes = time.monotonic(), -1
        if self._changes == transforms.changes:
            return ""
        is_settled = True
        for role, used in self.used.items():
            if not used.agrees_with(mounting := used.by_tf(transforms, base_frame)):
                if (
                    not mounting.is_assumed
                    or time.monotonic() > self._heard.get(role, math.inf) + _TF_WAIT
                ):
                    return f"the {role} sensor's mounting is now {mounting}"
                is_settled = False
        if is_settled:
            self._changes = transforms.changes
        return ""
