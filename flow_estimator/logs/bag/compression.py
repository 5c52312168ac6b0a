"""Streaming decompression that keeps the readable part of damaged data.

rosdep has no key for Python's zstd or lz4 package, but it has for the C libraries. So where the
package is missing, the library is called directly.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import importlib
import sys
from collections.abc import Callable, Iterator
from ctypes import byref, c_size_t, c_void_p
from math import inf
from types import ModuleType
from typing import Any, BinaryIO

_PIECE = 2**16
_LZ4F_VERSION = 100
_MODULES = {
    "zstd": "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
    "lz4": "lz4.frame",
    "bz2": "bz2",
}

# Takes packed bytes. Gives how many it used, what came of them, and whether a frame has ended.
_Step = Callable[[bytes], tuple[int, bytes, bool]]


class _Damaged(Exception):
    """The data is cut short, or is not of this codec."""


def decompress(compression: str, source: BinaryIO, target: BinaryIO, limit: float = inf) -> bool:
    """Write what can be decompressed, stopping past `limit` bytes. True if that was all."""
    if compression not in _MODULES:
        return False
    with contextlib.suppress(_Damaged):
        for piece in _reader(compression)(source):
            target.write(piece)
            if target.tell() > limit:
                return False
        return True
    return False


@functools.cache
def _reader(compression: str) -> Callable[[BinaryIO], Iterator[bytes]]:
    try:
        return functools.partial(_by_module, importlib.import_module(_MODULES[compression]))
    except ModuleNotFoundError:
        with contextlib.suppress(KeyError, OSError):
            decoder = {"zstd": _zstd, "lz4": _lz4}[compression]
            library = ctypes.CDLL(f"lib{compression}.so.1")
            return functools.partial(_by_library, functools.partial(decoder, library))
        raise


def _by_module(codec: ModuleType, source: BinaryIO) -> Iterator[bytes]:
    try:
        with codec.open(source) as stream:
            while piece := stream.read1(_PIECE):
                yield piece
    except (getattr(codec, "ZstdError", RuntimeError), EOFError, OSError) as error:
        raise _Damaged from error


def _by_library(
    decoder: Callable[[], contextlib.AbstractContextManager[_Step]], source: BinaryIO
) -> Iterator[bytes]:
    ended = False
    with decoder() as step:
        while packed := source.read(_PIECE):
            piece = b""
            # After a full piece the decoder may hold more, though it has used all its input.
            while packed or (len(piece) == _PIECE and not ended):
                used, piece, ended = step(packed)
                packed = packed[used:]
                yield piece
    if not ended:
        raise _Damaged


class _ZstdBuffer(ctypes.Structure):
    _fields_ = (("data", ctypes.c_char_p), ("size", c_size_t), ("position", c_size_t))


@contextlib.contextmanager
def _zstd(library: Any) -> Iterator[_Step]:
    library.ZSTD_createDStream.restype = c_void_p
    library.ZSTD_decompressStream.restype = c_size_t
    state, space = c_void_p(library.ZSTD_createDStream()), ctypes.create_string_buffer(_PIECE)
    if not state:
        raise MemoryError

    def step(packed: bytes) -> tuple[int, bytes, bool]:
        given = _ZstdBuffer(packed, len(packed))
        made = _ZstdBuffer(ctypes.addressof(space), _PIECE)
        wanted = library.ZSTD_decompressStream(state, byref(made), byref(given))
        if library.ZSTD_isError(c_size_t(wanted)):
            raise _Damaged
        return given.position, ctypes.string_at(space, made.position), wanted == 0

    try:
        yield step
    finally:
        library.ZSTD_freeDStream(state)


@contextlib.contextmanager
def _lz4(library: Any) -> Iterator[_Step]:
    library.LZ4F_decompress.restype = c_size_t
    state, space = c_void_p(), ctypes.create_string_buffer(_PIECE)
    library.LZ4F_createDecompressionContext(byref(state), _LZ4F_VERSION)
    if not state:
        raise MemoryError

    def step(packed: bytes) -> tuple[int, bytes, bool]:
        used, made = c_size_t(len(packed)), c_size_t(_PIECE)
        wanted = library.LZ4F_decompress(state, space, byref(made), packed, byref(used), None)
        if library.LZ4F_isError(c_size_t(wanted)):
            raise _Damaged
        return used.value, ctypes.string_at(space, made.value), wanted == 0

    try:
        yield step
    finally:
        library.LZ4F_freeDecompressionContext(state)
