"""The candidates of a bag: each velocity topic with each heading topic."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.inspection.interpretations import Interpretation
from flow_estimator.inspection.speed_sensors import SPEED_LIKE_NAME
from flow_estimator.inspection.timing import InputSummary, Timing
from flow_estimator.inspection.turns import TurnCollector
from flow_estimator.inspection.verdict import Candidate, rounded_angle
from flow_estimator.logs.bag import choice
from flow_estimator.logs.bag.recording import Recording
from flow_estimator.logs.bag.storage import Progress, Topic
from flow_estimator.sensors import Decoder, wire
from flow_estimator.sensors.frames import angles_of
from flow_estimator.settings import Settings, Value

_MAX_CANDIDATES = 24
_PERIOD = 0.18  # s; five messages a second are plenty, even at 60°/s
_ON_ITS_SIDE = 0.5  # cosine of 60°; a larger mean tilt is the sensor's mounting, not banking
_NED = re.compile(rb"(?i)(?<![a-z])(ned|frd)(?![a-z])")

# Pairs of a frame and whether the heading is clockwise. Mirror images fit any turn equally well, so
# the more usual of the two comes first and wins.
_ODOMETRY = (
    *(("flu", False), ("enu", False), ("flu", True), ("enu", True)),
    *(("frd", True), ("ned", True), ("frd", False), ("ned", False)),
)
_TWIST = (
    *(("enu", False), ("enu", True), ("flu", False), ("frd", False)),
    *(("flu", True), ("frd", True), ("ned", False), ("ned", True)),
)


class _TopicSurvey:
    """What one pass shows of a topic."""

    def __init__(self, topic: Topic) -> None:
        self.topic, self.kind = topic, wire.TYPES[topic.msgtype]
        self.timing = Timing()
        self.says_ned = False
        self.has_twist = False
        self.in_degrees = False
        self._up = [0.0, 0.0, 0.0]  # the sum of the up vectors, in the sensor's frame

    def add(self, raw: bytes, received: float) -> None:
        fields = wire.parse(self.topic.msgtype, raw)
        if fields is None:
            return
        self.timing.add(fields.stamp or received)
        if self.timing.messages == 1:
            self.says_ned = bool(_NED.search(fields.frame_id))
        self.has_twist |= math.hypot(*fields.linear[:2]) > 0
        self.in_degrees |= abs(fields.number) > 2 * math.tau
        if angles := angles_of(fields.orientation):
            _, pitch, roll = angles
            self._up[0] -= math.sin(pitch)
            self._up[1] += math.cos(pitch) * math.sin(roll)
            self._up[2] += math.cos(pitch) * math.cos(roll)

    def velocity_parameters(self) -> dict[str, Value]:
        values: dict[str, Value] = {"velocity.topic": self.topic.name}
        if self.topic.msgtype == wire.ODOMETRY and not self.has_twist:
            values["velocity.from_position"] = True
        return values

    def heading_parameters(self) -> dict[str, Value]:
        values: dict[str, Value] = {"heading.topic": self.topic.name}
        x, y, z = self._up
        if self.kind.heading == "number":
            values["heading.unit"] = "deg" if self.in_degrees else "rad"
        elif z < _ON_ITS_SIDE * math.hypot(x, y, z):
            pitch = rounded_angle(math.degrees(math.atan2(-x, math.hypot(y, z))))
            roll = rounded_angle(math.degrees(math.atan2(y, z))) if abs(pitch) != 90 else 0.0
            tilt = {"heading.mounting_roll_deg": roll, "heading.mounting_pitch_deg": pitch}
            values.update({name: angle for name, angle in tilt.items() if angle})
        return values


def examine(
    bag: Recording, settings: Settings, notices: Notices, progress: Progress
) -> tuple[list[InputSummary], list[Candidate]]:
    """The usable topics, and the candidates in order of preference, with their turns gathered."""
    velocities, headings = choice.shortlist(bag, settings)
    topics = choice.usable(bag, [*wire.VELOCITY_TYPES, *wire.HEADING_TYPES, *wire.SPEED_TYPES])
    surveys = [_TopicSurvey(topic) for topic in topics]
    for received, index, raw in bag.messages(topics, lambda fraction: progress(fraction / 2)):
        surveys[index].add(raw, received)
    by_topic = dict(zip(topics, surveys, strict=True))

    pairs = _pairs(velocities, headings, needs_heading=bool(settings.heading.topic))
    if len(pairs) > _MAX_CANDIDATES:
        notices.warn(
            "too_many_topics", f"Only {_MAX_CANDIDATES} of {len(pairs)} pairs of topics were tried"
        )
    if not pairs:
        raise LogError("has a DVL's velocity, but no heading to turn it by")
    pairs = pairs[:_MAX_CANDIDATES]
    candidates = [_candidate(by_topic[v], by_topic[h] if h else None, settings) for v, h in pairs]
    _gather(bag, pairs, candidates, settings, lambda fraction: progress((1 + fraction) / 2))
    if bag.damage:
        notices.warn("damaged_bag", f"The bag is not whole: {bag.damage}.")
    return [
        each.timing.summary(each.topic.name, each.topic.msgtype) for each in surveys
    ], candidates


def speed_sensors(bag: Recording) -> list[str]:
    """The topics whose type could carry a speed sensor. Those with a likely name come first."""
    names = [topic.name for topic in choice.usable(bag, wire.SPEED_TYPES)]
    return sorted(names, key=lambda name: not SPEED_LIKE_NAME.search(name))


def _pairs(
    velocities: list[Topic], headings: list[Topic], needs_heading: bool
) -> list[tuple[Topic, Topic | None]]:
    """A topic with its own heading first, then with the others', and last with none."""
    own: list[tuple[Topic, Topic | None]] = [(v, v) for v in velocities if v in headings]
    mixed = [(v, h) for v in velocities for h in headings if h != v]
    alone = (
        []
        if needs_heading
        else [(v, None) for v in velocities if wire.TYPES[v.msgtype].frame != "frd"]
    )
    return [*own, *mixed, *alone]


def _candidate(
    velocity: _TopicSurvey, heading: _TopicSurvey | None, settings: Settings
) -> Candidate:
    name, kind = velocity.topic.name, velocity.kind
    values = velocity.velocity_parameters()
    if heading is None:
        if kind.frame != "fixed":
            values["velocity.frame"] = "ned" if velocity.says_ned else "enu"
        return Candidate(
            f"{name} with no heading", values, TurnCollector(settings, by_course=True), ()
        )
    own = heading is velocity
    if not own:
        values.update(heading.heading_parameters())
    is_float = heading.kind.heading == "number"
    order = _ODOMETRY if kind.frame == "body" else _TWIST
    interpretations = [Interpretation(*each) for each in order]
    knows_north = kind.frame == "fixed" or kind.position == "geodetic"
    if heading.kind.frame == "fixed":
        interpretations = [each for each in interpretations if not each.clockwise]
    if knows_north or kind.frame == "frd":
        frame = "enu" if knows_north else "frd"
        interpretations = [each for each in interpretations if each.frame == frame]
    elif kind.velocity == "position" or "velocity.from_position" in values:
        interpretations = [each for each in interpretations if not each.in_body]
    elif own:
        interpretations.append(Interpretation("child", True))
    # The turns cannot tell mirror images apart, so let frame names and units order them.
    if heading.says_ned or heading.in_degrees:
        interpretations.sort(key=lambda each: not each.clockwise)
    if velocity.says_ned:
        interpretations.sort(key=lambda each: each.frame not in ("ned", "frd"))
    label = f"{name} with {'its own orientation' if own else heading.topic.name}"
    return Candidate(
        label,
        values,
        TurnCollector(settings),
        interpretations,
        read_clockwise=is_float,
        own_heading=own,
        positions_are_ned=velocity.says_ned,
        knows_north=knows_north,
    )


def _gather(
    bag: Recording,
    pairs: Sequence[tuple[Topic, Topic | None]],
    candidates: Sequence[Candidate],
    settings: Settings,
    progress: Progress,
) -> None:
    """Feed every candidate in one pass, with the velocity's x and y left as they are."""
    topics = list(dict.fromkeys(topic for pair in pairs for topic in pair if topic))
    listeners: list[list[tuple[TurnCollector, Decoder, bool]]] = [[] for _ in topics]
    for (velocity, heading), candidate in zip(pairs, candidates, strict=True):
        as_sent = {"heading.topic": "", **candidate.values, "velocity.frame": "enu"}
        as_sent["relative_speed.topic"] = ""
        decoder = Decoder(
            settings.updated({**as_sent, "method": "circle"}), candidate.collector.notices
        )
        listeners[topics.index(velocity)].append((candidate.collector, decoder, True))
        if heading and heading != velocity:
            listeners[topics.index(heading)].append((candidate.collector, decoder, False))
    last = [-math.inf] * len(topics)
    for received, index, raw in bag.messages(topics, progress):
        msgtype = topics[index].msgtype
        fields = wire.parse(msgtype, raw)
        time = (fields and fields.stamp) or received
        if abs(time - last[index]) < _PERIOD:
            continue
        last[index] = time
        for collector, decoder, is_velocity in listeners[index]:
            if not collector.has_enough:
                decode = decoder.velocity if is_velocity else decoder.heading
                collector.add(decode(msgtype, raw, received))
    for candidate in candidates:
        candidate.collector.close()
