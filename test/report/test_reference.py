"""`replay --reference` with a forecast."""

import numpy as np
import pytest
from support import forecasts
from support.forecasts import DATUM, HOUR, START, Variable, field, layered, plain

from flow_estimator.base.datum import Datum
from flow_estimator.cli.main import main
from flow_estimator.report.reference import along_track, open_reference
from flow_estimator.samples.arrays import Samples

AT_DATUM = "-p", f"datum.latitude:={DATUM[0]}", "-p", f"datum.longitude:={DATUM[1]}"


@pytest.fixture
def replay(tmp_path, capsys, caplog):
    """Two orbits in the forecast's flow. Gives the status, the messages and the page."""

    def run(variables, *options, start=START + HOUR, latitude=None):
        time = np.arange(130.0)
        velocity = 1.5 * np.exp(1j * np.radians(90 - 6 * time)) + field(1, *DATUM)
        columns = {"time": start + time, "vel_east": velocity.real, "vel_north": velocity.imag}
        columns["heading_deg"] = 6 * time % 360
        if latitude:
            fixes = map(Datum(latitude, DATUM[1]).coordinates, np.cumsum(velocity))
            columns["latitude"], columns["longitude"] = np.array(list(fixes)).T
        log, page = tmp_path / "log.csv", tmp_path / "page.html"
        rows = np.column_stack(list(columns.values()))
        np.savetxt(log, rows, "%.8f", ",", header=",".join(columns), comments="")
        path = forecasts.write(tmp_path / "grid.nc", variables)
        status = main(
            ["replay", str(log), "--report", str(page), "--reference", str(path), *options]
        )
        return status, capsys.readouterr().err + caplog.text, page.exists() and page.read_text()

    return run


@pytest.mark.parametrize(("options", "latitude"), [((), DATUM[0]), (AT_DATUM, None)])
def test_the_report_shows_the_forecast_along_the_track(replay, options, latitude):
    status, messages, page = replay(plain(), *options, latitude=latitude)
    assert status == 0 and "reference" not in messages
    assert "Against the forecast" in page and "disagrees" not in page


def test_a_file_with_both_kinds_is_refused_until_told_which(replay):
    both = plain() | plain("u10", "v10", 10 * forecasts.surface())
    status, messages, page = replay(both, *AT_DATUM)
    assert status and not page and "--reference-kind current or --reference-kind wind" in messages
    status, _, page = replay(both, *AT_DATUM, "--reference-kind", "wind")
    assert status == 0 and "The forecast disagrees" in page


def test_a_log_with_no_latitudes_is_told_to_give_a_datum(replay):
    status, messages, _ = replay(plain())
    assert status and "-p datum.latitude:=" in messages


@pytest.mark.parametrize(
    ("log", "code"),
    [({"start": 0.0}, "reference_no_overlap"), ({"latitude": 20.0}, "reference_elsewhere")],
)
def test_a_forecast_of_another_time_or_place_is_not_drawn_and_the_cause_is_named(replay, log, code):
    status, messages, page = replay(plain(), **log)
    assert status == 0 and "Against the forecast" not in page
    assert f"[{code}]" in messages and messages.count("[reference_") == 1


@pytest.mark.parametrize(
    ("names", "level", "logged", "up"),
    [(("uo", "vo"), "depth", [-5, -30], -30), (("air_u", "air_v"), "height", [400, 430], 30)],
)
def test_the_forecast_is_read_at_the_vehicles_place_and_level(tmp_path, names, level, logged, up):
    levels = np.array([0.0, 50.0])
    variables = layered(np.sign(up) * levels, Variable(level, levels, {"units": "m"}), *names)
    grid = open_reference(forecasts.write(tmp_path / "grid.nc", variables), None)
    rows = np.zeros((2, 11))
    rows[:, 0], rows[:, 4], rows[:, 7] = [START, START + HOUR], [0, 9000], logged
    reference = along_track(grid, Samples.of(rows), Datum(*DATUM))
    expected = field(1, *Datum(*DATUM).coordinates(9000), up)
    assert reference.flow[1] == pytest.approx(expected, abs=1e-3)
