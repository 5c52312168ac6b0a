"""Plots as inline SVG.

The drawing stretches to the width of the screen. Its labels are HTML around it, so they keep their
size on a phone. A `style` is a class in page.css, which sets the colour.
"""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flow_estimator.fitting.types import Complexes, Floats
from flow_estimator.report.markup import Markup, tag

MAX_TIME_LABELS = 9  # a phone shows every second one
_MAX_LABELS = 6
_WIDTH, _HEIGHT = 200_000, 10_000  # SVG units: whole numbers are fine enough to zoom into
_OFF_PLOT = 50  # widths or heights; points further out are drawn there, to keep the numbers short

_Points = NDArray[np.int_]  # a row of x and y for each


@dataclass(frozen=True)
class Axis:
    """`marks` gives the label at each grid line. Zooming refits an axis unless it is `fixed`."""

    low: float
    high: float
    marks: Mapping[float, str]
    fixed: bool = False

    @staticmethod
    def between(low: float, high: float) -> Axis:
        step = round_step((high - low) / _MAX_LABELS)
        decimals = max(-math.floor(math.log10(step)), 0)
        values = multiples(step, low, high)
        return Axis(low, high, {v: f"{v:.{decimals}f}".replace("-", "−") for v in values})

    @staticmethod
    def around(*values: ArrayLike, least_span: float = 0.01) -> Axis:
        """An axis that shows all the finite values, with a margin."""
        joined = np.concatenate([np.ravel(part) for part in values])
        finite = joined[np.isfinite(joined)]
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
        span = max(high - low, least_span)
        margin = (1.12 * span - (high - low)) / 2
        if low == 0:  # as for a speed, which cannot be negative
            return Axis.between(0.0, 1.06 * span)
        return Axis.between(low - margin, high + margin)

    def fraction(self, values: ArrayLike) -> Floats:
        return (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)


def equal_axes(points: Complexes, least_span: float, height_ratio: float) -> tuple[Axis, Axis]:
    """East and north at one scale, for a plot that is `height_ratio` times as high as wide."""
    east, north = points.real, points.imag
    half = 0.54 * max(np.ptp(east), np.ptp(north) / height_ratio, least_span)
    x, y = (east.min() + east.max()) / 2, (north.min() + north.max()) / 2
    up = half * height_ratio
    return Axis.between(x - half, x + half), Axis.between(y - up, y + up)


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Plot:
    """Shapes are drawn in the order of the calls. NaN breaks a line, and a `key` names it.

    A plot with no `height_ratio` is a time plot: it is as wide as the page, and can be zoomed.
    `extra` attributes go on the shape's element, for the scripts.
    """

    def __init__(
        self, title: str, x: Axis, y: Axis, x_title: str = "", height_ratio: float | None = None
    ) -> None:
        self._title, self._x_title, self._height_ratio = title, x_title, height_ratio
        self.x, self.y = x, y
        self.keys: dict[str, str] = {}  # the classes of each entry in the legend
        self._shapes: list[Markup] = []
        self._labels: list[Markup] = []

    def line(self, x: ArrayLike, y: ArrayLike, style: str, key: str = "", **extra: str) -> None:
        # A run of one point gets a short stroke, or it would not show.
        path = "".join(f"M{_pairs(run)}{'h1' * (len(run) == 1)}" for run in self._runs(x, y))
        self._add(path, f"line {style}", key, extra)

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, style: str) -> None:
        edges = zip(self._runs(x, low), self._runs(x, high), strict=True)
        path = "".join(f"M{_pairs(lower)} {_pairs(upper[::-1])}Z" for lower, upper in edges)
        self._add(path, f"band {style}", "", {})

    def polygon(self, x: ArrayLike, y: ArrayLike, style: str, key: str = "") -> None:
        self._add("".join(f"M{_pairs(run)}Z" for run in self._runs(x, y)), f"band {style}", key, {})

    def dots(self, x: ArrayLike, y: ArrayLike, style: str, key: str = "", **extra: str) -> None:
        path = "".join(_pairs(run, "M%d %dh1") for run in self._runs(x, y))
        self._add(path, f"dots {style}", key, extra)

    def bars(
        self, x: tuple[ArrayLike, ArrayLike], y: tuple[ArrayLike, ArrayLike], style: str
    ) -> None:
        """Straight lines, each from (x[0], y[0]) to (x[1], y[1])."""
        across, up = (np.column_stack([a, b, np.full(np.size(a), np.nan)]) for a, b in (x, y))
        path = "".join(f"M{_pairs(run)}" for run in self._runs(across.ravel(), up.ravel()))
        self._add(path, f"bars {style}", "", {})

    def shade(self, spans: Iterable[tuple[float, float]], style: str, key: str = "") -> None:
        """Stretches of x, at any height."""
        edges = (np.rint(self.x.fraction(span) * _WIDTH).astype(int) for span in spans)
        top, bottom = -_OFF_PLOT * _HEIGHT, _OFF_PLOT * _HEIGHT
        path = "".join(f"M{left} {top}H{right}V{bottom}H{left}Z" for left, right in edges)
        self._add(path, f"shade {style}", key, {})

    def image(self, png: bytes) -> None:
        """A picture that fills the plot."""
        source = "data:image/png;base64," + base64.b64encode(png).decode()
        size = {"width": str(_WIDTH), "height": str(_HEIGHT), "preserveAspectRatio": "none"}
        self._shapes.append(tag("image", href=source, **size))

    def label(self, x: float, y: float, text: str) -> None:
        place = f"left:{self.x.fraction(x):.2%};bottom:{self.y.fraction(y):.2%}"
        self._labels.append(tag("span", text, class_="label", style=place))

    def mark(self, x: float, y: float, link: Markup, key: str) -> None:
        """A link that keeps its size on the screen, and so can always be seen and tapped."""
        place = f"left:{self.x.fraction(x):.2%};bottom:{self.y.fraction(y):.2%}"
        self._labels.append(tag("div", link, class_="mark", style=place))
        self.keys[key] = "mark"

    def html(self) -> Markup:
        drawing = tag(
            "svg",
            *self._shapes,
            viewBox=f"0 0 {_WIDTH} {_HEIGHT}",
            preserveAspectRatio="none",
            role="img",
            **{"aria-label": f"{self._title} against {self._x_title or 'time'}"},
        )
        if self._height_ratio:
            kind, attributes = "plot", {"style": f"aspect-ratio:{1 / self._height_ratio:.4f}"}
        else:
            kind = "plot timed fixed" if self.y.fixed else "plot timed"
            attributes = {"data-low": f"{self.y.low:.9g}", "data-high": f"{self.y.high:.9g}"}
        grid = _grid(self.x, "x", "left"), _grid(self.y, "y", "bottom")
        return tag(
            "div",
            tag("p", self._title, class_="title"),
            tag("div", *grid, drawing, *self._labels, class_="area", **attributes),
            tag("p", self._x_title, class_="x-title") if self._x_title else "",
            class_=kind,
        )

    def _runs(self, x: ArrayLike, y: ArrayLike) -> list[_Points]:
        """The points in SVG units, split at each NaN."""
        shares = np.column_stack([self.x.fraction(x), 1 - self.y.fraction(y)])
        known = np.isfinite(shares).all(axis=1)
        scaled = np.clip(shares[known], -_OFF_PLOT, _OFF_PLOT) * (_WIDTH, _HEIGHT)
        starts = np.flatnonzero(np.diff(np.flatnonzero(known)) > 1) + 1
        return [run for run in np.split(np.rint(scaled).astype(int), starts) if len(run)]

    def _add(self, path: str, classes: str, key: str, extra: Mapping[str, str]) -> None:
        if path:
            self._shapes.append(tag("path", class_=classes, d=path, **extra))
            if key:
                self.keys[key] = classes


def figure(plots: Sequence[Plot], caption: str = "", style: str = "") -> Markup:
    """Plots under one legend."""
    keys = {key: classes for plot in plots for key, classes in plot.keys.items()}
    legend = (tag("li", tag("i", class_=classes), key) for key, classes in keys.items())
    return tag(
        "figure",
        tag("ul", *legend, class_="legend") if keys else "",
        tag("div", *(plot.html() for plot in plots), class_=f"plots {style}".strip()),
        tag("figcaption", caption) if caption else "",
    )


def _grid(axis: Axis, name: str, side: str) -> Markup:
    lines = (
        tag("div", tag("span", text), style=f"{side}:{axis.fraction(value):.2%}")
        for value, text in axis.marks.items()
    )
    return tag("div", *lines, class_=name)


def _pairs(points: _Points, layout: str = "%d %d ") -> str:
    """One format for all the points takes a third of the time of one for each."""
    return (layout * len(points) % tuple(points.ravel().tolist())).rstrip()
