"""The top of the page: the verdict, the warnings, and the figures that say how far to trust it."""

from __future__ import annotations

from flow_estimator.base import codes
from flow_estimator.base.error_bar import in_words
from flow_estimator.report import verdict, words
from flow_estimator.report.contents import PUBLISHED, Contents
from flow_estimator.report.markup import Markup, aside, tag

_TOO_SELDOM = 0.75  # a 95% ellipse that holds the reference less often than this is pointed out
_ENOUGH = 20  # comparisons, for that share to mean something
NOTES = ("log_source",)  # codes that say how the log was read, and warn of nothing


def opening(contents: Contents) -> list[str]:
    headline = contents.headline
    parts: list[str] = [tag("p", headline.sentence, id="verdict", class_=headline.kind)]
    if cure := _cure(contents):
        parts.append(tag("p", tag("b", "What to do:"), f" {cure}.", id="cure"))
    if contents.is_simulated:
        parts.append(_notice("Simulated.", "This log came from a simulator, not a vehicle."))
    parts += [
        _notice("Warning:", notice.message, " ", _code(notice.code))
        for notice in (*contents.result.warnings, *contents.reference_warnings)
        if notice.code not in ("simulated", *NOTES)
    ]
    parts += _disagreement(contents)
    if contents.best:
        cards = (_at_the_end(contents), _coverage(contents), _source(contents), _distance(contents))
        parts.append(tag("div", *cards, class_="cards"))
        parts.append(
            aside(
                f"± is the error bar: the true {contents.medium.value} should be within that "
                "distance of the estimate at least 95% of the time. The live estimate is what the "
                "vehicle would have known at each moment. The estimate in hindsight also uses "
                "what came later, and the opening sentence describes it."
            )
        )
    if contents.best and (check := contents.result.check):
        caveat = tag("span", f" {check.caveat}" if "error" in check.figures else "", class_="aside")
        parts.append(tag("p", tag("b", "Self-check:"), f" {check.sentence}", caveat, id="check"))
    return parts


def _cure(contents: Contents) -> str:
    """What would give an estimate, or a better one than legs alone have given."""
    result, kind = contents.result, contents.headline.kind
    if not (kind == "none" or (kind == "uncertain" and not result.estimates and not result.drag)):
        return ""
    reason = verdict.main_reason(result.rejected)
    return contents.cure_of(reason) if reason else codes.cure("too_little_turn")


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
    text = f"It is within the estimate's error as seldom as {held:.0%} of the time, not 95%."
    if (source := contents.reference.source).is_forecast:
        cause = "That is usual, since a forecast's own error is not counted"
    return [
        _notice(
            f"The {'forecast' if source.is_forecast else 'reference'} disagrees.",
            f"{text} {cause}.",
        )
    ]


def _at_the_end(contents: Contents) -> Markup:
    result, title = contents.result, "The last live estimate"
    flow = result.flow or (result.published[-1] if result.published else None)
    if flow is None:
        return _card(title, "None", f"the {contents.medium.value} is known only in hindsight")
    vector, error_bar, when = flow.vector, flow.semi_axis, f"at {contents.time.label(flow.time)}"
    # In still water, one estimate in twenty exceeds its error bar by chance.
    margin = 2 if contents.headline.kind == "still" else 1
    if not words.has_direction(vector, margin * error_bar):
        limit = words.upper_limit(flow.speed + error_bar)
        return _card(title, f"Under {limit}", f"with no clear direction, {when}")
    way = words.direction(vector, contents.medium)
    return _card(title, words.speed(flow.speed, error_bar), f"{way}, {in_words(error_bar)}, {when}")


def _coverage(contents: Contents) -> str:
    published = contents.published
    if not published:
        return ""
    share = min(published.covered_time / contents.time.duration, 1.0)
    first = contents.time.label(published.time[0])
    note = f"first at {first}, once the vehicle's motion had shown the {contents.medium.value}"
    return _card("There was a live estimate for", f"{share:.0%} of the log", note)


def _source(contents: Contents) -> Markup:
    result = contents.result
    fitted, rejected = len(result.estimates), len(contents.rejected_turns)
    if fitted:
        source = words.counted(fitted, "turn")
        source = f"{fitted:,} of {fitted + rejected:,} turns" if rejected else source
        source += " and the tilt" if result.drag else ""
    else:
        source = "the multirotor's tilt" if result.drag else "legs and small turns alone"
    note = f"{words.counted(rejected, 'turn')} {'was' if rejected == 1 else 'were'} rejected"
    return _card("Estimated from", source, tag("a", note, href="#rejected") if rejected else "")


def _distance(contents: Contents) -> str:
    if not (contents.compared and contents.differences):
        return ""
    name = PUBLISHED if PUBLISHED in contents.differences else next(iter(contents.differences))
    found, source = contents.differences[name], contents.compared.source
    what = "The live estimate" if name == PUBLISHED else "The estimate"
    note = f"{what} agrees with it, within the stated error, {found.share_held:.0%} of the time."
    if found.share_held < 0.95 and not source.simulated:
        note += f" That can be under 95% because the {source.label} has errors too."
    title = f"Typical difference from the {source.label}"
    return _card(title, f"{found.median_distance:#.2g} m/s", note)


def _card(title: str, figure: str, note: str) -> Markup:
    return tag("div", title, tag("b", figure), note)


def _notice(lead: str, *text: str) -> Markup:
    return tag("p", tag("b", lead), " ", *text, class_="notice")


def _code(code: str) -> Markup:
    return tag("code", f"[{code}]")
