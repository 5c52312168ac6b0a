"""A measured figure, and the limits that it must stay within."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import yaml

_SIGNS = {"<=": operator.le, ">=": operator.ge}


@dataclass(frozen=True)
class Figure:
    case: str
    measured: str
    target: str  # the limits, in words
    met: bool

    def __str__(self) -> str:
        return f"{'met' if self.met else 'MISSED':7}{self.case}: {self.measured} ({self.target})"


@functools.cache
def limits() -> dict[str, dict[str, str]]:
    """By table and then by case, a text such as "error <= 2.4, held >= 0.95"."""
    return yaml.safe_load(Path(__file__).with_name("limits.yaml").read_text("utf-8"))


def bounded(table: str, case: str, measured: str, **values: float) -> Figure:
    """Hold these values to the case's limits. NaN fails, and so does a case with no limits.

    Spaces that pad `case` into columns are not part of its name.
    """
    stated = limits().get(table, {}).get(" ".join(case.split()))
    if not stated:
        return Figure(case, measured, f"limits.yaml lacks this case under {table}", False)
    broken = [
        f"{name} is {values[name]:.4g}, and must be {sign} {limit}"
        for name, sign, limit in map(str.split, stated.split(","))
        if not _SIGNS[sign](values[name], float(limit))
    ]
    return Figure(case, measured, "; ".join(broken) or stated, not broken)


def show(title: str, figures: Iterable[Figure]) -> bool:
    """Print each figure as it is measured. True if all are within their limits."""
    print(f"\n{title}", flush=True)
    met = True
    for figure in figures:
        print(figure, flush=True)
        met &= figure.met
    return met
