"""Finds a bag's files, and opens each by its content."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable
from pathlib import Path

import yaml

from flow_estimator.errors import LogError
from flow_estimator.logs.bag import mcap, ros1, sqlite
from flow_estimator.logs.bag.compression import decompress
from flow_estimator.logs.bag.storage import ZSTD_MAGIC, Storage

METADATA = "metadata.yaml"
_MAX_METADATA_BYTES = 2**24
_ROS2_SUFFIXES = (".db3", ".mcap", ".db3.zstd", ".mcap.zstd")
_ROS1_SUFFIXES = (".bag", ".bag.active")
# Recorders number their splits from 0. ROS 1's may also put each split's date before the number.
_SPLIT = re.compile(r"(.*?)(?:\d{4}(?:-\d\d){5})?_(0|[1-9]\d{0,3})(\.[a-z]\w+)(?:\.zstd|\.active)?")
_MAGICS = (mcap.MAGIC, sqlite.MAGIC, b"#ROSBAG V", ZSTD_MAGIC)


def recognises(path: Path) -> bool:
    """True for a bag's folder, its metadata.yaml, or one of its files."""
    if path.is_dir():
        return (path / METADATA).is_file() or bool(_present(path, _ROS2_SUFFIXES + _ROS1_SUFFIXES))
    return path.name == METADATA or _start(path).startswith(_MAGICS)


def find(path: Path) -> tuple[list[Path], list[str]]:
    """The files in the order recorded, and any faults of the folder."""
    folder = path.parent if path.name == METADATA else path
    if not folder.is_dir():
        return [path], []
    present = _present(folder, _ROS2_SUFFIXES)
    if not present and (ros1_bags := _present(folder, _ROS1_SUFFIXES)):
        return list(ros1_bags.values()), []
    listed = _listed(folder / METADATA)
    if listed is None:
        files, faults = list(present.values()), [f"{METADATA} is missing or incomplete"]
    else:
        files = [present[name] for name in listed if name in present]
        faults = [f"{name} is missing" for name in listed if name not in present]
        # Files that were renamed, or that were recorded after the list was last written.
        series = {_split(name)[0] for name in listed}
        files += [
            file
            for name, file in present.items()
            if name not in listed and (faults or _split(name)[0] in series)
        ]
    if not files:
        raise LogError("has no .db3 or .mcap file")
    return files, faults


def earlier_splits(file: Path) -> list[Path] | None:
    """The files before this one in its recording, in order. None if the first is not there."""
    series, number = _split(file.name)
    if number == 0:
        return []
    try:
        beside = _present(file.parent, _ROS2_SUFFIXES + _ROS1_SUFFIXES).values()
    except OSError:
        return None
    earlier: list[Path] = []
    for other in reversed([one for one in beside if _natural(one) < _natural(file)]):
        other_series, other_number = _split(other.name)
        if other_series == series and other_number < number:
            earlier.insert(0, other)
            if other_number == 0:
                return earlier
    return None


def open_storage(path: Path, scratch: Callable[[], Path]) -> Storage | None:
    """None if the file is of no known format. `scratch` makes a temporary folder."""
    whole = True
    if _start(path).startswith(ZSTD_MAGIC):
        packed, path = path, scratch() / path.name
        with packed.open("rb") as source, path.open("wb") as target:
            whole = decompress("zstd", source, target)
    start = _start(path)
    storage: Storage
    if start.startswith(mcap.MAGIC):
        storage = mcap.Mcap(path)
    elif start.startswith(ros1.MAGIC):
        storage = ros1.Ros1Bag(path)
    elif start.startswith(sqlite.MAGIC):
        journals = [Path(f"{path}{ending}") for ending in sqlite.JOURNALS]
        journals = [journal for journal in journals if journal.is_file() and _start(journal)]
        if journals:
            folder = scratch()
            for file in (path, *journals):
                shutil.copyfile(file, folder / file.name)
            path = folder / path.name
        storage = sqlite.Sqlite(path, recover=bool(journals))
    else:
        return None
    storage.damaged |= not whole
    return storage


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def _present(folder: Path, suffixes: tuple[str, ...]) -> dict[str, Path]:
    """Storage files by their uncompressed names, with 2 before 10.

    Where compression was interrupted both forms exist, and the plain one is whole.
    """
    present: dict[str, Path] = {}
    for file in sorted(folder.iterdir(), key=_natural):
        if file.name.endswith(suffixes) and not file.name.startswith("._") and file.is_file():
            present.setdefault(file.name.removesuffix(".zstd"), file)
    return present


def _natural(file: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name)


def _split(name: str) -> tuple[str, int]:
    """What the names of a recording's files share, and this file's number."""
    found = _SPLIT.fullmatch(name)
    return (found[1] + found[3], int(found[2])) if found else (name, 0)


def _listed(metadata: Path) -> list[str] | None:
    """The files that the metadata names. The rest of it is in the files themselves."""
    if not metadata.is_file():
        return None
    if metadata.stat().st_size > _MAX_METADATA_BYTES:
        raise LogError(f"its {METADATA} is over the limit of {_MAX_METADATA_BYTES >> 20} MiB")
    try:
        paths = yaml.safe_load(metadata.read_bytes())["rosbag2_bagfile_information"]
        names = [Path(name).name.removesuffix(".zstd") for name in paths["relative_file_paths"]]
    except (yaml.YAMLError, KeyError, TypeError, ValueError, RecursionError):
        return None
    return list(dict.fromkeys(names)) or None
