"""The page: which sections it has, and in what order."""

from __future__ import annotations

from pathlib import Path

from flow_estimator.report import tables
from flow_estimator.report.contents import Contents
from flow_estimator.report.drag_plot import drag_against_airspeed
from flow_estimator.report.flow_plots import flow_over_time
from flow_estimator.report.input_plots import inputs_over_time
from flow_estimator.report.maneuvers import maneuver_section
from flow_estimator.report.markup import Markup, aside, document, fold, tag
from flow_estimator.report.opening import NOTES, opening
from flow_estimator.report.place_plots import flow_map, height_profile
from flow_estimator.report.rejections import rejected_section
from flow_estimator.report.time_axis import hours_minutes_seconds, span_in_words

_ZOOM_BUTTONS = {
    "in": "Zoom in",
    "out": "Zoom out",
    "earlier": "Earlier",
    "later": "Later",
    "all": "Whole log",
}


def page(contents: Contents) -> Markup:
    result, time, noun = contents.result, contents.time, contents.medium.value.capitalize()
    against = contents.compared.source.label if contents.compared else ""
    sections: dict[str, tuple[str, list[str]]] = {
        "flow-over-time": (f"{noun} over time", _zoomable(flow_over_time(contents))),
        "map": ("Map", flow_map(contents)),
        "inputs": ("Inputs", _zoomable(inputs_over_time(contents))),
        "height": (f"{noun} against height", height_profile(contents)),
        "reference": (f"Against the {against}", _differences(contents)),
        "drag": (
            "Drag against airspeed",
            drag_against_airspeed(result.drag) if result.drag else [],
        ),
        "manoeuvres": ("Manoeuvres", maneuver_section(contents)),
        "rejected": ("Rejected", rejected_section(contents)),
        "vehicle": ("Vehicle", _vehicle(contents)),
        "settings": ("Settings", [tables.settings(result.settings)]),
    }
    sections = {anchor: section for anchor, section in sections.items() if section[1]}
    kind = "Simulated flow report" if contents.is_simulated else "Flow report"
    title = f"{kind}: {Path(result.log).name}"
    span = f"{span_in_words(time.start, time.end)} ({hours_minutes_seconds(time.duration)})"
    main = tag(
        "main",
        tag("h1", title),
        *opening(contents),
        tag("nav", *(tag("a", name, href=f"#{anchor}") for anchor, (name, _) in sections.items())),
        *(
            tag("section", tag("h2", name), *body, id=anchor)
            for anchor, (name, body) in sections.items()
        ),
        tag(
            "footer",
            aside(f"The log runs from {span}. Method: {result.settings.method}."),
            *(aside(f"Note: {one.message}.") for one in result.warnings if one.code in NOTES),
        ),
        class_="simulated" if contents.is_simulated else "recorded",
        **time.attributes(),
        **{"data-medium": contents.medium.value},
    )
    return document(title, main)


def _zoomable(figures: list[str]) -> list[str]:
    """The buttons stay hidden unless the script runs."""
    buttons = (tag("button", text, value=action) for action, text in _ZOOM_BUTTONS.items())
    hint = tag("span", "Drag across a plot to zoom. Point or tap to read it.")
    return [tag("div", *buttons, hint, class_="zoom", hidden=""), *figures] if figures else []


def _differences(contents: Contents) -> list[str]:
    if not (contents.compared and contents.differences):
        return []
    source, window = contents.compared.source, contents.compared.window
    about = (
        f"{source.name}{' (simulated)' if source.simulated else ''} is averaged over "
        f"{window:.{0 if window > 10 else 1}f} s at a time"
        f"{', and over each manoeuvre for its own estimate' if contents.maneuvers else ''}."
    )
    if source.is_autopilots:
        about += " It comes from the same sensors, so the two can be wrong together."
    else:
        about += f" It was read as: {source.reading}."
    if not (source.simulated or source.is_autopilots):
        about += " Its own error, and its distance from the vehicle, are in these differences."
    with_direction = contents.headline.kind == "measured"
    return [aside(about), tables.differences(contents.differences, with_direction)]


def _vehicle(contents: Contents) -> list[str]:
    result, parts = contents.result, []
    if modelled := [estimate for estimate in result.estimates if estimate.vehicle]:
        about = (
            "The estimate allows for these departures of the vehicle and its compass from the "
            "ideal. Each is given with its 95% interval."
        )
        parts += [aside(about), tables.vehicle_terms(modelled)]
    if result.calibration:
        about = "replay --calibration FILE saves these parameters for the next mission."
        title = "Calibration learned over this log"
        parts.append(fold(title, aside(about), tables.parameters(result.calibration)))
    return list(parts)
