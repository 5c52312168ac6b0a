"""How the error bar is written for people, the same in the terminal, the log and the report.

The error bar is the longer semi-axis of the flow's 95% ellipse, in m/s: `Flow.semi_axis`.
"""

from __future__ import annotations

import math


def decimals(error_bar: float) -> int:
    """How many decimals of a speed this error bar supports."""
    return 3 if error_bar < 0.0095 else 2 if error_bar < 0.495 else 1


def plus_minus(error_bar: float) -> str:
    """Such as ±0.04. It is never rounded to zero."""
    return f"±{max(error_bar, 0.001):.{decimals(error_bar)}f}"


def in_words(error_bar: float) -> str:
    return f"{plus_minus(error_bar)} m/s (95%)"


def upper_limit(speed: float) -> str:
    """A bound on a speed, rounded up so that it still holds."""
    places = decimals(speed)
    limit = math.ceil(speed * 10**places) / 10**places if math.isfinite(speed) else speed
    return f"{limit:.{places}f}"
