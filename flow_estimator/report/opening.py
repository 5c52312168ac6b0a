"""The top of the page: the verdict, the warnings, and the figures that say how far to trust it."""

from __future__ import annotations

from flow_estimator.base.error_bar import in_words
from flow_estimator.report import words
from flow_estimator.report.contents import PUBLISHED, Contents
from flow_estimator.report.markup import Markup, aside, tag

_TOO_SELDOM = 0.75  # a 95% ellipse that holds the reference less often than this is pointed out
_ENOUGH = 20  # comparisons, for that share to mean something
NOTES = ("log_source",)  # codes that say how the log was read, and warn of nothing


def opening(contents: Contents) -> list[str]:
    headline = contents.headline
    parts: list[str] = [tag("p", headline.sentence, id="verdict", class_=headline.kind)]
    if contents.is_simulated:
        parts.append(_notice("Simulated.", "This log came from a simulator, not a vehicle."))
    parts += [
        _notice("Warning:", notice.message, " ", _code(notice.code))
        for notice in (*contents.result.warnings, *contents.reference_warnings)
        if notice.code not in ("simulated", *NOTES)
    ]
    parts += _disagreement(contents)
    if contents.best:
        cards = (_at_the_end(contents), _coverage(contents), _distance(contents))
        parts.append(tag("div", *cards, class_="cards"))
        parts.append(
            aside(
                f"The error bar, ±, is the longer semi-axis of the 95% ellipse: the true "
                f"{contents.medium.value} should be within that distance of the estimate at least "
                "95% of the time. The opening sentence describes the log as a whole."
            )
        )
    return parts


def _disagreement(contents: Contents) -> list[Markup]:
    """The autopilot's wind has errors of its own, so only a user's reference counts here."""
    if not (contents.reference and contents.differences):
        return []
    shares = [one.share_held for one in contents.differences.values() if one.count >= _ENOUGH]
    held = min(shares, default=1.0)
    if held >= _TOO_SELDOM:
        return []
    cause = "The error bar is too small"
    if not contents.reference.source.simulated:
        cause = "Either the error bar is too small, or the reference has an error of its own"
    text = f"It is inside as few as {held:.0%} of the 95% ellipses. {cause}."
    return [_notice("The reference disagrees.", text)]


def _at_the_end(contents: Contents) -> Markup:
    result, title = contents.result, "Last heard by the planner"
    flow = result.flow or (result.published[-1] if result.published else None)
    if flow is None:
        return _card(title, "Nothing", "~/flow was silent at the end of the log")
    vector, error_bar, when = flow.vector, flow.semi_axis, f"at {contents.time.label(flow.time)}"
    # In still water, one estimate in twenty exceeds its error bar by chance.
    margin = 2 if contents.headline.kind == "still" else 1
    if not words.has_direction(vector, margin * error_bar):
        limit = words.upper_limit(flow.speed + error_bar)
        return _card(title, f"Under {limit}", f"direction undetermined, {when}")
    way = words.direction(vector, contents.medium)
    return _card(title, words.speed(flow.speed, error_bar), f"{way}, {in_words(error_bar)}, {when}")


def _coverage(contents: Contents) -> str:
    result, published = contents.result, contents.published
    if result.estimates:
        source = words.counted(len(result.estimates), "manoeuvre")
        source += f" ({len(result.rejected):,} rejected)" if result.rejected else ""
        source += " and the tilt" if result.drag else ""
    else:
        source = "the multirotor's tilt" if result.drag else "legs and small turns alone"
    if not published:
        return _card("Estimated from", source[:1].upper() + source[1:], "")
    share = min(published.covered_time / contents.time.duration, 1.0)
    first = contents.time.label(published.time[0])
    return _card(
        "The planner had an estimate for", f"{share:.0%} of the log", f"first at {first}; {source}"
    )


def _distance(contents: Contents) -> str:
    if not (contents.compared and contents.differences):
        return ""
    name = PUBLISHED if PUBLISHED in contents.differences else next(iter(contents.differences))
    found = contents.differences[name]
    return _card(
        f"Distance from the {contents.compared.source.label}",
        f"{found.median_distance:#.2g} m/s",
        f"median for {name.lower()}; {found.share_held:.0%} of the ellipses hold it",
    )


def _card(title: str, figure: str, note: str) -> Markup:
    return tag("div", title, tag("b", figure), note)


def _notice(lead: str, *text: str) -> Markup:
    return tag("p", tag("b", lead), " ", *text, class_="notice")


def _code(code: str) -> Markup:
    return tag("code", f"[{code}]")
