"""The rotations on /tf_static, read from the bytes, so that neither tf2 nor ROS is needed."""

from __future__ import annotations

from math import hypot
from struct import error as StructError

from flow_estimator.sensors.encoding import ROS1, Cursor
from flow_estimator.sensors.frames import NO_ROTATION, Quaternion, inverse, product

TOPIC, MSGTYPE = "/tf_static", "tf2_msgs/msg/TFMessage"
_MAX_FRAMES = 10_000
_MAX_DEPTH = 100  # links from a frame to its root; a longer chain is a loop


def applies(topic: str, msgtype: str, velocity_topic: str) -> bool:
    """Whether a topic is /tf_static, or a tf_static in a namespace above the velocity's topic."""
    is_static = msgtype == MSGTYPE and topic.endswith(TOPIC)
    return is_static and velocity_topic.startswith(topic.removesuffix(TOPIC) + "/")


def frame_name(raw: bytes) -> str:
    """A frame's name as TF compares it: ROS 1's leading slash does not count."""
    return raw[:256].decode(errors="replace").replace("\0", "").lstrip("/")


class StaticTransforms:
    """Each frame's parent and its rotation in that parent. A frame's latest transform wins."""

    def __init__(self) -> None:
        self.changes = 0
        self._links: dict[str, tuple[str, Quaternion]] = {}

    def add(self, raw: bytes) -> bool:
        """Take a serialised TFMessage. False if the bytes are not one."""
        try:
            links = _links(Cursor(raw))
        except (KeyError, StructError):
            return False
        for child, link in links.items():
            has_room = child in self._links or len(self._links) < _MAX_FRAMES
            if has_room and self._links.get(child) != link:
                self._links[child] = link
                self.changes += 1
        return True

    def lacks(self, frame: str) -> bool:
        """Whether there are transforms, and none of them names this frame."""
        links = self._links
        return bool(links) and frame not in links and all(frame != up for up, _ in links.values())

    def from_root(self, frame: str) -> tuple[str, Quaternion]:
        """The root of a frame's tree, and the frame's rotation in it. A loop has no root."""
        root, rotation = frame, NO_ROTATION
        for _ in range(_MAX_DEPTH):
            if root not in self._links:
                return root, rotation
            root, step = self._links[root]
            rotation = product(step, rotation)
        return frame, NO_ROTATION

    def rotation(self, base: str, frame: str) -> Quaternion | None:
        """Of `frame` in `base`, or None if nothing connects them."""
        (base_root, of_base), (root, of_frame) = self.from_root(base), self.from_root(frame)
        return product(inverse(of_base), of_frame) if root == base_root else None


def _links(message: Cursor) -> dict[str, tuple[str, Quaternion]]:
    """As tf2 does, pass over a nameless frame, a frame's link to itself and a bad quaternion."""
    links = {}
    for _ in range(*message.read("I")):
        if message.raw.startswith(ROS1):
            message.read("I")  # the header's sequence number
        parent, child = frame_name(message.header()[1]), frame_name(message.string())
        rotation = message.read("d", "24x4d")
        if parent and child and parent != child and 0.5 < (size := hypot(*rotation)) < 2:
            links[child] = parent, tuple(part / size for part in rotation)
    return links
