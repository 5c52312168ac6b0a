import cmath
import math

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from flow_estimator.base.datum import Datum

DATUMS = [Datum(52.3, 13.0), Datum(-70.0, 179.9995), Datum(0.0, -0.0004), Datum(85.0, 30.0)]


@pytest.mark.parametrize("datum", DATUMS)
def test_a_place_has_the_geodesics_length_and_bearing_and_gives_its_coordinates_back(datum):
    assert datum.place(*datum) == 0
    draw = np.random.default_rng(0)
    for distance, azimuth in zip(np.logspace(0, 5.5, 40), draw.uniform(0, 360, 40), strict=True):
        line = Geodesic.WGS84.Direct(*datum, azimuth, distance)
        place = datum.place(line["lat2"], line["lon2"])
        assert place == pytest.approx(cmath.rect(distance, math.radians(90 - azimuth)), abs=0.002)
        assert datum.coordinates(place) == pytest.approx((line["lat2"], line["lon2"]), abs=1e-6)


@pytest.mark.parametrize("datum", DATUMS[:3])
def test_a_step_far_from_the_datum_keeps_its_true_direction_and_length(datum):
    start = Geodesic.WGS84.Direct(*datum, 80.0, 900e3)
    end = Geodesic.WGS84.Direct(start["lat2"], start["lon2"], 0.0, 10.0)
    before, after = (datum.place(line["lat2"], line["lon2"]) for line in (start, end))
    assert abs(after - before - 10j) > 0.02
    assert datum.on_the_ground(after - before, before) == pytest.approx(10j, abs=0.003)
