"""One reader a format. `read` picks it by the file's content."""

from __future__ import annotations

import importlib
import os
import stat
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from flow_estimator.base.notices import Notices
from flow_estimator.errors import LogError
from flow_estimator.logs import foreign, packing
from flow_estimator.logs.request import SPEED_SENSOR, Format, Request
from flow_estimator.samples.measurements import Measurement
from flow_estimator.settings import Settings

if TYPE_CHECKING:
    from flow_estimator.logs.reference.series import Reference

# Modules with a `FORMAT`. The first that recognises a file reads it; the last takes any.
_FORMATS = (
    "autopilot.ulog",
    "autopilot.dataflash",
    "autopilot.tlog",
    "autopilot.dataflash_text",
    "nmea.reader",
    "csv.reader",
)


def read(
    path: str | Path,
    settings: Settings,
    notices: Notices,
    progress: Callable[[float], None] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Iterator[Measurement]:
    """Stream a bag or a log of any known format. Raises `LogError`, also part-way through.

    `progress` is called now and then with the fraction read. `columns` maps quantities to the
    names that a CSV file has for them; any log may have its speed sensor named there.
    """
    request = Request(Path(path), settings, notices, progress, columns or {})
    if _is_bag(path):
        from flow_estimator.logs import bag

        settings = settings.updated({"relative_speed.topic": request.sensor})
        return bag.read(request.path, settings, notices, progress or (lambda fraction: None))
    return _read_file(path, request)


def speed_sensors(
    path: str | Path, settings: Settings, columns: Mapping[str, str]
) -> Sequence[str]:
    """The columns or messages that may be a speed sensor, best first. A bag gives none."""
    if _is_bag(path):
        return ()
    with _naming(path):
        request = Request(Path(path), settings, Notices(), None, columns)
        packing.check_unpacked_size(path)
        return _format_of(request.path).speed_sensors(request)


def uses_speed_sensor(path: str | Path, settings: Settings, columns: Mapping[str, str]) -> bool:
    """Whether a setting, `columns` or a column's own name selects a speed sensor."""
    if Request(Path(path), settings, Notices(), None, columns).sensor:
        return True
    return SPEED_SENSOR in speed_sensors(path, settings, columns)


def own_flow(path: str | Path) -> Reference | None:
    """The estimate that the vehicle itself logged, where a file can be read and has one."""
    try:
        if _is_bag(path):
            return None
        with _naming(path):
            request = Request(Path(path), Settings(), Notices(), None, {})
            return _format_of(request.path).own_flow(request)
    except LogError:
        return None


def _is_bag(path: str | Path) -> bool:
    """Raises `LogError` for what is neither a bag nor a file."""
    from flow_estimator.logs import bag

    try:
        mode = os.stat(path).st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
            raise LogError(f"{path}: is a pipe or a device; save the log to a file first")
        if bag.recognises(Path(path)):
            return True
    except OSError as error:
        raise LogError(f"{path}: cannot be read: {error.strerror or error}") from error
    if stat.S_ISDIR(mode):
        raise LogError(f"{path}: is a folder with no bag in it")
    return False


def _read_file(path: str | Path, request: Request) -> Iterator[Measurement]:
    with _naming(path):
        packing.check_unpacked_size(path)
        yield from _format_of(request.path).read(request)
        if not packing.is_whole(path):
            request.warn_of_damage("its gzip stream is cut off or corrupt")


def _format_of(path: Path) -> Format:
    if what := foreign.by_signature(path):
        raise LogError(what)
    formats = (importlib.import_module(f"{__name__}.{name}").FORMAT for name in _FORMATS)
    try:
        found: Format = next(each for each in formats if each.recognises(path))
    except LogError as error:  # such as one endless line
        raise LogError(foreign.by_content(path) or str(error)) from error
    return found


@contextmanager
def _naming(path: str | Path) -> Iterator[None]:
    """Add the file's name to a reader's error."""
    try:
        yield
    except LogError as error:
        raise LogError(f"{path}: {error}") from error
    except OSError as error:
        raise LogError(f"{path}: cannot be read: {error.strerror or error}") from error
