"""The state file's format: JSON, with the flow, the places visited and the calibration.

Files that lack `owner`, `datum`, `track` and `mountings` are of the same version, and open whole.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from flow_estimator.base.datum import Datum
from flow_estimator.errors import SettingsError
from flow_estimator.sensors.used_mounting import UsedMounting
from flow_estimator.settings import DECLARATIONS, Settings
from flow_estimator.tracking.flow_sample import FlowSample
from flow_estimator.tracking.given import checked_flow
from flow_estimator.tracking.records import Flow, Position

FORMAT, VERSION = "flow_estimator state", 1
# What is saved was measured through these settings, and means something else under others.
_INPUTS = ("velocity.", "heading.", "relative_speed.", "calibration.", "method", "vehicle_model")


class UnusableState(Exception):
    """Its text completes "the file was set aside, because"."""


@dataclass(frozen=True)
class SavedState:
    saved_at: float  # s of the system's clock
    flow: Flow | None = None
    position: Position = field(default_factory=Position)  # the vehicle's
    speed: float = 0.0  # through the flow
    frame_id: str = ""
    samples: Sequence[FlowSample] = ()
    calibration: Mapping[str, Any] = field(default_factory=dict)
    track: Sequence[FlowSample] = ()
    datum: Datum | None = None  # of the places, if they came as latitude and longitude
    mountings: Mapping[str, UsedMounting] = field(default_factory=dict)  # by the input's role


def dumps(state: SavedState, settings: Settings, owner: str = "") -> str:
    def flow(flow: Flow) -> dict[str, Any]:
        return vars(flow) | {"covariance": flow.covariance.tolist()}

    def position(position: Position) -> dict[str, Any]:
        return {
            name: None if math.isnan(value) else value for name, value in vars(position).items()
        }

    def placed(samples: Sequence[FlowSample]) -> list[dict[str, Any]]:
        return [{"position": position(s.position), "flow": flow(s.flow)} for s in samples]

    content = {
        "format": FORMAT,
        "version": VERSION,
        "saved_at": state.saved_at,
        "owner": owner,
        "datum": state.datum and state.datum._asdict(),
        "inputs": _inputs(settings),
        "mountings": {role: vars(used) for role, used in state.mountings.items()},
        "flow": state.flow and flow(state.flow),
        "position": position(state.position),
        "speed": state.speed,
        "frame_id": state.frame_id,
        "calibration": dict(state.calibration),
        "samples": placed(state.samples),
        "track": placed(state.track),
    }
    return json.dumps(content) + "\n"


def loads(text: str, settings: Settings, owner: str = "") -> SavedState:
    """Raises `UnusableState`. `owner` is the full name of the node that asks."""
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise UnusableState("it is not a state file")
        if (version := content["version"]) != VERSION:
            raise UnusableState(f"its format is version {version!r:.20}, and this reads {VERSION}")
        if owner and (saved_by := content.get("owner") or owner) != owner:
            raise UnusableState(
                f"it belongs to the node {saved_by!r:.100}, not to {owner}. To give each vehicle "
                "its own file, put {namespace} in state_file"
            )
        for name, value in _inputs(settings).items():
            if (saved := content["inputs"].get(name, DECLARATIONS[name].default)) != value:
                raise UnusableState(
                    f"it was saved with {name} {saved!r:.60}, which is now {value!r}"
                )
        calibration = dict(content["calibration"].items())
        if settings.groups_changed(settings.updated(calibration)) - {"calibration", "vehicle"}:
            raise ValueError("its calibration holds other settings")
        return SavedState(
            saved_at=_number(content["saved_at"]),
            flow=None if content["flow"] is None else _flow(content["flow"]),
            position=_position(content["position"]),
            speed=abs(_number(content["speed"])),
            frame_id=str(content["frame_id"]).encode()[:256].decode(),
            samples=_placed(content["samples"]),
            calibration=calibration,
            track=_placed(content.get("track", ())),
            datum=_datum(content.get("datum")),
            mountings={k: UsedMounting.loaded(v) for k, v in content.get("mountings", {}).items()},
        )
    except KeyError as error:
        raise UnusableState(f"it is damaged (it lacks {error})") from error
    except (
        ValueError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        SettingsError,
    ) as error:
        raise UnusableState(f"it is damaged ({error!s:.100})") from error


def _inputs(settings: Settings) -> dict[str, Any]:
    return {name: value for name, value in settings.as_dict().items() if name.startswith(_INPUTS)}


def _number(value: Any) -> float:
    if not abs(value) < 1e12:
        raise ValueError(f"{value} is out of range")
    return float(value)


def _flow(content: Any) -> Flow:
    flow = checked_flow(_number(content["east"]), _number(content["north"]), content["covariance"])
    return Flow.of(_number(content["time"]), flow)


def _placed(content: Any) -> list[FlowSample]:
    return [FlowSample(_position(one["position"]), _flow(one["flow"])) for one in content]


def _datum(content: Any) -> Datum | None:
    if content is None:
        return None
    checked = Settings().updated({f"datum.{name}": content[name] for name in Datum._fields})
    return checked.datum.given


def _position(content: Any) -> Position:
    up = math.nan if content["up"] is None else _number(content["up"])
    return Position(_number(content["east"]), _number(content["north"]), up)
