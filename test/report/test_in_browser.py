"""The page as headless Chromium lays it out and runs it, on a desktop and on a phone."""

import itertools

import pytest
from support.flights import REAL, fly, turns
from support.reports import result_of, with_drag

from flow_estimator.report import write_report
from flow_estimator.simulation import missions
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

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


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    results = {
        "lake": lake(),
        "auv": result_of(record.sample for record in missions.layers(rate=0.5)),
        "plane": plane(),
        "multirotor": with_drag(),
        "orbit": result_of(fly(*turns(370), **REAL)),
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


@pytest.mark.parametrize("name", ["auv", "plane"])
def test_a_phone_shows_the_flows_columns_without_scrolling(browser, pages, name):
    browser.open(pages[name], PHONE)
    header = "#manoeuvres > .scroll th"
    edge = browser.each("#manoeuvres > .scroll", BOX)[0]["right"]
    shown = browser.each(header, f"e.getBoundingClientRect().right <= {edge} ? e.textContent : ''")
    assert {"Error bar (95%)", "East (m/s)", "North (m/s)"} <= set(shown)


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
