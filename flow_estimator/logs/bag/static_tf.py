"""The sensors' mountings, from a recording's /tf_static."""

from __future__ import annotations

from collections.abc import Mapping

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.logs.bag.files import earlier_splits
from flow_estimator.logs.bag.recording import Recording, opened
from flow_estimator.logs.bag.storage import Topic
from flow_estimator.sensors.mounting import Mounting
from flow_estimator.sensors.transforms import StaticTransforms, applies
from flow_estimator.settings import Settings


class RecordedTf:
    """All of /tf_static, and of any tf_static in a namespace above the velocity's topic.

    It is read before the sensors' messages, since a recorder may have received it after them.
    It is also sent only once, so one split of a recording needs that of the earlier splits.
    """

    def __init__(self, bag: Recording, velocity: Topic, settings: Settings) -> None:
        self.transforms = StaticTransforms()
        self._velocity = velocity
        self._borrowed_from: list[str] = []
        self._has_first_split = True
        if not settings.base_frame:
            return
        earlier = earlier_splits(bag.first_file) if bag.first_file else []
        self._has_first_split = earlier is not None
        for index, file in enumerate(earlier or ()):
            if index and file.suffix == ".zstd":
                continue  # each would have to be unpacked whole, and TF is rarely in a later one
            try:
                with opened(file) as split:
                    if self._read(split):
                        self._borrowed_from.append(file.name)
            except LogError:
                self._has_first_split &= index > 0
        self._read(bag)

    def report(self, mountings: Mapping[str, Mounting], notices: Notices) -> None:
        """Say which sensors TF has turned, and which may lack their TF."""
        if turned := [
            f"The {role} sensor's mounting is {mounting}."
            for role, mounting in mountings.items()
            if mounting.is_from_tf and mounting.is_turned
        ]:
            if self._borrowed_from:
                turned.append(f"TF was also read from the earlier split {self._borrowed_from[0]}.")
            notices.warn("mounting_from_tf", " ".join(turned))
        assumed = [role for role, mounting in mountings.items() if mounting.is_assumed]
        if assumed and not self._has_first_split:
            notices.warn(
                "first_split_missing",
                "The bag is numbered as a later split, and has no TF for the "
                f"{' or '.join(assumed)} sensor, whose mounting was taken as straight ahead. "
                "A recorder writes /tf_static only to the first split.",
            )

    def _read(self, bag: Recording) -> bool:
        """True if the bag added to the transforms."""
        topics = [one for one in bag.topics if applies(one.name, one.msgtype, self._velocity.name)]
        before = self.transforms.changes
        for _, _, raw in bag.messages(topics):
            self.transforms.add(raw)
        return self.transforms.changes != before
