"""The sentences, as pynmea2 reads them."""

import numpy as np
import pynmea2
import pytest

from flow_estimator.outputs import nmea
from flow_estimator.tracking.records import Flow


def parsed(kind, east, north, *declination):
    text = nmea.sentence(kind, Flow(0.0, east, north, np.eye(2)), *declination).decode("ascii")
    assert text.endswith("\r\n")
    return pynmea2.parse(text, check=True)


@pytest.mark.parametrize(
    ("east", "north", "toward"), [(1, 0, 90), (0, -1, 180), (-0.6, 0.8, 323.1), (-1e-4, 1, 0)]
)
def test_a_current_is_named_for_where_it_goes_and_a_wind_for_where_it_comes_from(
    east, north, toward
):
    current, wind = parsed("VDR", east, north), parsed("MWD", east, north)
    assert float(current.deg_t) == pytest.approx(toward)
    assert float(wind.direction_true) == pytest.approx((toward + 180) % 360)
    assert float(current.current) == float(wind.wind_speed_knots) == 1.94
    assert float(wind.wind_speed_meters) == 1.0
    assert current.deg_m is None and wind.direction_magnetic is None


def test_an_easterly_declination_makes_the_magnetic_direction_smaller():
    assert float(parsed("VDR", 0, 1, 10.0).deg_m) == 350.0
