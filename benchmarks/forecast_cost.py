"""The memory that a 2 GB forecast takes, and the time of a query with 1,000 samples.

python -m benchmarks.forecast_cost

It writes each file in turn to the temporary folder, and asks in a process of its own.
"""

from __future__ import annotations

import math
import multiprocessing
import re
import sys
import tempfile
import timeit
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure, show
from flow_estimator import planning

_SHAPE = {"time": 12, "depth": 3, "latitude": 1700, "longitude": 4320}  # 2.1 GB in two variables
_START, _HOUR = 1_767_225_600.0, 3600.0
_LAYOUTS = {
    "NetCDF-3": ("NETCDF3_64BIT_OFFSET", None),
    "NetCDF-4, the globe in each chunk": ("NETCDF4", (1, 1, 1700, 4320)),
}
_MOST_MEGABYTES = 150
_MOST_TIMES = {"A query": 25, "The first after a new sample": 70}


def _tide(time: float) -> float:
    return 0.6 * math.sin(math.tau * (time - _START) / (12.42 * _HOUR))


def _write(path: Path, file_format: str, chunk: tuple[int, ...] | None) -> None:
    import netCDF4

    with netCDF4.Dataset(path, "w", format=file_format) as dataset:  # type: ignore[arg-type]
        dataset.set_fill_off()
        steps = {"time": (0, 1), "depth": (0, 10), "latitude": (-70, 1 / 12)}
        for name, size in _SHAPE.items():
            first, step = steps.get(name, (-180, 1 / 12))
            dataset.createDimension(name, size)
            dataset.createVariable(name, "f8", (name,))[:] = first + step * np.arange(size)
        dataset["time"].units, dataset["depth"].units = "hours since 2026-01-01", "m"
        for name in ("uo", "vo"):
            dataset.createVariable(name, "f4", tuple(_SHAPE), chunksizes=chunk).units = "m s-1"
        for name in ("uo", "vo"):
            for hour, level in np.ndindex(_SHAPE["time"], _SHAPE["depth"]):
                layer = np.full(dataset[name].shape[2:], _tide(_START + hour * _HOUR), "f4")
                dataset[name][hour, level] = layer


def _use(path: Path) -> tuple[float, list[float]]:
    """The process's peak memory in MB, and each of `_MOST_TIMES` over a `hold_course`."""
    chart = planning.FlowMap(planning.Forecast.open(path, datum=(48.0, -5.0)))
    chart.route([(0, 0), (20_000, 10_000, -15)], speed=2.5, time=_START)
    noise = np.random.default_rng(0).normal(0.0, 0.01, (1000, 2))
    for index, (east, north) in enumerate(noise.tolist()):
        time = _START + 15.0 * index
        flow = _tide(time - 1800.0) / 1.3
        sample = {"start": time, "end": time, "covariance": 4e-4 * np.eye(2)}
        sample |= {"flow_east": flow + east, "flow_north": flow + north}
        chart.add(sample := sample | {"position": {"east": 20.0 * index, "north": 0, "up": -5}})
    chart.latest_departure([(20_000, 0), (15_000, 0)], speed=1.5, arrive_by=time + 4 * _HOUR)
    known = chart.at(5000, 5000)
    jobs = [
        lambda: planning.hold_course(known, speed=1.5, course=1.0, distance=500),
        lambda: chart.at(5000, 5000, time=time + _HOUR),
        lambda: (chart.add(sample), chart.at(5000, 5000, time=time + _HOUR)),
    ]
    baseline, *ours = np.min([[timeit.timeit(job, number=2) for job in jobs] for _ in range(10)], 0)
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return int(kilobytes) / 1000, [seconds / baseline for seconds in ours]


def figures() -> Iterator[Figure]:
    for layout, options in _LAYOUTS.items():
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process,
        ):
            _write(path := Path(folder, "forecast.nc"), *options)
            size = path.stat().st_size / 1e9
            megabytes, ratios = process.submit(_use, path).result()
        measured = f"{megabytes:.0f} MB for the whole process, with a file of {size:.1f} GB"
        yield Figure(layout, measured, f"under {_MOST_MEGABYTES}", megabytes < _MOST_MEGABYTES)
        for (case, most), ratio in zip(_MOST_TIMES.items(), ratios, strict=True):
            yield Figure(case, f"{ratio:.0f} times a hold_course", f"under {most}", ratio < most)


if __name__ == "__main__":
    sys.exit(0 if show("The cost of a forecast", figures()) else 1)
