"""A whole bag, whatever its format and however many files it has."""

from __future__ import annotations

import contextlib
import heapq
import tempfile
from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path

from flow_estimator.errors import LogError
from flow_estimator.logs.bag import files
from flow_estimator.logs.bag.storage import (
    ZSTD_MAGIC,
    MessageBlock,
    Progress,
    Storage,
    Topic,
    in_time_order,
)
from flow_estimator.sensors import wire

_MAX_FAULTS_NAMED = 3


def _ignore(fraction: float) -> None:
    """For a read that shows no progress."""


class Recording:
    """Made by `opened`. Type names are in ROS 2's form, and topic names start with a slash."""

    def __init__(self, storages: list[Storage], faults: list[str]) -> None:
        self._storages = storages
        self._faults = faults
        self.topics = sorted({_tidy(t) for storage in storages for t in storage.topics.values()})

    @property
    def damage(self) -> str:
        """The damage found so far, in words. It is empty if there is none."""
        cut = [f"{s.path.name} is cut off or damaged" for s in self._storages if s.damaged]
        faults = self._faults + cut
        more = len(faults) - _MAX_FAULTS_NAMED
        return ", ".join(faults[:_MAX_FAULTS_NAMED]) + (f" and {more} more" if more > 0 else "")

    def has_messages(self, topic: Topic) -> bool:
        return any(True for block in self._blocks(topic) for _ in block.read())

    def messages(
        self, topics: Sequence[Topic], progress: Progress = _ignore
    ) -> Iterator[tuple[float, int, bytes]]:
        """Receive time in seconds, index into `topics`, and bytes that `Decoder` takes.

        They come in order of that time, however they are stored.
        """
        streams = [
            self._stream(topic, index, _ignore if index else progress)
            for index, topic in enumerate(topics)
        ]
        return streams[0] if len(streams) == 1 else heapq.merge(*streams, key=itemgetter(0))

    def _stream(
        self, topic: Topic, index: int, progress: Progress
    ) -> Iterator[tuple[float, int, bytes]]:
        is_ros1, unpacked = topic.encoding == "ros1", self._storages[0].unpacked
        for batch in in_time_order(self._blocks(topic), progress):
            for time, raw in batch:
                if is_ros1:
                    raw = wire.from_ros1(topic.msgtype, raw)
                elif raw.startswith(ZSTD_MAGIC):
                    raw = unpacked("zstd", raw)
                yield time / 1e9, index, raw

    def _blocks(self, topic: Topic) -> Iterator[MessageBlock]:
        for storage in self._storages:
            if ids := {key for key, each in storage.topics.items() if _tidy(each) == topic}:
                yield from storage.blocks(ids)


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Recording]:
    """Every error in the block becomes a `LogError` that names the bag."""
    try:
        with contextlib.ExitStack() as cleanup:

            def scratch() -> Path:
                folder = tempfile.TemporaryDirectory(prefix="flow_estimator-")
                return Path(cleanup.enter_context(folder))

            paths, faults = files.find(path)
            storages = []
            for file in paths:
                if storage := files.open_storage(file, scratch):
                    storages.append(storage)
                else:
                    faults.append(f"{file.name} is empty or damaged")
            if not storages:
                raise LogError("has no whole mcap, sqlite3 or ROS 1 (version 2.0) data")
            yield Recording(storages, faults)
    except OSError as error:
        raise LogError(f"{path}: cannot be read: {error.strerror or error}") from error
    except LogError as error:
        raise LogError(f"{path}: {error}") from error


def _tidy(topic: Topic) -> Topic:
    msgtype = (
        topic.msgtype.replace("/", "/msg/") if topic.msgtype.count("/") == 1 else topic.msgtype
    )
    return Topic("/" + topic.name.lstrip("/"), msgtype, topic.encoding or "cdr")
