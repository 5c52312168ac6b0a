import numpy as np
import pytest
from support.flights import codes, error

from flow_estimator import logs
from flow_estimator.base.notices import Notices
from flow_estimator.cli.main import main
from flow_estimator.replay import replay
from flow_estimator.samples.pairing import paired
from flow_estimator.settings import Settings
from flow_estimator.simulation import missions, multirotor


@pytest.mark.parametrize("name", ["mission.csv", "bag"])
def test_the_mission_holds_the_flow_that_was_asked_for_and_says_it_is_simulated(tmp_path, name):
    options = ["--flow", "-2", "1", "--speed", "12", "--rate", "2"]
    assert main(["simulate", str(tmp_path / name), *options]) == 0
    result = replay(tmp_path / name)
    turns = [estimate.heading_change_deg for estimate in result.estimates]
    assert turns == pytest.approx([360, -180, -360, 180], abs=8)
    assert error(result.estimates[-1].tracked, -2 + 1j) < 0.15
    assert codes(result.warnings) == {"simulated"}


@pytest.mark.parametrize("name", ["mission.csv", "bag"])
def test_height_and_the_speed_sensor_come_back_from_the_file(tmp_path, name):
    options = "--mission layers --height 20 --rate 1 --speed-sensor 0.8"
    assert main(["simulate", str(tmp_path / name), *options.split()]) == 0
    settings, notices = Settings().updated({"relative_speed.topic": "relative_speed"}), Notices()
    found = list(paired(logs.read(tmp_path / name, settings, notices), notices, 10.0))
    flown = [record.sample for record in missions.layers(rate=1.0, speed_sensor=0.8, height=20)]
    assert np.array(found[1:]) == pytest.approx(np.array(flown[1:]), abs=0.006)
    assert max(sample.pos_up for sample in found) == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize("name", ["mission.csv", "bag"])
def test_a_multirotors_tilt_comes_back_from_the_file(tmp_path, name):
    options = "--mission multirotor-orbit --flow 6 0 --gusts 0.2 --rate 1"
    assert main(["simulate", str(tmp_path / name), *options.split()]) == 0
    notices = Notices()
    found = list(paired(logs.read(tmp_path / name, Settings(), notices), notices, 10.0))
    flown = [record.sample for record in multirotor.mission("orbit", 6, rate=1.0, gusts=0.2)]
    assert np.array(found) == pytest.approx(np.array(flown), abs=0.006, nan_ok=True)


def test_the_seed_decides_the_noise(tmp_path):
    texts = []
    for seed in "001":
        main(["simulate", str(tmp_path / "a.csv"), "--rate", "1", "--seed", seed])
        texts.append((tmp_path / "a.csv").read_text())
    assert texts[0] == texts[1] != texts[2]


@pytest.mark.parametrize(
    "arguments",
    [
        "a.csv --rate 0",
        "a.csv --flow nan 0",
        "a.csv --hours 2",
        "a.csv --height 20",
        "a.csv --mission layers --height 5000 --speed 0.2",
        "a.csv --truth a.csv",
        "a.csv --mission sea-trial --hours 48 --rate 200",
        "a.csv --mission multirotor-hover --speed-sensor 1",
        "a.csv --mission multirotor-survey --speed 40",
        "a.mcap",
        "absent/a.csv",
    ],
)
def test_a_bad_option_gets_one_line_and_writes_nothing(tmp_path, monkeypatch, capsys, arguments):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", *arguments.split()]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert not list(tmp_path.iterdir())
