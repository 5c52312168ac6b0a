"""The byte orders and alignments of serialised ROS messages."""

from __future__ import annotations

import functools
from struct import Struct
from typing import Any

ROS1 = b"ROS1"  # stands where CDR has its encapsulation header
START = 4  # bytes of encapsulation header, from whose end alignment is counted

# By a message's first two bytes: the byte order, and the widest alignment.
_ENCODINGS = {
    b"\x00\x00": (">", 8),  # CDR
    b"\x00\x01": ("<", 8),
    b"\x00\x06": (">", 4),  # XCDR2
    b"\x00\x07": ("<", 4),
    ROS1[:2]: ("<", 1),
}
_SIZES = {"?": 1, "b": 1, "B": 1, "h": 2, "H": 2, "i": 4, "I": 4, "f": 4, "Q": 8, "d": 8}
_struct = functools.lru_cache(maxsize=256)(Struct)


class Cursor:
    """Reads a message's fields in order, by the `struct` module's letters.

    Raises `KeyError` for an unknown encoding, and `struct.error` past the message's end.
    """

    __slots__ = ("_alignment", "offset", "order", "raw")

    def __init__(self, raw: bytes) -> None:
        self.order, self._alignment = _ENCODINGS[raw[:2]]
        self.raw, self.offset = raw, START

    def read(self, letter: str, layout: str = "") -> tuple[Any, ...]:
        """One `letter`; or `layout`, which starts with one and has no padding of its own."""
        fields = _struct(self.order + (layout or letter))
        start = self.align(letter)
        self.offset = start + fields.size
        return fields.unpack_from(self.raw, start)

    def align(self, letter: str) -> int:
        """Step over the padding before a field of this type, and give its offset."""
        self.offset += (START - self.offset) % min(_SIZES[letter], self._alignment)
        return self.offset

    def skip_sequence(self, letter: str = "B") -> None:
        """By default, a string."""
        (length,) = self.read("I")
        if length:
            self.offset = self.align(letter) + length * _SIZES[letter]

    def string(self) -> bytes:
        start = self.align("I") + 4
        self.skip_sequence()
        return self.raw[start : self.offset]

    def header(self) -> tuple[float, bytes]:
        """The stamp in seconds, and the frame."""
        seconds, nanoseconds, length = self.read("i", "iII")
        start = self.offset
        self.offset += length
        return seconds + nanoseconds / 1e9, self.raw[start : self.offset]
