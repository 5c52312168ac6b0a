import dataclasses
import math
import re
from html.parser import HTMLParser

import pytest
from support import autopilot_logs
from support.flights import FLOW, REAL, fly, settings, turns
from support.reports import result_of, with_drag

from flow_estimator.base.codes import cure, explained
from flow_estimator.base.notices import Notice
from flow_estimator.cli.main import main
from flow_estimator.errors import LogError
from flow_estimator.report import write_report
from flow_estimator.report.maneuvers import FEW, choose
from flow_estimator.simulation import missions
from flow_estimator.simulation.missions import straight
from flow_estimator.tracking.records import Rejection

HOSTILE = "<script>alert('x')<br>&amp;"


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.sections, self.text = [], [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sections += [dict(attributes)["id"]] if tag == "section" else []
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f"{data}|"


def page_of(result, folder, reference=None):
    write_report(folder / "page.html", result, reference)
    return Parsed(folder / "page.html")


@pytest.fixture(scope="module")
def orbit():
    return result_of(fly(*turns(370), **REAL), maneuver__max_gap=7)


def test_the_page_stands_alone_and_shows_the_flow_each_method_and_the_settings(orbit, tmp_path):
    page = page_of(orbit, tmp_path)
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert page.tags.count("image") == 2  # the cost surfaces
    assert page.sections[:3] == ["flow-over-time", "map", "inputs"]
    speed, toward = re.search(r"The current was (\S+) m/s .*? toward (\d+)°", page.text).groups()
    assert float(speed) == pytest.approx(0.5, abs=0.05)
    assert float(toward) == pytest.approx(143, abs=6)
    for words in ("vpsi alone", "quadratic alone", "maneuver.max_gap|7 s"):
        assert words in page.text


def test_the_self_check_is_given_with_what_it_cannot_show(tmp_path):
    result = result_of(fly(*turns(370), straight(300), **REAL))
    text = page_of(result, tmp_path).text
    assert "would have cost" in result.check.sentence
    assert result.check.sentence in text
    assert result.check.caveat in text


def test_names_and_messages_stay_text(orbit, tmp_path):
    named = dataclasses.replace(
        orbit,
        log=HOSTILE,
        settings=settings(velocity__topic=HOSTILE),
        warnings=[Notice("topic", HOSTILE)],
    )
    page = page_of(named, tmp_path)
    assert page.tags.count("script") == 1  # the page's own
    assert page.text.count(HOSTILE) >= 4


def test_a_log_with_no_turn_says_why(tmp_path):
    assert "a manoeuvre needs 150" in page_of(result_of(fly(straight(60))), tmp_path).text


@pytest.mark.parametrize("method", ["circle", "vpsi", "quadratic"])
def test_each_method_draws(tmp_path, method):
    samples = fly(*turns(370))
    if method == "circle":
        samples = [sample._replace(yaw=math.nan) for sample in samples]
    page = page_of(result_of(samples, method=method), tmp_path)
    assert page.tags.count("image") == 2
    assert ("the log has no heading" in page.text) == (method == "circle")


def test_differences_from_a_reference_are_summed_up(orbit, tmp_path):
    rows = [f"{time},{FLOW.real + 0.2},{FLOW.imag}" for time in range(0, 300, 20)]
    (tmp_path / "buoy.csv").write_text("\n".join(["time,flow_east,flow_north", *rows]))
    cells = page_of(orbit, tmp_path, tmp_path / "buoy.csv").text.split("|")
    assert float(cells[cells.index("RMS distance") + 1].split()[0]) == pytest.approx(0.2, abs=0.03)
    assert cells[cells.index("Within the estimate's error (95% ellipse)") + 1].strip() == "0%"
    assert "The reference disagrees." in cells


def test_a_reference_that_agrees_raises_no_alarm(orbit, tmp_path):
    rows = [f"{time},{FLOW.real},{FLOW.imag}" for time in range(0, 300, 20)]
    (tmp_path / "buoy.csv").write_text("\n".join(["time,flow_east,flow_north", *rows]))
    text = page_of(orbit, tmp_path, tmp_path / "buoy.csv").text
    assert "Typical difference from the reference" in text
    assert "disagrees" not in text


def test_a_reference_on_another_clock_is_named(orbit, tmp_path):
    (tmp_path / "buoy.csv").write_text("time,flow_east,flow_north\n9000,0,0\n9100,0,0\n")
    assert "do not overlap" in page_of(orbit, tmp_path, tmp_path / "buoy.csv").text


def test_of_hundreds_of_manoeuvres_a_few_are_drawn_and_the_worst_is_one(orbit):
    (usual,) = orbit.estimates
    wide = dataclasses.replace(usual.flow, covariance=9 * usual.flow.covariance)
    chosen = choose([usual] * 123 + [dataclasses.replace(usual, flow=wide)] + [usual] * 300)
    assert len(chosen) <= FEW
    assert chosen[123] == ["least precise"]


def test_a_long_table_folds_its_later_rows_and_loses_none(orbit, tmp_path):
    rejected = [Rejection(n, n + 1.0, "gap", explained("gap", f"gap {n}")) for n in range(45)]
    text = page_of(dataclasses.replace(orbit, rejected=rejected), tmp_path).text
    assert "|15 more|" in text
    assert all(f"|gap {n}|{cure('gap')}|" in text for n in range(45))


def test_the_sea_trial_is_called_simulated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["simulate", "trial.csv", "--mission", "sea-trial", "--hours", "0.3", "--truth", "t.csv"])
    assert main(["replay", "trial.csv", "--report", "page.html", "--reference", "t.csv"]) == 0
    text = Parsed(tmp_path / "page.html").text
    assert "Simulated flow report" in text
    assert "t.csv (simulated)" in text


@pytest.mark.parametrize("seconds", [45, 2])
def test_an_autopilots_own_wind_is_drawn_with_no_options(tmp_path, seconds):
    (tmp_path / "log").write_bytes(autopilot_logs.ulog(autopilot_logs.flight(seconds)))
    assert main(["replay", str(tmp_path / "log"), "--report", str(tmp_path / "page.html")]) == 0
    text = Parsed(tmp_path / "page.html").text
    assert "The autopilot's wind is its own estimate" in text
    assert ("Distance from the autopilot's wind" in text) == (seconds == 45)


def test_a_flow_from_legs_alone_is_given_and_drawn(tmp_path):
    page = page_of(result_of(fly(*turns(90, -90), **REAL)), tmp_path)
    assert "legs and small turns alone" in page.text
    assert "flow-over-time" in page.sections


def test_the_flow_is_drawn_against_height_only_where_that_varies(orbit, tmp_path):
    layered = result_of(record.sample for record in missions.layers(rate=1.0))
    assert "height" in page_of(layered, tmp_path).sections
    assert "height" not in page_of(orbit, tmp_path).sections


def test_gaps_and_dropped_samples_are_counted(tmp_path):
    samples = [
        sample._replace(vel_east=math.nan) if 20 < sample.time < 23 else sample
        for sample in fly(straight(100), *turns(370))
        if not 40 < sample.time < 70
    ]
    text = page_of(result_of(samples), tmp_path).text
    assert re.search("1 gap of over 10 s, 0:00:3[01] in all. It has 1 shorter dropout,", text)


def test_the_verdict_is_the_one_in_hindsight_and_the_live_one_is_still_shown(orbit, tmp_path):
    smoothed = [dataclasses.replace(flow, east=0.0, north=0.9) for flow in orbit.published]
    text = page_of(dataclasses.replace(orbit, smoothed=smoothed), tmp_path).text
    assert "The current was 0.90 m/s (1.7 knots) toward 0° (N)" in text
    assert text.count("In hindsight|") == text.count("Live estimate|") == 2


def test_the_live_arrows_are_drawn_where_hindsight_has_no_direction(orbit, tmp_path):
    smoothed = [dataclasses.replace(f, covariance=1e4 * f.covariance) for f in orbit.published]
    text = page_of(dataclasses.replace(orbit, smoothed=smoothed), tmp_path).text
    assert "Each arrow points where" in text
    assert "No measurable direction" in text


def test_a_multirotor_has_drag_in_place_of_the_manoeuvres(tmp_path):
    page = page_of(with_drag(), tmp_path)
    assert "drag" in page.sections
    assert not {"manoeuvres", "rejected"} & set(page.sections)
    assert re.search(r"The wind .* from \d+° \(NW\)", page.text)


def test_a_result_without_detail_still_gives_a_page(orbit, tmp_path):
    estimates = [dataclasses.replace(one, detail=None) for one in orbit.estimates]
    bare = dataclasses.replace(orbit, track=None, published=(), smoothed=(), estimates=estimates)
    assert "The flow was 0." in page_of(bare, tmp_path).text


def test_the_function_replaces_a_users_file_only_on_request(orbit, tmp_path):
    (tmp_path / "notes.html").write_text("mine")
    with pytest.raises(LogError, match="exists already"):
        write_report(tmp_path / "notes.html", orbit)
    assert (tmp_path / "notes.html").read_text() == "mine"
    write_report(tmp_path / "notes.html", orbit, overwrite=True)
    assert "Flow report" in Parsed(tmp_path / "notes.html").text
