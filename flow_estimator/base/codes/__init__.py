"""The cause and the cure of every warning and rejection, by its code.

A message says what was found, with its numbers, and `explained` adds the cure. After a change to
a table, run `python -m flow_estimator.base.codes.page` to rewrite docs/warnings.md.
"""

from __future__ import annotations

import re
from collections.abc import Container
from functools import cache

from flow_estimator.base.codes import inputs, logs, node, vehicle

SECTIONS = (
    vehicle.TURNS,
    vehicle.FRAMES,
    vehicle.VEHICLE,
    inputs.MOUNTING,
    vehicle.SPEED_SENSOR,
    inputs.TOPICS,
    inputs.TIME,
    inputs.VALUES,
    node.PLACES,
    logs.LOGS,
    node.NODE,
)
CODES = {name: code for section in SECTIONS for name, code in section.codes.items()}


def cause(code: str) -> str:
    """In plain text. It is empty for a code that is not in the table."""
    return _plain(CODES[code].cause) if code in CODES else ""


def cure(code: str) -> str:
    """In plain text. It is empty where none is needed."""
    return _plain(CODES[code].cure) if code in CODES else ""


def cure_of_rejection(code: str, warned: Container[str]) -> str:
    """The cure of a rejected turn, given the codes of the log's warnings.

    A frame setting is to blame only while its code is among the warnings. The turn itself is not
    to blame if other settings are known to fit it.
    """
    if code in vehicle.TURNS.codes and "other_settings_fit" in warned:
        return cure("other_settings_fit")
    is_turns_fault = code in vehicle.FRAMES.codes and code not in warned
    return _plain(vehicle.STEADY_TURN) if is_turns_fault else cure(code)


def without_cure(code: str, message: str) -> str:
    """The finding in a message, which `explained` may or may not have been applied to."""
    return message.removesuffix(f". {cure(code)}").rstrip(".")


def explained(code: str, finding: str = "") -> str:
    """What was found, or else the code's cause, and then the cure."""
    advice = "" if finding and code in CODES and CODES[code].exact_in_message else cure(code)
    finding = finding or cause(code)
    return finding if advice.lower() in finding.lower() else f"{finding.rstrip('.')}. {advice}"


@cache
def _plain(markdown: str) -> str:
    return re.sub(r"\[(.*?)\]\(.*?\)", r"\1", markdown).replace("`", "").replace("°", " degrees")
