"""A log's bytes, whether or not it is gzipped. All here may raise `OSError`."""

from __future__ import annotations

import gzip
import io
import mmap
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from flow_estimator.errors import LogError

HEAD_BYTES = 4096
MAX_MAPPED_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000

_GZIP = b"\x1f\x8b\x08"
_BLOCK = 2**16
_BEST_RATIO = 1032  # that gzip can reach


class _Unpacked(io.RawIOBase):
    """Ends where the gzip stream is cut off or corrupt, and keeps all before that."""

    def __init__(self, packed: io.BufferedReader) -> None:
        self._packed, self._gzip = packed, gzip.GzipFile(fileobj=packed)
        self.is_damaged = False

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._packed.fileno()

    def readinto(self, buffer: Any) -> int:
        try:
            return 0 if self.is_damaged else self._gzip.readinto1(buffer)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            self.is_damaged = True
            return 0

    def close(self) -> None:
        self._packed.close()
        super().close()


def open_bytes(path: str | Path) -> io.BufferedReader:
    """Its `fileno` is that of the file on disk."""
    stream = open(path, "rb")  # noqa: SIM115 - the caller closes it
    return io.BufferedReader(_Unpacked(stream)) if stream.peek(3).startswith(_GZIP) else stream


def met_damage(stream: io.BufferedReader) -> bool:
    """Whether a stream from `open_bytes` has ended early."""
    return isinstance(stream.raw, _Unpacked) and stream.raw.is_damaged


def head(path: str | Path) -> bytes:
    with open_bytes(path) as stream:
        return stream.read(HEAD_BYTES)


def is_whole(path: str | Path) -> bool:
    """False for a gzipped file that is cut off or fails its checksum."""
    with open_bytes(path) as stream:
        while isinstance(stream.raw, _Unpacked) and stream.read(_BLOCK):
            pass
        return not met_damage(stream)


def is_over(path: str | Path, limit: int) -> bool:
    """Whether the file has more bytes than this, once unpacked."""
    size = 0
    with open_bytes(path) as stream:
        while (
            isinstance(stream.raw, _Unpacked) and size <= limit and (block := stream.read(_BLOCK))
        ):
            size += len(block)
    return max(size, os.path.getsize(path)) > limit


def check_unpacked_size(path: str | Path) -> None:
    """Refuse a small file that would take hours to read. Unpacking alone takes seconds."""
    with open_bytes(path) as stream:
        is_packed = isinstance(stream.raw, _Unpacked)
    could_be_over = is_packed and os.path.getsize(path) * _BEST_RATIO > MAX_UNPACKED_BYTES
    if could_be_over and is_over(path, MAX_UNPACKED_BYTES):
        raise LogError(
            f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB; "
            "unpack it with gunzip, and split it"
        )


def check_size(size: int) -> None:
    if size > MAX_MAPPED_BYTES:
        raise LogError(
            f"is over the limit of {MAX_MAPPED_BYTES / 1e9:g} GB for an autopilot's log; "
            "cut it short, as with `head -c`"
        )


@contextmanager
def mapped(path: str | Path) -> Iterator[mmap.mmap]:
    """The whole of a file that is not empty. A gzipped one is unpacked to a temporary file."""
    with ExitStack() as stack:
        stream = stack.enter_context(open_bytes(path))
        descriptor = stream.fileno()
        check_size(os.fstat(descriptor).st_size)
        if isinstance(stream.raw, _Unpacked):
            copy = stack.enter_context(tempfile.TemporaryFile())
            while block := stream.read(_BLOCK):
                copy.write(block)
                check_size(copy.tell())
            copy.flush()
            descriptor = copy.fileno()
        yield stack.enter_context(mmap.mmap(descriptor, 0, access=mmap.ACCESS_READ))


def end_of_content(data: mmap.mmap) -> int:
    """The length without trailing zeros, which a power cut may leave in a file."""
    for end in range(len(data), 0, -_BLOCK):
        start = max(end - _BLOCK, 0)
        if length := len(data[start:end].rstrip(b"\0")):
            return start + length
    return 0
