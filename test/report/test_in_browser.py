"""The page as headless Chromium lays it out and runs it, on a desktop and on a phone."""

import cmath
import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from support.flights import REAL, fly, turns
from support.reports import result_of, with_drag

from flow_estimator.base.codes import cure
from flow_estimator.report import write_report
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle
from flow_estimator.tracking.records import ELLIPSE_95, Flow, Rejection

DESKTOP, PHONE = 1280, 390
BOX = "e.getBoundingClientRect().toJSON()"
VIEW = "e.getAttribute('viewBox').split(' ').map(Number)"


def lake():
    vehicle = Vehicle(Hull.typical(0.8), Instruments.typical(0.8), lambda _: 0j)
    return result_of(r.sample for r in missions.fly(vehicle, turns(180, -180, 180, -180), 1.0))


def plane():
    records = missions.orbits_and_u_turns(-4 + 3j, speed=18, rate=1.0)
    samples = (sample._replace(time=sample.time + 1.7e9) for sample, _ in records)
    return result_of(samples, vehicle__type="fixed_wing")


def troubled(orbit):
    """A short rejected turn, a gap in the log from 20% to 40% of its time, and a long setting."""
    start, end = orbit.track.time[-1] * np.array([0.2, 0.4])
    return replace(
        orbit,
        rejected=[Rejection(100.0, 104.0, "poor_fit", "the speed was too uneven")],
        track=orbit.track[(orbit.track.time < start) | (orbit.track.time > end)],
        smoothed=[flow for flow in orbit.smoothed if not start < flow.time < end],
        settings=orbit.settings.updated({"velocity.topic": "/long_name" * 9}),
    )


def tide(orbit):
    """From 1 m/s toward 37° to the opposite, evenly over five hours."""
    covariance = 0.05**2 / ELLIPSE_95 * np.eye(2)
    flows = [Flow(9000 * (1 - s), 0.6 * s, 0.8 * s, covariance) for s in np.linspace(1, -1, 601)]
    return replace(orbit, smoothed=flows, published=flows, estimates=[], flow=flows[-1])


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    orbit = result_of(fly(*turns(370), **REAL))
    results = {
        "lake": lake(),
        "auv": result_of(record.sample for record in missions.layers(rate=0.5)),
        "plane": plane(),
        "multirotor": with_drag(),
        "orbit": orbit,
        "troubled": troubled(orbit),
        "tide": tide(orbit),
        "straight": result_of(fly(missions.straight(60))),
    }
    for name, result in results.items():
        write_report(folder / f"{name}.html", result)
    return {name: folder / f"{name}.html" for name in results}


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize("name", ["lake", "auv", "plane", "multirotor"])
def test_the_page_fits_the_screen_is_legible_and_loads_nothing(browser, pages, name, width):
    browser.open(pages[name], width)
    assert not browser.reported("Runtime.exceptionThrown")
    assert not browser.reported("Log.entryAdded")
    asked = [event["request"]["url"] for event in browser.reported("Network.requestWillBeSent")]
    assert [url for url in asked if not url.startswith("data:")] == [pages[name].as_uri()]

    assert browser.evaluate("document.documentElement.scrollWidth") == width
    assert browser.each("#verdict", BOX)[0]["bottom"] < 250
    sizes = browser.each(".plot span, .plot p, li, td", "parseFloat(getComputedStyle(e).fontSize)")
    assert min(sizes) >= 12
    for boxes in browser.each(
        "section > figure .x", f"[...e.querySelectorAll('span')].map((e) => {BOX})"
    ):
        shown = [box for box in boxes if box["width"]]
        assert len(shown) >= 2
        assert shown[0]["left"] >= 0
        assert shown[-1]["right"] <= width
        assert all(a["right"] < b["left"] for a, b in itertools.pairwise(shown))


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize("name", ["plane", "troubled"])
def test_no_cell_of_any_table_is_cut(browser, pages, name, width):
    browser.open(pages[name], width)
    browser.each("details", "e.open = true")
    assert set(browser.each(".table, th, td", "e.scrollWidth <= e.clientWidth")) == {True}
    assert set(browser.each(".table", "e.scrollHeight <= e.clientHeight")) == {True}
    assert set(browser.each("td:not(:empty)", "e.checkVisibility()")) == {True}
    assert browser.evaluate("document.documentElement.scrollWidth") == width


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_a_log_with_no_estimate_says_what_to_do_on_its_first_screen(browser, pages, width):
    browser.open(pages["straight"], width)
    assert browser.each("#cure", "e.innerText") == [f"What to do: {cure('too_little_turn')}."]
    assert browser.each("#cure", BOX)[0]["bottom"] < 500
    assert not browser.each(".mark", "1")


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_a_rejected_turn_is_counted_and_marked_and_a_click_zooms_to_it(browser, pages, width):
    browser.open(pages["troubled"], width)
    assert "1 of 2 turns\n1 turn was rejected" in browser.each(".cards", "e.innerText")[0]
    assert cure("poor_fit") in browser.each("#rejected", "e.innerText")[0]
    whole = browser.each(".timed svg", VIEW)[0][2]
    for link in ("#flow-over-time .mark a", "#map .mark a", "#inputs .mark a", "#rejected td a"):
        assert browser.each(link, BOX)[0]["width"] >= 24
        browser.click(link)
        assert browser.evaluate("[start, end]") == pytest.approx([72, 132])
        assert browser.each(".timed svg", VIEW)[0][2] < whole / 3
        assert set(browser.each(".timed .mark", "e.style.left")) == {"50%"}
        assert any(0 < box["top"] < 844 for box in browser.each(".timed .area", BOX))
        browser.click("button[value=all]")


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_pointing_or_tapping_reads_a_speed_and_a_direction(browser, pages, width):
    def read(selector, pattern, share=0.5):
        browser.point(selector, share)
        box = browser.each("#readout", BOX)[0]
        assert 0 <= box["left"] < box["right"] <= width
        assert 0 <= box["top"] < box["bottom"] <= 844
        found = re.search(pattern, browser.each("#readout", "e.innerText")[0])
        return [float(number) for number in found.groups()]

    browser.open(pages["tide"], width)
    flow = r"In hindsight: (\S+) m/s .* toward (\d+)°, ±(\S+)"
    assert read(".timed .area", flow, 0.1) == pytest.approx([0.8, 37, 0.05], abs=0.015)
    assert read(".timed .area", flow, 0.95) == pytest.approx([0.9, 217, 0.05], abs=0.015)
    browser.drag(".timed .area", 0.5, 0.9)
    assert read(".timed .area", flow) == pytest.approx([0.4, 217, 0.05], abs=0.015)

    browser.open(pages["plane"], width)
    wind = r"Live estimate: (\S+) m/s .* from (\d+)°"
    for selector in (".timed .area", "#map path.arrow.smoothed"):
        speed, source = read(selector, wind.replace("Live estimate", "In hindsight"))
        assert (speed, source) == (pytest.approx(5, abs=0.5), pytest.approx(127, abs=6))
    assert read(".timed .area", wind, 0.9)[0] == pytest.approx(5, abs=0.5)
    speed, course = read("#inputs .area", r"speed: (\S+) m/s\nCourse over the ground: (\d+)°")
    assert abs(speed * cmath.exp(1j * math.radians(90 - course)) - (-4 + 3j)) == pytest.approx(
        18, abs=1.5
    )


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_a_turning_tide_and_a_broken_line_are_put_in_plain_words(browser, pages, width):
    browser.open(pages["tide"], width)
    assert re.match(
        "The tide turned at about 2:30:00: .* toward 37° .* and then .* toward 217°",
        browser.each("#verdict", "e.innerText")[0],
    )
    assert browser.each("#verdict", BOX)[0]["bottom"] < 300
    browser.open(pages["troubled"], width)
    text = browser.evaluate("document.body.innerText")
    assert "is missing in 1 place where the log has no usable velocity" in text
    assert "planner" not in text.partition("Settings")[0]
    browser.point(".timed .area", 0.3)
    assert "In hindsight" not in browser.each("#readout", "e.innerText")[0]


def test_still_water_gets_a_bound_and_no_arrows(browser, pages):
    browser.open(pages["lake"], DESKTOP)
    assert browser.each("#verdict", "e.textContent")[0].startswith("No measurable current: under")
    assert not browser.each("#map path.arrow", "1")
    browser.open(pages["orbit"], DESKTOP)
    assert browser.each("#map path.arrow", "1")


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_dragging_zooms_every_time_plot_and_a_button_undoes_it(browser, pages, width):
    browser.open(pages["auv"], width)
    whole, labels = browser.each(".timed svg", VIEW), browser.each(".timed .x", "e.textContent")
    browser.drag(".timed .area", 0.5, 0.75)
    for (left, _, span, _), (_, _, full, _) in zip(
        browser.each(".timed svg", VIEW), whole, strict=True
    ):
        assert (left / full, span / full) == pytest.approx((0.5, 0.25), abs=0.01)
    (zoomed,) = set(browser.each(".timed .x", "e.textContent"))
    assert zoomed not in labels
    assert 0 < len(browser.each("#map .faded", "1")) < len(browser.each("#map [data-time]", "1"))
    browser.click("button[value=all]")
    assert browser.each(".timed svg", VIEW) == whole
    browser.click("button[value=in]")
    assert browser.each(".timed svg", VIEW)[0][2] == whole[0][2] / 2


def test_the_cost_surfaces_are_folded_until_a_manoeuvre_is_clicked(browser, pages):
    browser.open(pages["orbit"], DESKTOP)
    assert browser.each("image", "e.checkVisibility()") == [False, False]
    browser.click("#manoeuvres td a")
    assert browser.each("image", "e.checkVisibility()") == [True, True]


def test_without_scripts_the_plots_are_whole_and_the_buttons_hidden(browser, pages):
    browser.open(pages["plane"], DESKTOP)
    labels = browser.each(".timed .x, .timed .y", "e.textContent")
    browser.open(pages["plane"], DESKTOP, scripts=False)
    assert browser.each(".timed .x, .timed .y", "e.textContent") == labels
    assert set(browser.each("button", "e.checkVisibility()")) == {False}
