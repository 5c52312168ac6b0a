"""What the readers of the three storage formats share.

They read front to back and need no index, so one path serves a whole file and one that a power
loss cut short, in constant memory. rosbags refuses the second kind.
"""

from __future__ import annotations

import io
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from flow_estimator.errors import LogError
from flow_estimator.logs.bag.compression import decompress

MAX_CHUNK_BYTES = 2**30  # recorders write chunks of about 1 MiB, or of one larger message
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

Progress = Callable[[float], None]
Message = tuple[int, int, bytes]  # receive time in nanoseconds, its topic's key, and its bytes


class Topic(NamedTuple):
    name: str
    msgtype: str
    encoding: str = "cdr"


class MessageBlock(NamedTuple):
    """Messages that are stored together, such as a chunk's."""

    start: int  # ns; none of them was received earlier
    read: Callable[[], Iterable[Message]]


class Storage(ABC):
    """One file of a bag. It is never written to."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = path.stat().st_size
        self.topics: dict[int, Topic] = {}
        self.damaged = False  # set when a read comes upon the damage

    @abstractmethod
    def blocks(self, ids: set[int]) -> Iterator[MessageBlock]:
        """The whole messages of these keys of `topics`, in the order stored."""

    def unpacked(self, compression: str, data: bytes) -> bytes:
        """A chunk's content, or as much of it as is whole."""
        if compression in ("", "none"):
            return data
        content = io.BytesIO()
        self.damaged |= not decompress(compression, io.BytesIO(data), content, MAX_CHUNK_BYTES)
        self.check_size(content.tell())
        return content.getvalue()

    def check_size(self, size: int) -> None:
        if size > MAX_CHUNK_BYTES:
            raise LogError(f"holds a chunk over the limit of {MAX_CHUNK_BYTES >> 20} MiB")
