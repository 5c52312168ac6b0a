"""A log as named columns, and the folder that keeps downloaded and simulated logs."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from flow_estimator.fitting.types import Complexes, Floats, Mask
from flow_estimator.samples.measurements import Sample

Columns = dict[str, Floats]  # named as in a CSV log; those that start with ref_ are for scoring


def read(path: Path) -> Columns:
    table = np.genfromtxt(path, delimiter=",", names=True)
    return {name: table[name] for name in table.dtype.names}


def write(path: Path, columns: Columns) -> None:
    """Write a CSV log, in which a value that is not known is an empty cell."""
    rows = np.column_stack(list(columns.values())).tolist()
    lines = (",".join(f"{value:.4f}" for value in row).replace("nan", "") for row in rows)
    with replacing(path) as partial:
        partial.write_text("\n".join([",".join(columns), *lines, ""]))


def vector(columns: Columns, name: str) -> Complexes:
    """The columns <name>_east and <name>_north, as east + i·north."""
    return columns[f"{name}_east"] + 1j * columns[f"{name}_north"]


def components(name: str, values: Complexes) -> Columns:
    """The reverse of `vector`."""
    values = np.where(np.isfinite(values), values, complex(np.nan, np.nan))
    return {f"{name}_east": values.real, f"{name}_north": values.imag}


def select(columns: Columns, rows: Mask | NDArray[np.intp] | slice) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def of_samples(samples: Sequence[Sample]) -> Columns:
    time, east, north, yaw = np.array(samples).T[:4]
    return {"time": time, "vel_east": east, "vel_north": north, "heading_deg": heading_deg(yaw)}


def heading_deg(yaw: Floats) -> Floats:
    """Degrees clockwise from north, from radians counter-clockwise from east."""
    return (90.0 - np.degrees(yaw)) % 360.0


def compass(degrees: Floats) -> Complexes:
    """The unit vector, as east + i·north, of a direction clockwise from north."""
    return np.exp(1j * np.radians(90.0 - degrees))


def cache() -> Path:
    """FLOW_ESTIMATOR_CACHE, or else a folder in the user's own cache."""
    if folder := os.environ.get("FLOW_ESTIMATOR_CACHE"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "flow_estimator")


def fingerprint(*inputs: Path | str) -> str:
    """Names a cached result after the code and the data that made it, so it is never stale."""
    parts = (item.read_bytes() if isinstance(item, Path) else item.encode() for item in inputs)
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that takes this path once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
