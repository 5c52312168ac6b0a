"""MCAP, the storage of ROS 2 bags since Iron. A record is an opcode, a length and its content."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from struct import Struct
from struct import error as StructError
from typing import BinaryIO

from flow_estimator.logs.bag.storage import Message, MessageBlock, Storage, Topic

MAGIC = b"\x89MCAP0\r\n"
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX, _DATA_END = 3, 4, 5, 6, 7, 15
_RECORD = Struct("<BQ")
_FOOTER = Struct("<BQQ12x8s")  # opcode, length, where the summary starts, magic
_CHUNK_HEAD = Struct("<16xQI")  # size and CRC of the unpacked content
_MESSAGE_HEAD = Struct("<H4xQ8x")  # channel, log time
_ID = Struct("<H")
_LENGTH = Struct("<I")
_MESSAGES_A_BLOCK = 1024


class Mcap(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._schemas: dict[int, str] = {}
        with path.open("rb") as file:
            if summary := self._summary_start(file):
                for opcode, start, length in self._records(file, summary):
                    if opcode in (_SCHEMA, _CHANNEL):
                        self._define(opcode, self._content(file, start, length))
        if self.damaged or not self.topics or not all(t.msgtype for t in self.topics.values()):
            self._learn_topics()

    def _summary_start(self, file: BinaryIO) -> int:
        """Zero where the file has no summary of its topics."""
        file.seek(max(self.size - _FOOTER.size, 0))
        footer = file.read().rjust(_FOOTER.size, b"\0")
        _, _, start, magic = _FOOTER.unpack(footer)
        self.damaged = magic != MAGIC or start > self.size
        return 0 if self.damaged else start

    def _records(self, file: BinaryIO, position: int) -> Iterator[tuple[int, int, int]]:
        """Opcode, start and length of each record's content. The last may be cut short."""
        while True:
            file.seek(position)
            head = file.read(_RECORD.size)
            if head == MAGIC:
                return
            if len(head) < _RECORD.size or head[0] == 0:
                self.damaged = True
                return
            opcode, length = _RECORD.unpack(head)
            position += _RECORD.size
            if opcode == _DATA_END:
                return
            if position + length > self.size:
                self.damaged = True
                if opcode == _CHUNK:
                    yield opcode, position, self.size - position
                return
            yield opcode, position, length
            position += length

    def _content(self, file: BinaryIO, start: int, length: int) -> bytes:
        self.check_size(length)
        file.seek(start)
        return file.read(length)

    def _learn_topics(self) -> None:
        with self.path.open("rb") as file:
            for opcode, start, length in self._records(file, len(MAGIC)):
                if opcode == _CHUNK:
                    list(self._chunk(start, length, None))
                elif opcode in (_SCHEMA, _CHANNEL):
                    self._define(opcode, self._content(file, start, length))

    def blocks(self, ids: set[int]) -> Iterator[MessageBlock]:
        chunk: MessageBlock | None = None
        indexed: set[int] = set()
        loose: list[tuple[int, int]] = []  # the time and the place of messages outside chunks
        with self.path.open("rb") as file:
            for opcode, start, length in self._records(file, len(MAGIC)):
                # The indexes after a chunk list its channels, so unwanted chunks are skipped.
                if opcode == _MESSAGE_INDEX:
                    indexed.add(int.from_bytes(file.read(_ID.size), "little"))
                    continue
                if chunk and (not indexed or indexed & ids):
                    yield chunk
                chunk = None
                indexed.clear()
                if opcode == _CHUNK:
                    earliest = int.from_bytes(file.read(8), "little")
                    chunk = MessageBlock(earliest, partial(self._chunk, start, length, ids))
                elif opcode == _MESSAGE and length >= _MESSAGE_HEAD.size:
                    channel, time = _MESSAGE_HEAD.unpack(file.read(_MESSAGE_HEAD.size))
                    if channel in ids:
                        loose.append((time, start))
                    if len(loose) == _MESSAGES_A_BLOCK:
                        yield self._loose_block(loose, ids)
                        loose.clear()
        if chunk and (not indexed or indexed & ids):
            yield chunk
        if loose:
            yield self._loose_block(loose, ids)

    def _loose_block(self, loose: list[tuple[int, int]], ids: set[int]) -> MessageBlock:
        first, last = loose[0][1], loose[-1][1]

        def read() -> Iterator[Message]:
            with self.path.open("rb") as file:
                for opcode, start, length in self._records(file, first - _RECORD.size):
                    if opcode == _MESSAGE and length >= (size := _MESSAGE_HEAD.size):
                        channel, time = _MESSAGE_HEAD.unpack(file.read(size))
                        if channel in ids:
                            yield time, channel, self._content(file, start + size, length - size)
                    if start == last:
                        return

        return MessageBlock(min(loose)[0], read)

    def _chunk(self, start: int, length: int, ids: set[int] | None) -> Iterator[Message]:
        """A chunk's messages on these channels. If `ids` is None, only read its topics."""
        with self.path.open("rb") as file:
            record = self._content(file, start, length)
        try:
            size, crc = _CHUNK_HEAD.unpack_from(record)
            compression, position = _text(record, _CHUNK_HEAD.size)
            data = self.unpacked(compression, record[position + 8 :])
            if len(data) != size:
                self.damaged = True
            elif crc and zlib.crc32(data) != crc:
                self.damaged = True
                return
            end = 0
            while end < len(data):
                opcode, length = _RECORD.unpack_from(data, end)
                start = end + _RECORD.size
                end = start + length
                if end > len(data) or opcode == 0:
                    self.damaged = True
                    return
                if ids is None:
                    if opcode in (_SCHEMA, _CHANNEL):
                        self._define(opcode, data[start:end])
                elif opcode == _MESSAGE:
                    channel, time = _MESSAGE_HEAD.unpack_from(data, start)
                    if channel in ids:
                        yield time, channel, data[start + _MESSAGE_HEAD.size : end]
        except StructError:
            self.damaged = True

    def _define(self, opcode: int, record: bytes) -> None:
        try:
            (key,) = _ID.unpack_from(record)
            if opcode == _SCHEMA:
                self._schemas[key], _ = _text(record, 2)
                return
            msgtype = self._schemas.get(_ID.unpack_from(record, 2)[0], "")
            name, position = _text(record, 4)
            self.topics[key] = Topic(name, msgtype, _text(record, position)[0])
        except StructError:
            self.damaged = True


def _text(record: bytes, position: int) -> tuple[str, int]:
    """A string, and the position after it."""
    start = position + _LENGTH.size
    end = start + _LENGTH.unpack_from(record, position)[0]
    return record[start:end].decode(errors="replace"), end
