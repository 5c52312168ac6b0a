"""What the vehicle is doing, and the table of how that changes.

The phase decides which model takes a block, and what is published:

    phase          model        ~/flow
    UNKNOWN        none         a prior, if there is one
    UNDER_WAY      the turns'   the filter's
    STOPPED        none         the filter's last, ageing
    HOVERING       the tilt's   the filter's
    IN_TRANSITION  none         the last phase's, as a prior
    ON_GROUND      none         only a flow that was given
"""

from __future__ import annotations

from enum import Enum


class Phase(Enum):
    UNKNOWN = "unknown"
    UNDER_WAY = "under_way"  # on the hull or on the wing
    STOPPED = "stopped"  # or drifting, pivoting or going astern
    HOVERING = "hovering"  # any flight on rotors
    IN_TRANSITION = "in_transition"
    ON_GROUND = "on_ground"


class Event(Enum):
    """A piece of evidence. Its value is what the diagnostics say of it."""

    STARTED = "no turn has shown yet whether the vehicle is under way"
    # What the settings or the autopilot say. These outrank the motion.
    SAID_LANDED = "the autopilot says that the vehicle is on the ground"
    SAID_TRANSITION = "the autopilot says that the vehicle is in transition"
    SAID_HOVERING = "the autopilot says that the vehicle is in the air, on its rotors"
    SAID_NOT_HOVERING = "the vehicle has left the ground or its hover, and has not turned since"
    # What the motion shows.
    GOING_AHEAD = "the vehicle goes ahead through the flow"
    GOOD_TURN = "the vehicle has made a good turn"
    NO_HEADWAY = "the vehicle has stopped, or it drifts, pivots or goes astern"
    NEW_SPEED = "the vehicle has sped up so much that the filter starts again"
    TAKE_OFF = "the vehicle has sped up as at take-off, so what it found before is forgotten"
    LANDING = "the vehicle has slowed down as at landing, so the wind aloft is forgotten"
    TOO_SLOW = (
        "the aircraft is too slow to fly in the last wind, so it hovers or the wind is another"
    )
    AIRBORNE = "the multirotor moves or rocks, as it does in the air"
    GUESSED_AIRBORNE = "the vehicle is taken for a multirotor, since it tilts to speed up"
    AT_REST = "the multirotor is on the ground, where its tilt shows no wind"


# After these, the flow that was known says nothing of the flow that the vehicle is in.
FORGETTING = (Event.SAID_LANDED, Event.TAKE_OFF, Event.LANDING, Event.TOO_SLOW, Event.AT_REST)


def next_phase(phase: Phase, event: Event) -> Phase | None:
    """None where the event changes nothing."""
    match event, phase:
        case Event.SAID_LANDED | Event.LANDING | Event.AT_REST, _:
            return Phase.ON_GROUND
        case Event.SAID_TRANSITION, _:
            return Phase.IN_TRANSITION
        case Event.SAID_HOVERING | Event.AIRBORNE | Event.GUESSED_AIRBORNE, _:
            return Phase.HOVERING
        case Event.SAID_NOT_HOVERING, Phase.ON_GROUND | Phase.IN_TRANSITION | Phase.HOVERING:
            return Phase.UNKNOWN
        case Event.GOING_AHEAD | Event.GOOD_TURN, _:
            return Phase.UNDER_WAY
        case Event.NO_HEADWAY, Phase.UNDER_WAY:
            return Phase.STOPPED
        case Event.NEW_SPEED | Event.TAKE_OFF, _:
            return Phase.UNKNOWN
        case Event.TOO_SLOW, Phase.UNDER_WAY | Phase.STOPPED:
            return Phase.UNKNOWN
    return None
