"""The kinds of output, and how to recognise a file that this or an earlier release wrote.

Only a recognised file is replaced without --overwrite. A file that a user has added to, or saved
from another program, is no longer recognised.
"""

from __future__ import annotations

import re
import zlib
from dataclasses import dataclass
from pathlib import Path

from flow_estimator.base.files import OutputKind

SIMULATED_MARK = "# Simulated by flow-estimator"  # the first line of the simulator's CSV files
SIMULATED_FRAME = "simulated_odom"  # the frame of the simulator's bags
CALIBRATION_MARK = "# Calibration learned by flow-estimator"

_HEAD_BYTES = 2**20
_BAG_FILE = re.compile(r"metadata\.yaml|.+\.(db3|mcap)(\.zstd|-shm|-wal|-journal)?")
_PARAMETERS = r"/\*\*:\n  ros__parameters:\n"
_VALUES = r"(    (calibration\.\w+|vehicle\.type): \S+\n)"


@dataclass(frozen=True)
class StartsWith:
    """Recognises a file by a regular expression for its start, as in a CSV file's header."""

    pattern: str

    def __call__(self, path: Path) -> bool:
        return bool(re.match(self.pattern.encode(), _head(path), re.DOTALL))


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_HEAD_BYTES)


def _is_study_figure(path: Path) -> bool:
    head = _head(path)
    if head.startswith(b"\x89PNG"):
        # A PNG has no text to search. Ours is 1,224 pixels high, with a palette and no metadata.
        return bool(re.match(rb".{20}\0\0\x04\xc8\x08\x03.{11}PLTE", head, re.DOTALL))
    if head.startswith(b"%PDF"):
        try:
            page = zlib.decompressobj().decompress(head.partition(b"stream\n")[2], _HEAD_BYTES)
        except zlib.error:
            return False
        head = b"".join(re.findall(rb"\(([^()]*)\)", page))  # kerning splits the words
    elif b"Matplotlib v" not in head[:1000]:
        return False
    return bool(re.search(rb"Mean absolute error over \d+ simulated trials", head))


def _holds_only_a_bag(folder: Path) -> bool:
    entries = list(folder.iterdir())
    return (folder / "metadata.yaml") in entries and all(
        entry.is_file() and _BAG_FILE.fullmatch(entry.name) for entry in entries
    )


def _is_our_bag(folder: Path, topics: bytes) -> bool:
    """Whether the rosbags library wrote the bag, not a recorder, and all topics match `topics`."""
    if not folder.is_dir() or len(list(folder.iterdir())) != 2:
        return False
    metadata = _head(folder / "metadata.yaml")
    names = re.findall(rb"\bname: (\S+)", metadata)
    return b"ros_distro: rosbags" in metadata and all(re.fullmatch(topics, name) for name in names)


def _is_output_bag(folder: Path) -> bool:
    return _is_our_bag(folder, rb"/flow_estimator/\w+")


def _is_simulated_bag(folder: Path) -> bool:
    return _is_our_bag(folder, rb"/odom|/relative_speed") and any(
        SIMULATED_FRAME.encode() in _head(storage) for storage in folder.glob("*.db3")
    )


REPORT = OutputKind(
    "report",
    StartsWith(
        r"<!DOCTYPE html>\n.{,200}Content-Security-Policy.{,1000}"
        r"<title>(Simulated flow|Flow) report: "
    ),
)
# Releases wrote a calibration without the mark, but always with every term of the vehicle model.
CALIBRATION = OutputKind(
    "calibration",
    StartsWith(rf"({CALIBRATION_MARK}\n{_PARAMETERS}{_VALUES}+|{_PARAMETERS}{_VALUES}{{13,15}})\Z"),
)
OUTPUT_BAG = OutputKind("bag of results", _is_output_bag, _holds_only_a_bag)
SERIES = OutputKind(
    "flow series",
    StartsWith(
        r"time,flow_east,flow_north,covariance_ee,[\w,]+,datum_longitude\n(-?\d+\.\d{6},|\Z)"
    ),
)
SIMULATED_BAG = OutputKind("simulated bag", _is_simulated_bag, _holds_only_a_bag)
SIMULATED_LOG = OutputKind("simulated log", StartsWith(f"{SIMULATED_MARK}\ntime,vel_east,"))
SIMULATED_TRUTH = OutputKind("simulated truth", StartsWith(f"{SIMULATED_MARK}\ntime,flow_east,"))
STUDY_FIGURE = OutputKind("figure", _is_study_figure)
