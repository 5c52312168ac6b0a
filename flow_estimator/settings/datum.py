"""The setting that gives several vehicles one origin."""

from __future__ import annotations

from dataclasses import dataclass

from flow_estimator.base.datum import Datum
from flow_estimator.settings.declaration import setting


@dataclass(frozen=True)
class DatumSettings:
    latitude: float = setting(
        0.0,
        "The origin of positions that come as latitude and longitude, north positive. If both this "
        "and datum.longitude are 0, the origin is the one in state_file, or else the first fix.",
        unit="deg",
        limits=(-90.0, 90.0),
    )
    longitude: float = setting(
        0.0, "The origin's longitude, east positive.", unit="deg", limits=(-180.0, 180.0)
    )

    @property
    def given(self) -> Datum | None:
        return Datum(self.latitude, self.longitude) if self.latitude or self.longitude else None
