"""The shipped parameter files, found by name in a checkout and in an install."""

from __future__ import annotations

from pathlib import Path

from flow_estimator.errors import SettingsError

DEFAULTS = "flow_estimator.yaml"  # lists every parameter, and is not a preset


def folder() -> Path:
    """A checkout's config/, or the copy that pip or colcon put under the install's prefix."""
    above = list(Path(__file__).resolve().parents)[2:]
    for place in (above[0] / "config", *(each / "share/flow_estimator/config" for each in above)):
        if (place / DEFAULTS).is_file():
            return place
    raise SettingsError(f"share/flow_estimator/config is not installed above {above[0]}")


def names() -> list[str]:
    return sorted(file.stem for file in folder().glob("*.yaml") if file.name != DEFAULTS)


def path(name: str) -> Path:
    """Raises `SettingsError`, with the names that there are."""
    if name not in names():
        raise SettingsError(f"there is no preset {name[:80]!r}; use one of {', '.join(names())}")
    return folder() / f"{name}.yaml"
