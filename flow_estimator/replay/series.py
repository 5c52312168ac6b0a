"""The flow over time as a CSV file: as it was published, and as it is known in hindsight."""

from __future__ import annotations

import io
import math
from array import array

import numpy as np

from flow_estimator.pipeline import Pipeline
from flow_estimator.replay.result import ReplayResult
from flow_estimator.samples.origin import Shift
from flow_estimator.tracking.records import Flow

_COVARIANCE = ("covariance_ee", "covariance_en", "covariance_nn")
_FLOW_FORMATS = ("%.5f", "%.5f", *("%.7g",) * 3)
# Each column's name and format.
COLUMNS = {
    "time": "%.6f",
    **dict(zip(("flow_east", "flow_north", *_COVARIANCE), _FLOW_FORMATS, strict=True)),
    **{
        f"smoothed_{name}": form
        for name, form in zip(("east", "north", *_COVARIANCE), _FLOW_FORMATS, strict=True)
    },
    **dict.fromkeys(("position_east", "position_north", "position_up"), "%.2f"),
    **dict.fromkeys(("latitude", "longitude", "datum_latitude", "datum_longitude"), "%.8f"),
}
_NO_FLOW = (math.nan,) * 5
_KEPT = 10  # numbers a row: the time, the flow with its covariance, the position and the epoch
_CHUNK = 10_000  # rows that are turned into text at once


class FlowSeries:
    """Gathers a row at each tick of the node's timer, also while there is no flow."""

    def __init__(self) -> None:
        self._numbers = array("d")

    def add(self, time: float, flow: Flow | None, pipeline: Pipeline) -> None:
        published = _NO_FLOW
        if flow:
            (east, both), (_, north) = flow.covariance.tolist()
            published = (flow.east, flow.north, east, both, north)
        reckoned = pipeline.dead_reckoning(time)
        if (latest := reckoned.sample if reckoned else pipeline.latest) is None:
            return
        # It is negative for a tick between two samples. Long after the last, the place is unknown.
        ahead = time - latest.time if time - latest.time < 10.0 else math.nan
        place = (
            latest.pos_east + ahead * latest.vel_east,
            latest.pos_north + ahead * latest.vel_north,
        )
        self._numbers.extend((time, *published, *place, latest.pos_up, pipeline.epoch))

    def as_csv(self, result: ReplayResult, shift: Shift) -> bytes:
        """`shift` takes the positions to the log's last frame. What is unknown is empty."""
        rows = np.array(self._numbers).reshape(-1, _KEPT)
        datum, line = result.settings.datum.given, ",".join(COLUMNS.values()) + "\n"
        text = io.BytesIO()
        text.write(f"{','.join(COLUMNS)}\n".encode())
        for start in range(0, len(rows), _CHUNK):
            published, positions, epochs = np.hsplit(rows[start : start + _CHUNK], [6, 9])
            positions = positions + shift
            flows, covariances = result.hindsight.at(published[:, 0], epochs[:, 0])
            smoothed = [
                np.where(np.isnan(flows), np.nan, part) for part in (flows.real, flows.imag)
            ]
            smoothed += [covariances[:, 0, 0], covariances[:, 0, 1], covariances[:, 1, 1]]
            degrees = np.full((len(positions), 4), np.nan)
            if datum:
                places = (complex(east, north) for east, north, _ in positions.tolist())
                degrees[:] = [(*datum.coordinates(place), *datum) for place in places]
            table = np.column_stack([published, *smoothed, positions, degrees]).tolist()
            text.write("".join(line % tuple(row) for row in table).replace("nan", "").encode())
        return text.getvalue()
