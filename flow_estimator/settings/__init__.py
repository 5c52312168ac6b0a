"""Every setting, declared once. The ROS parameters, `-p` and the reference follow from these."""

from __future__ import annotations

import dataclasses
import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flow_estimator.errors import SettingsError
from flow_estimator.settings import estimation, inputs, outputs
from flow_estimator.settings.datum import DatumSettings
from flow_estimator.settings.declaration import Declaration, Value, setting, walk

__all__ = ["DECLARATIONS", "Declaration", "Settings", "Value", "declaration_of"]


@dataclass(frozen=True)
class Settings:
    """`Settings().updated({"maneuver.max_gap": 5})` gives a checked copy."""

    method: str = setting(
        "xypsi",
        "The fit. xypsi is the most accurate; circle needs no heading; vpsi and quadratic use "
        "only ground speed and heading.",
        choices=("xypsi", "vpsi", "circle", "quadratic"),
    )
    vehicle_model: bool = setting(
        True,
        "Allows for sideslip, compass errors, speed loss and correlated noise. false gives the "
        "paper's fit and nothing added, whose error bars are too small on a real vehicle.",
    )
    state_file: str = setting(
        "",
        "A file in which the node keeps the flow, the samples and the calibration, to carry on "
        "after a restart. {namespace} in it stands for the node's namespace, so that each vehicle "
        "has its own. Empty keeps nothing. Replay ignores it.",
    )
    base_frame: str = setting(
        "base_link",
        "The vehicle's forward-left-up frame. A sensor's mounting is the rotation from this frame "
        "to the sensor's on /tf_static, unless a mounting parameter is set. Empty ignores TF.",
    )
    velocity: inputs.VelocitySettings = inputs.VelocitySettings()
    heading: inputs.HeadingSettings = inputs.HeadingSettings()
    relative_speed: inputs.RelativeSpeedSettings = inputs.RelativeSpeedSettings()
    flight_state: inputs.FlightStateSettings = inputs.FlightStateSettings()
    datum: DatumSettings = DatumSettings()
    maneuver: estimation.ManeuverSettings = estimation.ManeuverSettings()
    buffer: estimation.BufferSettings = estimation.BufferSettings()
    ransac: estimation.RansacSettings = estimation.RansacSettings()
    constraints: estimation.ConstraintSettings = estimation.ConstraintSettings()
    quadratic: estimation.QuadraticSettings = estimation.QuadraticSettings()
    vehicle: estimation.VehicleSettings = estimation.VehicleSettings()
    calibration: estimation.CalibrationSettings = estimation.CalibrationSettings()
    tracking: estimation.TrackingSettings = estimation.TrackingSettings()
    dead_reckoning: estimation.DeadReckoningSettings = estimation.DeadReckoningSettings()
    output: outputs.OutputSettings = outputs.OutputSettings()

    def updated(self, values: Mapping[str, object]) -> Settings:
        """Return a copy with these dotted names changed, or raise `SettingsError`."""
        result = self
        for name, value in values.items():
            result = _replaced(result, name, declaration_of(name).check(value))
        low, high = result.constraints.min_speed, result.constraints.max_speed
        if low > high:
            raise SettingsError(
                f"constraints.min_speed ({low:g}) must not exceed constraints.max_speed ({high:g})"
            )
        return result

    def groups_changed(self, other: Settings) -> set[str]:
        """The names, up to the first dot, under which the two differ."""
        return {name for name, value in vars(self).items() if value != getattr(other, name)}

    def as_dict(self) -> dict[str, Value]:
        """Every setting's value under its dotted name."""
        return {declaration.name: value for declaration, value in walk(self)}


DECLARATIONS = {declaration.name: declaration for declaration, _ in walk(Settings())}


def declaration_of(name: str) -> Declaration:
    """Look a setting up, or raise a `SettingsError` that names the nearest real one."""
    if name in DECLARATIONS:
        return DECLARATIONS[name]
    name = name[:80]
    same_leaf = [known for known in DECLARATIONS if known.endswith(f".{name}")]
    nearest = same_leaf or difflib.get_close_matches(name.lower(), DECLARATIONS, n=1, cutoff=0.0)
    raise SettingsError(f"unknown parameter {name!r}; the nearest is {nearest[0]}")


def _replaced(group: Any, name: str, value: Value) -> Any:
    head, _, rest = name.partition(".")
    inner = _replaced(getattr(group, head), rest, value) if rest else value
    return dataclasses.replace(group, **{head: inner})
