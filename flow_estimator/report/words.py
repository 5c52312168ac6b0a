"""Numbers and flows in words, the same way all over the page."""

from __future__ import annotations

from collections.abc import Mapping

from flow_estimator.base import error_bar as bar
from flow_estimator.estimation.calibration import sigma_of
from flow_estimator.report import compass
from flow_estimator.report.medium import Medium

KNOT = 1852 / 3600  # m/s
_INTERVAL_95 = 1.96  # sigmas, for a single number
_TERMS = {
    "heading_offset_deg": ("Compass offset", 1, "°"),
    "deviation_sin_deg": ("Deviation, sine part", 1, "°"),
    "deviation_cos_deg": ("Deviation, cosine part", 1, "°"),
    "heading_lag": ("Compass lag", 1, " s"),
    "sideslip_deg": ("Sideslip", 1, "°"),
    "speed_loss": ("Speed loss", 100, "%"),
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def has_direction(vector: complex, error_bar: float) -> bool:
    """A flow that is no stronger than its error bar may point anywhere."""
    return abs(vector) > error_bar


def number(value: float, error_bar: float) -> str:
    """A speed in m/s, with as many decimals as its error bar supports."""
    decimals = bar.decimals(error_bar)
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")  # + 0.0 avoids −0.00


def knots(speed: float) -> str:
    value = speed / KNOT
    return f"{value:.{2 if value < 0.95 else 1 if value < 9.95 else 0}f}"


def speed(value: float, error_bar: float) -> str:
    return f"{number(value, error_bar)} m/s ({knots(value)} knots)"


def upper_limit(value: float) -> str:
    """Rounded up, so that the limit still holds."""
    limit = bar.upper_limit(value)
    return f"{limit} m/s ({knots(float(limit))} knots)"


def direction(vector: complex, medium: Medium) -> str:
    """A current is named by where it goes, and a wind by where it comes from."""
    toward, source = bearing(vector), bearing(-vector)
    return {
        Medium.WATER: f"toward {toward} ({compass.point(vector)})",
        Medium.AIR: f"from {source} ({compass.point(-vector)}), blowing toward {toward}",
        Medium.UNKNOWN: f"toward {toward} (as a wind, from {source})",
    }[medium]


def bearing(vector: complex) -> str:
    return f"{round(float(compass.degrees(vector))) % 360}°"


def flow(vector: complex, error_bar: float, medium: Medium) -> str:
    if not has_direction(vector, error_bar):
        return f"under {upper_limit(abs(vector) + error_bar)}, direction undetermined"
    return f"{speed(abs(vector), error_bar)} {direction(vector, medium)}, {bar.in_words(error_bar)}"


def turn(heading_change_deg: float) -> str:
    return f"{abs(heading_change_deg):.0f}° {'left' if heading_change_deg > 0 else 'right'}"


def terms(vehicle: Mapping[str, float]) -> dict[str, str]:
    """The vehicle model's terms by their labels, each with its 95% interval."""
    found = {}
    for name, (label, scale, unit) in _TERMS.items():
        margin = _INTERVAL_95 * vehicle[sigma_of(name)]
        value = f"{round(vehicle[name] * scale, 1) + 0.0:.1f}".replace("-", "−")
        found[label] = f"{value} ±{margin * scale:.1f}{unit}"
    return found | {"At a turn rate of": f"{vehicle['turn_rate_deg']:.1f}°/s"}
