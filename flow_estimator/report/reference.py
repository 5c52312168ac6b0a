"""What `--reference` names: a station's series, or a forecast that is read along the track."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from flow_estimator.base.datum import Datum
from flow_estimator.base.notices import Notice
from flow_estimator.errors import LogError
from flow_estimator.logs.reference.grid import Grid, is_gridded
from flow_estimator.logs.reference.series import Reference, read_reference
from flow_estimator.samples.arrays import Samples


def open_reference(path: str | Path, kind: str | None) -> Reference | Grid:
    """Raises `LogError`."""
    if is_gridded(path):
        return Grid(path, kind, "reference", "--reference-kind {}")
    return read_reference(path)


def along_track(grid: Grid, track: Samples | None, datum: Datum | None) -> Reference:
    """The forecast where and when the vehicle was. It is NaN wherever the file has nothing.

    A depth is taken as logged. A log does not say where the ground is, so a height is taken from
    the log's lowest point.
    """
    span = np.array([grid.start, max(grid.end, grid.start + 1.0)])
    nothing = Reference(grid.name, span, np.full(2, np.nan, complex), is_forecast=True)
    if track is None or not ((grid.start <= track.time) & (track.time <= grid.end)).any():
        return nothing
    if datum is None:
        raise LogError(
            f"reference {grid.name} is a grid, and the log has no latitude and longitude; give "
            "those of its origin, with -p datum.latitude:=DEGREES -p datum.longitude:=DEGREES"
        )
    time, rows = np.unique(track.time, return_index=True)
    place, up = track.position[rows], track.height[rows]
    is_wind = grid.kind == "wind"
    up = np.nan_to_num(up - np.fmin.reduce(up) if is_wind else np.minimum(up, 0.0))
    flow = grid.flows(time, np.column_stack([np.nan_to_num([place.real, place.imag]).T, up]), datum)
    flow[np.isnan(place)] = np.nan
    level = "above the log's lowest point" if is_wind else "deep"
    where = f"{np.abs(up).min():.0f} to {np.abs(up).max():.0f} m {level}"
    if np.isfinite(flow).sum() < 2:
        message = (
            f"{grid.name} has nothing along the track, which is {where} and has its origin at "
            f"{datum.latitude:.4f}, {datum.longitude:.4f}: that is land, or outside the file"
        )
        return replace(nothing, warnings=[Notice("reference_elsewhere", message)])
    reading = f"{grid.reading}, along the track, which is {where}"
    return Reference(grid.name, time, flow, reading, is_forecast=True)
