"""Which of a bag's topics to read."""

from __future__ import annotations

import shlex
from collections.abc import Sequence

from flow_estimator import outputs
from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.logs.bag.recording import Recording
from flow_estimator.logs.bag.storage import Topic
from flow_estimator.sensors import wire
from flow_estimator.sensors.marine import shows_marine
from flow_estimator.settings import Settings

_MAX_NAMED = 40


def usable(bag: Recording, msgtypes: Sequence[str]) -> list[Topic]:
    """The topics of these types that have a message."""
    return [
        topic
        for topic in bag.topics
        if topic.msgtype in msgtypes
        and topic.encoding in ("cdr", "ros1")
        and bag.has_messages(topic)
    ]


def choose(bag: Recording, settings: Settings, notices: Notices) -> dict[str, Topic]:
    """The topic of each input, by its role. Raises `LogError`."""
    topics = {"velocity": _velocity(bag, settings.velocity.topic, notices)}
    if heading := _heading(bag, topics["velocity"], settings, notices):
        topics["heading"] = heading
    if name := settings.relative_speed.topic:
        sensors = usable(bag, wire.SPEED_TYPES)
        topics["relative_speed"] = _named(bag, "relative_speed", name, sensors)
    if name := settings.flight_state.topic:
        states = usable(bag, wire.FLIGHT_STATE_TYPES)
        if _matching(name, states):
            topics["flight_state"] = _named(bag, "flight_state", name, states)
        else:  # a preset names it, and a recording can do without it
            message = f"The bag has no flight state on {_shown(name)}, so the motion decides"
            notices.warn("no_flight_state", message)
    return topics


def is_marine(bag: Recording, velocity: Topic) -> bool:
    return any(
        shows_marine(topic.name, topic.msgtype, velocity.name) and bag.has_messages(topic)
        for topic in bag.topics
    )


def _heading(bag: Recording, velocity: Topic, settings: Settings, notices: Notices) -> Topic | None:
    """The heading topic. None if the velocity topic has a heading, or the bag has none."""
    if settings.heading.topic:
        headings = usable(bag, wire.HEADING_TYPES)
        return _named(bag, "heading", settings.heading.topic, headings)
    if velocity.msgtype in wire.HEADING_TYPES:
        namespace = velocity.name.rpartition("/")[0] + "/"
        attitudes = usable(bag, [wire.TYPES[velocity.msgtype].tilt_from])
        attitude = next((one for one in attitudes if one.name.startswith(namespace)), None)
        if attitude:
            message = f"The heading was taken from {_shown(attitude.name)}"
            notices.warn("heading_topic_chosen", message)
        return attitude
    frame = settings.velocity.frame
    frame = wire.TYPES[velocity.msgtype].frame if frame == "auto" else frame
    in_body = frame in ("body", "flu", "frd")
    if settings.method == "circle" and not in_body:
        return None
    headings = _without_outputs(usable(bag, wire.HEADING_TYPES))
    # A bare number could be a depth, so it is suggested but never chosen unasked.
    orientations = [topic for topic in headings if wire.TYPES[topic.msgtype].heading != "number"]
    if len(orientations) == 1:
        message = f"The heading was taken from {_shown(orientations[0].name)}"
        notices.warn("heading_topic_chosen", message)
        return orientations[0]
    if headings:
        message = f"{_shown(velocity.name)} has no heading. To use one, add "
        notices.warn("heading_topic_unset", message + _options("heading", headings))
    return None


def shortlist(bag: Recording, settings: Settings) -> tuple[list[Topic], list[Topic]]:
    """The velocity and the heading topics that the settings leave open, the likeliest first."""
    velocities, headings = _velocities(bag), _without_outputs(usable(bag, wire.HEADING_TYPES))
    if not _is_default(settings.velocity.topic):
        velocities = [_named(bag, "velocity", settings.velocity.topic, velocities)]
    velocities = _without_outputs(velocities) or velocities
    if settings.heading.topic:
        headings = [_named(bag, "heading", settings.heading.topic, headings)]
    velocities.sort(key=lambda topic: wire.VELOCITY_TYPES.index(topic.msgtype))
    headings.sort(key=lambda topic: wire.HEADING_TYPES.index(topic.msgtype))
    return velocities, headings


def _contents(bag: Recording) -> str:
    """Every topic, and any damage, for an error message."""
    held = [f"{_shown(topic.name)} ({_shown(topic.msgtype)})" for topic in bag.topics]
    damage = f"; {bag.damage}" if bag.damage else ""
    return f"it holds {_some(held, ', ') or 'no topics'}{damage}"


def _velocities(bag: Recording) -> list[Topic]:
    topics = usable(bag, wire.VELOCITY_TYPES)
    if not topics:
        raise LogError(f"has no messages with a velocity or a position; {_contents(bag)}")
    for topic in topics:
        # Nothing lists a ROS 1 recording's files, so a folder may hold unrelated ones.
        if topic.encoding == "ros1" and (pair := bag.overlapping_files(topic)):
            one, other = (_shown(path.name) for path in pair)
            raise LogError(
                f"is not one recording, since {one} and {other} hold {_shown(topic.name)} over "
                "the same time; name one file, or give each recording a folder of its own"
            )
    return topics


def _without_outputs(topics: list[Topic]) -> list[Topic]:
    """A bag from the vehicle may hold the node's own topics, which are no velocity over ground."""
    own = tuple(f"/flow_estimator/{name}" for name in (*outputs.TOPICS, "initial_flow"))
    return [topic for topic in topics if not topic.name.endswith(own)]


def _is_default(name: str) -> bool:
    return name in ("", Settings().velocity.topic)


def _velocity(bag: Recording, name: str, notices: Notices) -> Topic:
    candidates = _velocities(bag)
    if not _is_default(name) or _matching(name, candidates):
        return _named(bag, "velocity", name, candidates)
    candidates = _without_outputs(candidates) or candidates
    rank = min(wire.TYPES[topic.msgtype].rank for topic in candidates)
    best = [topic for topic in candidates if wire.TYPES[topic.msgtype].rank == rank]
    if len(best) > 1:
        raise LogError(f"several topics have a velocity; add {_options('velocity', candidates)}")
    if others := [topic for topic in candidates if topic != best[0]]:
        message = f"The velocity was taken from {_shown(best[0].name)}. For another, add "
        notices.warn("velocity_topic_chosen", message + _options("velocity", others))
    return best[0]


def _named(bag: Recording, role: str, name: str, candidates: list[Topic]) -> Topic:
    matches = _matching(name, candidates)
    if len(matches) == 1:
        return matches[0]
    wanted = f"{role}.topic {_shown(name)}"
    if matches:
        raise LogError(f"{wanted} fits several topics; add {_options(role, matches)}")
    if held := _matching(name, bag.topics):
        is_right_type = held[0].msgtype in wire.ROLES[role]
        why = "has no readable messages" if is_right_type else f"has no {role}"
        fault = f"{wanted} is a {_shown(held[0].msgtype)} that {why}"
    else:
        fault = f"{wanted} is not in the bag"
    raise LogError(
        f"{fault}; " + (f"use {_options(role, candidates)}" if candidates else _contents(bag))
    )


def _matching(name: str, topics: list[Topic]) -> list[Topic]:
    """A relative name is looked for at the root, and then in every namespace."""
    for spelt in (str, wire.unversioned):
        found = [topic for topic in topics if spelt(topic.name) == "/" + name.lstrip("/")]
        if not found and not name.startswith("/"):
            found = [topic for topic in topics if spelt(topic.name).endswith("/" + name)]
        if found:
            break
    return found


def _options(role: str, topics: list[Topic]) -> str:
    options = [f"-p {shlex.quote(f'{role}.topic:={_shown(topic.name)}')}" for topic in topics]
    return _some(options, " or ")


def _some(items: list[str], separator: str) -> str:
    more = len(items) - _MAX_NAMED
    return separator.join(items[:_MAX_NAMED]) + (f" ({more} more)" if more > 0 else "")


def _shown(text: str) -> str:
    """A name from the file, made safe for one line of a terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text[:255])
