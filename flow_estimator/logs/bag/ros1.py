"""ROS 1 bags, format 2.0. A record is a header of `name=value` fields, and then its data."""

from __future__ import annotations

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from struct import Struct
from typing import BinaryIO, NamedTuple

from flow_estimator.logs.bag.storage import Message, MessageBlock, Storage, Topic

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _INDEX, _CONNECTION = b"\x02", b"\x05", b"\x04", b"\x07"
_MAX_HEADER_BYTES = 2**16
_ENTRY = Struct("<II4x")  # of an index: seconds, nanoseconds, offset


class _BagRecord(NamedTuple):
    fields: dict[bytes, bytes]
    start: int  # of the data
    length: int

    def number(self, name: bytes) -> int:
        return int.from_bytes(self.fields.get(name, b""), "little")


class Ros1Bag(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with path.open("rb") as file:
            first = next(self._records(file, len(MAGIC), self.size), None)
            # The recorder fills this in as it closes the bag. It leads to the list of topics.
            index = first.number(b"index_pos") if first else 0
            self.damaged = not 0 < index <= self.size
            if not self.damaged:
                for record in self._records(file, index, self.size):
                    self._define(file, record)
        if self.damaged or not self.topics:
            for chunk, _ in self._chunks():
                list(self._chunk(chunk, None))

    def _records(self, file: BinaryIO, position: int, end: int) -> Iterator[_BagRecord]:
        """A record that is cut short is left out, unless it is a chunk."""
        while position < end:
            file.seek(position)
            size = int.from_bytes(file.read(4), "little")
            position += size + 8
            if not 0 < size <= _MAX_HEADER_BYTES or position > end:
                self.damaged = True
                return
            fields = _fields(file.read(size))
            length = int.from_bytes(file.read(4), "little")
            is_chunk = fields.get(b"op") == _CHUNK
            # A chunk's length is zero until the recorder has finished it.
            if position + length > end or (is_chunk and length == 0):
                self.damaged = True
                if is_chunk:
                    yield _BagRecord(fields, position, end - position)
                return
            yield _BagRecord(fields, position, length)
            position += length

    def _data(self, file: BinaryIO, record: _BagRecord) -> bytes:
        self.check_size(record.length)
        file.seek(record.start)
        return file.read(record.length)

    def _chunks(self) -> Iterator[tuple[_BagRecord, dict[int, int]]]:
        """Each chunk, and by the indexes after it, the earliest time of each of its topics."""
        chunk: _BagRecord | None = None
        earliest: dict[int, int] = {}
        with self.path.open("rb") as file:
            for record in self._records(file, len(MAGIC), self.size):
                if record.fields.get(b"op") == _INDEX:
                    data = self._data(file, record)
                    entries = _ENTRY.iter_unpack(data[: len(data) - len(data) % _ENTRY.size])
                    seconds, nanoseconds = min(entries, default=(0, 0))
                    earliest[record.number(b"conn")] = seconds * 10**9 + nanoseconds
                    continue
                if chunk:
                    yield chunk, earliest
                chunk, earliest = record if record.fields.get(b"op") == _CHUNK else None, {}
        if chunk:
            yield chunk, {}  # the file was cut off, perhaps among these indexes

    def blocks(self, ids: set[int]) -> Iterator[MessageBlock]:
        for chunk, earliest in self._chunks():
            read = partial(self._chunk, chunk, ids)
            # A chunk with none of the wanted topics is skipped.
            times = [earliest[key] for key in ids & earliest.keys()]
            if not earliest:
                times = [time for time, _, _ in read()]
            if times:
                yield MessageBlock(min(times), read)

    def _chunk(self, chunk: _BagRecord, ids: set[int] | None) -> Iterator[Message]:
        """A chunk's messages on these connections. If `ids` is None, only read its topics."""
        compression = chunk.fields.get(b"compression", b"").decode(errors="replace")
        with self.path.open("rb") as file:
            data = self.unpacked(compression, self._data(file, chunk))
        content = io.BytesIO(data)
        for record in self._records(content, 0, len(data)):
            if ids is None:
                self._define(content, record)
            elif record.fields.get(b"op") == _MESSAGE and (key := record.number(b"conn")) in ids:
                nanoseconds, seconds = divmod(record.number(b"time") % 2**64, 2**32)
                yield seconds * 10**9 + nanoseconds, key, content.read(record.length)

    def _define(self, file: BinaryIO, record: _BagRecord) -> None:
        if record.fields.get(b"op") == _CONNECTION:
            name = record.fields.get(b"topic", b"").decode(errors="replace")
            msgtype = _fields(self._data(file, record)).get(b"type", b"").decode(errors="replace")
            self.topics[record.number(b"conn")] = Topic(name, msgtype, "ros1")


def _fields(header: bytes) -> dict[bytes, bytes]:
    fields = {}
    end = 0
    while end < len(header):
        start = end + 4
        end = start + int.from_bytes(header[end:start], "little")
        name, _, value = header[start:end].partition(b"=")
        fields[name] = value
    return fields
