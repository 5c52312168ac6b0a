"""The picture of `make mission`: the track from above."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from flow_estimator.base.files import OutputKind
from flow_estimator.fitting.types import Floats
from flow_estimator.report import style

if TYPE_CHECKING:
    from flow_estimator.examples.mission import Visit

_MARK = "flow_estimator mission"
_ARROW = 100.0  # s of drift


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return f"Software\0{_MARK}".encode() in file.read(200)


KIND = OutputKind("picture of a mission", _is_ours)


def draw(targets: Floats, track: Sequence[complex], visits: Sequence[Visit]) -> bytes:
    """A PNG."""
    with style.applied():
        figure = Figure((9.0, 5.2), tight_layout=True)
        axes = figure.add_subplot(aspect="equal", xlabel="east, m", ylabel="north, m")
        axes.set_title("A simulated AUV orbits its targets in a turning tide")
        axes.plot(np.real(track), np.imag(track), color=style.BLUE, label="true track")
        axes.plot(track[0].real, track[0].imag, "o", color=style.BLUE, label="start")
        for visit in visits:
            east, north, radius = targets[visit.target]
            asked = Circle((east, north), radius, fill=False, color=style.INK, ls=":", zorder=3)
            axes.add_patch(asked)
            drift = _ARROW * visit.flow
            tail = east - drift.real / 2, north - 14 - drift.imag / 2
            arrow = axes.arrow(
                *tail,
                drift.real,
                drift.imag,
                color=style.ORANGE,
                width=3,
                length_includes_head=True,
            )
            label = f"{visit.arrival / 60:.0f} min"
            axes.text(east, north + 18, label, ha="center", va="center", fontsize=9)
        asked.set_label("orbit asked for, with the arrival")
        arrow.set_label(f"estimated current, as {_ARROW:.0f} s of drift")
        axes.margins(0.04, 0.04)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncol=4)
        figure.savefig(file := io.BytesIO(), format="png", metadata={"Software": _MARK})
    return file.getvalue()
