"""Settings of the detector, the fit, the vehicle model and the tracked flow."""

from __future__ import annotations

from dataclasses import dataclass

from flow_estimator.settings.declaration import setting


@dataclass(frozen=True)
class ManeuverSettings:
    min_heading_change_deg: float = setting(
        150.0,
        "Least range of headings that makes a manoeuvre. 150 lets a survey's U-turn count.",
        unit="deg",
        limits=(45.0, 360.0),
    )
    max_duration: float = setting(
        900.0,
        "Longest manoeuvre, straight legs included. It sets the length of the buffer.",
        unit="s",
        limits=(5.0, 3600.0),
    )
    max_straight: float = setting(
        240.0,
        "Small turns add up to a manoeuvre across straight legs no longer than this.",
        unit="s",
        limits=(0.0, 3600.0),
    )
    max_gap: float = setting(
        10.0,
        "A longer silence in the input ends the open turn.",
        unit="s",
        limits=(0.1, 600.0),
    )
    min_speed: float = setting(
        0.1,
        "Below this speed, over the ground or through the flow, the vehicle counts as stopped.",
        unit="m/s",
        limits=(0.0, 100.0),
    )
    max_orbit_distance: float = setting(
        0.0,
        "Drops samples further than this from the circle that best fits the track, where "
        "positions are known. The paper uses 10. 0 keeps all.",
        unit="m",
        limits=(0.0, 10000.0),
    )


@dataclass(frozen=True)
class BufferSettings:
    max_rate: float = setting(
        100.0,
        "Faster input is thinned to this rate, so that the buffer always holds "
        "maneuver.max_duration.",
        unit="Hz",
        limits=(1.0, 400.0),
    )


@dataclass(frozen=True)
class RansacSettings:
    enabled: bool = setting(True, "Leaves outliers out of the fit.")
    threshold: float = setting(
        0.0,
        "A sample that misses the fit by more is an outlier. 0 takes it from the data.",
        unit="m/s",
        limits=(0.0, 100.0),
    )
    seed: int = setting(0, "Seed of each manoeuvre's random draws.", limits=(0, 2**31 - 1))


@dataclass(frozen=True)
class ConstraintSettings:
    min_speed: float = setting(
        0.0, "Lower bound on the speed through the flow.", unit="m/s", limits=(0.0, 1000.0)
    )
    max_speed: float = setting(
        1000.0, "Upper bound on the speed through the flow.", unit="m/s", limits=(0.01, 1000.0)
    )
    flow_below_speed: bool = setting(
        False, "Keeps the flow no faster than the vehicle. The vpsi method always does."
    )


@dataclass(frozen=True)
class QuadraticSettings:
    window_deg: float = setting(
        60.0,
        "Half-width (the paper's lambda) of the headings that each parabola is fitted to.",
        unit="deg",
        limits=(5.0, 90.0),
    )


@dataclass(frozen=True)
class VehicleSettings:
    type: str = setting(
        "auto",
        "A marine vehicle never takes off, and a multirotor's wind comes from its tilt. auto "
        "takes the type from an autopilot's log, or else goes by how the vehicle moves.",
        choices=("auto", "marine", "fixed_wing", "multirotor", "helicopter"),
    )
    holds_ground_speed: bool = setting(
        False, "Set where the autopilot holds speed over the ground, not through the flow."
    )
    windage: float = setting(
        0.002,
        "Standard deviation of the wind's and waves' push on the hull, as a fraction of its "
        "speed. No turn can tell that from flow, so it widens every ellipse.",
        limits=(0.0, 1.0),
    )


def _sigma(default: float, unit: str, most: float) -> float:
    return setting(default, "Its standard deviation.", unit=unit, limits=(0.0, most))


@dataclass(frozen=True)
class CalibrationSettings:
    """What is known of the vehicle at the start. `replay --calibration` writes these."""

    heading_offset_deg: float = setting(
        0.0,
        "How far clockwise of the true heading the compass reads.",
        unit="deg",
        limits=(-90.0, 90.0),
    )
    heading_offset_sigma_deg: float = _sigma(10.0, "deg", 90.0)
    deviation_sin_deg: float = setting(
        0.0,
        "The compass reads further clockwise by this times the sine of the compass heading.",
        unit="deg",
        limits=(-45.0, 45.0),
    )
    deviation_sin_sigma_deg: float = _sigma(1.8, "deg", 45.0)
    deviation_cos_deg: float = setting(
        0.0, "The same, times the cosine.", unit="deg", limits=(-45.0, 45.0)
    )
    deviation_cos_sigma_deg: float = _sigma(1.8, "deg", 45.0)
    heading_lag: float = setting(
        0.0, "How much later the heading is than the velocity.", unit="s", limits=(-10.0, 10.0)
    )
    heading_lag_sigma: float = _sigma(0.6, "s", 10.0)
    sideslip_deg: float = setting(
        0.0,
        "How far the nose points inside the path, in a steady turn at calibration.turn_rate_deg.",
        unit="deg",
        limits=(-90.0, 90.0),
    )
    sideslip_sigma_deg: float = _sigma(15.0, "deg", 90.0)
    speed_loss: float = setting(
        0.0, "Fraction of its speed that the vehicle loses in that turn.", limits=(-1.0, 1.0)
    )
    speed_loss_sigma: float = _sigma(0.08, "", 1.0)
    turn_rate_deg: float = setting(
        0.0,
        "Turn rate at which the sideslip and speed loss hold. 0 means any.",
        unit="deg/s",
        limits=(0.0, 1000.0),
    )
    relative_speed_scale: float = setting(
        0.0,
        "The speed through the flow, in m/s, over the speed sensor's reading. 0 means unknown.",
        limits=(0.0, 1e6),
    )
    relative_speed_scale_sigma: float = _sigma(1.0, "", 1e6)
    drag_linear: float = setting(
        0.27,
        "A multirotor's drag per unit mass, for each m/s of airspeed.",
        unit="1/s",
        limits=(0.0, 10.0),
    )
    drag_linear_sigma: float = _sigma(0.16, "1/s", 10.0)
    drag_quadratic: float = setting(
        0.005, "The same, for the square of the airspeed.", unit="1/m", limits=(0.0, 10.0)
    )
    drag_quadratic_sigma: float = _sigma(0.01, "1/m", 10.0)
    trim_pitch_deg: float = setting(
        0.0,
        "How far nose down a multirotor's attitude reads, in a hover in still air.",
        unit="deg",
        limits=(-30.0, 30.0),
    )
    trim_pitch_sigma_deg: float = _sigma(1.0, "deg", 30.0)
    trim_roll_deg: float = setting(
        0.0, "The same, right side down.", unit="deg", limits=(-30.0, 30.0)
    )
    trim_roll_sigma_deg: float = _sigma(1.0, "deg", 30.0)


@dataclass(frozen=True)
class DeadReckoningSettings:
    max_duration: float = setting(
        3600.0,
        "Dead reckoning ends this long after the last good velocity. 0 turns it off.",
        unit="s",
        limits=(0.0, 604800.0),
    )


@dataclass(frozen=True)
class TrackingSettings:
    drift_per_hour: float = setting(
        0.2,
        "The most that the flow usually changes in an hour, as a tide does, as a fraction of the "
        "vehicle's speed plus the flow's.",
        limits=(0.0, 10.0),
    )
    drift_per_km: float = setting(
        0.004,
        "How much the flow may differ a kilometre away. It grows as the root of the distance.",
        unit="m/s",
        limits=(0.0, 10.0),
    )
    drift_per_m: float = setting(
        -1.0,
        "How much the flow may differ a metre higher or deeper. Negative is automatic: it starts "
        "at 0.01, and is learned from turns at different heights.",
        unit="m/s",
        limits=(-1.0, 1.0),
    )
    max_age: float = setting(
        900.0,
        "The status says stale once the last manoeuvre is older than this.",
        unit="s",
        limits=(1.0, 86400.0),
    )
