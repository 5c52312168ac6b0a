"""What the readers of the three storage formats share.

They read front to back and need no index, so one path serves a whole file and one that a power
loss cut short, in constant memory. rosbags refuses the second kind.
"""

from __future__ import annotations

import io
import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from flow_estimator.errors import LogError
from flow_estimator.logs.bag.compression import decompress

MAX_CHUNK_BYTES = 2**30  # recorders write chunks of about 1 MiB, or of one larger message
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"

Progress = Callable[[float], None]
Message = tuple[int, bytes]  # receive time in nanoseconds, and the serialised message


class Topic(NamedTuple):
    name: str
    msgtype: str
    encoding: str = "cdr"


class MessageBlock(NamedTuple):
    """Messages that are stored together, such as a chunk's."""

    start: int  # ns; none of them was received earlier
    read: Callable[[], Iterable[Message]]


def in_time_order(blocks: Iterable[MessageBlock], progress: Progress) -> Iterator[list[Message]]:
    """The messages by receive time, in batches. Only blocks that overlap are held at once."""
    ordered = sorted(blocks, key=itemgetter(0))
    held: list[Message] = []
    for done, block in enumerate(ordered, 1):
        held += block.read()
        held.sort(key=itemgetter(0))
        next_start = ordered[done].start if done < len(ordered) else math.inf
        ready = bisect_right(held, next_start, key=itemgetter(0))
        yield held[:ready]
        del held[:ready]
        progress(done / len(ordered))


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
