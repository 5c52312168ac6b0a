"""Places an input's fixes of latitude and longitude in the datum's frame."""

from __future__ import annotations

from math import nan

from flow_estimator.base.datum import Datum
from flow_estimator.base.notices import Notices
from flow_estimator.settings import Settings

_FAR = 200e3  # m from the datum to the first fix; a datum further away is probably a mistake


class Projection:
    """The datum is the one in `notices`, or else the settings', or else the first fix."""

    def __init__(self, settings: Settings, notices: Notices) -> None:
        self._given, self._notices = settings.datum.given, notices
        self._datum: Datum | None = None

    def position(self, latitude: float, longitude: float) -> tuple[float, float]:
        """Metres east and north. NaN for a fix off the globe, or at the (0, 0) that means none."""
        if not (abs(latitude) <= 90 and abs(longitude) <= 360) or latitude == longitude == 0:
            return nan, nan
        place = (self._datum or self._start(latitude, longitude)).place(latitude, longitude)
        return place.real, place.imag

    def on_the_ground(self, velocity: complex, place: complex) -> complex:
        """A velocity from differenced positions, as true east and north."""
        return self._datum.on_the_ground(velocity, place) if self._datum else velocity

    def _start(self, latitude: float, longitude: float) -> Datum:
        first_fix = Datum(latitude, longitude - 360.0 * (longitude > 180.0))
        self._datum = self._notices.datum = datum = self._notices.datum or self._given or first_fix
        if (distance := abs(datum.place(latitude, longitude))) > _FAR:
            self._notices.event(
                "far_from_datum",
                f"the first fix, {latitude:.4f}, {longitude:.4f}, is {distance / 1000:.0f} km from "
                f"the datum, {datum.latitude:.4f}, {datum.longitude:.4f}",
            )
        return datum
